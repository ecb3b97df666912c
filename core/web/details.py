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
from core.resources import Action, Download, Resource, allows
from core.web.middleware import Request

EVENTS_SHOWN = 100
_ASIDE = {
    *("cancel", "contest", "correct", "delete", "discard", "edit", "remove", "rename", "reverse"),
    *("revoke", "void", "withdraw", "write"),
}


def _next_step(doors: list[Action | Download], targets: tuple[Model, ...]) -> Action | None:
    """One that changes a record or takes it back is the next step only if it says so."""
    for door in (each for each in doors if isinstance(each, Action)):
        if door.is_next and all(map(door.is_next, targets)):
            return door
        if not door.is_next and door is doors[0] and door.slug not in _ASIDE:
            return door
    return None


def buttons(resource: Resource, actor: Actor, *targets: Model) -> list[dict[str, Any]]:
    """The actions and downloads that the actor may use. The next step stands out."""
    doors = [
        door
        for door in (resource.on_one if targets else resource.on_list)
        if allows(door, actor, *targets) and all(map(door.offered, targets))
    ]
    main = _next_step(doors, targets)
    return [
        {
            "title": door.title,
            "link": reverse(f"{resource.name}-{door.slug}", args=[each.pk for each in targets]),
            "at_once": isinstance(door, Action) and door.at_once,
            "is_main": door is main,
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
