"""Who sees which checks. An operator sees only its own mechanism's, and a provider no plan."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import (
    Case,
    Exists,
    F,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    Value,
    When,
)

from core.actor import Actor
from core.models import Organisation, Role
from core.times import HOUR
from registry.queries.mechanisms import operated, regulated
from registry.queries.participation import concerning
from registry.queries.positions import mw_at
from settlement.models import (
    AvailabilityCheck,
    CheckFile,
    CheckTally,
    CheckTerms,
    Exemption,
    OutageFile,
    PlannedCheck,
    Suspension,
)

_LATEST_MIDNIGHT = timedelta(hours=12)  # behind UTC, anywhere
_SORTED_AT_MOST, _MECHANISMS_AT_MOST = 1000, 2**24


def with_commitments(rows: QuerySet[AvailabilityCheck]) -> QuerySet[AvailabilityCheck]:
    """Add what each check's CMU owes its mechanism in that hour, and its plant owes to all."""
    return rows.annotate(  # type: ignore[no-redef]
        commitment_mw=mw_at("hour", "cmu", "mechanism", before="judged_before_entry"),
        all_commitments_mw=mw_at("hour", "cmu", before="judged_before_entry"),
    )


def that_apply(rows: QuerySet[AvailabilityCheck]) -> QuerySet[AvailabilityCheck]:
    """Results in force, but for hours in which the CMU's market was suspended (Art. 18(8))."""
    suspended = Suspension.objects.filter(
        is_current=True,
        control_area=OuterRef("cmu__control_area"),
        starts_at__lt=OuterRef("hour") + HOUR,
        ends_at__gt=OuterRef("hour"),
    )
    return rows.filter(~Exists(suspended), is_current=True)


def checks(actor: Actor) -> QuerySet[AvailabilityCheck]:
    rows = AvailabilityCheck.objects.filter(concerning(actor, "mechanism"))
    return with_commitments(rows).select_related(
        "cmu__provider", "cmu__control_area__zone", "mechanism__zone"
    )


def tallies(actor: Actor) -> QuerySet[CheckTally]:
    return CheckTally.objects.filter(concerning(actor, "mechanism"), rows__gt=0)


def counted_by(
    own: QuerySet[CheckTally], rows: QuerySet[AvailabilityCheck]
) -> tuple[QuerySet[AvailabilityCheck], int]:
    """Those of the rows whose CMU and mechanism these tallies have, and their number.

    With no other filter or index to start from, the database reads them in the list's own order.
    So a page takes no longer for millions of rows.
    """
    found = own.aggregate(count=Sum("rows"), first=Min("first_hour"), last=Max("last_hour"))
    if not found["count"]:
        return rows.none(), 0
    pair = F("cmu") * _MECHANISMS_AT_MOST + F("mechanism")
    rows = rows.alias(pair=pair, any_cmu=F("cmu") + 0).filter(
        Q(**{"cmu__in" if found["count"] <= _SORTED_AT_MOST else "any_cmu__in": own.values("cmu")}),
        pair__in=own.values(pair=pair),
        hour__range=(found["first"], found["last"]),
    )
    related = ("cmu__provider", "cmu__control_area__zone", "mechanism__zone")
    return with_commitments(rows).select_related(*related), found["count"]


def check_files(actor: Actor) -> QuerySet[CheckFile]:
    seen = actor.view(tso=Q(tso=actor.organisation), nra=Q(tso__country=actor.country))
    return CheckFile.objects.filter(seen).select_related("tso")


def check_terms(actor: Actor) -> QuerySet[CheckTerms]:
    """The seed is the operator's and its NRA's, until the period has ended everywhere."""
    own = actor.view(
        operator=operated(actor, "period__mechanism"), nra=regulated(actor, "period__mechanism")
    )
    ended = Q(period__last_day__lt=(actor.now - _LATEST_MIDNIGHT).date())
    rows = CheckTerms.objects.select_related("period__mechanism__zone")
    return rows.annotate(shown_seed=Case(When(own | ended, then=F("seed"))))  # type: ignore[no-redef]


def with_state(rows: QuerySet[PlannedCheck], now: datetime) -> QuerySet[Any]:
    result = AvailabilityCheck.objects.filter(
        is_current=True,
        cmu=OuterRef("cmu"),
        mechanism=OuterRef("terms__period__mechanism"),
        hour=OuterRef("hour"),
    )
    states = PlannedCheck.State
    return rows.annotate(  # type: ignore[no-redef]
        result_id=Subquery(result.order_by().values("pk")),
        state=Case(
            When(~Q(lapsed_because=""), then=Value(states.LAPSED)),
            When(result_id__isnull=False, then=Value(states.REPORTED)),
            When(due_at__lt=now, then=Value(states.OVERDUE)),
            When(hour__lte=now - HOUR, then=Value(states.MISSING)),
            default=Value(states.COMING),
        ),
    )


def planned_checks(actor: Actor) -> QuerySet[Any]:
    """A provider learns of a check once its hour has passed."""
    rows = PlannedCheck.objects.filter(concerning(actor, "terms__period__mechanism"))
    if actor.has(Role.PROVIDER):
        rows = rows.filter(hour__lte=actor.now - HOUR)
    return with_state(rows, actor.now).select_related(
        "cmu__provider", "cmu__control_area__tso", "terms__period__mechanism__zone"
    )


def open_checks(tso: Organisation, now: datetime) -> QuerySet[Any]:
    """The planned checks whose hour has passed, and for which this TSO still owes a result."""
    rows = with_state(PlannedCheck.objects.filter(cmu__control_area__tso=tso), now)
    states = (PlannedCheck.State.MISSING, PlannedCheck.State.OVERDUE)
    return rows.filter(state__in=states).select_related(
        "cmu__provider", "terms__period__mechanism__zone"
    )


def outage_files(actor: Actor) -> QuerySet[OutageFile]:
    confirmed = Q(tso__country=actor.country, state=OutageFile.State.CONFIRMED)
    seen = actor.view(tso=Q(tso=actor.organisation), nra=confirmed)
    return (
        OutageFile.objects.filter(seen)
        .select_related("tso")
        .defer("proposals", "revisions", "plants")
    )


def suspensions(_actor: Actor) -> QuerySet[Suspension]:
    return Suspension.objects.select_related("control_area__zone")


def exemptions(actor: Actor) -> QuerySet[Exemption]:
    rows = Exemption.objects.filter(concerning(actor, "mechanism"))
    return rows.select_related("cmu__provider", "mechanism__zone")


def exemptions_to_decide(actor: Actor) -> QuerySet[Exemption]:
    return exemptions(actor).filter(operated(actor, "mechanism"), state=Exemption.State.REQUESTED)
