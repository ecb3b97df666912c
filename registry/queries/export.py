"""The registry as the tables that move it in. It holds positions, and not their history."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from django.db.models import Q, QuerySet

from core.actor import Actor
from core.models import Border, ControlArea, Membership, Organisation, Role, Zone
from core.quantities import ZERO
from core.tables.writer import Sheet
from core.times import DAY
from registry.files.move import headings
from registry.models import (
    UNIT_DATA,
    Application,
    Cmu,
    CommitmentEntry,
    DeliveryPeriod,
    EntryCapacity,
    Holding,
    LocationalArea,
    Mechanism,
    Obligation,
    Unit,
)
from registry.queries import participation, units
from registry.queries.positions import border_position
from registry.queries.positions.entries import profiles
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile

Rows = Iterable[dict[str, Any]]


@dataclass(frozen=True)
class _Scope:
    """What an actor may see. With no actor, everything."""

    actor: Actor | None

    def of(self, model: Any, query: Any) -> QuerySet[Any]:
        rows: QuerySet[Any] = model.objects.order_by("pk")
        return rows.filter(pk__in=query(self.actor).values("pk")) if self.actor else rows

    def units(self) -> QuerySet[Unit]:
        return self.of(Unit, units.units).filter(verified_on__isnull=False)

    def cmus(self) -> QuerySet[Cmu]:
        unverified = Unit.objects.filter(verified_on=None)
        return self.of(Cmu, units.cmus).exclude(units__in=unverified)

    def contracts(self) -> QuerySet[Obligation]:
        priced = participation.priced(self.actor, "period__mechanism") if self.actor else Q()
        return Obligation.objects.filter(priced).order_by("pk")

    def has(self, *roles: Role) -> bool:
        return not self.actor or self.actor.has(*roles)


def export_sheets(actor: Actor | None) -> Iterator[Sheet]:
    """As far as the actor may see it. Only a command on the server gives None."""
    scope = _Scope(actor)
    for name, rows in _tables(scope).items():
        columns = headings(name)
        yield Sheet(name, columns, [[row.get(column) for column in columns] for row in rows])


def _attributes(rows: Iterable[Any], table: str, **computed: Any) -> Rows:
    """Each column from the attribute of its name, unless a function gives it."""
    for row in rows:
        yield {
            name: computed[name](row) if name in computed else getattr(row, name)
            for name in headings(table)
        }


def _tables(scope: _Scope) -> dict[str, Rows]:
    of_period = {"mechanism": lambda each: each.period.mechanism, "period": lambda e: e.period.name}
    mechanisms = Mechanism.objects.select_related("zone", "operator", "tso")
    accepted = scope.of(Application, participation.applications).filter(
        state=Application.State.ACCEPTED
    )
    borders = EntryCapacity.objects.select_related("period__mechanism", "zone").order_by("pk")
    is_party = scope.has(Role.PROVIDER, Role.TSO, Role.OPERATOR, Role.NRA)
    return {
        "zones": _attributes(Zone.objects.all(), "zones"),
        "borders": (
            {"zone": each.start, "other_zone": each.end}
            for each in Border.objects.select_related("start", "end")
        ),
        "organisations": _organisations(scope),
        "control_areas": _attributes(
            ControlArea.objects.select_related("zone", "tso"), "control_areas"
        ),
        "units": (
            {"provider": each.provider, "eligible": each.state == Unit.State.ELIGIBLE}
            | {name: getattr(each, name) for name in UNIT_DATA}
            for each in scope.units().select_related("provider", "control_area")
        ),
        "cmus": _cmus(scope),
        "mechanisms": _attributes(
            mechanisms,
            "mechanisms",
            direct_interconnectors=lambda each: ", ".join(
                map(str, each.direct_interconnectors.all())
            ),
        ),
        "periods": _attributes(DeliveryPeriod.objects.select_related("mechanism"), "periods"),
        "areas": _attributes(
            LocationalArea.objects.select_related("mechanism", "parent"),
            "areas",
            lies_within=lambda each: each.parent,
        ),
        "prequalifications": _attributes(
            accepted.select_related("cmu", "period__mechanism", "area"),
            "prequalifications",
            cmu=lambda each: each.cmu.code,
            **of_period,
        ),
        "contracts": _contracts(scope),
        "entry_capacity": _attributes(borders if is_party else (), "entry_capacity", **of_period),
        "holdings": _holdings(scope, borders if is_party else borders.none()),
    }


def _organisations(scope: _Scope) -> Rows:
    """Others than the registry operator get those that their rows name, with no address."""
    named = (
        Q(pk__in=ControlArea.objects.values("tso"))
        | Q(pk__in=Mechanism.objects.values("operator"))
        | Q(pk__in=Mechanism.objects.values("tso"))
        | Q(pk__in=scope.units().values("provider"))
    )
    admins: dict[int, str] = {}
    if scope.has(Role.REGISTRY):
        named |= ~Q(pk__in=Organisation.objects.having(Role.REGISTRY))
        rows = Membership.objects.filter(is_admin=True).order_by("-pk")
        admins = dict(rows.values_list("organisation", "user__email"))
    return _attributes(
        Organisation.objects.filter(named).prefetch_related("appointments"),
        "organisations",
        roles=lambda each: ", ".join(each.roles),
        admin_email=lambda each: admins.get(each.pk),
    )


def _cmus(scope: _Scope) -> Rows:
    eics = defaultdict(list)
    members = Cmu.units.through.objects.filter(cmu__in=scope.cmus()).order_by("unit")
    for cmu, eic in members.values_list("cmu", "unit__eic"):
        eics[cmu].append(eic)
    return _attributes(
        scope.cmus().select_related("provider"),
        "cmus",
        cmu=lambda each: each.code,
        units=lambda each: ", ".join(eics[each.pk]),
    )


def _contracts(scope: _Scope) -> Rows:
    """What is owed after trades and terminations: a row for each run of days with the same MW."""
    contracts = scope.contracts()
    entries = CommitmentEntry.objects.filter(obligation__in=contracts)
    owed, to_mechanism = (
        profiles(entries, "obligation", "is_new"),
        profiles(entries, "cmu", "mechanism"),
    )
    areas = dict(entries.order_by("pk").values_list("obligation", "area__name"))
    sizes_mw = {each.pk: each.total_mw for each in units.with_sizes(scope.cmus())}
    taken = set(contracts.values_list("external_reference", flat=True))
    for each in contracts.select_related("cmu", "period__mechanism"):
        existing, new = (owed.get((each.pk, is_new), NOTHING) for is_new in (False, True))
        reference = each.external_reference or each.reference + "b" * (each.reference in taken)
        for at, days in enumerate(_runs(existing, new)):
            began_on = each.began_on if days.first == each.first_day else None
            most_mw = to_mechanism[each.cmu_id, each.period.mechanism_id].most_mw(days)
            yield {
                "reference": f"{reference[:55]}/{at + 1}" if at else reference,
                "cmu": each.cmu.code,
                "mechanism": each.period.mechanism,
                "quantity_mw": (existing + new).most_mw(days),
                "price": each.price,
                "first_day": began_on or days.first,
                "last_day": days.last,
                "paid_until": began_on and days.first - DAY,
                "new_mw": new.most_mw(days),
                "area": areas[each.pk],
                "origin": each.origin,
                "has_shrunk": most_mw > sizes_mw.get(each.cmu_id, ZERO) or None,
            }


def _runs(existing: Profile, new: Profile) -> list[Days]:
    edges = sorted({day for each in (existing, new) for day, _ in each.steps})
    runs = (
        Days(date.fromordinal(first), date.fromordinal(after - 1))
        for first, after in pairwise(edges)
    )
    return [days for days in runs if (existing + new).most_mw(days) > 0]


def _holdings(scope: _Scope, borders: QuerySet[EntryCapacity]) -> Rows:
    seen = scope.of(Holding, participation.holdings).filter(cmu__in=scope.cmus())
    for border in borders:
        position = border_position(border)
        where = {
            "mechanism": border.period.mechanism,
            "period": border.period.name,
            "zone": border.zone,
        }
        unused = position.unused()
        for cmu, code in seen.filter(entry_capacity=border).values_list("cmu", "cmu__code"):
            for days, mw in unused.get(cmu, NOTHING).spans():
                ends = {"first_day": days.first, "last_day": days.last}
                yield (
                    where | {"cmu": code, "unused_mw": mw} | (ends if days != position.days else {})
                )
        if position.held_back_mw:
            yield where | {"unused_mw": position.held_back_mw}
