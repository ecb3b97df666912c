"""Virtual areas: those that are no bidding zone, such as pumps, turbines and flow-based hubs."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from adequacy.files.antares.about import Link
from adequacy.files.antares.layout import Layout
from adequacy.files.antares.wording import BORDERS_TABLE, ZONES_TABLE, listed, quoted
from adequacy.rules.study import Floats
from core.tables import Options

Node = TypeVar("Node", int, str)


@dataclass(frozen=True)
class Group:
    """Virtual areas that are linked with each other, and their links to zones, their `hosts`."""

    areas: tuple[str, ...]
    hosts: tuple[str, ...]
    links: tuple[Link, ...]

    def __str__(self) -> str:
        return quoted(self.areas)

    def sent_mw(self, flows: Mapping[Link, Floats]) -> Floats:
        """What each host sends into the group: a row per hour, and a column per host."""
        sent = np.zeros((len(flows[self.links[0]]), len(self.hosts)))
        for link in self.links:
            host, sign = (link[0], 1) if link[0] in self.hosts else (link[1], -1)
            sent[:, self.hosts.index(host)] += sign * flows[link]
        return sent


def is_named_as_hub(area: str) -> bool:
    """RTE's tools call the hub of a flow-based region zz_flowbased."""
    return bool(re.search(r"flow.?based", area, re.IGNORECASE))


def connected(nodes: Iterable[Node], edges: Iterable[tuple[Node, Node]]) -> list[list[Node]]:
    """Split the nodes into the sets that edges between them join."""
    set_of = {node: frozenset([node]) for node in nodes}
    for start, end in edges:
        if start in set_of and end in set_of:
            joined = set_of[start] | set_of[end]
            set_of |= dict.fromkeys(joined, joined)
    return sorted(sorted(each) for each in set(set_of.values()))


def virtual_groups(layout: Layout, zones: Collection[str]) -> list[Group]:
    virtual = {*layout.areas, *layout.unsaved_areas} - set(zones)
    groups = []
    for areas in connected(virtual, layout.all_links):
        links = [link for link in layout.all_links if sum(end in areas for end in link) == 1]
        hosts = sorted({end for link in links for end in link} - virtual)
        groups.append(Group(tuple(areas), tuple(hosts), tuple(links)))
    return groups


def note_virtual_areas(groups: Sequence[Group], options: Options) -> None:
    """Name those that are no hub, since results cannot tell one from a zone that was forgotten."""
    if folded := [group for group in groups if len(group.hosts) < 2]:
        places = "; ".join(
            f"{group} (part of {listed(group.hosts) or 'no zone'})" for group in folded
        )
        options.note(
            f"These areas are virtual: {places}. They get no entry capacity, and their unserved"
            f" energy is ignored. If one is a bidding zone, add it to {ZONES_TABLE}."
        )
    for group in (group for group in groups if len(group.hosts) > 1):
        options.note(
            f"{listed(group.hosts)} share {group}, which is read as virtual storage or"
            " generation, and not as a hub. What it sends a zone counts as that zone's own"
            " production. It gets no entry capacity, and its margin and unserved energy are"
            " ignored. Power that passes through it makes no zones neighbours. If it is a hub,"
            f" list their borders in {BORDERS_TABLE}."
            f" If it is a bidding zone, or includes one, add that to {ZONES_TABLE}."
        )
