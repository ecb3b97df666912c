"""Going through the tables, step by step."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.db import transaction

from core.errors import Fault, Faults, NotAllowed, Refused
from core.identifiers import tidy_identifier
from core.operation import one_step
from core.tables import Row, Table
from core.tables.columns import key_of
from registry.models.moves import Step
from registry.operations.moving import contracts, holdings, mechanisms, places, units
from registry.operations.moving.walk import KnownAlready, NotNow, Walk

Part = dict[str, Any]
_ROW_NUMBERS_SHOWN = 8

STEPS: dict[Step, dict[str, Callable[[Walk, Row], None]]] = {
    Step.PLACES: {
        "zones": places.zone,
        "borders": places.border,
        "organisations": places.organisation,
        "control_areas": places.control_area,
    },
    Step.UNITS: {"units": units.unit, "cmus": units.cmu},
    Step.APPROVAL: {"units": units.approval},
    Step.CONTRACTS: {
        "mechanisms": mechanisms.mechanism,
        "periods": mechanisms.period,
        "areas": mechanisms.area,
        "prequalifications": contracts.prequalification,
        "contracts": contracts.contract,
    },
    Step.ENTRY_CAPACITY: {"entry_capacity": mechanisms.entry_capacity},
    Step.HOLDINGS: {"holdings": holdings.holding},
}
# The columns that tell a table's rows apart.
_KEYS = {
    "zones": ("code",),
    "organisations": ("name",),
    "control_areas": ("name",),
    "units": ("provider", "eic"),
    "cmus": ("cmu",),
    "mechanisms": ("code",),
    "periods": ("mechanism", "name"),
    "areas": ("mechanism", "name"),
    "prequalifications": ("mechanism", "period", "cmu"),
    "contracts": ("mechanism", "reference"),
    "entry_capacity": ("mechanism", "period", "zone"),
    "holdings": ("mechanism", "period", "zone", "first_day", "cmu"),
}


def refuse_repeats(name: str, table: Table) -> None:
    if columns := _KEYS.get(name):
        keys = [
            row.number
            if name == "units" and not row["eic"]
            else tuple(
                (tidy_identifier if each == "eic" else key_of)(str(row[each] or ""))
                for each in columns
            )
            for row in table
        ]
        table.refuse_repeats(keys, columns[-1], " and ".join(columns))


def _in_order(step: Step, name: str, table: Table) -> list[Row]:
    rows = list(table)
    if step == Step.APPROVAL:  # a plant's former owner first, since only one is eligible
        return sorted(rows, key=lambda row: row["eligible"] is not False)
    if name != "areas":
        return rows
    outer = {(row["mechanism"], key_of(row["name"] or "")): row["lies_within"] for row in rows}

    def depth(row: Row) -> int:
        within, count = row["lies_within"], 0
        while within and count <= len(rows):
            within, count = outer.get((row["mechanism"], key_of(within))), count + 1
        return count

    return sorted(rows, key=depth)


def row_count(walk: Walk) -> int:
    return sum(len(walk.tables.get(name, ())) for own in STEPS.values() for name in own)


def take_step(
    walk: Walk, step: Step, faults: Faults, tick: Callable[[], None], only: Part | None = None
) -> list[Part]:
    """Bring in a step's rows, or those of one part. Returns a part for each party that had any."""
    rows: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    notes: dict[str, dict[tuple[str, str], list[int]]] = defaultdict(lambda: defaultdict(list))
    walk.step = step
    for name, table in ((name, walk.tables[name]) for name in STEPS[step] if name in walk.tables):
        faulty = {each.row for each in faults.found if each.file == table.file}
        wanted = set(only["rows"].get(name, ()) if only else table.row_numbers) - faulty
        for row in _in_order(step, name, table):
            if faults.count > len(faults.found):  # past those, faulty rows are not known
                break
            walk.has_faults, walk.notes = bool(faults), []
            if row.number in wanted and _bring_in(walk, name, row, faults):
                rows[walk.owner.name][name].append(row.number)
                for note in walk.notes:
                    notes[walk.owner.name][table.file, note].append(row.number)
            tick()
    return [
        {"step": step, "party": party, "party_id": None, "rows": own, "is_done": False}
        | {"notes": list(_in_words(notes[party]))}
        for party, own in rows.items()
    ]


def _bring_in(walk: Walk, name: str, row: Row, faults: Faults) -> bool:
    try:
        with one_step():
            STEPS[walk.step][name](walk, row)
    except KnownAlready:
        walk.known[name] += 1
    except NotNow:
        pass
    except (Refused, NotAllowed) as error:
        found = getattr(error, "faults", [Fault(f"{walk.owner} does not have the role for this.")])
        faults.extend(replace(each, file=walk.tables[name].file, row=row.number) for each in found)
    else:
        return True
    return False


def _in_words(notes: dict[tuple[str, str], list[int]]) -> Iterator[str]:
    for (file, note), numbers in notes.items():
        shown = ", ".join(map(str, numbers[:_ROW_NUMBERS_SHOWN]))
        more = len(numbers) - _ROW_NUMBERS_SHOWN
        rows = f"row{'s' * (len(numbers) > 1)} {shown}{f' and {more:,} more' * (more > 0)}"
        yield f"{file}, {rows}: {note}"


def rehearse(walk: Walk, faults: Faults, tick: Callable[[], None]) -> list[Part]:
    """Take every step for every party, and store nothing."""
    for name, table in walk.tables.items():
        refuse_repeats(name, table)
    with transaction.atomic():
        parts = [part for step in Step for part in take_step(walk, step, faults, tick)]
        transaction.set_rollback(True)
    return parts
