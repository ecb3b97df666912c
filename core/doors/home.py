"""The pages of no app: the welcome, what is waiting for an actor, and the glossary."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from core import queries
from core.glossary import TERMS
from core.sections import waiting_for
from core.web.middleware import ORGANISATION_KEY, Request
from core.web.portal import common_tasks

_NOTICES_SHOWN = 5


@login_not_required
@require_safe
def home(request: Request) -> HttpResponse:
    actor = request.actor
    if actor.user is None:
        return render(
            request, "core/welcome.html", {"title": "Europe's capacity markets, in the open"}
        )
    context = {
        "title": "What is waiting for you",
        "waiting": [(item, item.urgency(actor.now)) for item in waiting_for(actor)],
        "notices": queries.notices(actor)[:_NOTICES_SHOWN],
        "tasks": list(common_tasks(actor)),
    }
    return render(request, "core/home.html", context)


@login_not_required
@require_safe
def glossary(request: Request) -> HttpResponse:
    return render(request, "core/glossary.html", {"title": "Glossary", "terms": TERMS})


@require_POST
def switch_organisation(request: Request) -> HttpResponse:
    for membership in request.memberships:
        if str(membership.organisation_id) == request.POST.get("organisation"):
            request.session[ORGANISATION_KEY] = membership.organisation_id
            return redirect("home")
    raise Http404
