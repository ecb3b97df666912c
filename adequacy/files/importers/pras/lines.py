"""PRAS's lines, as named links within the limits of their interfaces."""

from collections import defaultdict

import numpy as np

from adequacy.files.importers.model import Model
from adequacy.files.importers.pras.outages import read_outages
from adequacy.files.importers.pras.system import Group
from adequacy.rules.study import Floats
from core.tables.columns import key_of

Direction = tuple[str, str]


def add_lines(lines: Group, interfaces: Group, model: Model) -> None:
    """Add each line. Where an interface allows less than its lines, they share its limit."""
    limits, outages = _limits(interfaces), read_outages(lines, model)
    directions = _by_direction(lines)
    for ends in sorted({tuple(sorted(each)) for each in limits.keys() - directions.keys()}):
        model.leave_out("These interfaces have no line, so they carry nothing", " - ".join(ends))
    for (start, end), shares in directions.items():
        names = [lines.members[at][0] for at, _ in shares]
        if (start, end) not in limits:
            raise lines.system.file.refusal("lines/_core", f"No interface holds {names[0]}.")
        if len(set(map(key_of, names))) < len(names):
            message = f"Two lines between {start} and {end} have the same name."
            raise lines.system.file.refusal("lines/_core", message)
        total, limit = np.sum([mw for _, mw in shares], axis=0), limits[start, end]
        scale = np.divide(limit, total, out=np.ones_like(total), where=total > limit)
        for name, (at, mw) in zip(names, shares, strict=True):
            model.add_direction(start, end, mw * scale, name, **outages[at])
        if scale.min() < 1 and len(shares) > 1:
            model.leave_out(
                "These interfaces allow less than their lines, which are scaled down to the limit."
                " While a line is out, the others carry less than in PRAS",
                " - ".join(sorted((start, end))),
            )


def _limits(interfaces: Group) -> dict[Direction, Floats]:
    limits = {}
    for (start, end), ((_, mw), *others) in _by_direction(interfaces).items():
        if others:
            message = f"Two interfaces join {start} and {end}."
            raise interfaces.system.file.refusal("interfaces/_core", message)
        limits[start, end] = mw
    return limits


def _by_direction(group: Group) -> dict[Direction, list[tuple[int, Floats]]]:
    """Give the position and the MW of each member that serves a direction."""
    forward, backward = group.mw("forwardcapacity"), group.mw("backwardcapacity")
    found = defaultdict(list)
    for at, (*_, start, end) in enumerate(group.members):
        if start == end:
            raise group.system.file.refusal(f"{group.name}/_core", f"It joins {start} to itself.")
        found[start, end].append((at, forward[at]))
        found[end, start].append((at, backward[at]))
    return found
