"""`zones.csv` and `borders.csv`."""

from collections.abc import Sequence

from adequacy.rules.study import Border, Grid, Method, Zone
from core.errors import Faults, Refused
from core.tables import Column, Options, Source, Table, read_table
from core.tables.columns import key_of

ZONES = (Column("zone"), Column("country"))
BORDERS = (Column("from"), Column("to"), Column("region"), Column("method", choices=tuple(Method)))


def read_zones(source: Source, faults: Faults, options: Options) -> tuple[Zone, ...]:
    return zones_of(read_table(source, ZONES, faults, options))


def zones_of(table: Table) -> tuple[Zone, ...]:
    table.refuse_repeats([key_of(zone) for zone in table.columns["zone"]], "zone", "zone")
    if table.whole and not table:
        table.fault(None, "", "It lists no zone.")
    if not table.whole:  # no zones, so that other tables are not blamed for the rows left out
        return ()
    return tuple(Zone(row["zone"], key_of(row["country"]).upper()) for row in table)


def read_borders(
    source: Source, zones: Sequence[Zone], faults: Faults, options: Options
) -> tuple[Border, ...]:
    table = read_table(source, BORDERS, faults, options)
    starts, ends = (zone_positions(table, column, zones) for column in ("from", "to"))
    pairs = [{key_of(row["from"]), key_of(row["to"])} for row in table]
    table.refuse_repeats([frozenset(pair) for pair in pairs], "to", "two zones")
    regions: dict[str, str] = {}
    borders = []
    for row, start, end in zip(table, starts, ends, strict=True):
        if start == end >= 0:
            table.fault(row.number, "to", "A border joins two different zones.")
        region = regions.setdefault(key_of(row["region"]), row["region"])
        borders.append(Border(start, end, region, Method(row["method"])))
    return tuple(borders)


def zone_positions(table: Table, column: str, zones: Sequence[Zone]) -> list[int]:
    """Each row's zone by its position; -1, and a fault, for one that the study lacks."""
    known = {key_of(zone.name): at for at, zone in enumerate(zones)}
    by_spelling = {name: known.get(key_of(name), -1) for name in set(table.columns[column])}
    positions = [by_spelling[name] for name in table.columns[column]]
    if zones and -1 in by_spelling.values():
        for number, name in zip(table.row_numbers, table.columns[column], strict=True):
            if by_spelling[name] < 0:
                table.fault(number, column, f"“{name}” is not one of the zones: {_some(zones)}.")
    return positions


def find_zone(grid: Grid, name: str) -> int:
    for at, zone in enumerate(grid.zones):
        if key_of(zone.name) == key_of(name):
            return at
    raise Refused(f"The study has no zone “{name}”. Its zones are: {_some(grid.zones)}.")


def _some(zones: Sequence[Zone]) -> str:
    return ", ".join(zone.name for zone in zones[:60]) + (" and more" if len(zones) > 60 else "")
