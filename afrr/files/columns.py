"""What the tables of a market's folder have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

from afrr.rules.market import Direction, Settings
from core.errors import Faults
from core.tables import Bundle, Column, Kind, Options, Source, Table, read_table

MTU = Column("mtu", Kind.WHOLE, minimum=1)
DIRECTION = Column("direction", choices=tuple(Direction))
_LONGEST_DAY_MINUTES = 25 * 60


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
