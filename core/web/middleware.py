"""Gives each request its actor, and turns a refusal of permission into a 403."""

from collections.abc import Callable
from datetime import datetime

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.defaults import permission_denied

from core import queries
from core.actor import Actor
from core.errors import Fault, NotAllowed, Refused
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
        if refusal := _unreadable(request):
            return refusal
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
    else:
        return None
    return error_response(request, status, detail)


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
