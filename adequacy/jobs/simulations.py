"""A simulation, in rounds of batches of years.

There is a round for each trial of a calibration, one for each border whose outages are costed, and
then the run itself.
"""

import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial, reduce
from operator import add
from typing import IO, TYPE_CHECKING, Any

from django.core.files import File
from django.core.files.storage import default_storage

from adequacy.jobs import studies
from adequacy.models import Simulation
from core import audit, inbox
from core.actor import Actor
from core.jobs import JobKind, Progress, Split, outputs_of
from core.models import Job
from core.operation import store
from core.tables import Options, Stream
from core.tables.sources import write_zip

if TYPE_CHECKING:
    from adequacy.rules.simulator.calibration import Calibration
    from adequacy.rules.simulator.system import System
    from adequacy.rules.simulator.tally import Tally
    from adequacy.rules.study import Study

ZONE_HOURS_PER_BATCH = 50_000_000
MOST_BATCHES = 64


@dataclass(frozen=True)
class Simulated:
    figures: dict[str, Any]
    study: studies.Computed | None


def _compute(job: Job, progress: Progress) -> Simulated | Split:
    from adequacy.files.exchange import load_batch
    from adequacy.files.spool import Spool
    from adequacy.rules.outage_costs import both_ways_mw

    if not job.memo:
        return _prepare(job, progress)
    memo, spool = job.memo, Spool()
    tally = reduce(add, (load_batch(output, spool.add) for output in outputs_of(job)))
    search = _search(memo)
    if search and search.next_mw is not None:
        search = search.after(search.next_mw, tally.indices(memo["zone"]).lole_hours)
        return _round(job, {**memo, "search": asdict(search)})
    system = _system(job)
    study = system.study(spool, tally.years)
    if border := _next_border(memo):
        found = both_ways_mw(study, border, importing_only=job.parameters["importing_only"])
        return _round(job, {**memo, "without_outages": [*memo["without_outages"], found]})
    # That no zone is short is a finding too, once it is known for which years.
    is_filed = study.has_scarcity or job.parameters.get("target_years")
    return Simulated(
        _figures(job, system, tally, study),
        studies.compute(study, job, [], progress) if is_filed else None,
    )


def _figures(job: Job, system: "System", tally: "Tally", study: "Study") -> dict[str, Any]:
    from adequacy.files.results import calibration_as_json, indices_as_json, outage_costs_as_json

    memo, search = job.memo, _search(job.memo)
    tested = zip(memo.get("borders", ()), memo.get("without_outages", ()), strict=True)
    return {
        "zones": indices_as_json(system.zones, tally),
        "firm_mw": {system.zones[zone].name: mw for zone, mw in _firm_mw(memo)},
        "calibration": search and calibration_as_json(system.zones[memo["zone"]], search),
        "outage_costs": outage_costs_as_json(
            study,
            {tuple(border): mw for border, mw in tested},
            importing_only=job.parameters["importing_only"],
        ),
        "notes": memo["notes"],
        "rule_version": system.rule_version,
    }


def _prepare(job: Job, progress: Progress) -> Split:
    """The tables are read once. Batches load the result."""
    from adequacy.files.exchange import dump_system
    from adequacy.files.grid import find_zone
    from adequacy.rules.outage_costs import NOTHING_TO_TEST, borders_to_test
    from adequacy.rules.simulator.calibration import Calibration

    progress(0, "Reading the system")
    given, notes = job.parameters, list[str]()
    system, files = _read(job, Options(given["decimal_mark"] or None, note=notes.append))
    zone = search = None
    if given["calibrate"]:
        zone = find_zone(system.grid, given["calibrate"])
        search = asdict(Calibration.start(system, zone, given["standard_hours"]))
    borders = borders_to_test(system) if given.get("outage_costs") else []
    if given.get("outage_costs") and not borders:
        notes.append(NOTHING_TO_TEST)
    zone_hours = given["years"] * system.hours * len(system.zones)
    count = min(zone_hours // ZONE_HOURS_PER_BATCH + 1, MOST_BATCHES, given["years"])
    firm = [(find_zone(system.grid, name), mw) for name, mw in given["firm_mw"].items()]
    files["prepared"] = _written("prepared", partial(dump_system, system))
    memo = {"zone": zone, "search": search, "batches": count, "firm_mw": firm, "notes": notes}
    return replace(_round(job, {**memo, "borders": borders, "without_outages": []}), files=files)


def _read(job: Job, options: Options) -> "tuple[System, dict[str, File[Any]]]":
    """Read the upload. A converted model is kept as tables, which replay in any release."""
    from adequacy.files.system import read_system
    from adequacy.files.system.sources import as_tables, open_file

    name, stored = job.uploads["system"]
    stream = Stream(name, default_storage.size(stored), partial(default_storage.open, stored))
    with open_file(stream) as bundle, as_tables(bundle, options) as (tables, reading):
        system = read_system(tables, reading)
        if tables is bundle:
            return system, {}
        zipped = _written("tables.zip", partial(write_zip, map(tables.stream, tables.paths)))
        return system, {"tables": zipped}


def _written(name: str, write: Callable[[IO[bytes]], None]) -> "File[Any]":
    file = tempfile.TemporaryFile()  # noqa: SIM115  (it is stored after we return)
    write(file)
    return File(file, name)


def _next_border(memo: dict[str, Any]) -> tuple[int, int] | None:
    """Give the border whose links the next round keeps in service."""
    left = memo.get("borders", [])[len(memo.get("without_outages", [])) :]
    return (left[0][0], left[0][1]) if left else None


def _search(memo: dict[str, Any]) -> "Calibration | None":
    from adequacy.rules.simulator.calibration import Calibration

    return Calibration(**memo["search"]) if memo["search"] else None


def _firm_mw(memo: dict[str, Any]) -> list[tuple[int, float]]:
    """For the next round: what was given, with the calibration's next trial or its result."""
    firm = dict(memo["firm_mw"])
    if search := _search(memo):
        mw = search.firm_mw if search.next_mw is None else search.next_mw
        firm[memo["zone"]] = firm.get(memo["zone"], 0) + mw
    return list(firm.items())


def _round(job: Job, memo: dict[str, Any]) -> Split:
    years, count, search = job.parameters["years"], memo["batches"], _search(memo)
    alike: dict[str, Any] = {"firm_mw": _firm_mw(memo), "keeps_hours": False}
    if search and search.next_mw is not None:
        step, span = f"Trying {search.next_mw:+,} MW", (0.7 * search.part_done,) * 2
    else:
        alike |= {"keeps_hours": True, "firm_border": _next_border(memo)}
        done, borders = len(memo.get("without_outages", ())), len(memo.get("borders", ()))
        start = 0.7 if search else 0
        part = (0.85 - start) / (borders + 1)
        step, span = f"Simulating {years:,} years", (start + part * done, start + part * (done + 1))
        if done < borders:
            step = f"Finding what outages cost on border {done + 1} of {borders}"
    batches = [
        {"years": [years * at // count, years * (at + 1) // count], **alike} for at in range(count)
    ]
    return Split(batches, step, span, memo)


def _system(job: Job) -> "System":
    from adequacy.files.exchange import load_system

    with default_storage.open(job.uploads["prepared"][1]) as file:
        return load_system(file)


def _batch(job: Job, batch: dict[str, Any], progress: Progress) -> "File[Any]":
    from adequacy.files.exchange import dump_hours, dump_tally
    from adequacy.rules.simulator.run import Run, Simulator

    output = tempfile.TemporaryFile()  # noqa: SIM115  (it is stored after we return)
    system = _system(job)
    if border := batch.get("firm_border"):
        system = system.without_outages_on((border[0], border[1]))
    tally = Simulator(system).simulate(
        Run(job.parameters["seed"], range(*batch["years"]), dict(batch["firm_mw"])),
        keep=partial(dump_hours, target=output) if batch["keeps_hours"] else None,
        progress=lambda done: progress(done, ""),
    )
    dump_tally(tally, output)
    return File(output, "batch")


def _keep(actor: Actor, job: Job, simulated: Simulated) -> Simulation:
    is_converted = "tables" in job.uploads
    given = ("name", "years", "seed") if is_converted else ("name", "years", "seed", "decimal_mark")
    with default_storage.open(job.uploads["tables" if is_converted else "system"][1]) as system:
        simulation = store(
            Simulation(**{name: job.parameters[name] for name in given}),
            author=job.organisation,
            created_at=actor.now,
            input_hash=job.input_hash,
            system=File(system, f"{job.input_hash[:16]}.zip"),
            study=simulated.study and studies.keep(actor, job, simulated.study),
            **simulated.figures,
        )
    summary = f"Simulated {simulation.years:,} years with seed {simulation.seed}."
    audit.record(actor, simulation, "created", summary)
    subject = f"The simulation “{simulation}” is ready"
    inbox.notify(Actor(actor.now), [job.organisation], subject, about=simulation)
    return simulation


SIMULATE = JobKind("simulate", _compute, _keep, _batch, Job.Queue.LONG)
