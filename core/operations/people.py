"""An organisation's admins invite its people, and remove them."""

import secrets
from datetime import timedelta

from django.urls import reverse

from core import audit, mail, queries
from core.actor import Actor
from core.errors import Refused
from core.models import Invitation, Membership, Organisation, Role, User
from core.operation import anyone, lock, operation, store
from core.operations.passwords import set_password

INVITATION_LASTS = timedelta(days=7)
State = Invitation.State


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def administers(actor: Actor, thing: Membership | Invitation | None = None) -> bool:
    return actor.is_admin and (thing is None or thing.organisation_id == actor.party.pk)


def account_for(email: str, name: str, password: str) -> User:
    """The account of an address that has just been proved. One that exists keeps its password."""
    known = User.objects.filter(email=email).first()
    return known or set_password(User(email=email, name=name), password)


def send_invitation(
    actor: Actor, organisation: Organisation, email: str, *, is_admin: bool
) -> Invitation:
    """It replaces any that the address still has from this organisation."""
    email, secret = email.lower(), new_secret()
    if lock(organisation).memberships.filter(user__email=email).exists():
        raise Refused("This person belongs to the organisation already.", field="email")
    organisation.invitations.filter(email=email, state=State.PENDING).update(state=State.REVOKED)
    invitation = store(
        Invitation(
            organisation=organisation, email=email, is_admin=is_admin, invited_by=actor.user
        ),
        digest=queries.digest_of(secret),
        expires_at=actor.now + INVITATION_LASTS,
        link=mail.address_of(reverse("accept-invitation", args=[secret])),
    )
    audit.record(actor, invitation, "invited", f"Invited{' as an admin' if is_admin else ''}.")
    body = (
        f"You are invited to act for {organisation} in firmcap. Follow this link within"
        f" {INVITATION_LASTS.days} days:\n\n{invitation.link}"
    )
    mail.write(actor.now, email, f"Join {organisation} in firmcap", body)
    return invitation


@operation(by=administers)
def invite(actor: Actor, *, email: str, is_admin: bool = False) -> Invitation:
    return send_invitation(actor, actor.party, email, is_admin=is_admin)


_on_an_invitation = operation(
    by=lambda actor, invitation: administers(actor, invitation) or actor.has(Role.REGISTRY),
    locks="organisation",
)


@_on_an_invitation
def resend_invitation(actor: Actor, invitation: Invitation) -> Invitation:
    """Send a new link, with a new expiry. The earlier link stops working."""
    if invitation.state != State.PENDING:
        raise Refused(f"This invitation is {invitation.state}, and cannot be sent again.")
    audit.record(actor, invitation, "revoked", "Replaced by a new invitation.")
    return send_invitation(
        actor, invitation.organisation, invitation.email, is_admin=invitation.is_admin
    )


@_on_an_invitation
def revoke_invitation(actor: Actor, invitation: Invitation) -> Invitation:
    if invitation.state != State.PENDING:
        raise Refused(f"This invitation is {invitation.state} already.")
    audit.record(actor, invitation, "revoked", "Revoked.")
    return store(invitation, state=State.REVOKED)


def pending_invitation(actor: Actor, secret: str) -> Invitation:
    rows = Invitation.objects.filter(state=State.PENDING, expires_at__gt=actor.now)
    if invitation := rows.filter(digest=queries.digest_of(secret)).first():
        return invitation
    raise Refused("This invitation has expired, or has been used or revoked. Ask for a new one.")


@operation(by=anyone, locks="organisation")
def accept_invitation(
    actor: Actor, invitation: Invitation, *, name: str = "", password: str = ""
) -> Membership:
    if invitation.state != State.PENDING:
        raise Refused("This invitation has been used or revoked.")
    user = account_for(invitation.email, name, password)
    membership = store(
        Membership(user=user, organisation=invitation.organisation, is_admin=invitation.is_admin)
    )
    store(invitation, state=State.ACCEPTED)
    actor = Actor.of(membership, actor.now)
    audit.record(actor, invitation, "accepted", "Accepted.")
    audit.record(actor, membership, "joined", "Joined by invitation.")
    return membership


def _step_down(actor: Actor, membership: Membership) -> None:
    """An organisation keeps an admin, and a former admin's invitations lapse."""
    organisation = membership.organisation
    if not organisation.memberships.filter(is_admin=True).exclude(pk=membership.pk).exists():
        raise Refused("This is the last admin. Make someone else an admin first.")
    for invitation in organisation.invitations.filter(
        invited_by=membership.user, state=State.PENDING
    ):
        store(invitation, state=State.REVOKED)
        audit.record(
            actor, invitation, "revoked", "Revoked, since its sender stopped being an admin."
        )


@operation(by=administers, locks="organisation")
def set_admin(actor: Actor, membership: Membership, *, is_admin: bool) -> Membership:
    if membership.is_admin and not is_admin:
        _step_down(actor, membership)
    audit.record(
        actor, membership, "changed", "Changed.", audit.changes(membership, {"is_admin": is_admin})
    )
    return store(membership, is_admin=is_admin)


@operation(by=administers, locks="organisation")
def remove_member(actor: Actor, membership: Membership) -> None:
    """Their tokens go too, and their next request has no access."""
    if membership.is_admin:
        _step_down(actor, membership)
    audit.record(
        actor,
        membership.organisation,
        "removed",
        f"Removed person {membership.user_id}.",
        private=True,
    )
    membership.delete()
