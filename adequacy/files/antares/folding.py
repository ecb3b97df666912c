"""From Antares's areas and links to zones and borders."""

from collections.abc import Collection
from dataclasses import dataclass, field

from adequacy.files.antares.about import Link
from adequacy.files.antares.hubs import Hub, Transit, find_hubs, note_hub, refuse_hubs_as_zones
from adequacy.files.antares.layout import Layout
from adequacy.files.antares.trimming import require_results
from adequacy.files.antares.virtual import note_virtual_areas, virtual_groups
from adequacy.files.antares.wording import ZONES_TABLE
from adequacy.files.grid import read_borders, read_zones
from adequacy.rules.study import ONE_REGION, Border, Grid, Method, Zone
from core.errors import Faults
from core.tables import Options, Source
from core.tables.columns import key_of


@dataclass(frozen=True)
class Folding:
    grid: Grid
    zone_of_area: dict[str, int]  # first the zones in their order, then their own virtual areas
    link_of_border: list[tuple[Link, int] | None]  # -1 if reversed; None if only on a hub
    hubs: list[Hub] = field(default_factory=list)

    @property
    def zone_areas(self) -> list[str]:
        return list(self.zone_of_area)[: len(self.grid.zones)]

    @property
    def virtual_areas(self) -> dict[str, int]:
        return dict(list(self.zone_of_area.items())[len(self.grid.zones) :])


def fold(
    layout: Layout,
    zones: Source | None,
    borders: Source | None,
    options: Options,
    transit: Transit = lambda _group: None,
) -> Folding:
    """Find the study's grid, and what each area and link of the output is in it."""
    by_area = _listed_zones(layout, zones, options) if zones else _own_zones(layout)
    real = {area: at for at, area in enumerate(by_area)}
    groups = virtual_groups(layout, real)
    refuse_hubs_as_zones(real, layout.all_links)
    require_results(layout, real, groups)
    direct = {(real[a], real[b]): (a, b) for a, b in layout.links if a in real and b in real}
    links = {(end, start): (link, -1) for (start, end), link in direct.items()}
    links |= {pair: (link, 1) for pair, link in direct.items()}

    grid = _grid(tuple(by_area.values()), direct, borders, options)
    link_of_border = [links.get((border.start, border.end)) for border in grid.borders]
    unlinked = {at for at, link in enumerate(link_of_border) if not link}
    hubs = find_hubs(groups, grid, real, unlinked if borders else None, transit)
    if borders:
        _match_borders(grid, direct, unlinked, hubs, borders.name)

    for hub in hubs:
        note_hub(hub, grid, options)
    note_virtual_areas([each for each in groups if all(each != hub.group for hub in hubs)], options)
    folded = {a: real[each.hosts[0]] for each in groups if len(each.hosts) == 1 for a in each.areas}
    return Folding(grid, real | folded, link_of_border, hubs)


def _own_zones(layout: Layout) -> dict[str, Zone]:
    """Make a zone and a country of each area that was saved, or that is linked to one."""
    linked = (end for link in layout.all_links if set(link) & set(layout.areas) for end in link)
    areas = sorted({*layout.areas, *linked}) or layout.unsaved_areas
    return {area: Zone(area, area.upper()) for area in areas}


def _listed_zones(layout: Layout, table: Source, options: Options) -> dict[str, Zone]:
    faults = Faults()
    areas = {key_of(area): area for area in (*layout.areas, *layout.unsaved_areas)}
    zones = read_zones(table, faults, options)
    for zone in zones:
        if key_of(zone.name) not in areas:
            message = f"The output has no area “{zone.name}”. It has {', '.join(layout.areas)}."
            faults.add(message, field="zone", file=table.name)
    faults.raise_if_any()
    return {areas[key_of(zone.name)]: zone for zone in zones}


def _grid(
    zones: tuple[Zone, ...],
    linked: Collection[tuple[int, int]],
    table: Source | None,
    options: Options,
) -> Grid:
    if not table:
        return Grid(zones, tuple(Border(*pair, ONE_REGION, Method.NTC) for pair in linked))
    faults = Faults()
    borders = read_borders(table, zones, faults, options)
    faults.raise_if_any()
    return Grid(zones, borders)


def _match_borders(
    grid: Grid, linked: Collection[tuple[int, int]], unlinked: set[int], hubs: list[Hub], file: str
) -> None:
    """Refuse a link between zones that is no border, and a border with neither link nor hub."""
    pairs = [{border.start, border.end} for border in grid.borders]
    advice = f" If one of them is a hub, give {ZONES_TABLE} without it." if unlinked else ""
    lacking = (set(pair) for pair in linked if set(pair) not in pairs)
    problems = [("It lacks the output's link", pair, advice) for pair in lacking]
    for at in sorted(unlinked.difference(*(hub.borders for hub in hubs))):
        on_hub = any(pairs[at] <= set(hub.zones) for hub in hubs)
        hint = " Both are on a hub: give the border that hub's region and the method flow_based."
        problems.append(("The output has no link", pairs[at], hint if on_hub else ""))
    faults = Faults()
    for problem, pair, hint in problems:
        names = " and ".join(grid.zones[at].name for at in sorted(pair))
        faults.add(f"{problem} between {names}.{hint}", file=file)
    faults.raise_if_any()
