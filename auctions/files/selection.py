"""`selection.toml`: what cleared in a result that time cut short. It replays by being checked."""

from decimal import Decimal

from auctions.rules.book import Book
from auctions.rules.result import Gap, Result, Selection
from core.errors import Faults, Refused
from core.tables import Bundle, Column, Kind, Options, Source
from core.tables.toml import Section

NAME = "selection.toml"
_GAPS = ("violation_cost_gap", "net_social_welfare_gap")


def selection_files(result: Result) -> list[Source]:
    if result.gap is None:
        return []
    lines = [
        *(f"{key} = {eur:f}" for key, eur in zip(_GAPS, vars(result.gap).values(), strict=True)),
        "cleared_mw = [  # for each row of offers.csv",
        *(f"  {pair.cleared_mw:f}," for pair in result.pairs),
        "]\n",
    ]
    return [Source(NAME, "\n".join(lines).encode())]


def read_selection(bundle: Bundle, book: Book, options: Options) -> Selection | None:
    if not (path := bundle.locate(NAME)):
        return None
    if book.rule_version == "1":
        raise Refused("Rule version 1 has no selections. Remove this file.", file=NAME)
    top = Section.read(bundle.read(path), faults := Faults(), options)
    top.allow_only((*_GAPS, "cleared_mw"))
    gaps = [top.get(Column(key, Kind.NUMBER, minimum=0, places=2)) for key in _GAPS]
    written, cleared_mw = top.values.get("cleared_mw"), list[Decimal]()
    if isinstance(written, list) and len(written) == len(book.pairs):
        column = Column("cleared_mw", Kind.NUMBER, minimum=0, places=3)
        cleared_mw = [top.check(mw, column) for mw in written]
    else:
        top.fault("cleared_mw", f"It must list the MW of each of the {len(book.pairs):,} pairs.")
    faults.raise_if_any()
    return Selection(tuple(cleared_mw), Gap(*gaps))
