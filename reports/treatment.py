"""Foreign beside domestic capacity, so that discrimination would show (Art. 19, 22(2), 25)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from django.db.models import Count, F, Q, QuerySet, Sum

from core.actor import Actor
from core.countries import COUNTRIES
from core.quantities import ZERO, round_eur, round_half_up
from core.times import HOUR, day_of
from registry.models import DeliveryPeriod, Obligation
from registry.queries.participation import concerning, priced
from reports.anonymity import FEWEST_PROVIDERS
from settlement.models import (
    CheckTally,
    Exemption,
    PlannedCheck,
    PostingLine,
    SettlementRun,
    Statement,
)
from settlement.models.statements import LINES
from settlement.queries.checks import with_state
from settlement.rules.collection import Version, collected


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
Key = tuple[str, str, str]  # a group's mechanism, period and country


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return round_half_up(100 * Decimal(part) / whole, 2) if whole else None


class _Paths(NamedTuple):
    """How a model's rows lead to these."""

    mechanism: str
    period: str
    cmu: str


def _named(rows: QuerySet[Any], paths: _Paths, *fields: str, **more: Any) -> QuerySet[Any, Row]:
    return rows.order_by().values(
        *fields,
        **more,
        code=F(f"{paths.mechanism}__code"),
        period_name=F(f"{paths.period}__name"),
        provider=F(f"{paths.cmu}__provider"),
        country=F(f"{paths.cmu}__control_area__country"),
        zone_country=F(f"{paths.cmu}__control_area__zone__country"),
        home=F(f"{paths.mechanism}__zone__country"),
    )


def _group_of(row: Row, kind: type[G], groups: dict[Key, G]) -> G:
    key = row["code"], row["period_name"] or "", COUNTRIES[row["country"]]
    if key not in groups:
        groups[key] = kind(*key, foreign=row["zone_country"] != row["home"])
    groups[key].provider_ids.add(row["provider"])
    return groups[key]


def _grouped(
    kind: type[G],
    add: Callable[[G, Row], None],
    rows: QuerySet[Any],
    paths: _Paths,
    *fields: str,
    **sums: Any,
) -> list[G]:
    """Each row, with those fields and sums, is added to its group."""
    groups: dict[Key, G] = {}
    for row in _named(rows, paths, *fields, cmu_key=F(paths.cmu)).annotate(**sums).iterator():
        group = _group_of(row, kind, groups)
        group.cmu_ids.add(row["cmu_key"])
        add(group, row)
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
    cmus_checked: int = 0

    @property
    def cmus(self) -> int:
        return self.cmus_checked

    @property
    def available_percent(self) -> Decimal | None:
        return available_percent(self.committed_mwh, self.non_available_mwh)


def available_percent(committed_mwh: Decimal, non_available_mwh: Decimal) -> Decimal | None:
    return percent(committed_mwh - non_available_mwh, committed_mwh)


_OF_CHECKS = _Paths("mechanism", "period", "cmu")


def availability_of(which: Q) -> list[Availability]:
    """From the tallies, so that it takes no longer for millions of results."""
    sums = {name: Sum(name) for name in ("checks", "committed_kwh", "non_available_kwh")}
    named = _named(CheckTally.objects.filter(which, checks__gt=0), _OF_CHECKS)
    groups: dict[Key, Availability] = {}
    for row in named.annotate(
        count=Count("cmu", distinct=True), **{f"all_{k}": v for k, v in sums.items()}
    ):
        group = _group_of(row, Availability, groups)
        group.cmus_checked += row["count"]
        group.checks += row["all_checks"]
        group.committed_mwh += Decimal(row["all_committed_kwh"]).scaleb(-3)
        group.non_available_mwh += Decimal(row["all_non_available_kwh"]).scaleb(-3)
    return list(groups.values())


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
    payback: Decimal = ZERO
    cost_gap: Decimal = ZERO
    missing_price_hours: Decimal = ZERO
    entry_charge: Decimal = ZERO
    # By contract and month: its statements as the ledger has them, each with its version.
    months: dict[tuple[int, date], list[Row]] = field(default_factory=lambda: defaultdict(list))

    @property
    def collected(self) -> Decimal:
        return sum(map(_collected, self.months.values()), ZERO)

    @property
    def due(self) -> Decimal:
        return self.penalty + self.termination_charge - self.collected

    @property
    def penalty_percent(self) -> Decimal | None:
        return percent(self.penalty, self.capacity_payment)

    @property
    def eur_per_mwh(self) -> Decimal | None:
        return round_eur(self.penalty / self.charged_mwh) if self.charged_mwh else None


def _collected(statements: list[Row]) -> Decimal:
    versions = (
        Version(
            charges=-each["posted_penalty"] - each["posted_termination_charge"],
            net=sum((each[f"posted_{kind}"] for kind in LINES), ZERO),
            paid=-each["posted_payment"],
            set_off=-each["posted_set_off"],
        )
        for each in sorted(statements, key=itemgetter("version"))
    )
    return collected(list(versions))


def payments(actor: Actor, period: DeliveryPeriod | None) -> list[Payments]:
    """Money comes from the ledger. Volumes and cost gaps come from the latest statements."""
    paths = _Paths("period__mechanism", "period", "cmu")
    stated = ("charged_mwh", "before_limits", "cost_gap")
    sums = {
        f"posted_{kind}": Sum("posted__amount", filter=Q(posted__kind=kind), default=ZERO)
        for kind in (*LINES, *PostingLine.SETTLING)
    }
    # A price that comes late and is below the strike corrects no statement, so ask the latest run.
    runs = SettlementRun.objects.order_by("pk")
    missing = dict(runs.values_list("period", "missing_price_hours"))

    def add(group: Payments, row: Row) -> None:
        row |= {name: round_eur(row[name]) for name in sums}
        group.missing_price_hours = missing[row["period"]]
        for kind, sign in LINES.items():
            setattr(group, kind, getattr(group, kind) + sign * row[f"posted_{kind}"])
        if contract := row["obligation"]:
            group.charged[contract] -= row["posted_penalty"] + row["posted_termination_charge"]
            group.owed[contract] -= sum(row[name] for name in sums)
            if (
                row["before_limits"]
                or row["termination_charge"]
                or row["version"] > 1
                or row["correction"]
            ):
                group.months[contract, row["first_day"]].append(row)
        if row["correction"] is None:
            for name in stated:
                setattr(group, name, getattr(group, name) + row[name])

    def build(which: Q) -> list[Payments]:
        fields = (
            *stated,
            "pk",
            "period",
            "obligation",
            "first_day",
            "version",
            "correction",
            "termination_charge",
        )
        return _grouped(Payments, add, Statement.objects.filter(which), paths, *fields, **sums)

    return _report(actor, period, paths, priced(actor, paths.mechanism, paths.cmu), build)
