"""Foreign beside domestic capacity, so that discrimination would show (Art. 19, 22(2), 25)."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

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


def percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return round_half_up(100 * Decimal(part) / whole, 2) if whole else None


def _grouped(
    kind: type[G], rows: QuerySet[Any], paths: tuple[str, str, str], *fields: str, **sums: Any
) -> Iterator[tuple[G, dict[str, Any]]]:
    """Each row with its group. `paths` lead to the mechanism, the period and the CMU."""
    mechanism, period, cmu = paths
    groups: dict[tuple[str, str, str], G] = {}
    for row in (
        rows.order_by()
        .values(
            *fields,
            code=F(f"{mechanism}__code"),
            period_name=F(f"{period}__name"),
            cmu_key=F(cmu),
            provider=F(f"{cmu}__provider"),
            country=F(f"{cmu}__control_area__country"),
            zone_country=F(f"{cmu}__control_area__zone__country"),
            home=F(f"{mechanism}__zone__country"),
        )
        .annotate(**sums)
        .iterator()
    ):
        key = row["code"], row["period_name"] or "", COUNTRIES[row["country"]]
        if key not in groups:
            groups[key] = kind(*key, foreign=row["zone_country"] != row["home"])
        groups[key].cmu_ids.add(row["cmu_key"])
        groups[key].provider_ids.add(row["provider"])
        yield groups[key], row


def _report(
    actor: Actor,
    period: DeliveryPeriod | None,
    paths: tuple[str, str, str],
    seen: Q,
    build: Callable[[Q], list[G]],
) -> list[G]:
    """An NRA whose capacity serves a mechanism abroad also gets that mechanism's domestic sums.

    They are withheld where they would show a single provider's.
    """
    mechanism, period_path, cmu = paths
    chosen = Q(**{period_path: period}) if period else Q()
    groups = {(each.mechanism, each.period, each.country): each for each in build(chosen & seen)}
    served = Obligation.objects.filter(actor.view(nra=Q(cmu__control_area__country=actor.country)))
    domestic = Q(
        **{
            f"{mechanism}__in": served.values("period__mechanism"),
            f"{cmu}__control_area__zone__country": F(f"{mechanism}__zone__country"),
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


_OF_CHECKS = "mechanism", "period", "cmu"


def availability_of(which: Q) -> list[Availability]:
    rows = with_commitments(that_apply(AvailabilityCheck.objects.filter(which)))
    groups, figures = {}, ("commitment_mw", "available_mw", "all_commitments_mw")
    for group, row in _grouped(Availability, rows, _OF_CHECKS, *figures):
        groups[id(group)] = group
        group.checks += 1
        group.committed_mwh += row["commitment_mw"]
        group.non_available_mwh += non_available_mw(*(row[name] for name in figures))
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


def checking(actor: Actor, period: DeliveryPeriod | None) -> list[Checking]:
    paths = "terms__period__mechanism", "terms__period", "cmu"
    decided = defaultdict(list)
    for each in Exemption.objects.filter(state__in=["granted", "refused"]).values(
        "cmu", "mechanism", "starts_at", "state", "mechanism__zone__timezone"
    ):
        day = day_of(each["starts_at"], each["mechanism__zone__timezone"])
        decided[each["cmu"], each["mechanism"]].append((day, each["state"]))

    def build(which: Q) -> list[Checking]:
        past = PlannedCheck.objects.filter(which, hour__lte=actor.now - HOUR, lapsed_because="")
        groups, days = {}, ("terms__period__first_day", "terms__period__last_day")
        for group, row in _grouped(
            Checking,
            with_state(past, actor.now),
            paths,
            paths[0],
            *days,
            count=Count("pk"),
            late=Count("pk", filter=Q(state=PlannedCheck.State.OVERDUE)),
        ):
            groups[id(group)] = group
            group.planned += row["count"]
            group.overdue += row["late"]
            for day, state in decided[row["cmu_key"], row[paths[0]]]:
                if row[days[0]] <= day <= row[days[1]]:
                    group.requests += 1
                    group.granted += state == Exemption.State.GRANTED
        return list(groups.values())

    return _report(actor, period, paths, concerning(actor, paths[0]), build)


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
    paths = "period__mechanism", "period", "obligation__cmu"
    sums = ("capacity_payment", "charged_mwh", "before_limits", "penalty", "termination_charge")

    def build(which: Q) -> list[Payments]:
        groups, rows = {}, with_payments(Statement.objects.filter(which), actor.today)
        fields = (*sums, "obligation", "correction", "amount", "paid")
        for group, row in _grouped(Payments, rows, paths, *fields):
            groups[id(group)] = group
            unpaid = abs(row["amount"]) - round_eur(row["paid"])
            group.owed[row["obligation"]] += unpaid if row["amount"] < 0 else -unpaid
            if row["correction"] is None:
                group.charged[row["obligation"]] += row["penalty"] + row["termination_charge"]
                for name in sums:
                    setattr(group, name, getattr(group, name) + row[name])
        return list(groups.values())

    return _report(actor, period, paths, priced(actor, paths[0], paths[2]), build)
