"""A person's own data. Records name people by number alone, so erasing one breaks no record."""

from typing import Any

from axes.models import AccessAttempt
from django.db.models import Q
from django_otp import devices_for_user

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.models import AccessRequest, ApiToken, AuditEvent, Invitation, Letter, Role, User
from core.operation import anyone, lock, operation, store


def data_of(user: User) -> dict[str, Any]:
    """What they did is listed with no detail, which is their organisation's and not theirs."""
    return {
        "account": {
            name: getattr(user, name)
            for name in ("id", "name", "email", "last_login", "second_factor_at")
        },
        "memberships": list(user.memberships.values("organisation__name", "is_admin")),
        "tokens": list(
            ApiToken.objects.filter(membership__user=user).values(
                "name", "created_at", "expires_at", "revoked_at"
            )
        ),
        "sign_ups": list(
            AccessRequest.objects.filter(Q(user=user) | Q(email=user.email)).values(
                "name", "email", "organisation_name", "note", "created_at", "state"
            )
        ),
        "invitations": list(
            Invitation.objects.filter(email=user.email).values(
                "organisation__name", "state", "expires_at"
            )
        ),
        "failed_sign_ins": list(
            AccessAttempt.objects.filter(username=user.email).values(
                "attempt_time", "ip_address", "user_agent"
            )
        ),
        "actions": list(
            AuditEvent.objects.filter(user=user)
            .order_by("pk")
            .values("at", "action", "subject_type", "subject_id")
        ),
    }


@operation(by=anyone)
def erase(actor: Actor, user: User) -> None:
    """Only `erase_own_account` and a command on the server lead here."""
    for membership in user.memberships.order_by("organisation_id"):
        others = lock(membership.organisation).memberships.exclude(user=user)
        must_go_on = others.exists() or Role.REGISTRY in membership.organisation.roles
        if must_go_on and not others.filter(is_admin=True).exists():
            raise Refused(
                f"This is the last admin of {membership.organisation}. Make someone else an admin"
                " first."
            )
    name, email = f"Erased person {user.pk}", f"erased-{user.pk}@firmcap.invalid"
    AccessRequest.objects.filter(Q(user=user) | Q(email=user.email)).update(
        name=name, email=email, note=""
    )
    AccessRequest.objects.filter(
        email=email, state__in=[AccessRequest.State.UNCONFIRMED, AccessRequest.State.PENDING]
    ).update(state=AccessRequest.State.DECLINED)
    Invitation.objects.filter(
        Q(email=user.email) | Q(invited_by=user), state=Invitation.State.PENDING
    ).update(state=Invitation.State.REVOKED)
    Invitation.objects.filter(email=user.email).update(email=email)
    for gone in (
        Letter.objects.filter(to=user.email),
        AccessAttempt.objects.filter(username=user.email),
        user.memberships.all(),
        *devices_for_user(user, confirmed=None),
    ):
        gone.delete()
    user.set_unusable_password()
    store(user, name=name, email=email, is_active=False, last_login=None, second_factor_at=None)
    audit.record(actor, user, "erased", "The person's data was erased.")


def is_signed_in(actor: Actor) -> bool:
    return actor.user is not None


@operation(by=is_signed_in)
def erase_own_account(actor: Actor, *, password: str) -> None:
    assert actor.user
    if not actor.user.check_password(password):
        raise Refused("This is not your password.", field="password")
    erase(actor, actor.user)
