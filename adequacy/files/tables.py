"""A study as tables: `zones`, `borders`, `hours`, `flows` and an optional `study.toml`."""

import io
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from adequacy.files.grid import BORDERS, ZONES, read_borders, read_zones, zone_positions
from adequacy.rules.study import Floats, Grid, Hours, Integers, Study
from core.errors import MOST_FAULTS_SHOWN, Faults
from core.tables import Bundle, Column, Kind, Options, Source, Table, read_table
from core.tables.toml import Section
from core.tables.writer import Sheet, csv_chunks

_LIGHTEST = Decimal("0.000001")
STEMS = ("zones", "borders", "hours", "flows")
_WHEN = (Column("year", Kind.WHOLE, minimum=0), Column("hour", Kind.WHOLE, minimum=0))
HOURS = (
    *_WHEN,
    Column("zone"),
    Column("ens_mwh", Kind.NUMBER, "MWh", minimum=0),
    Column("margin_mw", Kind.NUMBER, "MW"),
)
FLOWS = (*_WHEN, Column("from"), Column("to"), Column("mw", Kind.NUMBER, "MW"))


def read_tables(
    bundle: Bundle, options: Options, zones: Source | None, borders: Source | None
) -> Study:
    faults = Faults()
    given = {"zones": zones, "borders": borders}
    sources = {}
    for stem in STEMS:
        if source := given.get(stem) or bundle.table(stem):
            sources[stem] = source
        else:
            faults.add(f"It has no {stem}.csv.", file=bundle.name)
    faults.raise_if_any()

    zone_list = read_zones(sources["zones"], faults, options)
    grid = Grid(zone_list, read_borders(sources["borders"], zone_list, faults, options))
    hour_rows = read_table(sources["hours"], HOURS, faults, options)
    flow_rows = read_table(sources["flows"], FLOWS, faults, options)
    hours = _hours(grid, hour_rows, flow_rows, faults)
    years = None
    weights: dict[int, float] = {}
    if settings := bundle.locate("study.toml"):
        years, weights = _years(Section.read(bundle.read(settings), faults, options), hours)
    faults.raise_if_any()
    return Study(grid, hours.with_scarcity(), years, weights)


def _hours(grid: Grid, hour_rows: Table, flow_rows: Table, faults: Faults) -> Hours:
    zone_of_row = np.array(zone_positions(hour_rows, "zone", grid.zones), dtype=np.int64)
    border_of_row, sign = _borders_of(flow_rows, grid)
    stamps = np.array(
        [hour_rows.columns[name] + flow_rows.columns[name] for name in ("year", "hour")], np.int64
    )
    (year, hour), position = np.unique(stamps, axis=1, return_inverse=True)
    hour_of_row, hour_of_flow = np.split(position.ravel(), [len(hour_rows)])
    zones = [f"zone {zone.name}" for zone in grid.zones]
    borders = [
        f"border {grid.zones[b.start].name} - {grid.zones[b.end].name}"
        for b in grid.borders
        if grid.zones
    ]

    # After other faults, rows are missing for that reason alone.
    expect_all = not faults
    _check_each_once(hour_rows, hour_of_row, zone_of_row, zones, (year, hour), expect_all)
    _check_each_once(flow_rows, hour_of_flow, border_of_row, borders, (year, hour), expect_all)

    def matrix(values: Sequence[object], rows: Integers, columns: Integers, width: int) -> Floats:
        cells = np.zeros((len(year), width))
        if not faults:
            cells[rows, columns] = np.array(values, dtype=np.float64)
        return cells

    flows = np.array(flow_rows.columns["mw"], dtype=np.float64) * sign
    return Hours(
        year,
        hour,
        matrix(hour_rows.columns["ens_mwh"], hour_of_row, zone_of_row, len(zones)),
        matrix(hour_rows.columns["margin_mw"], hour_of_row, zone_of_row, len(zones)),
        matrix(flows.tolist(), hour_of_flow, border_of_row, len(borders)),
    )


def _borders_of(table: Table, grid: Grid) -> tuple[Integers, Integers]:
    """Each flow's border, and -1 as its sign if the row names the border the other way round."""
    known = {(border.start, border.end): (at, 1) for at, border in enumerate(grid.borders)}
    known |= {(end, start): (at, -1) for (start, end), (at, _) in known.items()}
    ends = zip(*(zone_positions(table, name, grid.zones) for name in ("from", "to")), strict=True)
    found = []
    for number, pair in zip(table.row_numbers, ends, strict=True):
        if -1 not in pair and pair not in known and grid.borders:
            names = " and ".join(grid.zones[at].name for at in pair)
            table.fault(number, "to", f"The study's borders have none between {names}.")
        found.append(known.get(pair, (-1, 1)) if -1 not in pair else (-1, 1))
    if found and not grid.borders and not table.faults:
        table.fault(None, "", "It has flows, and the study lists no border.")
    border, sign = np.array(found, dtype=np.int64).reshape(-1, 2).T
    return border, sign


def _check_each_once(
    table: Table,
    hour_of_row: Integers,
    item_of_row: Integers,
    items: list[str],
    stamps: tuple[Integers, Integers],
    expect_all: bool,
) -> None:
    """An hour that is present has exactly one row for each zone, and for each border."""
    known = np.flatnonzero(item_of_row >= 0)
    cell = hour_of_row[known] * len(items) + item_of_row[known]
    cells, first, position = np.unique(cell, return_index=True, return_inverse=True)
    for at in np.flatnonzero(first[position] != np.arange(len(cell))):
        earlier = table.row_numbers[known[first[position[at]]]]
        message = f"Row {earlier} has the same year, hour and {items[item_of_row[known[at]]]}."
        table.fault(table.row_numbers[known[at]], "hour", message)
    if expect_all:
        lacking = np.setdiff1d(np.arange(len(stamps[0]) * len(items)), cells, assume_unique=True)
        for at, item in zip(
            *np.divmod(lacking[: MOST_FAULTS_SHOWN + 1], len(items) or 1), strict=True
        ):
            when = f"Year {stamps[0][at]}, hour {stamps[1][at]}"
            table.fault(None, "", f"{when} has no row for {items[item]}. It is not taken as zero.")
        table.faults.count += max(len(lacking) - MOST_FAULTS_SHOWN - 1, 0)


def _years(settings: Section, hours: Hours) -> tuple[int | None, dict[int, float]]:
    settings.allow_only(("years", "year_weights", "name", "seed"))
    years = settings.get(Column("years", Kind.WHOLE, minimum=1, may_be_absent=True))
    listed, weights = settings.table("year_weights"), {}
    for year in listed.values:
        weight = listed.get(Column(year, Kind.NUMBER, minimum=0))
        if not year.isdecimal() or (weight is not None and weight < _LIGHTEST):
            listed.fault(year, "Give a year's number and a weight above 0, as in 2 = 1.5.")
        elif weight:
            weights[int(year)] = float(weight)
    seen = len({*np.unique(hours.year).tolist(), *weights})
    if years and years < seen:
        settings.fault("years", f"It says {years}, and the study has {seen} different years.")
    return years, weights


def write_tables(study: Study) -> list[Source]:
    """The study's scarcity hours, in the form that `read_tables` reads."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    grid, hours = study.grid, study.hours
    names = [zone.name for zone in grid.zones]

    def csv(stem: str, columns: Sequence[Column], rows: Sequence[Sequence[object]]) -> Source:
        sheet = Sheet(stem, [column.name for column in columns], rows)
        return Source(f"{stem}.csv", b"".join(csv_chunks(sheet)))

    def parquet(stem: str, labels: dict[str, list[str]], values: dict[str, Floats]) -> Source:
        width = next(iter(values.values())).shape[1]
        item = np.tile(np.arange(width, dtype=np.int32), len(hours))
        columns = {
            "year": np.repeat(hours.year, width),
            "hour": np.repeat(hours.hour, width),
            **{name: pa.array(texts, pa.string()).take(item) for name, texts in labels.items()},
            **{name: matrix.ravel() for name, matrix in values.items()},
        }
        target = io.BytesIO()
        pq.write_table(pa.table(columns), target, compression="zstd")
        return Source(f"{stem}.parquet", target.getvalue())

    settings = [f"years = {study.years}"] if study.years else []
    settings += [
        "[year_weights]",
        *(f"{year} = {weight!r}" for year, weight in study.year_weights.items()),
    ]
    ends = {
        "from": [names[border.start] for border in grid.borders],
        "to": [names[border.end] for border in grid.borders],
    }
    return [
        csv("zones", ZONES, [(zone.name, zone.country) for zone in grid.zones]),
        csv(
            "borders",
            BORDERS,
            [(names[b.start], names[b.end], b.region, b.method) for b in grid.borders],
        ),
        parquet("hours", {"zone": names}, {"ens_mwh": hours.ens_mwh, "margin_mw": hours.margin_mw}),
        parquet("flows", ends, {"mw": hours.flow_mw}),
        Source("study.toml", "\n".join([*settings, ""]).encode()),
    ]
