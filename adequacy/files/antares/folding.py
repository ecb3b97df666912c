"""From Antares's areas and links to zones and borders."""

from dataclasses import dataclass

from adequacy.files.antares.layout import Layout
from adequacy.files.grid import read_borders, read_zones
from adequacy.rules.study import ONE_REGION, Border, Grid, Method, Zone
from core.errors import Faults
from core.tables import Options, Source
from core.tables.columns import key_of


@dataclass(frozen=True)
class Folding:
    grid: Grid
    zone_of_area: dict[str, int]
    link_of_border: list[tuple[tuple[str, str], int]]  # with -1 if it runs the other way


def fold(layout: Layout, zones: Source | None, borders: Source | None, options: Options) -> Folding:
    faults = Faults()
    zone_list = tuple(Zone(area, area.upper()) for area in layout.areas)
    areas = {key_of(area): area for area in layout.areas}
    if zones:
        zone_list = read_zones(zones, faults, options)
        for zone in zone_list:
            if key_of(zone.name) not in areas:
                message = f"The output has no area “{zone.name}”. It has {', '.join(layout.areas)}."
                faults.add(message, field="zone", file=zones.name)
        faults.raise_if_any()
    real = {areas[key_of(zone.name)]: at for at, zone in enumerate(zone_list)}
    links = {(real[a], real[b]): (a, b) for a, b in layout.links if a in real and b in real}

    border_list = tuple(Border(start, end, ONE_REGION, Method.NTC) for start, end in links)
    if borders:
        border_list = read_borders(borders, zone_list, faults, options)
        faults.raise_if_any()
        listed = {frozenset((border.start, border.end)) for border in border_list}
        for pair in sorted(listed ^ set(map(frozenset, links)), key=sorted):
            names = " and ".join(zone_list[at].name for at in sorted(pair))
            message = "The output has no link" if pair in listed else "It lacks the output's link"
            faults.add(f"{message} between {names}.", file=borders.name)
        faults.raise_if_any()
    return Folding(
        Grid(zone_list, border_list),
        real | _virtual_areas(layout, real, options),
        [
            (links[b.start, b.end], 1) if (b.start, b.end) in links else (links[b.end, b.start], -1)
            for b in border_list
        ],
    )


def _virtual_areas(layout: Layout, real: dict[str, int], options: Options) -> dict[str, int]:
    """A virtual area belongs to the zone that it hangs on, directly or through others like it."""
    folded = {}
    for area in (area for area in layout.areas if area not in real):
        reached, frontier = {area}, [area]
        while frontier:
            here = frontier.pop()
            beyond = {end for link in layout.links if here in link for end in link} - reached
            reached |= beyond
            frontier += beyond - real.keys()
        hosts = sorted(reached & real.keys())
        if len(hosts) == 1:
            folded[area] = real[hosts[0]]
        else:
            options.note(
                f"The virtual area “{area}” hangs on {' and '.join(hosts) or 'no zone'}, so its own"
                " margin and unserved energy count nowhere. What it sends a zone counts as that"
                " zone's."
            )
    return folded
