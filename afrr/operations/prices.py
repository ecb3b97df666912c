"""A zone's TSO or the operator gives day-ahead prices.

A later price for the same time replaces the earlier, unless it is final.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.files import File

from afrr.jobs.prices import READ_PRICES, check_prices, keep_prices
from afrr.models import PriceFile, ReserveZone
from afrr.queries import market
from afrr.rules.day_ahead import Price, mtu_starts
from afrr.rules.series import stretch_problem
from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Job
from core.operation import operation
from core.tables.limits import check_size
from core.times import show_day


@operation(by=market.is_tso)
def upload_prices(actor: Actor, /, *, file: "File[Any]", **spelling: str) -> Job:
    check_size(file.name or "", file.size)
    job = READ_PRICES.start(
        actor,
        f"Read the day-ahead prices in {file.name}",
        spelling,
        uploads={"prices": file},
    )
    audit.record(actor, job, "started", "Uploaded.")
    return job


@operation(by=market.is_tso)
def enter_prices(
    actor: Actor,
    *,
    zone: ReserveZone,
    day: date,
    mtu_minutes: int,
    rows: Sequence[Mapping[str, Any]],
) -> PriceFile:
    if mtu_minutes not in (15, 60):
        raise Refused("An MTU is 60 or 15 minutes.", field="mtu_minutes")
    starts, faults, prices = mtu_starts(day, mtu_minutes), Faults(), dict[int, Price]()
    for number, row in enumerate(rows, start=1):
        first = row["first_mtu"]
        last = first if row.get("last_mtu") is None else row["last_mtu"]
        if problem := stretch_problem(first, last, len(starts)):
            faults.add(f"Row {number}: {problem}", field="rows")
        elif not prices.keys().isdisjoint(mtus := range(first, last + 1)):
            faults.add(f"Row {number}: an earlier row gives one of its MTUs.", field="rows")
        else:
            prices |= {
                mtu: Price(starts[mtu - 1], zone.code, mtu_minutes, row["price"]) for mtu in mtus
            }
    if not rows:
        faults.add("Give at least one price.", field="rows")
    faults.raise_if_any()
    check_prices(list(prices.values()), "")
    return keep_prices(actor, f"Typed for {zone} on {show_day(day)}", list(prices.values()), [])
