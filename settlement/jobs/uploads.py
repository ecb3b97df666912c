"""Reading a TSO's file of results. All of it is stored, or none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from core import audit
from core.actor import Actor
from core.errors import Faults
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.models.bulk import large_cache
from core.operation import store
from core.quantities import round_mw
from core.tables import Stream
from core.tables.columns import key_of
from core.uploads import options_of
from registry.models import Cmu, Mechanism
from settlement.files.check_results import COLUMNS, METHODS, MOST_ROWS
from settlement.models import CheckFile
from settlement.operations.results import ResultColumns, Results, keep_results, result_faults

if TYPE_CHECKING:
    from core.tables.batches import Batch

_megawatts = lru_cache(2**16)(round_mw)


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
    results: dict[tuple[Cmu, Mechanism], ResultColumns] = defaultdict(ResultColumns)
    rows = 0
    for batch in read_batches(Stream.of(source), COLUMNS, faults, options):
        progress(0.1, f"Reading row {batch.row_numbers[0]:,}")
        if (rows := rows + len(batch)) > MOST_ROWS:
            faults.add(f"It has more than {MOST_ROWS:,} rows. Split it by month.", file=source.name)
            break
        for key, columns in _results_of(batch, cmus, mechanisms):
            results[key].extend(*columns)
    if not (faults or results):
        faults.add("It has no rows under its header.", file=source.name)
    progress(0.4, "Checking the results")
    may_correct = bool(job.parameters["reason"])
    faults.extend(result_faults(results, job.created_at, source.name, may_correct=may_correct))
    faults.raise_if_any()
    progress(0.6, "Storing the results")
    return Read(results, notes)


def _results_of(
    batch: "Batch", cmus: Mapping[str, Cmu], mechanisms: Mapping[str, Mechanism]
) -> Iterator[tuple[tuple[Cmu, Mechanism], list[Iterable[Any]]]]:
    """By CMU and mechanism, with no step in Python for each row."""
    import numpy as np

    cmu_codes, mechanism_codes = batch.coded["cmu"], batch.coded["mechanism"]
    figures, positions = np.unique(batch.numbers["available_mw"], return_inverse=True)
    methods = batch.coded.get("method")
    columns = (
        (batch.coded["hour"].values, batch.coded["hour"].codes),
        (list(map(_megawatts, figures.tolist())), positions),
        (methods.values, methods.codes) if methods else (METHODS, np.zeros_like(positions)),
    )
    keys = cmu_codes.codes * len(mechanism_codes.values) + mechanism_codes.codes
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        cmu_code, mechanism_code = cmu_codes[rows[0]], mechanism_codes[rows[0]]
        cmu, mechanism = cmus.get(key_of(cmu_code)), mechanisms.get(key_of(mechanism_code))
        if cmu and mechanism:
            cells = (map(values.__getitem__, codes[rows].tolist()) for values, codes in columns)
            yield (cmu, mechanism), [*cells, batch.row_numbers[rows].tolist()]
            continue
        for at in rows.tolist():
            if not cmu:
                batch.fault(at, "cmu", f"No CMU in your area has the code “{cmu_code}”.")
            if not mechanism:
                batch.fault(at, "mechanism", f"No mechanism has the code “{mechanism_code}”.")


def _store(actor: Actor, job: Job, read: Read) -> CheckFile:
    file = store(
        CheckFile(name=job.uploads["checks"][0][-255:], tso=job.organisation),
        stored_at=actor.now,
        input_hash=job.input_hash,
        reason=job.parameters["reason"],
        notes=read.notes,
    )
    with large_cache():
        added, corrected = keep_results(actor, read.results, file.reason, file)
    unchanged = sum(map(len, read.results.values())) - added - corrected
    store(file, added=added, corrected=corrected, unchanged=unchanged)
    summary = f"Stored {added:,} new results and {corrected:,} corrections. {file.reason}"
    audit.record(actor, file, "stored", summary)
    return file


READ_CHECKS = JobKind("read_checks", _read, _store, queue=Job.Queue.LONG)
