"""What the workers of one simulation pass each other. No format here outlives its job."""

import json
from collections.abc import Callable
from dataclasses import astuple, fields
from datetime import datetime
from typing import IO, Any

import numpy as np

from adequacy.rules.simulator.system import (
    DemandResponse,
    Domain,
    Link,
    Maintenance,
    Region,
    Storage,
    System,
    Units,
)
from adequacy.rules.simulator.tally import Sums, Tally
from adequacy.rules.study import Hours, Zone

_PARTS = {
    kind.__name__: kind
    for kind in (System, Zone, Units, Maintenance, Link, Storage, DemandResponse, Region, Domain)
}


def dump_system(system: System, target: IO[bytes]) -> None:
    """Write a line of JSON, and then the arrays that it refers to by their positions."""
    arrays = []

    def plain(value: Any) -> dict[str, Any]:
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"array": len(arrays) - 1}
        if isinstance(value, datetime):
            return {"time": value.isoformat()}
        return {type(value).__name__: list(vars(value).values())}

    head = json.dumps(system, default=plain)
    target.write(f"{len(arrays)} {head}\n".encode())
    for array in arrays:
        np.save(target, array)


def load_system(file: IO[bytes]) -> System:
    if (line := file.readline()).startswith(b"["):
        return _of_release_1(line, file)
    count, head = line.split(maxsplit=1)
    arrays = [np.load(file) for _ in range(int(count))]

    def built(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(built, value))
        if not isinstance(value, dict):
            return value
        ((kind, content),) = value.items()
        if kind == "array":
            return arrays[content]
        return datetime.fromisoformat(content) if kind == "time" else _PARTS[kind](*built(content))

    system: System = built(json.loads(head))
    return system


def _of_release_1(line: bytes, file: IO[bytes]) -> System:
    """Load the system of a job that was running during an upgrade."""
    first_hour, zones, units, links, storage = json.loads(line)
    return System(
        tuple(Zone(*each) for each in zones),
        tuple(Units(*each) for each in units),
        np.load(file),
        tuple(Link(*each) for each in links),
        tuple(Storage(*each) for each in storage),
        first_hour,
        rule_version="1",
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
