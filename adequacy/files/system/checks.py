"""The checks that several of a system's tables share."""

from decimal import Decimal

from adequacy.files.system.folder import Folder
from adequacy.files.system.tables import MOST_MW
from adequacy.rules.simulator.system import Fallible
from adequacy.rules.study import Floats
from core.quantities import show
from core.tables import Row, Table


def check_sizes(table: Table, *columns: str) -> None:
    for row in table:
        for column in columns:
            if (row[column] or 0) * row.values.get("count", 1) > MOST_MW:
                message = f"It comes to more than the limit of {MOST_MW:,} MW."
                table.fault(row.number, column, message)


def check_fraction(table: Table, row: Row, column: str) -> None:
    value: Decimal | None = row[column]
    if value and value > 1:
        message = f"{show(value)} is above 1. Give a fraction, such as 0.05 for 5%."
        table.fault(row.number, column, message)


def outages_of(row: Row) -> tuple[float, float]:
    return float(row["forced_outage_rate"] or 0), float(row["mttr_hours"] or 0)


def check_outages(folder: Folder, table: Table, row: Row, item: Fallible, name: str) -> None:
    check_fraction(table, row, "forced_outage_rate")
    if item.fails_at_random and not item.mttr_hours:
        table.fault(row.number, "mttr_hours", "Anything that can fail needs a time to repair.")
    elif item.fails_at_random and item.shortest_spell_hours < 1 - 1e-9:
        folder.options.note(
            f"{table.file}, row {row.number}: {name} would fail or be repaired in under"
            " an hour. Both times were stretched alike, which keeps its outage rate."
        )


def note_excess(folder: Folder, stem: str, name: str, series: Floats | None, mw: float) -> None:
    """A series above the rated MW is used as it is, but it may be in the wrong unit."""
    if series is not None and series.max() > mw * (1 + 1e-6):
        folder.options.note(
            f"{folder.paths[stem]}: {name} reaches {series.max():,g} MW, which is more than its"
            f" rated {mw:,g} MW. The series is used."
        )
