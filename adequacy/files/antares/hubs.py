"""Hubs: virtual areas through which zones exchange power, as in a flow-based region.

A zone's flow to the hub is its net position in the region (cross-border rules, Art. 8(3)). A study
holds flows by border, so these become exchanges over the region's borders.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from adequacy.files.antares.about import Link
from adequacy.files.antares.virtual import Group, connected, is_named_as_hub
from adequacy.files.antares.wording import BORDERS_TABLE, ZONES_TABLE, listed
from adequacy.rules.study import Floats, Grid, Mask, Method
from core.errors import Faults, Refused
from core.tables import Options

# The part of a group's flows that passes from zone to zone; None if it has no flows.
Transit = Callable[[Group], float | None]

HUB_NEEDS = (
    f"Give {ZONES_TABLE} without it, and {BORDERS_TABLE} with the borders between its zones, their"
    " region and the method flow_based."
)
_TRANSIT_OF_A_HUB = 0.95
_IMBALANCE = 0.01  # of an hour's exports, beyond 1 MW of rounding for each link


@dataclass(frozen=True)
class Hub:
    group: Group
    zones: list[int]  # its hosts, by position
    borders: list[int]  # those that carry its exchanges

    def exchanges_mw(self, grid: Grid, sent_mw: Floats) -> Floats:
        """The flows over its borders that give these net positions, by least squares."""
        ends = [(grid.borders[at].start, grid.borders[at].end) for at in self.borders]
        incidence = [[(zone == a) - (zone == b) for zone in self.zones] for a, b in ends]
        exchanges: Floats = _balanced(sent_mw) @ np.linalg.pinv(np.array(incidence, float), 1e-9)
        return exchanges

    def is_off_balance(self, sent_mw: Floats, kept_mw: Floats) -> Mask:
        """The hours in which its flows add up neither to 0, nor to what the hub itself keeps."""
        total = sent_mw.sum(axis=1)
        allowed = len(self.group.links) + _IMBALANCE * np.maximum(sent_mw, 0).sum(axis=1)
        off: Mask = np.minimum(np.abs(total), np.abs(total - kept_mw)) > allowed
        return off


def _balanced(sent_mw: Floats) -> Floats:
    """Scale the exports to match the imports, which changes no share of Art. 8(3)."""
    exports, imports = np.maximum(sent_mw, 0), np.maximum(-sent_mw, 0)
    exported, imported = (each.sum(axis=1, keepdims=True) for each in (exports, imports))
    scale = np.divide(imported, exported, out=np.zeros_like(exported), where=exported > 0)
    balanced: Floats = exports * scale - imports * (exported > 0)
    return balanced


def transit_of(sent_mw: Floats) -> float | None:
    """The part of a group's flows that one zone sends while another receives it."""
    both = [np.maximum(sign * sent_mw, 0).sum(axis=1) for sign in (1, -1)]
    return float(np.minimum(*both).sum() / np.maximum(*both).sum()) if sent_mw.any() else None


def is_transit(part: float | None) -> bool:
    return part is not None and part >= _TRANSIT_OF_A_HUB


def find_hubs(
    groups: Sequence[Group],
    grid: Grid,
    zone_of: Mapping[str, int],
    unlinked: Collection[int] | None,
    transit: Transit,
) -> list[Hub]:
    """Tell hubs from stores that zones share, and give each hub its borders.

    `unlinked` are the borders with no link of their own, or None if there is no table of borders.
    """
    shared = {group: _transit(group, transit) for group in groups if len(group.hosts) > 1}
    faults, waiting = Faults(), set(unlinked or ())
    hubs = []
    for group, part in sorted(shared.items(), key=lambda item: -(item[1] or 0)):
        zones = [zone_of[host] for host in group.hosts]
        routes = [] if unlinked is None else _routes(grid, zones, unlinked)
        is_plain = is_transit(part)
        is_needed = part != 0 and any(waiting.intersection(route) for route in routes)
        if len(routes) == 1 and (is_plain or is_needed):
            hubs.append(Hub(group, zones, routes[0]))
            waiting -= set(routes[0])
        elif is_plain and unlinked is None:
            faults.add(_needs_borders(group))
        elif is_plain:
            faults.add(_why_no_route(group, grid, zones, len(routes)))
    faults.raise_if_any()
    return hubs


def _transit(group: Group, transit: Transit) -> float | None:
    return 1 if any(map(is_named_as_hub, group.areas)) else transit(group)


def _among(grid: Grid, zones: Collection[int]) -> list[int]:
    return [at for at, each in enumerate(grid.borders) if each.start in zones and each.end in zones]


def _by_region(grid: Grid, zones: Collection[int]) -> dict[str, list[int]]:
    """The flow-based borders between these zones."""
    regions: dict[str, list[int]] = {}
    for at in _among(grid, zones):
        if grid.borders[at].method is Method.FLOW_BASED:
            regions.setdefault(grid.borders[at].region, []).append(at)
    return regions


def _islands(grid: Grid, zones: Collection[int], borders: Collection[int]) -> list[list[int]]:
    return connected(zones, ((grid.borders[at].start, grid.borders[at].end) for at in borders))


def _routes(grid: Grid, zones: list[int], unlinked: Collection[int]) -> list[list[int]]:
    """The sets of borders that could carry the exchanges of a hub between these zones."""

    def join_all(borders: list[int]) -> bool:
        return len(_islands(grid, zones, borders)) == 1

    if regions := [borders for borders in _by_region(grid, zones).values() if join_all(borders)]:
        return regions
    # An NTC border needs its own exchange, which net positions give only where there is no loop.
    ntc = [at for at in _among(grid, zones) if grid.borders[at].method is Method.NTC]
    choices = ([at for at in ntc if at in unlinked], ntc if len(zones) == 2 else [])
    return [each for each in choices if len(each) == len(zones) - 1 and join_all(each)][:1]


def _needs_borders(group: Group) -> str:
    return (
        f"{listed(group.hosts)} exchange power through {group}, so the output does not show which"
        f" of them are neighbours. If that is a flow-based hub, give {BORDERS_TABLE}, with the"
        " borders between these zones, their region and the method flow_based. If it is a bidding"
        f" zone, add it to {ZONES_TABLE}."
    )


def _why_no_route(group: Group, grid: Grid, zones: list[int], routes: int) -> str:
    opening = f"{listed(group.hosts)} exchange power through the hub {group}"
    if routes:
        return f"{opening}, and several regions join them all. Give their borders one region."
    fullest = max(_by_region(grid, zones).values(), key=len, default=[])
    islands = "; ".join(_names(grid, each) for each in _islands(grid, zones, fullest))
    return (
        f"{opening}, so flow_based borders of one region must join them all. In {BORDERS_TABLE},"
        f" these are apart: {islands}. Add the borders between them: each zone's net position"
        f" counts in Art. 8(3). If the hub is a bidding zone, add it to {ZONES_TABLE}."
    )


def _names(grid: Grid, zones: Collection[int]) -> str:
    return listed(grid.zones[zone].name for zone in sorted(zones))


def refuse_hubs_as_zones(zones: Collection[str], links: Collection[Link]) -> None:
    for area in filter(is_named_as_hub, zones):
        if sum(area in link for link in links) > 1:
            raise Refused(f"“{area}” is a flow-based hub, and no bidding zone. {HUB_NEEDS}")


def note_hub(hub: Hub, grid: Grid, options: Options) -> None:
    options.note(" ".join(_sentences_on(hub, grid)))


def _sentences_on(hub: Hub, grid: Grid) -> Iterator[str]:
    yield (
        f"{hub.group} {'are' if len(hub.group.areas) > 1 else 'is'} read as a hub of"
        f" {_names(grid, hub.zones)}: a zone's flow to"
        " it is its net position."
    )
    ends = {at: {grid.borders[at].start, grid.borders[at].end} for at in _among(grid, hub.zones)}
    pairs = combinations(sorted(hub.zones), 2)
    if apart := [_names(grid, pair) for pair in pairs if set(pair) not in ends.values()]:
        yield (
            f"These have no border in {BORDERS_TABLE}, and so no entry capacity from each other:"
            f" {'; '.join(apart)}."
        )
    if others := [_names(grid, pair) for at, pair in ends.items() if at not in hub.borders]:
        yield (
            "The hub does not count on these borders, which have another method or region:"
            f" {'; '.join(others)}."
        )
