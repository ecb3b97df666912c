"""Answers to a request that cannot be served: a page for people, and JSON for programs."""

import logging

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from core.errors import Fault

logger = logging.getLogger(__name__)
DATABASE_AWAY = (OperationalError, InterfaceError)


def is_for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def refusal_page(request: HttpRequest, faults: list[Fault], status: int = 400) -> HttpResponse:
    context = {"title": "There is a problem", "faults": faults}
    return render(request, "core/refused.html", context, status=status)


def error_response(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    if is_for_api(request):
        return JsonResponse({"detail": detail, "faults": []}, status=status)
    return refusal_page(request, [Fault(detail)], status)


def database_away(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.error("The database did not answer.", exc_info=error)
    detail = "The database did not answer. Send it again: an action is stored whole or not at all."
    if is_for_api(request):
        return error_response(request, 503, detail)
    # Without the request, since a page's menus need the database too.
    context = {"title": "There is a problem", "faults": [Fault(detail)]}
    return HttpResponse(render_to_string("core/refused.html", context), status=503)
