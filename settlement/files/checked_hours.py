"""The file of commitments and check results that `non_availability` reads."""

from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from core.errors import Faults
from core.tables import Column, Kind, Options, Source, read_table
from core.tables.columns import key_of
from settlement.rules.hours import starts_an_hour
from settlement.rules.volumes import CommittedHour

COLUMNS = (
    Column("cmu"),
    Column("hour", Kind.TIME),
    Column("mechanism"),
    Column("commitment_mw", Kind.NUMBER, "MW", minimum=0),
    Column("available_mw", Kind.NUMBER, "MW", minimum=0),
)


def read_checked_hours(source: Source, options: Options) -> list[tuple[CommittedHour, str]]:
    """Each row, with its hour in ISO 8601: as written if that has an offset, else as local time."""
    faults = Faults()
    table = read_table(source, COLUMNS, faults, options)
    names: dict[str, str] = {}
    rows = []
    for row, written in zip(table, table.as_written["hour"], strict=True):
        if not starts_an_hour(row["hour"]):
            table.fault(row.number, "hour", f"“{written}” is not the start of an hour.")
        cmu = names.setdefault(key_of(row["cmu"]), row["cmu"])
        label = _label(written, row["hour"], options.timezone)
        rows.append((CommittedHour(**{**row.values, "cmu": cmu}), label))
    keys = [(row.cmu, row.hour, key_of(row.mechanism)) for row, _ in rows]
    table.refuse_repeats(keys, "mechanism", "CMU, hour and mechanism")
    faults.raise_if_any()
    return rows


def _label(written: object, hour: datetime, timezone: str | None) -> str:
    if isinstance(written, str):
        with suppress(ValueError):
            if datetime.fromisoformat(written).tzinfo:
                return written
    return f"{hour.astimezone(ZoneInfo(timezone or 'UTC')):%Y-%m-%dT%H:%M}"
