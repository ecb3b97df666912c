"""Reading a TSO's file of results. All of it is stored, or none."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from core import audit
from core.actor import Actor
from core.errors import Faults
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import store
from core.quantities import round_mw
from core.tables import Stream
from core.tables.columns import key_of
from core.uploads import options_of
from registry.models import Cmu, Mechanism
from settlement.files.check_results import COLUMNS, METHODS, MOST_ROWS
from settlement.models import CheckFile
from settlement.operations.results import Result, Results, keep_results, result_faults


@dataclass(frozen=True)
class Read:
    results: Results
    notes: list[str]


def _read(job: Job, progress: Progress) -> Read:
    from core.tables.batches import read_batches

    source, faults, notes = upload_of(job, "checks"), Faults(), list[str]()
    assert source
    options = options_of(job.parameters["spelling"], notes.append)
    here = Cmu.objects.filter(control_area__tso=job.organisation).select_related("provider")
    cmus = {key_of(str(cmu.code)): cmu for cmu in here.prefetch_related("units")}
    mechanisms = {key_of(each.code): each for each in Mechanism.objects.select_related("zone")}
    results: Results = defaultdict(list)
    rows, megawatts = 0, dict[float, Decimal]()
    for batch in read_batches(Stream.of(source), COLUMNS, faults, options):
        progress(0.1, f"Reading row {batch.row_numbers[0]:,}")
        if (rows := rows + len(batch)) > MOST_ROWS:
            faults.add(f"It has more than {MOST_ROWS:,} rows. Split it by month.", file=source.name)
            break
        cmu_codes, mechanism_codes = batch.coded["cmu"], batch.coded["mechanism"]
        named_cmus = [cmus.get(key_of(code)) for code in cmu_codes.values]
        named_mechanisms = [mechanisms.get(key_of(code)) for code in mechanism_codes.values]
        methods = (
            batch.coded["method"].cells() if "method" in batch.coded else [METHODS[0]] * len(batch)
        )
        columns = zip(
            batch.row_numbers.tolist(),
            cmu_codes.codes.tolist(),
            mechanism_codes.codes.tolist(),
            batch.coded["hour"].cells(),
            batch.numbers["available_mw"].tolist(),
            methods,
            strict=True,
        )
        for at, (row, cmu_at, mechanism_at, hour, mw, method) in enumerate(columns):
            cmu, mechanism = named_cmus[cmu_at], named_mechanisms[mechanism_at]
            if not cmu:
                batch.fault(at, "cmu", f"No CMU in your area has the code “{cmu_codes[at]}”.")
            if not mechanism:
                batch.fault(at, "mechanism", f"No mechanism has the code “{mechanism_codes[at]}”.")
            if cmu and mechanism:
                if mw not in megawatts:
                    megawatts[mw] = round_mw(mw)
                results[cmu, mechanism].append(Result(hour, megawatts[mw], method, row))
    if not (faults or results):
        faults.add("It has no rows under its header.", file=source.name)
    progress(0.4, "Checking the results")
    may_correct = bool(job.parameters["reason"])
    faults.extend(result_faults(results, job.created_at, source.name, may_correct=may_correct))
    faults.raise_if_any()
    progress(0.6, "Storing the results")
    return Read(results, notes)


def _store(actor: Actor, job: Job, read: Read) -> CheckFile:
    file = store(
        CheckFile(name=job.uploads["checks"][0][-255:], tso=job.organisation),
        stored_at=actor.now,
        input_hash=job.input_hash,
        reason=job.parameters["reason"],
        notes=read.notes,
    )
    added, corrected = keep_results(actor, read.results, file.reason, file)
    unchanged = sum(map(len, read.results.values())) - added - corrected
    store(file, added=added, corrected=corrected, unchanged=unchanged)
    summary = f"Stored {added:,} new results and {corrected:,} corrections. {file.reason}"
    audit.record(actor, file, "stored", summary)
    return file


READ_CHECKS = JobKind("read_checks", _read, _store, queue=Job.Queue.LONG)
