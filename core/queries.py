"""Reads of what every app stands on, scoped to who asks."""

from datetime import datetime
from hashlib import sha256

from django.db.models import Q, QuerySet

from core import europe
from core.actor import Actor
from core.models import (
    AccessRequest,
    ApiToken,
    Border,
    BulkAction,
    ControlArea,
    Invitation,
    Job,
    Membership,
    Notice,
    Organisation,
    Role,
    User,
    Zone,
)


def zones(_actor: Actor) -> QuerySet[Zone]:
    return Zone.objects.all()


def european_zones() -> dict[str, Zone]:
    """The zones of `core.europe` that are here, by its codes. Each is known by its EIC or code."""
    here = list(Zone.objects.all())
    by_code = {zone.code.upper(): zone for zone in here}
    by_eic = {zone.eic: zone for zone in here}
    found = {code: by_eic.get(each.eic) or by_code.get(code) for code, each in europe.ZONES.items()}
    return {code: zone for code, zone in found.items() if zone}


def control_areas(_actor: Actor) -> QuerySet[ControlArea]:
    return ControlArea.objects.select_related("zone", "tso")


def borders(_actor: Actor) -> QuerySet[Border]:
    return Border.objects.select_related("start", "end")


def jobs(actor: Actor) -> QuerySet[Job]:
    return Job.objects.filter(organisation=actor.organisation, parent=None)


def bulk_actions(actor: Actor) -> QuerySet[BulkAction]:
    rows = BulkAction.objects.filter(organisation=actor.organisation).select_related("job")
    return rows.defer("row_ids", "outcomes")


def notices(actor: Actor) -> QuerySet[Notice]:
    return Notice.objects.filter(organisation=actor.organisation).alias(unread=Q(read_at=None))


def tokens(actor: Actor) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(
        membership__user=actor.user, membership__organisation=actor.organisation
    )


def organisations(actor: Actor) -> QuerySet[Organisation]:
    seen = actor.view(registry=Q()) | Q(pk=actor.organisation.pk if actor.organisation else None)
    return Organisation.objects.filter(seen).prefetch_related("appointments")


def access_requests(actor: Actor) -> QuerySet[AccessRequest]:
    confirmed = ~Q(state=AccessRequest.State.UNCONFIRMED)
    return AccessRequest.objects.filter(actor.view(registry=confirmed))


def memberships(actor: Actor) -> QuerySet[Membership]:
    return Membership.objects.filter(organisation=actor.organisation).select_related(
        "user", "organisation"
    )


def invitations(actor: Actor) -> QuerySet[Invitation]:
    seen = actor.view(registry=Q()) | Q(organisation=actor.organisation)
    return Invitation.objects.filter(seen).select_related("organisation")


def memberships_of(user: User) -> QuerySet[Membership]:
    rows = user.memberships.select_related("organisation")
    return rows.prefetch_related("organisation__appointments")


def digest_of(secret: str) -> str:
    return sha256(secret.encode()).hexdigest()  # the secret is random and long, so needs no salt


def valid_token(secret: str, now: datetime) -> ApiToken | None:
    return (
        ApiToken.objects.select_related("membership__user", "membership__organisation")
        .filter(digest=digest_of(secret), expires_at__gt=now, revoked_at=None)
        .filter(membership__user__is_active=True)
        .first()
    )


def regulators_of(zone: Zone) -> QuerySet[Organisation]:
    """A zone that spans countries has several."""
    countries = Q(country=zone.country) | Q(country__in=zone.control_areas.values("country"))
    return Organisation.objects.having(Role.NRA).filter(countries)


def zones_regulated_by(actor: Actor) -> QuerySet[Zone]:
    return Zone.objects.filter(Q(country=actor.country) | Q(control_areas__country=actor.country))
