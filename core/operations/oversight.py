"""The registry operator's remedies for an organisation: a new admin, a suspension, deletion."""

from core import audit, inbox, mail, references
from core.actor import Actor
from core.errors import Refused
from core.models import Invitation, Organisation
from core.operation import store
from core.operations.people import revoke_invitation, send_invitation
from core.operations.places import by_registry


def _require_another(actor: Actor, organisation: Organisation) -> None:
    if organisation == actor.organisation:
        raise Refused("The registry operator cannot do this to its own organisation.")


def _write_to_members(actor: Actor, organisation: Organisation, subject: str, body: str) -> None:
    """By e-mail, since they may be unable to open their inbox."""
    members = organisation.memberships.filter(user__is_active=True)
    for address in members.values_list("user__email", flat=True):
        mail.write(actor.now, address, subject, body)


@by_registry
def replace_admin(
    actor: Actor, organisation: Organisation, *, email: str, reason: str, keep_access: bool = False
) -> Organisation:
    """Make this address the only admin. Open invitations, and the present admins' access, end."""
    _require_another(actor, organisation)
    subject = f"The registry operator has replaced the admin of {organisation}"
    _write_to_members(actor, organisation, subject, reason)
    for invitation in organisation.invitations.filter(state=Invitation.State.PENDING):
        revoke_invitation(actor, invitation)
    successor = organisation.memberships.filter(user__email=email.lower()).first()
    for admin in organisation.memberships.filter(is_admin=True).exclude(user__email=email.lower()):
        audit.record(actor, admin, "replaced", "Replaced as an admin by the registry operator.")
        if keep_access:
            store(admin, is_admin=False)
        else:
            admin.delete()
    if successor:
        store(successor, is_admin=True)
        audit.record(actor, successor, "changed", "Made an admin by the registry operator.")
    else:
        send_invitation(actor, organisation, email, is_admin=True)
    audit.record(actor, organisation, "admin_replaced", f"Its admin was replaced. {reason}")
    return organisation


@by_registry
def suspend(actor: Actor, organisation: Organisation, *, reason: str) -> Organisation:
    """Its people and programs lose all access. Its contracts, offers and bids stand."""
    _require_another(actor, organisation)
    if organisation.suspended_at:
        raise Refused(f"{organisation} is suspended already.")
    audit.record(actor, organisation, "suspended", f"Suspended. {reason}")
    _write_to_members(actor, organisation, f"{organisation} is suspended in firmcap", reason)
    return store(organisation, suspended_at=actor.now, suspension_reason=reason)


@by_registry
def lift_suspension(actor: Actor, organisation: Organisation, *, reason: str) -> Organisation:
    if not organisation.suspended_at:
        raise Refused(f"{organisation} is not suspended.")
    audit.record(actor, organisation, "restored", f"The suspension was lifted. {reason}")
    subject = f"The suspension of {organisation} is lifted"
    inbox.notify(actor, [organisation], subject, reason, about=organisation)
    return store(organisation, suspended_at=None, suspension_reason="")


@by_registry
def delete_organisation(actor: Actor, organisation: Organisation) -> None:
    _require_another(actor, organisation)
    references.delete(actor, organisation)
