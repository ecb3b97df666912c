"""A published selection, as `accepted.csv` and `exchanges.csv` beside a market's other files."""

from afrr.files.columns import DIRECTION, ENDS, MTU, MtuTables, write_table
from afrr.files.zones import zone_name
from afrr.rules.market import Direction, Exchange, Market
from afrr.rules.selection import Selection
from core.errors import Faults
from core.tables import Bundle, Column, Kind, Options, Source

_MW = Column("mw", Kind.WHOLE, "MW", minimum=0)
_TABLES = {
    "accepted": (Column("bid"), _MW),
    "exchanges": (MTU, *ENDS, DIRECTION, _MW),
}


def read_selection(bundle: Bundle, market: Market, options: Options) -> Selection:
    faults = Faults()
    for stem in (stem for stem in _TABLES if not bundle.locate_table(stem)):
        faults.add(f"It has no {stem}.csv to check.", file=bundle.name)
    tables = MtuTables(bundle, market.settings, faults, options)
    accepted, traded = (tables.read(stem, columns) for stem, columns in _TABLES.items())
    exchanges = [
        Exchange(
            row["mtu"], zone_name(row["from"]), zone_name(row["to"]), Direction(row["direction"])
        )
        for row in traded
    ]
    accepted.refuse_repeats(accepted.columns["bid"], "bid", "bid")
    traded.refuse_repeats(exchanges, "to", "MTU, zones and direction")
    faults.raise_if_any()
    return Selection(
        market,
        {row["bid"]: row["mw"] for row in accepted if row["mw"]},
        {each: mw for each, mw in sorted(zip(exchanges, traded.columns["mw"], strict=True)) if mw},
    )


def write_selection(selection: Selection) -> list[Source]:
    rows: dict[str, list[tuple[object, ...]]] = {
        "accepted": sorted(selection.accepted_mw.items()),
        "exchanges": [(*each, mw) for each, mw in selection.exchanges_mw.items()],
    }
    return [write_table(stem, columns, rows[stem]) for stem, columns in _TABLES.items()]
