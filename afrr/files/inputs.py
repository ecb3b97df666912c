"""The tables in which TSOs give a day's figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from afrr.files.columns import DIRECTION, ENDS, MTU
from afrr.files.folder import DEMAND, LIMITS
from afrr.files.zones import zone_name
from core.errors import Fault, Faults
from core.tables import Column, Kind, Options, Source, read_table

_MOST_ROWS = 50_000
WHEN = (
    replace(MTU, aliases=("first_mtu",)),
    Column("last_mtu", Kind.WHOLE, may_be_absent=True, may_be_empty=True),
)
TABLES = {
    "demand": (*WHEN, *DEMAND[1:]),
    "capacities": (*WHEN, *ENDS, Column("capacity_mw", Kind.NUMBER, "MW", minimum=0, places=3)),
    "limits": (*WHEN, *LIMITS[1:]),
    "use": (*WHEN, *ENDS, Column("used_mw", Kind.NUMBER, "MW", minimum=0, places=3)),
}
_KINDS = {
    "demand_mw": "demand",
    "capacity_mw": "capacity",
    "min_mw": "minimum",
    "max_mw": "maximum",
    "used_mw": "use",
}


@dataclass(frozen=True)
class Figure:
    """`origin` says where it was given, for a fault to begin with. No MW lifts a limit."""

    kind: str
    place: str
    direction: str
    first_mtu: int
    last_mtu: int
    mw: Decimal | None
    origin: Fault

    @property
    def mtus(self) -> range:
        return range(self.first_mtu, self.last_mtu + 1)

    @property
    def text(self) -> str | None:
        return None if self.mw is None else f"{self.mw.normalize():f}"


def figures_of(table: str, row: Mapping[str, Any], mtus: int, origin: Fault) -> Iterator[Figure]:
    """A row with no MTU is for the whole day, and one with no last MTU for that one alone."""
    if "from" in row:
        place = f"{zone_name(row['from'])} to {zone_name(row['to'])}"
    else:
        place = "+".join(
            sorted({zone_name(zone) for zone in row.get("zones", row.get("zone")).split("+")})
        )
    first, last = row.get("first_mtu", row.get("mtu")), row.get("last_mtu")
    if last is None:
        last = mtus if first is None else first
    if first is None:
        first = 1
    for column in (each.name for each in TABLES[table] if each.name in _KINDS):
        mw = None if row.get(column) is None else Decimal(row[column])
        yield Figure(_KINDS[column], place, row.get(DIRECTION.name, ""), first, last, mw, origin)


def read_figures(
    table: str, source: Source, mtus: int, faults: Faults, options: Options
) -> list[Figure]:
    return [
        figure
        for row in read_table(source, TABLES[table], faults, options, most_rows=_MOST_ROWS)
        for figure in figures_of(
            table, row.values, mtus, Fault("", file=source.name, row=row.number)
        )
    ]
