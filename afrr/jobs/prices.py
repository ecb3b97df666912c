"""Reading and storing day-ahead prices."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime

from afrr.models import PriceDay, PriceFile
from afrr.operations.finality import changing_prices
from afrr.queries import market
from afrr.rules.day_ahead import MARKET_TIMEZONE, Price, mtu_starts
from core import audit
from core.actor import Actor
from core.errors import Fault, Refused
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import lock
from core.prices import read_prices
from core.quantities import counted
from core.times import day_of, show_day
from core.uploads import options_of

HIGHEST_PRICE = 100_000  # in EUR per MWh, far above the day-ahead market's own limits


def check_prices(prices: Sequence[Price], file: str) -> None:
    absurd = [each for each in prices if abs(each.price) > HIGHEST_PRICE]
    if absurd:
        raise Refused(
            Fault(
                f"{each.zone} at {each.start:%Y-%m-%dT%H:%MZ}: {each.price} is beyond the limit of"
                f" {HIGHEST_PRICE:,} EUR per MWh.",
                file=file,
            )
            for each in absurd[:100]
        )


def _read(job: Job, progress: Progress) -> tuple[str, list[Price], list[str]]:
    source, notes = upload_of(job, "prices"), list[str]()
    assert source
    progress(0.1, "Reading the prices")
    prices = read_prices([source], options_of(job.parameters, notes.append))
    known, named = {zone.code for zone in market.zones_on()}, {each.zone for each in prices}
    if named.isdisjoint(known):
        raise Refused(
            f"It has prices for {', '.join(sorted(named))}, and none for a zone of the market.",
            file=source.name,
        )
    if others := sorted(named - known):
        notes.append(f"{', '.join(others)}: not in the market, so left out.")
    check_prices(prices := [each for each in prices if each.zone in known], source.name)
    return source.name, prices, notes


def _merged(row: PriceDay, new: list[Price]) -> int:
    """Puts them in the row, by the hour if that loses nothing. Counts the changed quarters."""

    def by_quarter(prices: list[Price]) -> dict[datetime, str]:
        return {start: f"{each.price.normalize():f}" for each in prices for start in each.quarters}

    before, given = by_quarter(list(row.each()) if row.pk else []), by_quarter(new)
    quarters = list(map((before | given).get, mtu_starts(row.day, 15)))
    is_hourly = all(quarters[at::4] == quarters[::4] for at in (1, 2, 3))
    row.minutes, row.prices = (60, quarters[::4]) if is_hourly else (15, quarters)
    row.is_complete = None not in quarters
    return sum(before.get(start, price) != price for start, price in given.items())


def _store(rows: Iterable[PriceDay]) -> None:
    fields = ["minutes", "prices", "is_complete"]
    PriceDay.objects.bulk_create(
        (
            PriceDay(zone=row.zone, day=row.day, **{name: getattr(row, name) for name in fields})
            for row in rows
        ),
        batch_size=500,
        update_conflicts=True,
        unique_fields=["day", "zone"],
        update_fields=fields,
    )


def _own(prices: list[Price], zones: Collection[str], notes: list[str]) -> list[Price]:
    """Keep the prices of these zones. Exports hold every zone, so others are only left out."""
    others = ", ".join(sorted({each.zone for each in prices} - set(zones)))
    if not (own := [each for each in prices if each.zone in zones]):
        raise Refused(f"The prices of {others} are given by the zone's TSO or the operator.")
    if others:
        notes.append(f"{others}: given by the zone's TSO or the operator, so left out.")
    return own


def _require_no_later_prices(arrived_at: datetime, corrected: list[tuple[str, date]]) -> None:
    """Refuse a file that waited in the queue, if it would undo prices that came after it."""
    for later in PriceFile.objects.filter(stored_at__gt=arrived_at):
        for zone, day in corrected:
            if zone in later.zones.split(", ") and later.first_day <= day <= later.last_day:
                raise Refused(
                    f"“{later}” came after it, with other prices of {zone} on {show_day(day)}."
                    " Upload it again if it is the right one."
                )


def keep_prices(
    actor: Actor,
    name: str,
    prices: list[Price],
    notes: list[str],
    arrived_at: datetime | None = None,
) -> PriceFile:
    """Store the prices that the actor may give, as of the time when they arrived."""
    sender = replace(actor, now=arrived_at or actor.now)
    lock(market.the_market())
    zones = {zone.code: zone for zone in market.zones_given_by(actor)}
    prices = _own(prices, zones, notes)
    grouped = defaultdict[tuple[str, date], list[Price]](list)
    for each in prices:
        grouped[each.zone, day_of(each.start, MARKET_TIMEZONE)].append(each)
    first, last = min(day for _, day in grouped), max(day for _, day in grouped)
    stored = {
        (each.zone.code, each.day): each
        for each in PriceDay.objects.filter(day__range=(first, last)).select_related("zone")
    }
    rows = {key: stored.get(key) or PriceDay(zone=zones[key[0]], day=key[1]) for key in grouped}
    if corrected := [key for key, row in rows.items() if _merged(row, grouped[key])]:
        notes.append(
            f"It changed earlier prices on {counted(len(corrected), 'day')} of a zone. Days that"
            " are cleared stay as they are."
        )
    if incomplete := sum(not row.is_complete for row in rows.values()):
        notes.append(
            f"Zones still lack some prices, on {counted(incomplete, 'day')} in all. No such day can"
            " be a reference day."
        )
    _require_no_later_prices(sender.now, corrected)
    with changing_prices(sender, corrected):
        _store(rows.values())
    kept = PriceFile.objects.create(
        name=name[:255],
        tso=actor.party,
        stored_at=sender.now,
        zones=", ".join(sorted({zone for zone, _ in grouped})),
        first_day=first,
        last_day=last,
        count=len(prices),
        notes=notes,
    )
    audit.record(actor, kept, "stored", f"Stored {counted(len(prices), 'price')}.")
    return kept


def _keep(actor: Actor, job: Job, read: tuple[str, list[Price], list[str]]) -> PriceFile:
    return keep_prices(actor, *read, arrived_at=job.created_at)


READ_PRICES = JobKind("read_prices", _read, _keep)
