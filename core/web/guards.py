"""What stands before every page: probes, the log, the content policy and limits."""

import logging
import time
from collections.abc import Callable
from hashlib import sha256

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from redis import RedisError

from core import health, queries
from core.web.problems import DATABASE_AWAY, database_away, error_response, is_for_api

logger = logging.getLogger("core.requests")
Handler = Callable[[HttpRequest], HttpResponse]
_STRANGERS_MB = 1
CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src"
    " 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def outermost(get_response: Handler) -> Handler:
    """Probes come over plain HTTP and name no host, so they are answered before those checks."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path == "/health/":
            return JsonResponse({"status": "alive"})
        if request.path == "/ready/":
            is_ready, report = health.readiness()
            return JsonResponse(report, status=200 if is_ready else 503)
        began = time.monotonic()
        response = get_response(request)
        response.headers["Content-Security-Policy"] = CONTENT_POLICY
        actor = getattr(request, "actor", None)
        facts = {
            "method": request.method,
            "route": request.resolver_match.route if request.resolver_match else "",
            "status": response.status_code,
            "milliseconds": round(1000 * (time.monotonic() - began)),
            "user": actor and actor.user and actor.user.pk,
            "organisation": actor and actor.organisation and actor.organisation.pk,
        }
        logger.info("Answered.", extra=facts)
        return response

    return handle


def client_address(request: HttpRequest) -> str:
    """Each proxy of ours adds one address. Those before them are the client's to invent."""
    forwarded = [
        each.strip()
        for each in request.headers.get("X-Forwarded-For", "").split(",")
        if each.strip()
    ]
    proxies = settings.FIRMCAP_PROXIES
    return (
        forwarded[-proxies]
        if 0 < proxies <= len(forwarded)
        else str(request.META.get("REMOTE_ADDR", ""))
    )


def _takes_tokens(request: HttpRequest) -> bool:
    return is_for_api(request) and not request.path.startswith("/api/v1/public/")


def _caller(request: HttpRequest) -> str:
    """Name the valid token or the person that a request comes with. A stranger has no name."""
    if _takes_tokens(request):
        secret = request.headers.get("Authorization", "").strip().rpartition(" ")[2]
        if secret and (token := queries.valid_token(secret, timezone.now())):
            return f"token {token.pk}"
    return f"person {request.user.pk}" if request.user.is_authenticated else ""


def _allowance(request: HttpRequest) -> tuple[str, str]:
    """Choose the limit that applies, and to whom. A wrong token counts as a wrong sign-in."""
    if caller := _caller(request):
        return "signed_in", caller
    is_guess = "Authorization" in request.headers and _takes_tokens(request)
    is_reading = request.method in ("GET", "HEAD") and not is_guess
    return "public" if is_reading else "entrance", client_address(request)


def rate_limit(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        if not any(settings.FIRMCAP_RATE_LIMITS.values()):
            return get_response(request)
        try:
            kind, who = _allowance(request)
        except DATABASE_AWAY as error:
            return database_away(request, error)
        minute, second = divmod(int(time.time()), 60)
        if most := settings.FIRMCAP_RATE_LIMITS.get(kind):
            try:
                key = f"rate:{kind}:{minute}:{sha256(who.encode()).hexdigest()[:32]}"
                count = 1 if cache.add(key, 1, 120) else cache.incr(key)
            except (RedisError, ValueError):  # a gate must stay open while Redis is away
                count = 0
            if count > most:
                response = error_response(
                    request, 429, f"That is more than {most:,} requests in a minute. Wait a little."
                )
                response["Retry-After"] = 60 - second
                return response
        return get_response(request)

    return handle


def size_limit(get_response: Handler) -> Handler:
    """Before the body is read. Django would take one of no stated length for empty."""

    def handle(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if "Transfer-Encoding" in request.headers and not length:
            detail = "Send the body with a Content-Length, and not in chunks."
            return error_response(request, 411, detail)
        if not length.isdecimal() or int(length) <= _STRANGERS_MB * 2**20:
            return get_response(request)
        try:
            is_stranger = not _caller(request)
        except DATABASE_AWAY as error:
            return database_away(request, error)
        most_mb = _STRANGERS_MB if is_stranger else settings.FIRMCAP_UPLOAD_MB
        if int(length) > most_mb * 2**20:
            detail = f"The request is larger than the limit of {most_mb:,} MB."
            if most_mb != settings.FIRMCAP_UPLOAD_MB:
                detail += " Sign in, or give a valid token, to send more."
            return error_response(request, 413, detail)
        return get_response(request)

    return handle


def locked_out(request: HttpRequest, *_details: object) -> HttpResponse:
    return error_response(
        request,
        429,
        "There were too many wrong passwords for this address. Try again in 15 minutes.",
    )


def signing_in_as(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    return str((credentials or request.POST).get("username") or "").strip().lower()[:254]
