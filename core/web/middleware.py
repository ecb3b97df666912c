"""Gives each request its actor, and turns a refusal of permission into a 403."""

import logging
from collections.abc import Callable
from datetime import datetime

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.http import urlencode
from django.views.defaults import permission_denied

from core import queries
from core.actor import Actor
from core.errors import Fault, NotAllowed, Refused
from core.models import Membership, User
from core.operations import second_factor
from core.web.arrival import arrival_of

logger = logging.getLogger(__name__)
DATABASE_AWAY = (OperationalError, InterfaceError)
ORGANISATION_KEY, _VERIFIED_KEY = "organisation", "second factor"


class Request(HttpRequest):
    """A request that has passed `ActorMiddleware`."""

    actor: Actor
    memberships: list[Membership]
    lacks_second_factor: bool


class ActorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        if refusal := _unreadable(request):
            return refusal
        try:
            request.actor = _actor(request, arrival_of(request))
        except DATABASE_AWAY as error:
            return database_away(error)
        response = _second_factor_first(request) or self.get_response(request)
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: Request, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, DATABASE_AWAY):
            return database_away(exception)
        if isinstance(exception, NotAllowed):
            return permission_denied(request, PermissionDenied())
        if isinstance(exception, Refused):  # outside a form, such as a bad filter in a link
            context = {"title": "There is a problem", "faults": exception.faults}
            return render(request, "core/refused.html", context, status=400)
        return None


def mark_verified(request: HttpRequest, user: User) -> None:
    request.session.cycle_key()
    request.session[_VERIFIED_KEY] = str(user.second_factor_at)


def _second_factor_first(request: Request) -> HttpResponse | None:
    """Until it is given or set up, a session can do nothing else but sign out."""
    user, roles = (
        request.actor.user,
        [role for each in request.memberships for role in each.organisation.roles],
    )
    request.lacks_second_factor = bool(
        user and not user.second_factor_at and second_factor.is_required(roles)
    )
    is_unverified = (
        user
        and user.second_factor_at
        and request.session.get(_VERIFIED_KEY) != str(user.second_factor_at)
    )
    if not (is_unverified or request.lacks_second_factor):
        return None
    request.actor, request.memberships = Actor(request.actor.now, user), []
    page = reverse("sign-in-code" if is_unverified else "second-factor")
    if request.path in (page, reverse("sign-out")):
        return None
    if request.path.startswith("/api/"):
        return error_response(request, 403, f"Your session needs its second factor. Go to {page}")
    return redirect(f"{page}?{urlencode({'next': request.get_full_path()})}")


def _unreadable(request: HttpRequest) -> HttpResponse | None:
    """Before the body is read. Django would take one of no stated length for empty."""
    length, most_mb = request.META.get("CONTENT_LENGTH") or "", settings.FIRMCAP_UPLOAD_MB
    if not (
        request.COOKIES.get(settings.SESSION_COOKIE_NAME) or "Authorization" in request.headers
    ):
        most_mb = 1
    if "Transfer-Encoding" in request.headers and not length:
        status, detail = 411, "Send the body with a Content-Length, and not in chunks."
    elif length.isdecimal() and int(length) > most_mb * 2**20:
        status, detail = 413, f"The request is larger than the limit of {most_mb:,} MB."
        detail += " Sign in to send more." * (most_mb != settings.FIRMCAP_UPLOAD_MB)
    else:
        return None
    return error_response(request, status, detail)


def database_away(error: Exception) -> HttpResponse:
    """Not as a page, whose frame needs the database too."""
    logger.error("The database did not answer.", exc_info=error)
    detail = "The database did not answer. Send it again: an action is stored whole or not at all."
    return JsonResponse({"detail": detail, "faults": []}, status=503)


def error_response(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail, "faults": []}, status=status)
    return render(
        request,
        "core/refused.html",
        {"title": "There is a problem", "faults": [Fault(detail)]},
        status=status,
    )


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
