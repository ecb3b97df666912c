"""Foreign beside domestic capacity, so that discrimination would show (Art. 19, 22(2), 25)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from django.db.models import Count, F, Q, QuerySet

from core.actor import Actor
from core.countries import COUNTRIES
from core.quantities import ZERO, round_eur, round_half_up
from core.times import HOUR, day_of
from registry.models import DeliveryPeriod, Obligation
from registry.queries.participation import concerning, priced
from reports.anonymity import FEWEST_PROVIDERS
from settlement.models import AvailabilityCheck, Exemption, PlannedCheck, Statement
from settlement.queries.checks import that_apply, with_commitments, with_state
from settlement.queries.statements import with_payments
from settlement.rules.volumes import non_available_mw


@dataclass
class Group:
    """The capacity from one country, in one mechanism and period."""

    mechanism: str
    period: str
    country: str
    foreign: bool
    cmu_ids: set[int] = field(default_factory=set)
    provider_ids: set[int] = field(default_factory=set)

    @property
    def cmus(self) -> int:
        return len(self.cmu_ids)


G = TypeVar("G", bound=Group)
Row = dict[str, Any]


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return round_half_up(100 * Decimal(part) / whole, 2) if whole else None


class _Paths(NamedTuple):
    """How a model's rows lead to these."""

    mechanism: str
    period: str
    cmu: str


def _grouped(
    kind: type[G],
    add: Callable[[G, Row], None],
    rows: QuerySet[Any],
    paths: _Paths,
    *fields: str,
    **sums: Any,
) -> list[G]:
    """Each row, with those fields and sums, is added to its group."""
    named = rows.order_by().values(
        *fields,
        code=F(f"{paths.mechanism}__code"),
        period_name=F(f"{paths.period}__name"),
        cmu_key=F(paths.cmu),
        provider=F(f"{paths.cmu}__provider"),
        country=F(f"{paths.cmu}__control_area__country"),
        zone_country=F(f"{paths.cmu}__control_area__zone__country"),
        home=F(f"{paths.mechanism}__zone__country"),
    )
    groups: dict[tuple[str, str, str], G] = {}
    for row in named.annotate(**sums).iterator():
        key = row["code"], row["period_name"] or "", COUNTRIES[row["country"]]
        if key not in groups:
            groups[key] = kind(*key, foreign=row["zone_country"] != row["home"])
        groups[key].cmu_ids.add(row["cmu_key"])
        groups[key].provider_ids.add(row["provider"])
        add(groups[key], row)
    return list(groups.values())


def _report(
    actor: Actor,
    period: DeliveryPeriod | None,
    paths: _Paths,
    seen: Q,
    build: Callable[[Q], list[G]],
) -> list[G]:
    """An NRA whose capacity serves a mechanism abroad also gets that mechanism's domestic sums.

    They are withheld where they would show a single provider's.
    """
    chosen = Q(**{paths.period: period}) if period else Q()
    groups = {(each.mechanism, each.period, each.country): each for each in build(chosen & seen)}
    served = Obligation.objects.filter(actor.view(nra=Q(cmu__control_area__country=actor.country)))
    domestic = Q(
        **{
            f"{paths.mechanism}__in": served.values("period__mechanism"),
            f"{paths.cmu}__control_area__zone__country": F(f"{paths.mechanism}__zone__country"),
        }
    )
    for each in build(chosen & domestic & ~seen):
        if len(each.provider_ids) >= FEWEST_PROVIDERS:
            groups.setdefault((each.mechanism, each.period, each.country), each)
    return [groups[key] for key in sorted(groups)]


@dataclass
class Availability(Group):
    checks: int = 0
    committed_mwh: Decimal = ZERO
    non_available_mwh: Decimal = ZERO

    @property
    def available_percent(self) -> Decimal | None:
        return available_percent(self.committed_mwh, self.non_available_mwh)


def available_percent(committed_mwh: Decimal, non_available_mwh: Decimal) -> Decimal | None:
    return percent(committed_mwh - non_available_mwh, committed_mwh)


_OF_CHECKS = _Paths("mechanism", "period", "cmu")


def availability_of(which: Q) -> list[Availability]:
    figures = ("commitment_mw", "available_mw", "all_commitments_mw")

    def add(group: Availability, row: Row) -> None:
        group.checks += 1
        group.committed_mwh += row["commitment_mw"]
        group.non_available_mwh += non_available_mw(*(row[name] for name in figures))

    rows = with_commitments(that_apply(AvailabilityCheck.objects.filter(which)))
    return _grouped(Availability, add, rows, _OF_CHECKS, *figures)


def availability(actor: Actor, period: DeliveryPeriod | None) -> list[Availability]:
    return _report(actor, period, _OF_CHECKS, concerning(actor, "mechanism"), availability_of)


@dataclass
class Checking(Group):
    """Over the planned checks whose hour has passed."""

    planned: int = 0
    overdue: int = 0
    requests: int = 0
    granted: int = 0

    @property
    def checks_per_cmu(self) -> Decimal:
        return round_half_up(Decimal(self.planned) / self.cmus, 2)

    @property
    def overdue_percent(self) -> Decimal | None:
        return percent(self.overdue, self.planned)


def _decided_exemptions() -> dict[tuple[int, int], list[tuple[date, bool]]]:
    """By CMU and mechanism: the day on which each starts, and whether it was granted."""
    granted, found = Exemption.State.GRANTED, defaultdict(list)
    decided = Exemption.objects.filter(state__in=[granted, Exemption.State.REFUSED])
    for cmu, mechanism, starts_at, timezone, state in decided.values_list(
        "cmu", "mechanism", "starts_at", "mechanism__zone__timezone", "state"
    ):
        found[cmu, mechanism].append((day_of(starts_at, timezone), state == granted))
    return found


def checking(actor: Actor, period: DeliveryPeriod | None) -> list[Checking]:
    paths = _Paths("terms__period__mechanism", "terms__period", "cmu")
    first_day, last_day = f"{paths.period}__first_day", f"{paths.period}__last_day"
    exemptions = _decided_exemptions()

    def add(group: Checking, row: Row) -> None:
        group.planned += row["count"]
        group.overdue += row["late"]
        for day, is_granted in exemptions[row["cmu_key"], row[paths.mechanism]]:
            if row[first_day] <= day <= row[last_day]:
                group.requests += 1
                group.granted += is_granted

    def build(which: Q) -> list[Checking]:
        past = PlannedCheck.objects.filter(which, hour__lte=actor.now - HOUR, lapsed_because="")
        rows, fields = with_state(past, actor.now), (paths.mechanism, first_day, last_day)
        late = Count("pk", filter=Q(state=PlannedCheck.State.OVERDUE))
        return _grouped(Checking, add, rows, paths, *fields, count=Count("pk"), late=late)

    return _report(actor, period, paths, concerning(actor, paths.mechanism), build)


@dataclass
class Payments(Group):
    capacity_payment: Decimal = ZERO
    charged_mwh: Decimal = ZERO
    before_limits: Decimal = ZERO
    penalty: Decimal = ZERO
    termination_charge: Decimal = ZERO
    # By contract: what it was charged, and what its provider has yet to pay on balance.
    charged: dict[int, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    owed: dict[int, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    @property
    def collected(self) -> Decimal:
        """A charge that was set off against a capacity payment has been collected."""
        left = (due - max(self.owed[contract], ZERO) for contract, due in self.charged.items())
        return sum((max(each, ZERO) for each in left), ZERO)

    @property
    def penalty_percent(self) -> Decimal | None:
        return percent(self.penalty, self.capacity_payment)

    @property
    def eur_per_mwh(self) -> Decimal | None:
        return round_eur(self.penalty / self.charged_mwh) if self.charged_mwh else None


def payments(actor: Actor, period: DeliveryPeriod | None) -> list[Payments]:
    paths = _Paths("period__mechanism", "period", "obligation__cmu")
    sums = ("capacity_payment", "charged_mwh", "before_limits", "penalty", "termination_charge")

    def add(group: Payments, row: Row) -> None:
        unpaid = abs(row["amount"]) - round_eur(row["paid"])
        group.owed[row["obligation"]] += unpaid if row["amount"] < 0 else -unpaid
        if row["correction"] is None:  # a month's latest statement holds all of it
            group.charged[row["obligation"]] += row["penalty"] + row["termination_charge"]
            for name in sums:
                setattr(group, name, getattr(group, name) + row[name])

    def build(which: Q) -> list[Payments]:
        rows = with_payments(Statement.objects.filter(which), actor.today)
        fields = (*sums, "obligation", "correction", "amount", "paid")
        return _grouped(Payments, add, rows, paths, *fields)

    return _report(actor, period, paths, priced(actor, paths.mechanism, paths.cmu), build)
