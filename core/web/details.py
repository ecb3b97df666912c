"""The page of one object, with the buttons that its reader may use."""

from typing import Any

from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from core import audit
from core.actor import Actor
from core.models import Job
from core.resources import Action, Resource, allows
from core.web.middleware import Request

EVENTS_SHOWN = 100
_ASIDE = {"cancel", "contest", "discard", "remove", "revoke", "void", "withdraw", "write"}


def buttons(resource: Resource, actor: Actor, *targets: Model) -> list[dict[str, Any]]:
    """The first stands out as the next step, unless it takes something back."""
    doors = [
        door
        for door in (resource.on_one if targets else resource.on_list)
        if allows(door, actor, *targets) and all(map(door.offered, targets))
    ]
    return [
        {
            "title": door.title,
            "link": reverse(f"{resource.name}-{door.slug}", args=[each.pk for each in targets]),
            "at_once": isinstance(door, Action) and door.at_once,
            "is_main": door is doors[0] and isinstance(door, Action) and door.slug not in _ASIDE,
        }
        for door in doors
    ]


def _progress(request: Request, job: Job | None) -> HttpResponse:
    """Only the bar is replaced, so that the reader keeps their place until the job ends."""
    if job and job.is_active:
        return render(request, "core/parts/progress.html", {"job": job})
    return HttpResponseClientRefresh()


def render_detail(request: Request, resource: Resource, target: Model) -> HttpResponse:
    own = resource.context(request.actor, target)
    if "HX-Request" in request.headers:
        return _progress(request, own.get("job"))
    context = {
        "resource": resource,
        "title": str(target),
        "object": target,
        "buttons": buttons(resource, request.actor, target),
        "events": audit.history(request.actor, target)[:EVENTS_SHOWN],
        **own,
    }
    return render(request, f"{target._meta.app_label}/{resource.name}.html", context)
