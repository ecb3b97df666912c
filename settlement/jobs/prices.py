"""Reading a file of reference prices. All of it is stored, or none."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from core import audit, inbox
from core.actor import Actor
from core.bidding_zones import market_zone
from core.day_ahead import Price
from core.errors import Faults, Refused
from core.jobs import JobKind, Progress, upload_of
from core.models import Job, Zone
from core.models.bulk import insert_rows, update_rows
from core.operation import lock, store
from core.quantities import counted, round_half_up, show
from core.queries import regulators_of
from core.tables import Options, Source
from core.times import HOUR, show_time
from core.uploads import options_of
from registry.models import Mechanism
from settlement.files.prices import read_reference_prices
from settlement.models import ReferencePrice, ReferencePriceFile

_PLACES, _HIGHEST = 4, 10**6


@dataclass(frozen=True)
class _Read:
    prices: list[Price]
    notes: list[str]


def usable_prices(source: Source, zone_code: str | None, options: Options) -> list[Price]:
    """Those of the platform's zones. With a code, the file's only zone is taken for that one."""
    prices = read_reference_prices([source], options)
    named, codes = {each.zone for each in prices}, Zone.objects.values_list("code", flat=True)
    if zone_code and market_zone(zone_code) not in named and len(named) == 1:
        options.note(f"{source.name}: the prices of {min(named)} are taken for {zone_code}.")
        return _rounded(
            [each._replace(zone=market_zone(zone_code)) for each in prices], options.note
        )
    wanted = set(map(market_zone, [zone_code] if zone_code else codes))
    if not named & wanted:
        raise Refused(
            f"It has prices of {', '.join(sorted(named))}, and none of"
            f" {zone_code or 'a zone that is known here'}. Choose the zone of a file that has one.",
            file=source.name,
        )
    if others := sorted(named - wanted):
        options.note(f"{source.name}: the prices of {', '.join(others)} were left out.")
    return _rounded([each for each in prices if each.zone in wanted], options.note)


def _rounded(prices: list[Price], note: Callable[[str], None]) -> list[Price]:
    if high := next((each for each in prices if abs(each.price) >= _HIGHEST), None):
        raise Refused(
            f"The price of {high.zone} on {show_time(high.start)} is too large to be meant."
        )
    rounded = [each._replace(price=round_half_up(each.price, _PLACES)) for each in prices]
    if rounded != prices:
        note(f"Prices were rounded to {_PLACES} decimals.")
    return rounded


def _read(job: Job, progress: Progress) -> _Read:
    progress(0.1, "Reading the prices")
    source, notes = upload_of(job, "prices"), list[str]()
    assert source
    options = replace(options_of(job.parameters["spelling"]), note=notes.append)
    return _Read(usable_prices(source, job.parameters["zone"], options), notes)


def _replaced(
    mechanism: Mechanism, prices: list[Price]
) -> tuple[list[Price], list[ReferencePrice]]:
    """The prices that are new or differ, and the stored ones that those overlap."""
    stored = mechanism.reference_prices.filter(
        replaced_by=None,
        zone__in={each.zone for each in prices},
        starts_at__gt=min(each.start for each in prices) - HOUR,
        starts_at__lt=max(each.end for each in prices),
    )
    known = {row.rule: row for row in stored.order_by("starts_at")}
    new = [each for each in prices if each not in known]
    covered: set[tuple[str, datetime]] = {(e.zone, start) for e in new for start in e.quarters}
    replaced = []
    for price, row in known.items():
        parts = [(price.zone, start) in covered for start in price.quarters]
        if all(parts):
            replaced.append(row)
        elif any(parts):
            raise Refused(f"It covers only part of the {price.minutes} minutes of {row}.")
    return new, replaced


def _store(actor: Actor, job: Job, read: _Read) -> ReferencePriceFile:
    mechanism, reason = lock(Mechanism(pk=job.parameters["mechanism"])), job.parameters["reason"]
    name, faults = job.uploads["prices"][0][-255:], Faults()
    new, replaced = _replaced(mechanism, read.prices)
    if replaced and not reason:
        faults.add(
            f"It changes {counted(len(replaced), 'stored price')}, such as"
            f" {show(replaced[0].price)} for {replaced[0]}. Give a reason to correct them.",
            file=name,
        )
    covered = {(row.zone, start) for row in replaced for start in row.rule.quarters}
    corrected = sum(any((e.zone, start) in covered for start in e.quarters) for e in new)
    file = store(
        ReferencePriceFile(mechanism=mechanism, name=name, reason=reason, notes=read.notes),
        faults,
        stored_at=actor.now,
        input_hash=job.input_hash,
        added=len(new) - corrected,
        corrected=corrected,
        unchanged=len(read.prices) - len(new),
    )
    for row in replaced:
        row.replaced_by = file
    update_rows(ReferencePrice, replaced, ["replaced_by"])
    alike = {"mechanism": mechanism.pk, "file": file.pk}
    insert_rows(ReferencePrice, alike, ("starts_at", "zone", "minutes", "price"), new)
    summary = f"Stored {file.added:,} new prices and {corrected:,} corrections. {reason}"
    audit.record(actor, file, "stored", summary)
    if corrected:
        subject = f"Reference prices of {mechanism} were corrected"
        inbox.notify(actor, regulators_of(mechanism.zone), subject, summary, about=file)
    return file


READ_REFERENCE_PRICES = JobKind("read_reference_prices", _read, _store, queue=Job.Queue.LONG)
