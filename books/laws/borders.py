"""Laws MW 1 to 3: a border's commitments and its entry capacity."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import Model

from auctions.models import AuctionBorder
from books.laws.days import Changes, Span, changes, day_text, in_mw, kw, side_by_side
from books.laws.rows import Breach, Entry, Rows
from core.models import AuditEvent
from registry.models import EntryCapacity, Holding, Movement

_UNDER_WAY = ("open", "closed", "provisional", "approved")
Accounts = dict[tuple[str, int | None], list[Span]]


class Move(NamedTuple):
    first: date
    last: date
    mw: Decimal
    source: str
    giver: int | None
    target: str
    receiver: int | None
    cause: str
    event: int | None
    is_inherited: bool


@dataclass
class _Border:
    row: EntryCapacity
    owed: dict[int, list[Span]]  # by CMU
    entries: list[Entry]
    moves: list[Move]
    holdings_kw: dict[int, int]
    offered_kw: int  # by the auctions that are under way

    def __post_init__(self) -> None:
        self.maximum_kw, period = kw(self.row.maximum_mw), self.row.period
        self.first, self.last = period.first_day.toordinal(), period.last_day.toordinal()
        self.all_owed = changes(span for own in self.owed.values() for span in own)

    def levels(self, *series: Changes) -> Iterator[tuple[int, list[int]]]:
        return side_by_side(*series, first=self.first, last=self.last)

    def range_kw(self, series: Changes) -> tuple[int, int]:
        levels = [level for _, (level,) in self.levels(series)]
        return min(levels), max(levels)

    def accounts(self, *, inherited_only: bool = False) -> Accounts:
        """What the movements add to each account. A CMU's is ("held", its id)."""
        found: Accounts = defaultdict(list)
        for each in self.moves:
            if each.is_inherited or not inherited_only:
                days = each.first.toordinal(), each.last.toordinal()
                found[each.source, each.giver].append((*days, -kw(each.mw)))
                found[each.target, each.receiver].append((*days, kw(each.mw)))
        return found


def _by_border(
    rows: Rows, model: type[Model], *fields: str, **narrowing: Any
) -> dict[int, list[Any]]:
    own = model._default_manager.filter(
        entry_capacity__period__mechanism=rows.mechanism, **narrowing
    )
    found = defaultdict(list)
    for border, *values in own.order_by("pk").values_list("entry_capacity", *fields):
        found[border].append(values)
    return found


def keep_their_laws(rows: Rows) -> Iterator[Breach]:
    moves = _by_border(rows, Movement, "first_day", "last_day", "quantity_mw", *Move._fields[3:])
    holdings = _by_border(rows, Holding, "cmu", "quantity_mw")
    offers = _by_border(
        rows,
        AuctionBorder,
        "offered_mw",
        "sold_mw",
        auction__state__in=_UNDER_WAY,
        auction__is_rehearsal=False,
    )
    entries = defaultdict(list)
    for each in rows.entries:
        entries[each.zone].append(each)
    figures = EntryCapacity.objects.filter(period__mechanism=rows.mechanism)
    for row in figures.select_related("period__mechanism", "zone").order_by("pk"):
        border = _Border(
            row,
            rows.owed_abroad[row.zone_id],
            entries[row.zone_id],
            list(map(Move._make, moves[row.pk])),
            {cmu: kw(mw) for cmu, mw in holdings[row.pk]},
            sum(kw(offered - sold) for offered, sold in offers[row.pk]),
        )
        yield from _within_maximum(border)
        yield from _accounts_add_up(rows, border)
        yield from _commitments_are_held(rows, border)


def _all_held(accounts: Accounts) -> Changes:
    return changes(span for (name, _), own in accounts.items() if name == "held" for span in own)


def _within_maximum(border: _Border) -> Iterator[Breach]:
    """MW 1. Only contracts that stood when a lower figure was set may exceed it."""
    if border.range_kw(border.all_owed)[1] <= border.maximum_kw:
        return
    set_by = _event_of_lowest_figure(border)
    day, owed_kw, over_kw = _worst(border, border.all_owed, border.entries, set_by)
    if over_kw > 0:
        old = [each for each in border.entries if each.is_inherited]
        old_kw = _worst(border, changes(each.span for each in old), old, set_by)[2]
        yield Breach(
            "MW 1",
            f"{border.row}: {in_mw(owed_kw)} are contracted on {day_text(day)}, and the maximum"
            f" is {in_mw(border.maximum_kw)}.",
            old_kw >= over_kw,
        )


def _event_of_lowest_figure(border: _Border) -> float:
    """The audit event by which the figure was first set, or last lowered."""
    events = AuditEvent.objects.filter(
        subject_type="registry.entrycapacity", subject_id=border.row.pk, action="set"
    )
    found = None
    for pk, changed in events.order_by("pk").values_list("pk", "changes"):
        before, after = map(Decimal, changed.get("maximum_mw", (0, 0)))
        if found is None or after < before:
            found = pk
    return found or next((each.event for each in border.moves if each.event), float("inf"))


def _step_of(entry: Entry) -> tuple[str, int | None]:
    """The entries of one trade, or of one correction, count together."""
    if entry.trade:
        return "trade", entry.trade
    return ("event", entry.event) if entry.cause == "correction" else ("entry", entry.id)


def _worst(
    border: _Border, owed: Changes, entries: Sequence[Entry], set_by: float
) -> tuple[int, int, int]:
    """The day with the most kW above what may stand: that day, the kW owed, and those above."""
    edges = Counter({day: 0 for each in entries for day in (each.first, each.last + 1)})
    days = [(day, level) for day, (level, _) in border.levels(owed, edges)]
    earlier = [each for each in entries if (each.event or 0) < set_by]
    levels = {day: sum(e.kw for e in earlier if e.first <= day <= e.last) for day, _ in days}
    stood = dict(levels)
    later = (each for each in entries if (each.event or 0) >= set_by)
    for _, step in groupby(later, _step_of):
        for each in step:
            levels |= {d: kw + each.kw for d, kw in levels.items() if each.first <= d <= each.last}
        stood = {day: min(stood[day], levels[day]) for day in stood}  # what has ended stays ended
    above = ((day, level, level - max(border.maximum_kw, stood[day])) for day, level in days)
    return max(above, key=lambda each: each[2])


def _accounts_add_up(rows: Rows, border: _Border) -> Iterator[Breach]:
    """MW 2, and that the figures shown in lists are the ledger's."""
    accounts = border.accounts()
    for text in (*_misstated(border, accounts), *_holdings(rows, border, accounts)):
        yield Breach("MW 2", f"{border.row}: {text}")
    if text := _overdrawn(border, accounts, border.all_owed):
        old = changes(each.span for each in border.entries if each.is_inherited)
        was = _overdrawn(border, border.accounts(inherited_only=True), old)
        yield Breach("MW 2", f"{border.row}: {text}", bool(was))


def _misstated(border: _Border, accounts: Accounts) -> Iterator[str]:
    row, sums = border.row, {}
    series = {name: changes(accounts[name, None]) for name in ("maximum", "held_back", "on_offer")}
    for name, own in (series | {"held": _all_held(accounts)}).items():
        least_kw, sums[name] = border.range_kw(own)
        if least_kw != sums[name] or (least_kw < 0 and name != "maximum"):
            yield f"its account “{name}” is below 0, or differs from day to day."
    taken_kw = max(sums["held"], border.range_kw(border.all_owed)[1])
    excess_kw = max(taken_kw + sums["on_offer"] + sums["held_back"] - border.maximum_kw, 0)
    has_movements = any(accounts.values())
    for what, stated_kw, derived_kw in (
        ("the maximum", border.maximum_kw if has_movements else 0, -sums["maximum"]),
        ("what is held", kw(row.allocated_mw), sums["held"]),
        ("what is held back", kw(row.held_back_mw), sums["held_back"]),
        ("what is on offer", kw(row.reserved_mw), sums["on_offer"]),
        ("what auctions offer", border.offered_kw, sums["on_offer"]),
        ("the excess", kw(row.excess_mw), excess_kw),
    ):
        if stated_kw != derived_kw:
            yield f"{what} is given as {in_mw(stated_kw)}, and the ledger has {in_mw(derived_kw)}."


def _holdings(rows: Rows, border: _Border, accounts: Accounts) -> Iterator[str]:
    stated = border.holdings_kw
    held = {cmu: own for (_, cmu), own in accounts.items() if cmu}
    has_transfers = any(each.cause == "transfer" for each in border.moves)
    for cmu in sorted(stated.keys() | held.keys()):
        levels = [level for _, (level,) in border.levels(changes(held.get(cmu, ())))]
        # Transferred MW may back another CMU's contract, for as long as the border has any.
        owed = border.all_owed if has_transfers else changes(border.owed.get(cmu, ()))
        if min(levels) < max(levels) and not border.range_kw(owed)[1]:
            yield f"{rows.codes[cmu]} holds MW on some days that nobody can use or return."
        if min(levels) < 0:
            yield f"{rows.codes[cmu]} holds less than 0 MW."
        if stated.get(cmu) != levels[-1]:
            yield (
                f"the holding of {rows.codes[cmu]} is given as {in_mw(stated.get(cmu, 0))}, and"
                f" the ledger has {in_mw(levels[-1])}."
            )


def _overdrawn(border: _Border, accounts: Accounts, owed: Changes) -> str:
    """Above the maximum there may be contracts, and nothing else."""
    held_kw, owed_kw = border.range_kw(_all_held(accounts))[1], border.range_kw(owed)[1]
    aside = changes([*accounts["on_offer", None], *accounts["held_back", None]])
    taken_kw = max(held_kw, owed_kw) + border.range_kw(aside)[1]
    if taken_kw <= max(border.maximum_kw, owed_kw):
        return ""
    return (
        f"{in_mw(taken_kw)} are held, on offer or held back, and the maximum is"
        f" {in_mw(border.maximum_kw)}."
    )


def _commitments_are_held(rows: Rows, border: _Border) -> Iterator[Breach]:
    """MW 3. A CMU's own holding may fall short only by what transfers have moved."""
    accounts = border.accounts()
    day, lacking_kw = _most_lacking(border, border.all_owed, _all_held(accounts))
    if lacking_kw > 0:
        old = changes(each.span for each in border.entries if each.is_inherited)
        old_held = _all_held(border.accounts(inherited_only=True))
        yield Breach(
            "MW 3",
            f"{border.row}: {in_mw(lacking_kw)} are contracted on {day_text(day)} with no entry"
            " capacity held for them.",
            _most_lacking(border, old, old_held)[1] >= lacking_kw,
        )
        return
    moved_kw = sum(kw(each.mw) for each in border.moves if each.cause == "transfer")
    for cmu, owed in border.owed.items():
        day, lacking_kw = _most_lacking(border, changes(owed), changes(accounts["held", cmu]))
        if lacking_kw > moved_kw:
            yield Breach(
                "MW 3",
                f"{border.row}: {rows.codes[cmu]} owes {in_mw(lacking_kw)} more than it holds on"
                f" {day_text(day)}.",
            )


def _most_lacking(border: _Border, owed: Changes, held: Changes) -> tuple[int, int]:
    lacks = ((day, owed_kw - held_kw) for day, (owed_kw, held_kw) in border.levels(owed, held))
    return max(lacks, key=lambda each: each[1])
