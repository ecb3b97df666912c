"""Signing up, and the registry operator's admission of organisations (Art. 26(3), (4))."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from core import audit, inbox, mail, queries, references
from core.actor import Actor
from core.errors import Refused
from core.models import (
    AccessRequest,
    Appointment,
    AuditEvent,
    BulkAction,
    Invitation,
    Job,
    Membership,
    Organisation,
    Role,
)
from core.operation import any_of, anyone, operation, store
from core.operations.people import account_for, new_secret, send_invitation
from core.operations.places import by_registry

State = AccessRequest.State
CONFIRMATION_LASTS = timedelta(days=2)
_OWN_REGULATOR = "No organisation may both operate a mechanism and regulate it. Use two."


def _checked(roles: Iterable[str]) -> list[str]:
    roles = sorted(set(roles))
    if not roles or not set(roles) <= set(Role.values):
        raise Refused("Choose at least one role.", field="roles")
    # Whoever sees rivals' data, or everyone's, cannot be a market party as well.
    as_provider = [role in AccessRequest.SELF_SERVICE for role in roles]
    if any(as_provider) and not all(as_provider):
        raise Refused(
            "A provider holds no other kind of role. Use a separate organisation.", field="roles"
        )
    if {Role.OPERATOR, Role.NRA} <= set(roles):
        raise Refused(_OWN_REGULATOR, field="roles")
    return roles


def _appoint(organisation: Organisation, roles: list[str]) -> None:
    Appointment.objects.bulk_create(
        Appointment(organisation=organisation, role=role) for role in roles
    )


def _found(actor: Actor, name: str, country: str, roles: list[str]) -> Organisation:
    organisation = store(Organisation(name=" ".join(name.split()), country=country))
    _appoint(organisation, roles)
    audit.record(actor, organisation, "admitted", f"Admitted as {organisation.role_names}.")
    return organisation


@operation(by=anyone)
def sign_up(
    actor: Actor,
    *,
    name: str,
    email: str,
    organisation_name: str,
    country: str,
    roles: Iterable[str],
    note: str = "",
) -> None:
    """It answers alike whether or not the address or the organisation is known."""
    secret = new_secret()
    request = store(
        AccessRequest(
            name=name,
            email=email.lower(),
            organisation_name=organisation_name,
            country=country,
            note=note,
        ),
        roles=_checked(roles),
        digest=queries.digest_of(secret),
        created_at=actor.now,
    )
    audit.record(Actor(actor.now), request, "asked", f"Signed up as {request.role_names}.")
    link = mail.address_of(reverse("confirm-sign-up", args=[secret]))
    body = (
        f"Follow this link within {CONFIRMATION_LASTS.days} days to finish signing"
        f" up:\n\n{link}\n\nIf you did not sign up, ignore this."
    )
    mail.write(actor.now, request.email, "Confirm your e-mail address for firmcap", body)


def unconfirmed(actor: Actor, secret: str) -> AccessRequest:
    rows = AccessRequest.objects.filter(
        state=State.UNCONFIRMED, created_at__gt=actor.now - CONFIRMATION_LASTS
    )
    if request := rows.filter(digest=queries.digest_of(secret)).first():
        return request
    raise Refused("This link has expired, or has been used. Sign in, or sign up again.")


@operation(by=anyone)
def confirm_sign_up(actor: Actor, request: AccessRequest, *, password: str = "") -> AccessRequest:
    if request.state != State.UNCONFIRMED:
        raise Refused("This link has been used.")
    user = account_for(request.email, request.name, password)
    actor = Actor(actor.now, user)
    store(request, user=user, state=State.PENDING)
    audit.record(actor, request, "confirmed", "The e-mail address was confirmed.")
    if AccessRequest.SELF_SERVICE.issuperset(request.roles):
        return _admit(actor, request)
    subject = f"{request} asks for access as {request.role_names}"
    inbox.notify(
        actor, Organisation.objects.having(Role.REGISTRY), subject, request.note, about=request
    )
    return request


def _admit(actor: Actor, request: AccessRequest) -> AccessRequest:
    name = " ".join(request.organisation_name.split())
    if Organisation.objects.filter(name__iexact=name).exists():
        raise Refused(
            f"{request} is in firmcap already. One of its admins can invite {request.email}."
        )
    assert request.user
    organisation = _found(actor, name, request.country, _checked(request.roles))
    Membership.objects.create(user=request.user, organisation=organisation, is_admin=True)
    return store(request, state=State.ADMITTED)


@operation(by=any_of(Role.REGISTRY), does_task=True)
def decide_access(
    actor: Actor, request: AccessRequest, *, decision: str, reason: str = ""
) -> AccessRequest:
    if request.state != State.PENDING:
        raise Refused(f"This request is {request.state}, and awaits no decision.")
    if decision == State.ADMITTED:
        _admit(actor, request)
    elif not reason:
        raise Refused("Tell the applicant why.", field="reason")
    store(request, state=decision, reason=reason)
    audit.record(actor, request, decision, f"{request.get_state_display()}. {reason}")
    subject = f"Your request for access to firmcap was {decision}"
    mail.write(actor.now, request.email, subject, f"{subject}. {reason}\n\n{mail.address_of('/')}")
    return request


@by_registry
def admit_organisation(
    actor: Actor, *, name: str, country: str, roles: Iterable[str], admin_email: str
) -> Organisation:
    """With an empty address, nobody is invited yet."""
    organisation = _found(actor, name, country, _checked(roles))
    if admin_email:
        send_invitation(actor, organisation, admin_email, is_admin=True)
    return organisation


def _resting_on_country(organisation: Organisation) -> Iterator[QuerySet[Any]]:
    """A country decides which NRA oversees what. For a provider, its units' areas do that."""
    if not AccessRequest.SELF_SERVICE.issuperset(organisation.roles):
        yield from references.referring_to(organisation, but=(AuditEvent, BulkAction, Job))
    if Role.NRA in organisation.roles:
        acts = AuditEvent.objects.filter(organisation=organisation)
        yield acts.exclude(subject_type__startswith="core.")


@by_registry
def change_organisation(
    actor: Actor, organisation: Organisation, *, name: str, roles: Iterable[str], country: str = ""
) -> Organisation:
    roles = _checked(roles)
    if organisation == actor.organisation and roles != organisation.roles:
        raise Refused("A registry operator cannot change its own roles.", field="roles")
    if Role.TSO not in roles and organisation.control_areas.exists():
        raise Refused(
            "It is the TSO of a control area. Give that to another TSO first.", field="roles"
        )
    if Role.NRA in roles and organisation.operates_a_mechanism:
        raise Refused(_OWN_REGULATOR, field="roles")
    values = {"name": name, "country": country or organisation.country}
    changes, before = audit.changes(organisation, values), organisation.role_names
    if "country" in changes and (used := references.in_words(_resting_on_country(organisation))):
        raise Refused(f"This cannot change, since these rest on it: {used}.", field="country")
    organisation.appointments.all().delete()
    _appoint(organisation, roles)
    if organisation.role_names != before:
        changes["roles"] = [before, organisation.role_names]
    store(organisation, **values)
    audit.record(actor, organisation, "changed", "Changed.", changes)
    inbox.notify(
        actor,
        [organisation],
        f"The registry operator has changed {organisation}",
        f"Its roles are: {organisation.role_names}.",
        about=organisation,
    )
    return organisation


@operation(by=anyone)
def found_registry(actor: Actor, *, name: str, country: str, admin_email: str) -> Invitation:
    """The first organisation of an installation. Only a command calls this."""
    if Membership.objects.filter(organisation__appointments__role=Role.REGISTRY).exists():
        raise Refused("There is a registry operator already. It admits further organisations.")
    unstaffed = Organisation.objects.having(Role.REGISTRY).first()
    organisation = unstaffed or _found(actor, name, country, [Role.REGISTRY])
    return send_invitation(actor, organisation, admin_email, is_admin=True)
