"""What the workers of one simulation pass each other. No format here outlives its job."""

import json
from collections.abc import Callable
from dataclasses import astuple, fields
from typing import IO

import numpy as np

from adequacy.rules.simulator.system import Link, Storage, System, Units
from adequacy.rules.simulator.tally import Sums, Tally
from adequacy.rules.study import Hours, Zone


def dump_system(system: System, target: IO[bytes]) -> None:
    lists = (system.zones, system.units, system.links, system.storage)
    head = [system.first_hour, *([astuple(each) for each in items] for items in lists)]
    target.write(json.dumps(head).encode() + b"\n")
    np.save(target, system.net_demand_mw)


def load_system(file: IO[bytes]) -> System:
    first_hour, zones, units, links, storage = json.loads(file.readline())
    return System(
        tuple(Zone(*each) for each in zones),
        tuple(Units(*each) for each in units),
        np.load(file),
        tuple(Link(*each) for each in links),
        tuple(Storage(*each) for each in storage),
        first_hour,
    )


def dump_hours(hours: Hours, target: IO[bytes]) -> None:
    if hours:
        target.write(b"hours\n")
        for array in vars(hours).values():
            np.save(target, array)


def dump_tally(tally: Tally, target: IO[bytes]) -> None:
    """It ends a batch's output, after any hours."""
    target.write(json.dumps(astuple(tally)).encode())


def load_batch(file: IO[bytes], keep: Callable[[Hours], None]) -> Tally:
    while (line := file.readline()) == b"hours\n":
        keep(Hours(*(np.load(file) for _ in fields(Hours))))
    years, *sums = json.loads(line)
    return Tally(years, *(tuple(Sums(*pair) for pair in by_zone) for by_zone in sums))
