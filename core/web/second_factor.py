"""Until its second factor is given or set up, a session can do nothing else but sign out."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from core.actor import Actor
from core.models import User
from core.operations import second_factor
from core.web.middleware import Request
from core.web.problems import error_response, is_for_api

_VERIFIED_KEY = "second factor"


def mark_verified(request: HttpRequest, user: User) -> None:
    request.session.cycle_key()
    request.session[_VERIFIED_KEY] = str(user.second_factor_at)


def _route_owed(request: Request) -> str | None:
    if (user := request.actor.user) is None:
        return None
    if user.second_factor_at:
        is_verified = request.session.get(_VERIFIED_KEY) == str(user.second_factor_at)
        return None if is_verified else "sign-in-code"
    roles = [role for each in request.memberships for role in each.organisation.roles]
    return "second-factor" if second_factor.is_required(roles) else None


def gate(get_response: Callable[[Request], HttpResponse]) -> Callable[[Request], HttpResponse]:
    def handle(request: Request) -> HttpResponse:
        route = _route_owed(request)
        request.lacks_second_factor = route == "second-factor"
        if route is None:
            return get_response(request)
        request.actor, request.memberships = Actor(request.actor.now, request.actor.user), []
        page = reverse(route)
        if request.path in (page, reverse("sign-out")):
            return get_response(request)
        if is_for_api(request):
            detail = f"Your session needs its second factor. Go to {page}"
            return error_response(request, 403, detail)
        return redirect(reverse(route, query={"next": request.get_full_path()}))

    return handle
