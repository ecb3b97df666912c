"""Law MW 5: a plant is counted once, by its EIC."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from books.laws.days import changes, day_text, in_mw, side_by_side
from books.laws.rows import Breach, Entry, Rows, read_entries
from registry.models import CommitmentEntry


def _by_cmu(entries: Sequence[Entry]) -> dict[int, list[Entry]]:
    found = defaultdict(list)
    for each in entries:
        found[each.cmu].append(each)
    return found


def _first_day_of_both(
    one: Sequence[Entry], other: Sequence[Entry], excused: Sequence[Entry]
) -> int | None:
    series = (changes(each.span for each in own) for own in (one, other, excused))
    both = (
        day
        for day, (*owed, is_excused) in side_by_side(*series)
        if min(owed) > 0 and not is_excused
    )
    return next(both, None)


def _inherited(entries: Sequence[Entry]) -> list[Entry]:
    return [each for each in entries if each.is_inherited]


def counted_once(rows: Rows) -> Iterator[Breach]:
    here = _by_cmu(rows.entries)
    twins = {cmu: rows.plant(cmu) - {cmu} for cmu in here}
    others = CommitmentEntry.objects.filter(
        cmu__in={each for own in twins.values() for each in own}
    )
    elsewhere = _by_cmu(read_entries(others.exclude(mechanism=rows.mechanism)))
    sellers = {each.trade: each.cmu for each in rows.entries if each.trade and each.kw < 0}
    for cmu, own in here.items():
        yield from _beyond_its_size(rows, cmu, own)
        for twin in sorted(twins[cmu]):
            if cmu < twin:
                both = (*own, *here.get(twin, ()))
                # MW that moved within the plant leave its sum as it was.
                moved = [
                    e for e in both if e.kw > 0 and sellers.get(e.trade or 0) in rows.plant(e.cmu)
                ]
                yield from _twice(rows, own, here.get(twin, []), moved, "this mechanism")
            if rows.eics[cmu] != rows.eics[twin]:
                yield from _twice(
                    rows, own, elsewhere[twin], [], "two mechanisms (Art. 29(6), (7))"
                )


def _twice(
    rows: Rows, own: list[Entry], twins: list[Entry], excused: list[Entry], where: str
) -> Iterator[Breach]:
    if day := _first_day_of_both(own, twins, excused):
        one, other = own[0].cmu, twins[0].cmu
        yield Breach(
            "MW 5",
            f"Unit {min(rows.eics[one] & rows.eics[other])} serves {where} on {day_text(day)},"
            f" through both {rows.codes[one]} and {rows.codes[other]}.",
            bool(_first_day_of_both(_inherited(own), _inherited(twins), excused)),
        )


def _beyond_its_size(rows: Rows, cmu: int, own: list[Entry]) -> Iterator[Breach]:
    """Contracts stand when a plant shrinks, so its largest approved size is the bound."""
    size_kw = sum(max((kw for _, kw in rows.approvals[eic]), default=0) for eic in rows.eics[cmu])

    def most_kw(entries: list[Entry]) -> int:
        return max(level for _, (level,) in side_by_side(changes(each.span for each in entries)))

    # A plant may have shrunk before its contracts were brought in.
    if (owed_kw := most_kw(own)) > max(size_kw, most_kw([e for e in own if e.cause == "move"])):
        yield Breach(
            "MW 5",
            f"{rows.codes[cmu]} owes this mechanism {in_mw(owed_kw)}, and never had more than"
            f" {in_mw(size_kw)}.",
            most_kw(_inherited(own)) >= owed_kw,
        )
