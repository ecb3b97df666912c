"""Codes from an authenticator app (TOTP), which django-otp throttles and takes only once."""

from django.conf import settings
from django.db import transaction
from django_otp import devices_for_user
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.models import AccessRequest, User
from core.operation import anyone, operation, store
from core.operations.account import revoke_all_tokens

RECOVERY_CODES = 8
WRONG_CODE = "This code is wrong or has been used. Wait a moment, and give the next one."


def is_required(roles: frozenset[str] | list[str]) -> bool:
    """Of every role but the providers', which see only their own data."""
    is_provider = AccessRequest.SELF_SERVICE.issuperset(roles)
    return settings.FIRMCAP_SECOND_FACTOR_REQUIRED and not is_provider


def draft_for(user: User) -> TOTPDevice:
    begun = TOTPDevice.objects.filter(user=user, confirmed=False).first()
    return begun or TOTPDevice.objects.create(user=user, name="App", confirmed=False)


@transaction.atomic
def accepts(user: User, code: str, *, confirmed: bool = True) -> bool:
    """Not within an operation: its refusal would roll back the count of wrong codes."""
    code = "".join(code.split()).lower()
    kind = TOTPDevice if code.isdecimal() and len(code) == 6 else StaticDevice
    device = kind.objects.select_for_update().filter(user=user, confirmed=confirmed).first()
    return bool(device and device.verify_token(code))


@operation(by=lambda actor, user: actor.user == user)
def turn_on(actor: Actor, user: User) -> list[str]:
    """Once `accepts` has taken a code of the draft. Returns the recovery codes."""
    if user.second_factor_at:
        raise Refused("You have a second factor already.")
    TOTPDevice.objects.filter(pk=draft_for(user).pk).update(confirmed=True)
    spare = StaticDevice.objects.create(user=user, name="Recovery codes")
    codes = [StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=spare, token=code) for code in codes)
    revoke_all_tokens(actor, user)
    store(user, second_factor_at=actor.now)
    audit.record(
        actor,
        user,
        "second_factor",
        "Turned on a second factor, and revoked the tokens made without it.",
    )
    return codes


@operation(by=anyone)
def reset(actor: Actor, user: User) -> None:
    """Its owner has given a code, or an administrator asks on the server."""
    for device in devices_for_user(user, confirmed=None):
        device.delete()
    revoke_all_tokens(actor, user)
    store(user, second_factor_at=None)
    audit.record(
        actor, user, "second_factor", "Removed the second factor, and revoked all API tokens."
    )
