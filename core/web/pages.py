"""The pages of a resource: its list, one object, and the form of each action."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, path
from django.views.decorators.http import require_safe
from django_tables2 import Table

from core.resources import Action, Download, Resource, open_door
from core.web.actions import action_page
from core.web.details import buttons, render_detail
from core.web.downloads import table_file
from core.web.filters import filter_set
from core.web.listing import needless_columns, paginate, sheet_of, sort
from core.web.middleware import Request


def page_routes(resource: Resource) -> Iterator[URLPattern]:
    def route(tail: str, name: str, view: Any, **bound: Any) -> URLPattern:
        return path(tail, partial(view, resource=resource, **bound), name=f"{resource.name}-{name}")

    yield route("", "list", list_page)
    yield route("export.<slug:suffix>", "export", export)
    yield route("<int:pk>/", "detail", detail_page)
    for prefix, doors in (("", resource.on_list), ("<int:pk>/", resource.on_one)):
        for door in doors:
            view = action_page if isinstance(door, Action) else download
            yield route(f"{prefix}{door.slug}/", door.slug, view, door=door)


def _filtered(request: Request, resource: Resource) -> tuple[Any, Table]:
    filters = filter_set(resource)(request.GET, resource.rows(request.actor))
    table = resource.table(filters.qs if filters.is_valid() else filters.qs.none())
    return filters, sort(request, table)


@require_safe
def list_page(request: Request, resource: Resource) -> HttpResponse:
    filters, table = _filtered(request, resource)
    table.exclude = needless_columns(request.actor)
    context = {
        "resource": resource,
        "title": resource.title,
        "filters": filters.form,
        "narrowed": filters.form.has_changed(),
        "table": paginate(request, table),
        "buttons": buttons(resource, request.actor),
    }
    return render(request, "core/list.html", context)


@require_safe
def export(request: Request, resource: Resource, suffix: str) -> HttpResponseBase:
    _, table = _filtered(request, resource)
    return table_file(sheet_of(resource.title, table), suffix)


@require_safe
def detail_page(request: Request, resource: Resource, pk: int) -> HttpResponse:
    return render_detail(request, resource, *resource.targets(request.actor, pk))


@require_safe
def download(
    request: Request, resource: Resource, door: Download, pk: int | None = None
) -> HttpResponseBase:
    return door.respond(request.actor, *open_door(resource, door, request.actor, pk))
