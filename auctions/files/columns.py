"""The columns of an auction's tables."""

from collections.abc import Mapping

from core.tables import Column, Kind

PAIR = (
    Column("cmu"),
    Column("price", Kind.NUMBER, "EUR", places=2),
    Column("quantity_mw", Kind.NUMBER, "MW", places=3),
    Column("duration_years", Kind.WHOLE, "years"),
    Column("flexible", Kind.YES_NO),
)
OFFERS = (
    PAIR[0],
    Column("area", may_be_empty=True, default=""),
    Column("zone", may_be_empty=True, default=""),
    *PAIR[1:],
    Column("exempt", Kind.YES_NO),
    Column("clean", Kind.YES_NO),
)


def _limit(name: str, kind: Kind, unit: str, places: int, default: int | None = None) -> Column:
    return Column(
        name,
        kind,
        unit,
        may_be_empty=True,
        may_be_absent=True,
        default=default,
        minimum=0,
        places=places,
    )


CMUS = (
    Column("cmu"),
    _limit("qualified_mw", Kind.NUMBER, "MW", 3),
    _limit("existing_mw", Kind.NUMBER, "MW", 3, default=0),
    _limit("max_duration_years", Kind.WHOLE, "years", 0),
    _limit("unit_price_cap", Kind.NUMBER, "EUR", 2),
    _limit("holding_mw", Kind.NUMBER, "MW", 3),
)
ENTRY_BIDS = (
    Column("cmu"),
    Column("zone"),
    Column("price", Kind.NUMBER, "EUR", minimum=0, places=2),
    Column("quantity_mw", Kind.NUMBER, "MW", minimum=0, places=3),
)


def is_unfilled(_number: int, cells: Mapping[str, object]) -> bool:
    """A row of the template for a CMU that makes no offer."""
    return cells["price"] == cells["quantity_mw"] == ""
