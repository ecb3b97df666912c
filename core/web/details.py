"""The page of one object, with the buttons that its reader may use."""

from typing import Any

from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from core import audit
from core.actor import Actor
from core.resources import Download, Resource, allows
from core.web.middleware import Request

EVENTS_SHOWN = 100


def buttons(resource: Resource, actor: Actor, *targets: Model) -> list[dict[str, Any]]:
    return [
        {
            "title": door.title,
            "link": reverse(f"{resource.name}-{door.slug}", args=[each.pk for each in targets]),
            "is_download": isinstance(door, Download),
        }
        for door in (resource.on_one if targets else resource.on_list)
        if allows(door, actor, *targets) and all(map(door.offered, targets))
    ]


def render_detail(request: Request, resource: Resource, target: Model) -> HttpResponse:
    context = {
        "resource": resource,
        "title": str(target),
        "object": target,
        "buttons": buttons(resource, request.actor, target),
        "events": audit.history(request.actor, target)[:EVENTS_SHOWN],
        **resource.context(request.actor, target),
    }
    return render(request, f"{target._meta.app_label}/{resource.name}.html", context)
