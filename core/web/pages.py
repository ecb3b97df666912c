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
from core.web.bulk import bulk_page
from core.web.details import buttons, render_detail
from core.web.downloads import table_file
from core.web.filters import filter_set, with_count
from core.web.listing import needless_columns, paginate, sheet_of, sort, totals_of
from core.web.middleware import Request


def page_routes(resource: Resource) -> Iterator[URLPattern]:
    def route(tail: str, name: str, view: Any, **bound: Any) -> URLPattern:
        return path(tail, partial(view, resource=resource, **bound), name=f"{resource.name}-{name}")

    yield route("", "list", list_page)
    yield route("export.<slug:suffix>", "export", export)
    yield route("<int:pk>/", "detail", detail_page)
    for bulk in resource.in_bulk:
        yield route(f"{bulk.slug}/", bulk.slug, bulk_page, door=bulk)
    for prefix, doors in (("", resource.on_list), ("<int:pk>/", resource.on_one)):
        for door in doors:
            view = action_page if isinstance(door, Action) else download
            yield route(f"{prefix}{door.slug}/", door.slug, view, door=door)


def _filtered(request: Request, resource: Resource) -> tuple[Any, Table, int | None]:
    filters = filter_set(resource)(request.GET, resource.rows(request.actor))
    if not filters.is_valid():
        return filters, resource.table(filters.qs.none()), 0
    rows, count = with_count(resource, request.actor, request.GET, filters.qs)
    return filters, sort(request, resource.table(rows)), count


def _shown_totals(table: Table) -> list[tuple[Any, Any]]:
    """Each column with its total, as the column shows its values."""
    if not (totals := totals_of(table)):
        return []
    return [
        (column, column.column.render(value) if at and value is not None else value or "")
        for at, (column, value) in enumerate(zip(table.columns, totals, strict=True))
    ]


@require_safe
def list_page(request: Request, resource: Resource) -> HttpResponse:
    filters, table, count = _filtered(request, resource)
    table.exclude = needless_columns(request.actor)
    table.shown_totals = _shown_totals(table)
    table.bulk_doors = resource.bulk_doors(request.actor)
    context = {
        "resource": resource,
        "title": resource.title,
        "filters": filters.form,
        "narrowed": filters.form.has_changed(),
        "table": paginate(request, table, count),
        "buttons": buttons(resource, request.actor),
    }
    return render(request, "core/list.html", context)


@require_safe
def export(request: Request, resource: Resource, suffix: str) -> HttpResponseBase:
    """With `totals=yes`, which a list's links give, its totals are the last row."""
    table, with_totals = _filtered(request, resource)[1], request.GET.get("totals") == "yes"
    return table_file(sheet_of(resource.title, table, with_totals=with_totals), suffix)


@require_safe
def detail_page(request: Request, resource: Resource, pk: int) -> HttpResponse:
    return render_detail(request, resource, *resource.targets(request.actor, pk))


@require_safe
def download(
    request: Request, resource: Resource, door: Download, pk: int | None = None
) -> HttpResponseBase:
    return door.respond(request.actor, *open_door(resource, door, request.actor, pk))
