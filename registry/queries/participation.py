"""Who sees which applications, obligations and holdings."""

from dataclasses import replace

from django.db.models import Case, F, Q, QuerySet, When
from django.db.models.functions import Round

from core.actor import Actor
from core.models import Role
from registry.models import Application, CommitmentEntry, Holding, Movement, Obligation
from registry.queries.mechanisms import operated, regulated
from registry.queries.units import of_cmu_seen


def concerning(actor: Actor, mechanism: str, cmu: str = "cmu") -> Q:
    """Rows between a CMU and a mechanism: for the provider, the operator, the TSO and both NRAs."""
    return actor.view(
        provider=Q(**{f"{cmu}__provider": actor.organisation}),
        tso=Q(**{f"{cmu}__control_area__tso": actor.organisation}),
        operator=operated(actor, mechanism),
        nra=Q(**{f"{cmu}__control_area__country": actor.country}) | regulated(actor, mechanism),
    )


def priced(actor: Actor, mechanism: str, cmu: str = "cmu") -> Q:
    """Such rows where they show a price: for all of those but the TSO."""
    return concerning(replace(actor, roles=actor.roles - {Role.TSO}), mechanism, cmu)


def applications(actor: Actor) -> QuerySet[Application]:
    return Application.objects.filter(concerning(actor, "period__mechanism")).select_related(
        "cmu__provider", "cmu__control_area__zone", "period__mechanism__zone", "area"
    )


def applications_to_decide(actor: Actor) -> QuerySet[Application]:
    awaiting = Q(state__in=Application.UNDECIDED) | Q(open_to_review=True)
    return applications(actor).filter(awaiting, operated(actor, "period__mechanism"))


def obligations(actor: Actor) -> QuerySet[Obligation]:
    """An operator sees the MW that its applicants owe elsewhere (Art. 17(4)), but not the price."""
    elsewhere = of_cmu_seen(actor) if actor.has(Role.OPERATOR) else Q(pk__in=[])
    sees_prices = priced(actor, "period__mechanism")
    return (
        Obligation.objects.filter(concerning(actor, "period__mechanism") | elsewhere)
        .select_related("cmu__provider", "cmu__control_area__zone", "period__mechanism__zone")
        .annotate(
            shown_price=Case(When(sees_prices, then=F("price")), default=None),
            shown_agreed_price=Case(When(sees_prices, then=F("agreed_price")), default=None),
            annual_value=Round(F("quantity_mw") * F("shown_price"), 2),
        )
    )


def holdings(actor: Actor) -> QuerySet[Holding]:
    hosted = actor.view(tso=Q(entry_capacity__period__mechanism__tso=actor.organisation))
    return Holding.objects.filter(
        concerning(actor, "entry_capacity__period__mechanism") | hosted
    ).select_related("cmu__provider", "entry_capacity__zone", "entry_capacity__period__mechanism")


def commitment_entries(actor: Actor) -> QuerySet[CommitmentEntry]:
    """Whoever sees an obligation sees its entries."""
    elsewhere = of_cmu_seen(actor) if actor.has(Role.OPERATOR) else Q(pk__in=[])
    return CommitmentEntry.objects.filter(
        concerning(actor, "mechanism") | elsewhere
    ).select_related("cmu__provider", "mechanism", "obligation", "area", "zone", "event")


def movements(actor: Actor) -> QuerySet[Movement]:
    """One that names a CMU is for those who see that CMU's holding. The others are for all."""
    mechanism = "entry_capacity__period__mechanism"
    seen = (
        Q(giver=None, receiver=None)
        | concerning(actor, mechanism, "giver")
        | concerning(actor, mechanism, "receiver")
        | actor.view(tso=Q(**{f"{mechanism}__tso": actor.organisation}))
    )
    return Movement.objects.filter(seen).select_related(
        "entry_capacity__zone", mechanism, "giver", "receiver", "event"
    )
