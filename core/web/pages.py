"""The pages of a resource: its list, one object, and the form of each action."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.views.decorators.http import require_http_methods, require_safe
from django_tables2 import Table

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.links import link_to, route_name
from core.resources import Action, Download, Resource, allows, open_door, resource_named
from core.web.downloads import table_file
from core.web.filters import filter_set
from core.web.listing import paginate, sheet_of, sort
from core.web.middleware import Request

EVENTS_SHOWN = 100


def page_routes(resource: Resource) -> Iterator[URLPattern]:
    def route(tail: str, name: str, view: Any, **bound: Any) -> URLPattern:
        return path(
            f"{resource.path}/{tail}",
            partial(view, resource=resource, **bound),
            name=f"{resource.name}-{name}",
        )

    yield route("", "list", list_page)
    yield route("export.<slug:suffix>", "export", export)
    yield route("<int:pk>/", "detail", detail_page)
    for prefix, doors in (("", resource.on_list), ("<int:pk>/", resource.on_one)):
        for door in doors:
            view = action_page if isinstance(door, Action) else download
            yield route(f"{prefix}{door.slug}/", door.slug, view, door=door)


def _buttons(resource: Resource, actor: Actor, *targets: Model) -> list[dict[str, Any]]:
    return [
        {
            "title": door.title,
            "link": reverse(f"{resource.name}-{door.slug}", args=[each.pk for each in targets]),
            "is_download": isinstance(door, Download),
        }
        for door in (resource.on_one if targets else resource.on_list)
        if allows(door, actor, *targets) and all(map(door.offered, targets))
    ]


def _filtered(request: Request, resource: Resource) -> tuple[Any, Table]:
    filters = filter_set(resource)(request.GET, resource.rows(request.actor))
    table = resource.table(filters.qs if filters.is_valid() else filters.qs.none())
    return filters, sort(request, table)


@require_safe
def list_page(request: Request, resource: Resource) -> HttpResponse:
    filters, table = _filtered(request, resource)
    context = {
        "resource": resource,
        "title": resource.title,
        "filters": filters.form,
        "narrowed": filters.form.has_changed(),
        "table": paginate(request, table),
        "buttons": _buttons(resource, request.actor),
    }
    return render(request, "core/list.html", context)


@require_safe
def export(request: Request, resource: Resource, suffix: str) -> HttpResponseBase:
    _, table = _filtered(request, resource)
    return table_file(sheet_of(resource.title, table), suffix)


def render_detail(request: Request, resource: Resource, target: Model) -> HttpResponse:
    context = {
        "resource": resource,
        "title": str(target),
        "object": target,
        "buttons": _buttons(resource, request.actor, target),
        "events": audit.history(request.actor, target)[:EVENTS_SHOWN],
        **resource.context(request.actor, target),
    }
    return render(request, f"{target._meta.app_label}/{resource.name}.html", context)


@require_safe
def detail_page(request: Request, resource: Resource, pk: int) -> HttpResponse:
    return render_detail(request, resource, *resource.targets(request.actor, pk))


@require_safe
def download(
    request: Request, resource: Resource, door: Download, pk: int | None = None
) -> HttpResponseBase:
    return door.respond(request.actor, *open_door(resource, door, request.actor, pk))


@require_http_methods(["GET", "HEAD", "POST"])
def action_page(
    request: Request, resource: Resource, door: Action, pk: int | None = None
) -> HttpResponse:
    targets = open_door(resource, door, request.actor, pk)
    back = link_to(*targets) if targets else reverse(f"{resource.name}-list")
    typed = (request.POST, request.FILES) if request.method == "POST" else ()
    form = door.form(*typed, actor=request.actor, target=targets[0] if targets else None)
    if not typed:
        form.preselect(request.GET)
    if form.is_valid():
        try:
            result = door.operation(request.actor, *targets, **form.cleaned_data)
        except Refused as refusal:
            form.add_faults(refusal.faults)
            targets = resource.targets(request.actor, pk)  # without what the operation had set
        else:
            if door.done:
                messages.success(request, door.done)
            if getattr(result, "secret", None):  # shown once and stored nowhere, so no redirect
                return render_detail(request, resource_named(route_name(result)), result)
            if door.returns_many and door.returns:
                return redirect(f"{route_name(door.returns)}-list")
            return redirect(
                link_to(result) if isinstance(result, Model) else reverse(f"{resource.name}-list")
            )
    context = {
        "resource": resource,
        "title": door.title,
        "action": door,
        "object": targets[0] if targets else None,
        "form": form,
        "back": back,
    }
    return render(request, "core/action.html", context, status=400 if form.errors else 200)
