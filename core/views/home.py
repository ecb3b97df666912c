from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from core import queries
from core.resources import sections
from core.web.middleware import ORGANISATION_KEY, Request


@login_not_required
@require_safe
def home(request: Request) -> HttpResponse:
    actor = request.actor
    if actor.user is None:
        return render(
            request, "core/welcome.html", {"title": "Europe's capacity markets, in the open"}
        )
    waiting = [item for section in sections() for item in section.waiting(actor)]
    waiting.sort(key=lambda item: item.due.isoformat() if item.due else "z")
    context = {
        "title": "What is waiting for you",
        "waiting": waiting,
        "notices": queries.notices(actor)[:5],
    }
    return render(request, "core/home.html", context)


@require_POST
def switch_organisation(request: Request) -> HttpResponse:
    for membership in request.memberships:
        if str(membership.organisation_id) == request.POST.get("organisation"):
            request.session[ORGANISATION_KEY] = membership.organisation_id
            return redirect("home")
    raise Http404
