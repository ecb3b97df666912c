"""Starting the simulator, on a new system or on that of an earlier run."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.core.files import File

from adequacy.jobs import SIMULATE
from adequacy.models import Simulation, Study
from adequacy.operations.studies import filing_faults
from core import audit, references
from core.actor import Actor
from core.errors import Refused
from core.models import Job, Role
from core.operation import any_of, operation
from core.tables.columns import key_of
from core.uploads import stream_of

MOST_YEARS, LARGEST_SEED = 1_000_000, 2**31 - 1


@operation(by=any_of(Role.RCC, Role.TSO))
def simulate(
    actor: Actor,
    *,
    file: "File[Any]",
    name: str,
    years: int,
    seed: int,
    scenario: str = Study.Scenario.NATIONAL,
    importing_only: bool = False,
    firm: Sequence[dict[str, Any]] = (),
    calibrate: str = "",
    standard_hours: Decimal | None = None,
    decimal_mark: str = "",
    target_years: Sequence[int] = (),
    outage_costs: bool = False,
) -> Job:
    """Start a run of a zip of tables, a zipped Antares input study or a PRAS file."""
    from adequacy.files.system.sources import open_file, tool_of

    faults = filing_faults(actor, name, scenario, None, target_years)
    if not 1 <= years <= MOST_YEARS:
        faults.add(f"Simulate 1 to {MOST_YEARS:,} years.", field="years")
    if not 0 <= seed <= LARGEST_SEED:
        faults.add(f"A seed is from 0 to {LARGEST_SEED:,}.", field="seed")
    if calibrate and standard_hours is None:
        faults.add("Give the standard to calibrate to.", field="standard_hours")
    if standard_hours is not None and not calibrate:
        faults.add("Name the zone that must meet this standard.", field="calibrate")
    if calibrate and scenario != Study.Scenario.NATIONAL:
        faults.add("A calibrated study is a national one (Art. 10(7) and (8)).", field="scenario")
    if len({key_of(row["zone"]) for row in firm}) < len(firm):
        faults.add("A zone is listed twice.", field="firm")
    try:
        with open_file(stream_of(file)) as bundle:
            tool_of(bundle)
    except Refused as refusal:
        faults.extend(refusal.faults)
    faults.raise_if_any()
    parameters = {
        "name": name,
        "years": years,
        "seed": seed,
        "scenario": scenario,
        "target_years": sorted(set(target_years)),
        "importing_only": importing_only,
        "firm_mw": {row["zone"]: float(row["mw"]) for row in firm},
        "calibrate": calibrate,
        "standard_hours": None if standard_hours is None else float(standard_hours),
        "decimal_mark": decimal_mark,
        "outage_costs": outage_costs,
    }
    job = SIMULATE.start(actor, f"Simulate “{name}”", parameters, uploads={"system": file})
    audit.record(actor, job, "started", f"Started {years:,} years with seed {seed}.")
    return job


@operation(by=any_of(Role.RCC, Role.TSO))
def simulate_again(actor: Actor, simulation: Simulation, /, **run: Any) -> Job:
    with simulation.system.open("rb") as system:
        return simulate(
            actor, file=File(system, "system.zip"), decimal_mark=simulation.decimal_mark, **run
        )


@operation(by=lambda actor, simulation: actor.organisation == simulation.author)
def rename_simulation(actor: Actor, simulation: Simulation, *, name: str) -> Simulation:
    references.rename(actor, simulation, name)
    return simulation
