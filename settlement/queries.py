"""Who sees which checks and revenue. An operator sees only its own mechanism's."""

from django.db.models import OuterRef, Q, QuerySet
from django.db.models.functions import Round

from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from core.models.sums import sum_of
from registry.models import Obligation
from registry.queries.mechanisms import operated, regulated
from registry.queries.participation import concerning
from settlement.models import AvailabilityCheck, RevenueSplit

_MECHANISM = "border__auction__period__mechanism"


def _commitment_mw(**narrowing: OuterRef) -> Round:
    """What the check's CMU owes in its hour: its obligations, less what it has passed on."""
    running = Obligation.objects.filter(
        starts_at__lte=OuterRef("hour"), ends_at__gt=OuterRef("hour"), **narrowing
    )
    held, passed_on = (
        running.filter(cmu=OuterRef("cmu")),
        running.filter(taken_from__cmu=OuterRef("cmu")),
    )
    return Round(sum_of(held, "quantity_mw") - sum_of(passed_on, "quantity_mw"), 3)


def with_commitments(rows: QuerySet[AvailabilityCheck]) -> QuerySet[AvailabilityCheck]:
    return rows.annotate(  # type: ignore[no-redef]
        commitment_mw=_commitment_mw(period__mechanism=OuterRef("mechanism")),
        all_commitments_mw=_commitment_mw(),
    )


def checks(actor: Actor) -> QuerySet[AvailabilityCheck]:
    rows = AvailabilityCheck.objects.filter(concerning(actor, "mechanism"))
    return with_commitments(rows).select_related(
        "cmu__provider", "cmu__control_area__zone", "mechanism__zone"
    )


def revenue_splits(actor: Actor) -> QuerySet[RevenueSplit]:
    mechanism = f"outcome__{_MECHANISM}"
    seen = actor.view(
        operator=operated(actor, mechanism),
        tso=Q(host_tso=actor.organisation) | Q(neighbour_tso=actor.organisation),
        nra=regulated(actor, mechanism) | Q(neighbour_tso__country=actor.country),
    )
    return RevenueSplit.objects.filter(seen).select_related(
        f"{mechanism}__zone",
        "outcome__border__entry_capacity__zone",
        "host_tso",
        "neighbour_tso",
        "contribution__result__study",
    )


def unsplit_borders(actor: Actor) -> QuerySet[BorderOutcome]:
    return published_borders().filter(actor.view(operator=operated(actor, _MECHANISM)), splits=None)
