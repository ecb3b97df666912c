"""Gives each request its actor, and turns a refusal of permission into a 403."""

from collections.abc import Callable
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.defaults import permission_denied

from core import queries
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.models import Membership, User
from core.web.arrival import arrival_of

ORGANISATION_KEY = "organisation"


class Request(HttpRequest):
    """A request that has passed `ActorMiddleware`."""

    actor: Actor
    memberships: list[Membership]


class ActorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        request.actor = _actor(request, arrival_of(request))
        response = self.get_response(request)
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: Request, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, NotAllowed):
            return permission_denied(request, PermissionDenied())
        if isinstance(exception, Refused):  # outside a form, such as a bad filter in a link
            context = {"title": "There is a problem", "faults": exception.faults}
            return render(request, "core/refused.html", context, status=400)
        return None


def _actor(request: Request, now: datetime) -> Actor:
    """Memberships are read on every request, so that a removal takes effect at once."""
    request.memberships = []
    if not (request.user.is_authenticated and isinstance(request.user, User)):
        return Actor(now)
    request.memberships = list(queries.memberships_of(request.user))
    if not request.memberships:
        return Actor(now, request.user)
    by_organisation = {each.organisation_id: each for each in request.memberships}
    chosen = by_organisation.get(request.session.get(ORGANISATION_KEY, 0), request.memberships[0])
    return Actor.of(chosen, now)
