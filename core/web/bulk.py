"""The form of a bulk action. The URL's query says which rows of the list are chosen."""

import uuid
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect

from core.bulk import steps
from core.concurrency import fingerprint, once
from core.errors import NotAllowed
from core.links import link_to
from core.resources import Bulk, Resource
from core.web.asking import ask, form_page
from core.web.filters import matching
from core.web.middleware import Request

_NAMES_SHOWN = 8


def _chosen(request: Request, resource: Resource) -> QuerySet[Any]:
    query = request.GET.copy()
    ticked, takes_all = query.pop("id", []), query.pop("all", None)
    if takes_all:
        return matching(resource, request.actor, query)
    ids = [int(each) for each in ticked if each.isascii() and each.isdigit() and len(each) < 19]
    return resource.rows(request.actor).filter(pk__in=ids)


@form_page
def bulk_page(request: Request, resource: Resource, door: Bulk) -> HttpResponse:
    if door not in resource.bulk_doors(actor := request.actor):
        raise NotAllowed
    rows = _chosen(request, resource)

    def act(**values: Any) -> HttpResponse:
        ids = rows.values_list("pk", flat=True)[: steps.MOST_ROWS + 1]
        start = partial(steps.start, actor, resource=resource, door=door, ids=ids, values=values)
        key = fingerprint(request.get_full_path(), sorted(request.POST.lists()), {})
        return redirect(
            link_to(once(actor, key, key, start) if "once" in request.POST else start())
        )

    return ask(
        request,
        door.form,
        act,
        "core/bulk.html",
        title=door.title,
        intro=door.intro,
        resource=resource,
        count=rows.count(),
        first_rows=rows[:_NAMES_SHOWN],
        once=uuid.uuid4(),
    )
