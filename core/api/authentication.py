"""API tokens, and the actor of an API request."""

from datetime import datetime
from typing import Any, cast

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from core import queries
from core.actor import Actor
from core.models import ApiToken, User
from core.operations import second_factor
from core.web.middleware import Request as PageRequest


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = get_authorization_header(request).decode("latin-1").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = queries.valid_token(secret.strip(), arrival(request))
        if token is None:
            raise AuthenticationFailed("This token is unknown, expired or revoked.")
        if token.membership.organisation.suspended_at:
            raise AuthenticationFailed("The registry operator has suspended your organisation.")
        actor = Actor.of(token.membership, arrival(request))
        if not token.membership.user.second_factor_at and second_factor.is_required(actor.roles):
            raise AuthenticationFailed(
                "Your role needs a second factor. Sign in to the pages to set one up."
            )
        cast("PageRequest", request._request).actor = actor
        return token.membership.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def actor_of(request: Request) -> Actor:
    """The token's, once that has been taken, and otherwise the session's."""
    return cast("PageRequest", request._request).actor


def arrival(request: Request) -> datetime:
    return actor_of(request).now
