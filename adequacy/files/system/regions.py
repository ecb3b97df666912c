"""Flow-based regions: `flow_based_borders.csv`, `ptdf.csv` and `domains.csv`."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from adequacy.files.grid import zone_positions
from adequacy.files.system.folder import Folder, name_key
from adequacy.files.system.tables import MOST_MW, PTDF
from adequacy.rules.simulator.system import Domain, Link, Region
from adequacy.rules.study import ONE_REGION, Floats, Integers, Mask
from core.errors import Refused
from core.tables import Column, Kind, Options, Stream
from core.tables.batches import read_batches
from core.tables.columns import key_of
from core.tables.formulas import unguard
from core.tables.pieces import header_of

MOST_ELEMENTS = 2_000  # of one domain
MOST_FACTORS = 50_000_000
_NO_DOMAIN = -1
_TIME = re.compile(r"hour|time|date|mtu|day|month|season|year|period")


@dataclass(frozen=True)
class _Elements:
    """The rows of `ptdf.csv`. An empty cell, or a zone with no column, is NaN."""

    folder: Folder
    row: Integers
    region: np.ndarray[tuple[int], np.dtype[np.str_]]
    domain: Integers
    name: Integers  # a number for each element's name
    ram_mw: Floats
    ptdf: Floats  # by row and zone

    def refuse(self, rows: Mask, column: str, message: str) -> None:
        for number in self.row[rows][:10].tolist():
            self.folder.faults.add(
                message, field=column, file=self.folder.paths["ptdf"], row=number
            )


def read_regions(folder: Folder, links: Collection[Link]) -> tuple[Region, ...]:
    needed = {"flow_based_borders", "ptdf"}
    given = sorted((needed | {"domains"}) & folder.paths.keys())
    for stem in sorted(needed - set(given)) if given else ():
        message = f"A flow-based region also needs {stem}.csv."
        folder.faults.add(message, file=folder.paths[given[0]])
    regions = _with_borders(folder, {link.ends for link in links})
    if not given or folder.faults or not (elements := _read_elements(folder)):
        return ()
    names = {name_key(region.name): 1 for region in regions}
    unknown = ~np.isin(elements.region, list(names))
    elements.refuse(unknown, "region", f"It has no border in {folder.paths['flow_based_borders']}.")
    by_hour = folder.series_by_name("domains", names, "the region's name")
    return tuple(
        _with_domains(each, elements, by_hour.get(name_key(each.name))) for each in regions
    )


def _with_borders(folder: Folder, with_links: Collection[tuple[int, int]]) -> list[Region]:
    table = folder.tables["flow_based_borders"]
    starts, ends = (zone_positions(table, column, folder.zones) for column in ("from", "to"))
    pairs = [frozenset((key_of(row["from"]), key_of(row["to"]))) for row in table]
    table.refuse_repeats(pairs, "to", "two zones")
    names, borders = dict[str, str](), defaultdict[str, list[tuple[int, int]]](list)
    for row, start, end in zip(table, starts, ends, strict=True):
        key, pair = name_key(row["region"]), (min(start, end), max(start, end))
        if start == end >= 0:
            table.fault(row.number, "to", "A border joins two different zones.")
        elif pair in with_links:
            message = "links.csv has this border too. It is either flow-based or NTC, not both."
            table.fault(row.number, "to", message)
        if key == ONE_REGION:
            table.fault(row.number, "region", "This name is that of the NTC borders' region.")
        names.setdefault(key, row["region"])
        borders[key].append(pair)
    regions = [Region(names[key], tuple(sorted(borders[key])), ()) for key in sorted(borders)]
    for region in regions if not folder.faults else ():
        if apart := sorted(set(region.zones) - _reached(region)):
            first, other = (folder.zones[at].name for at in (region.zones[0], apart[0]))
            message = f"The borders of {region.name} do not connect {first} with {other}."
            table.fault(None, "", message)
    return regions


def _reached(region: Region) -> set[int]:
    reached = {region.zones[0]}
    while more := {z for pair in region.borders if reached & set(pair) for z in pair} - reached:
        reached |= more
    return reached


def ptdf_columns(stream: Stream, options: Options) -> list[Column]:
    """Return a column for each heading that is left for a zone."""
    header = header_of(stream, PTDF, Options(encoding=options.encoding))
    return [
        Column(heading, Kind.NUMBER, "fractions", may_be_empty=True, heading=heading)
        for heading in dict.fromkeys(header.unused)
    ]


def _zone_columns(folder: Folder, stream: Stream) -> dict[int, Column]:
    zones = {key_of(zone.name): at for at, zone in enumerate(folder.zones)}
    found: dict[int, Column] = {}
    for column in ptdf_columns(stream, folder.options):
        key = key_of(unguard(column.name))
        at = zones.get(key, zones.get(re.sub(r"^ptdf[ _-]*", "", key)))
        if at is None and _TIME.search(key):
            message = "Number the domains in a column domain, and give their hours in domains.csv."
            folder.faults.add(message, field=column.name, file=stream.name)
        elif at is None:
            folder.options.note(f"{stream.name}: “{column.name}” is not a zone, and is not used.")
        elif found.setdefault(at, column) != column:
            folder.faults.add("This zone has two columns.", field=column.name, file=stream.name)
    return found


def _read_elements(folder: Folder) -> _Elements | None:
    stream, parts, factors = folder.bundle.stream(folder.paths["ptdf"]), [], 0
    known: dict[str, int] = {}
    try:
        columns = _zone_columns(folder, stream)
    except Refused as refusal:
        folder.faults.extend(refusal.faults)
        return None
    for batch in read_batches(stream, (*PTDF, *columns.values()), folder.faults, folder.options):
        if (factors := factors + len(batch) * len(folder.zones)) > MOST_FACTORS:
            message = f"Its rows times the zones are more than the limit of {MOST_FACTORS:,}."
            folder.faults.add(message, file=stream.name)
            break
        ptdf, region = np.full((len(batch), len(folder.zones)), np.nan), batch.coded["region"]
        for at, column in columns.items():
            ptdf[:, at] = batch.numbers[column.name]
        domain = np.nan_to_num(batch.numbers.get("domain", ptdf[:, 0] * np.nan), nan=_NO_DOMAIN)
        keys = np.array([name_key(name) for name in region.values])[region.codes]
        element, ram_mw = batch.coded["element"], batch.numbers["ram_mw"]
        name = element.mapped([known.setdefault(each, len(known)) for each in element.values])
        parts.append((batch.row_numbers, keys, domain.astype(int), name, ram_mw, ptdf))
    if not (parts or folder.faults):
        folder.faults.add("It has no rows.", file=stream.name)
    if folder.faults:
        return None
    elements = _Elements(folder, *map(np.concatenate, zip(*parts, strict=True)))
    message = "A margin is at least 0, so that the region can do without any exchange."
    elements.refuse(elements.ram_mw < 0, "ram_mw", message)
    elements.refuse(elements.ram_mw > MOST_MW, "ram_mw", f"The limit is {MOST_MW:,} MW.")
    return elements


def _with_domains(region: Region, elements: _Elements, by_hour: Floats | None) -> Region:
    folder, own = elements.folder, elements.region == name_key(region.name)
    for at, zone in enumerate(folder.zones):
        _check_factors(elements, own, region, at, zone.name)
    rows = np.flatnonzero(own)[np.argsort(elements.domain[own], kind="stable")]
    numbers, starts, counts = np.unique(
        elements.domain[rows], return_index=True, return_counts=True
    )
    problem, file = "", folder.paths["ptdf"]
    if not len(numbers):
        problem = f"It has no row for the region {region.name}."
    elif counts.max() > MOST_ELEMENTS:
        problem = f"A domain of {region.name} has more than the limit of {MOST_ELEMENTS:,} rows."
    elif numbers[0] == _NO_DOMAIN and len(numbers) > 1:
        elements.refuse(own & (elements.domain == _NO_DOMAIN), "domain", "Its domain is missing.")
    elif by_hour is None and len(numbers) > 1 and not folder.faults:
        problem = f"{region.name} has several domains, so it needs a column in domains.csv."
    elif by_hour is not None and len(unknown := np.setdiff1d(by_hour, numbers)):
        problem = f"{region.name} has no domain {unknown[0]:.0f} in {file}."
        file = folder.paths["domains"]
    if problem:
        folder.faults.add(problem, file=file)
    _note_repeats(elements, rows)
    domains = tuple(
        Domain(elements.ptdf[part][:, region.zones], elements.ram_mw[part])
        for part in np.split(rows, starts[1:])
    )
    positions = None if by_hour is None else np.searchsorted(numbers, by_hour)
    return replace(region, domains=domains, domain_by_hour=positions)


def _note_repeats(elements: _Elements, rows: Integers) -> None:
    """Two rows of an element may be its two directions. More may be for different hours."""
    pairs = np.column_stack([elements.domain[rows], elements.name[rows]])
    _, first, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    if counts.max(initial=0) > 2:
        elements.folder.options.note(
            f"{elements.folder.paths['ptdf']}: the element of row"
            f" {elements.row[rows[first[counts.argmax()]]]} has {counts.max():,} rows in one"
            " domain. All hold at once. If they are for different hours, give each its domain."
        )


def _check_factors(elements: _Elements, own: Mask, region: Region, zone: int, name: str) -> None:
    factor = elements.ptdf[:, zone]
    if zone in region.zones:
        message = f"{name} is in {region.name}, so it needs a PTDF. Give 0 for the reference zone."
        elements.refuse(own & np.isnan(factor), name, message)
        elements.refuse(own & (abs(factor) > 1), name, "A PTDF is a fraction from -1 to 1.")
    else:
        message = f"{name} has no border in {region.name}, so its PTDF there must be empty or 0."
        elements.refuse(own & (abs(factor) > 0), name, message)
