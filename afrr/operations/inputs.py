"""The TSOs give a day's demand, capacities and limits, and afterwards the capacity's use."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.files import File

from afrr.files.columns import MOST_MW
from afrr.files.inputs import Figure, figures_of, read_figures
from afrr.models import DayInput, TradingDay
from afrr.operations.finality import tell_of_late_input
from afrr.queries import market
from afrr.queries.handovers import reserved
from afrr.rules.day_ahead import matching_mtus
from afrr.rules.series import name_mtus, runs, stretch_problem
from core import audit
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.operation import Operation, Rows, operation
from core.times import show_day, show_time
from core.uploads import options_of, source_of

Kind = DayInput.Kind
Key = tuple[str, str, str]
_ON_BORDERS, _LIMITS = (Kind.CAPACITY, Kind.USE), (Kind.MINIMUM, Kind.MAXIMUM)


class _Draft:
    """A day's figures with the changes that a TSO asks for. Nothing is stored before `store`."""

    def __init__(self, actor: Actor, day: TradingDay, faults: Faults) -> None:
        self.actor, self.day, self.faults = actor, day, faults
        self.before = {each.key: each.values for each in day.inputs.all()}
        self.after: dict[Key, list[str | None]] = {}
        self.given: dict[tuple[Key, int], Figure] = {}
        self.zones = {each.code: frozenset({each.tso_id}) for each in market.zones_on(day.day)}
        self.borders = {str(each): each.tso_ids for each in market.borders_on(day.day)}

    @cached_property
    def allocated_mw(self) -> dict[tuple[str, int], Decimal]:
        return {
            (str(row.border), row.mtu): up.plus(down).available_mw
            for row, up, down in reserved([self.day])
        }

    def fault(self, figure: Figure, message: str) -> None:
        self.faults.extend([replace(figure.origin, message=figure.origin.message + message)])

    def _owners(self, kind: str, place: str) -> dict[str, frozenset[int] | None]:
        known = self.borders if kind in _ON_BORDERS else self.zones
        names = place.split("+") if kind in _LIMITS else [place]
        return {name: known.get(name) for name in names}

    def is_own(self, kind: str, place: str) -> bool:
        return all(
            self.actor.party.pk in (each or ()) for each in self._owners(kind, place).values()
        )

    def _place_fault(self, kind: str, place: str) -> str:
        """The operator may stand in for any TSO."""
        if unknown := [name for name, tsos in self._owners(kind, place).items() if not tsos]:
            what = "border" if kind in _ON_BORDERS else "zone"
            return f"“{unknown[0][:60]}” is not a {what} of the market on this day."
        is_allowed = self.is_own(kind, place) or self.actor.party.pk == self.day.market.operator_id
        return "" if is_allowed else f"{place} is another TSO's."

    def _faults_of(self, figure: Figure, values: list[str | None]) -> Iterator[str]:
        day, mw = self.day, figure.mw
        if mw is not None and not 0 <= mw <= MOST_MW:
            yield f"A figure is from 0 to {MOST_MW:,} MW."
        elif figure.kind == Kind.USE and mw is not None:
            if ahead := [mtu for mtu in figure.mtus if day.starts[mtu - 1] >= self.actor.now]:
                yield f"Delivery has yet to begin in {name_mtus(ahead)}."
            elif over := [mtu for mtu in figure.mtus if mw > self.allocated_mw[figure.place, mtu]]:
                yield f"It is more than was allocated and kept for aFRR in {name_mtus(over)}."
        elif figure.kind == Kind.DEMAND:
            yield from self._final_demand(figure, values)

    def _final_demand(self, figure: Figure, values: list[str | None]) -> Iterator[str]:
        """After its deadline, only gaps can be filled (NMR Art. 6(2))."""
        changed = [mtu for mtu in figure.mtus if values[mtu - 1] not in (None, figure.text)]
        if changed and self.actor.now > self.day.demand_due_at:
            due = show_time(self.day.demand_due_at, self.day.timezone)
            yield (
                f"Demand in {name_mtus(changed)} has been final since {due}, two hours before the"
                " gate. To change it, the operator must delay or reopen the gate."
            )

    def _check_gate(self, figure: Figure, values: list[str | None]) -> None:
        """Once TSOs can read the bids, they can only fill the gaps that stop the clearing."""
        if figure.kind in (Kind.CAPACITY, *_LIMITS) and self.actor.now >= self.day.gate_closes_at:
            same = (figure.text, None) if figure.kind == Kind.CAPACITY else (figure.text,)
            if any(values[mtu - 1] not in same for mtu in figure.mtus):
                self.fault(
                    figure, "It is final, since the gate has closed. The operator can reopen it."
                )

    def put(self, figure: Figure) -> None:
        key, mtus = (figure.kind, figure.place, figure.direction), self.day.mtus
        if problem := self._place_fault(figure.kind, figure.place):
            return self.fault(figure, problem)
        if problem := stretch_problem(figure.first_mtu, figure.last_mtu, mtus):
            return self.fault(figure, problem)
        if twice := [
            mtu
            for mtu in figure.mtus
            if (key, mtu) in self.given
            and figure.mw is not None
            and self.given[key, mtu].mw is not None
        ]:
            return self.fault(figure, f"An earlier row gives {figure.place} in {name_mtus(twice)}.")
        values = self.after.setdefault(key, list(self.before.get(key) or [None] * mtus))
        self._check_gate(figure, values)
        for problem in self._faults_of(figure, values):
            self.fault(figure, problem)
        for mtu in figure.mtus:
            # A minimum and a maximum may have a row each.
            if figure.mw is not None or (key, mtu) not in self.given:
                values[mtu - 1], self.given[key, mtu] = figure.text, figure
        return None

    def _check_limits(self) -> None:
        now, crossed = self.before | self.after, dict[Figure, None]()
        for ((kind, *where), mtu), figure in self.given.items():
            if kind in _LIMITS:
                least, most = (
                    now.get((each, where[0], where[1]), [None] * mtu)[mtu - 1] for each in _LIMITS
                )
                if least and most and int(least) > int(most):
                    crossed[replace(figure, kind=Kind.MINIMUM, mw=None)] = None
        for figure in crossed:
            self.fault(figure, "The minimum is above the maximum.")

    def store(self, summary: str) -> TradingDay:
        self._check_limits()
        self.faults.raise_if_any()
        changes = {}
        for key, values in self.after.items():
            if values != (before := self.before.get(key, [None] * len(values))):
                (kind, place, direction), entered = key, {"entered_at": self.actor.now}
                # Correcting a use that was reported in time does not make it late.
                is_correction = kind == Kind.USE and values.count(None) == before.count(None)
                self.day.inputs.update_or_create(
                    kind=kind,
                    place=place,
                    direction=direction,
                    defaults={"values": values} | ({} if is_correction else entered),
                    create_defaults={"values": values} | entered,
                )
                changes[" ".join(key).strip()] = [_in_words(before), _in_words(values)]
        # Capacities and limits are not public before the clearing, so the event is private.
        audit.record(
            self.actor,
            self.day,
            "figures",
            summary if changes else f"{summary} Nothing changed.",
            changes,
            private=True,
        )
        if changes:
            self.day.forget_clearing()
            tell_of_late_input(self.actor, self.day, "figures")
        return self.day


def _in_words(values: list[str | None]) -> str:
    return "; ".join(
        f"{name_mtus(range(first, last + 1))}: {mw} MW"
        for first, last, mw in runs(values)
        if mw is not None
    )


def _give(
    actor: Actor,
    day: TradingDay,
    table: str,
    figures: Iterable[Figure],
    faults: Faults,
    summary: str,
) -> TradingDay:
    if table == "use" and not day.is_cleared:
        raise Refused("The day is not cleared, so no capacity was allocated.")
    if table != "use" and not day.is_under_way:
        raise Refused(f"The day's figures are final: its state is “{day.get_state_display()}”.")
    if table == "capacities" and day.terms.flow_based:
        raise Refused("This day is flow-based: the operator gives a domain, and not capacities.")
    draft = _Draft(actor, day, faults)
    for figure in figures:
        draft.put(figure)
    if not (draft.after or faults):
        raise Refused("Give at least one row.")
    return draft.store(summary)


def _entering(table: str) -> Operation[..., TradingDay]:
    def enter(actor: Actor, day: TradingDay, *, rows: Rows) -> TradingDay:
        figures = (
            figure
            for number, row in enumerate(rows, start=1)
            for figure in figures_of(table, row, day.mtus, Fault(f"Row {number}: ", "rows"))
        )
        return _give(actor, day, table, figures, Faults(), f"Entered {table}.")

    return operation(by=market.is_tso)(enter)


enter_demand, enter_capacities, enter_limits, enter_use = map(
    _entering, ("demand", "capacities", "limits", "use")
)


@operation(by=market.is_tso)
def upload_figures(
    actor: Actor, /, day: TradingDay, *, table: str, file: "File[Any]", **spelling: str
) -> TradingDay:
    source, faults = source_of(file), Faults()
    figures = read_figures(table, source, day.mtus, faults, options_of(spelling))
    return _give(actor, day, table, figures, faults, f"Uploaded {table} from {source.name}.")


@operation(by=market.is_tso)
def copy_figures(actor: Actor, day: TradingDay, *, source: TradingDay) -> TradingDay:
    """The TSO's own figures, where this day has none. MTUs match by the clock."""
    if source.terms.mtu_minutes != day.terms.mtu_minutes:
        raise Refused("That day's MTUs have another length.", field="source")
    draft = _Draft(actor, day, Faults())
    kinds = [Kind.DEMAND, *[Kind.CAPACITY] * (not day.terms.flow_based)]
    kinds += _LIMITS if actor.now < day.gate_closes_at else ()  # a missing limit is no gap
    matches = matching_mtus(day.day, source.day, day.terms.mtu_minutes)
    figures = [
        Figure(each.kind, each.place, each.direction, first, last, mw, Fault(f"{each}: "))
        for each in source.inputs.filter(kind__in=kinds)
        if each.key not in draft.before and draft.is_own(each.kind, each.place)
        for first, last, mw in runs([each.mw[at] for at in matches])
        if mw is not None
    ]
    if not figures:
        raise Refused("That day has no figures of yours that this one lacks.", field="source")
    return _give(
        actor, day, "figures", figures, Faults(), f"Copied figures from {show_day(source.day)}."
    )
