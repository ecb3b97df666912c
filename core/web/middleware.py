"""Gives each request its actor, and turns what a view did not catch into an answer."""

from collections.abc import Callable
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.views.defaults import permission_denied

from core import queries
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.models import Membership, User
from core.web.arrival import arrival_of
from core.web.problems import DATABASE_AWAY, database_away, refusal_page

ORGANISATION_KEY = "organisation"


class Request(HttpRequest):
    """A request that has passed `ActorMiddleware`."""

    actor: Actor
    memberships: list[Membership]
    lacks_second_factor: bool


class ActorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        try:
            request.actor = _actor(request, arrival_of(request))
        except DATABASE_AWAY as error:
            return database_away(request, error)
        response = self.get_response(request)
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: Request, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, DATABASE_AWAY):
            return database_away(request, exception)
        if isinstance(exception, NotAllowed):
            return permission_denied(request, PermissionDenied())
        if isinstance(exception, Refused):  # outside a form, such as a bad filter in a link
            return refusal_page(request, exception.faults)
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
