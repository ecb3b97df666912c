"""`links.csv` and `link_capacities.csv`. A link has a row for each direction that it carries."""

from collections import Counter, defaultdict
from typing import Any

from adequacy.files.grid import zone_positions
from adequacy.files.system.checks import check_outages, check_sizes, note_excess, outages_of
from adequacy.files.system.folder import Folder, name_key
from adequacy.files.system.tables import MOST_CIRCUITS
from adequacy.rules.simulator.system import Link
from adequacy.rules.study import Floats
from core.quantities import show
from core.tables import Row, Table
from core.tables.columns import key_of

_OF_BOTH_DIRECTIONS = ("circuits", "forced_outage_rate", "mttr_hours")


def read_links(folder: Folder) -> tuple[Link, ...]:
    table = folder.tables["links"]
    names = [tuple(key_of(row[column]) for column in ("from", "to", "link")) for row in table]
    table.refuse_repeats(names, "to", "direction, and no other name in “link”")
    check_sizes(table, "capacity_mw")
    hourly = _hourly(folder, table)
    starts, ends = (zone_positions(table, column, folder.zones) for column in ("from", "to"))
    directions: dict[tuple[int, int, str], dict[bool, Row]] = defaultdict(dict)
    for row, start, end in zip(table, starts, ends, strict=True):
        if start == end >= 0:
            table.fault(row.number, "to", "A link joins two different zones.")
        if min(start, end) >= 0:
            directions[min(start, end), max(start, end), key_of(row["link"])][start < end] = row
    links = tuple(
        _link(folder, start, end, rows, hourly)
        for (start, end, _), rows in sorted(directions.items())
    )
    _note_lone_directions(folder, directions)
    return links


def _headings(row: Row) -> list[str]:
    direction = f"{row['from']}>{row['to']}"
    return [direction, f"{direction}/{row['link']}"] if row["link"] else [direction]


def _hourly(folder: Folder, table: Table) -> dict[int, Floats]:
    """Return the series by row. A link's name can be left out if its border has no other."""
    counts = Counter(name_key(heading) for row in table for heading in _headings(row))
    unnamed = {name_key(_headings(row)[0]) for row in table if not row["link"]}
    names = {key: 1 if key in unnamed else count for key, count in counts.items()}
    series = folder.series_by_name("link_capacities", names, "FROM>TO or FROM>TO/LINK")
    found = {}
    for row in table:
        keys = [name_key(heading) for heading in _headings(row)]
        keys = [key for key in keys if key in series and not (row["link"] and key in unnamed)]
        if len(keys) > 1:
            folder.faults.add(
                "It has two columns.", field=keys[-1], file=folder.paths["link_capacities"]
            )
        if keys:
            found[row.number] = series[keys[0]]
            note_excess(
                folder, "link_capacities", keys[0], series[keys[0]], float(row["capacity_mw"])
            )
    return found


def _link(
    folder: Folder, start: int, end: int, rows: dict[bool, Row], hourly: dict[int, Floats]
) -> Link:
    table, first = folder.tables["links"], next(iter(rows.values()))
    shared = Row(first.number, {name: _agreed(table, rows, name) for name in _OF_BOTH_DIRECTIONS})
    if shared["forced_outage_rate"] and not 0 < _circuits(shared) <= MOST_CIRCUITS:
        table.fault(first.number, "circuits", f"A link has 1 to {MOST_CIRCUITS} circuits.")
    forward, backward = rows.get(True), rows.get(False)
    link = Link(
        start,
        end,
        float(forward["capacity_mw"]) if forward else 0,
        float(backward["capacity_mw"]) if backward else 0,
        first["link"],
        _circuits(shared),
        *outages_of(shared),
        hourly.get(forward.number) if forward else None,
        hourly.get(backward.number) if backward else None,
    )
    check_outages(folder, table, shared, link, _headings(first)[-1])
    return link


def _circuits(row: Row) -> int:
    return 1 if row["circuits"] is None else int(row["circuits"])


def _agreed(table: Table, rows: dict[bool, Row], column: str) -> Any:
    """Return what a link's rows say. One of the two may leave it empty."""
    given = [row for row in rows.values() if row[column] is not None]
    if len(given) == 2 and given[0][column] != given[1][column]:
        table.fault(
            given[1].number,
            column,
            f"Row {given[0].number} has {show(given[0][column])} for the other direction. Both"
            " directions fail together. If these are two links, give each its name in “link”.",
        )
    return given[0][column] if given else None


def _note_lone_directions(
    folder: Folder, directions: dict[tuple[int, int, str], dict[bool, Row]]
) -> None:
    lone: dict[tuple[int, int], dict[bool, Row]] = defaultdict(dict)
    for (start, end, _), rows in directions.items():
        if len(rows) == 1:
            lone[start, end] |= rows
    for rows in lone.values():
        if len(rows) == 2 and any(row["forced_outage_rate"] for row in rows.values()):
            first, second = sorted(row.number for row in rows.values())
            folder.options.note(
                f"{folder.paths['links']}: rows {first} and {second} have different names in"
                " “link”, so they are two links, each in one direction, which fail separately."
            )
