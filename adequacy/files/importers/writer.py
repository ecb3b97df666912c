"""Writing a converted model as the simulator's folder. The same model gives the same bytes."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from adequacy.files.importers.model import Model, Row, Series
from adequacy.files.series import MOST_CELLS
from core.tables.writer import Sheet, csv_bytes

RULE_VERSION = "2"  # the first with the tables that the importers write
_UNIT_HEADINGS = ("zone", "unit", "capacity_mw", "count", "forced_outage_rate", "mttr_hours")


def write_model(model: Model, folder: Path) -> list[str]:
    """Write every table that has content, and return what was left out."""
    years = _years_that_fit(model)
    model.tables.setdefault("units", [])
    for stem, rows in model.tables.items():
        (folder / f"{stem}.csv").write_bytes(csv_bytes(_sheet(stem, rows)))
    for stem, series in model.series.items():
        _write_series(series, model.hours, years, folder / f"{stem}.csv")
    (folder / "simulation.toml").write_bytes(_settings(model).encode())
    return model.left_out


def _years_that_fit(model: Model) -> list[int]:
    widths = [len(series.headings) for series in model.series.values() if series.has_years]
    most = MOST_CELLS // (model.hours * max(widths, default=1))
    if widths and len(model.years) > most:
        model.leave_out(
            f"Only the first {most:,} of {len(model.years):,} years were converted, since a series"
            f" holds at most {MOST_CELLS:,} values"
        )
    return model.years[:most]


def _sheet(stem: str, rows: list[Row]) -> Sheet:
    headings = list(dict.fromkeys(key for row in rows for key in row)) or list(_UNIT_HEADINGS)
    return Sheet(stem, headings, ([_cell(row.get(key)) for key in headings] for row in rows))


def _cell(value: str | float | None) -> str | Decimal | None:
    return value if value is None or isinstance(value, str) else Decimal(f"{value:.9f}")


def _write_series(series: Series, hours: int, years: list[int], path: Path) -> None:
    when = ["hour", "climate_year"] if series.has_years else ["hour"]
    headings = when + series.headings
    with path.open("wb") as file:
        file.write(csv_bytes(Sheet("", headings, [])).removesuffix(b"\r\n") + b"\n")
        for at, year in enumerate(years if series.has_years else years[:1]):
            times = [np.arange(1, hours + 1), np.full(hours, year)][: len(when)]
            table = pa.Table.from_arrays([*times, *series.of_year(at)], headings)
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))


def _settings(model: Model) -> str:
    # A JSON string is a TOML string, but for the one control character that JSON leaves as it is.
    sentences = (json.dumps(each, ensure_ascii=False) for each in model.left_out)
    lines = [
        f'rule_version = "{RULE_VERSION}"',
        f"hour_1_starts = {model.starts.isoformat(timespec='seconds')}",
        "left_out = [",
        *(f"    {each},".replace("\x7f", "\\u007f") for each in sentences),
        "]\n",
    ]
    return "\n".join(lines)
