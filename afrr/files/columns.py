"""What the tables of a market's folder have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from afrr.rules.market import Direction, Settings
from core.errors import Faults
from core.tables import Bundle, Column, Kind, Options, Source, Table, read_table
from core.tables.writer import Sheet, csv_bytes

MTU = Column("mtu", Kind.WHOLE, minimum=1)
DIRECTION = Column("direction", choices=tuple(Direction))
ENDS = (Column("from"), Column("to"))
MOST_MW = 1_000_000
_LONGEST_DAY_MINUTES = 25 * 60


def percent_problem(percent: Decimal) -> str:
    """One below 1 is taken for a fraction that was written by a slip."""
    return "Give a percentage, such as 12 for 12%." if 0 < percent < 1 else ""


def write_table(stem: str, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> Source:
    sheet = Sheet(stem, [each.name for each in columns], rows)
    return Source(f"{stem}.csv", csv_bytes(sheet))


@dataclass(frozen=True)
class MtuTables:
    bundle: Bundle
    settings: Settings
    faults: Faults
    options: Options

    @property
    def most_mtus(self) -> int:
        return _LONGEST_DAY_MINUTES // self.settings.mtu_minutes

    def read(self, stem: str, columns: Sequence[Column]) -> Table:
        """One that is absent has no rows."""
        empty = Source(f"{stem}.csv", ",".join(column.name for column in columns).encode())
        table = read_table(self.bundle.table(stem) or empty, columns, self.faults, self.options)
        for number, mtu in zip(table.row_numbers, table.columns.get("mtu", ()), strict=False):
            if mtu > self.most_mtus:
                minutes = self.settings.mtu_minutes
                table.fault(
                    number, "mtu", f"A day has at most {self.most_mtus} MTUs of {minutes} minutes."
                )
        return table
