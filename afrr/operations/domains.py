"""The operator gives a day's flow-based domain (CZC Art. 10(3)). It spans every TSO's grid."""

from collections.abc import Sequence
from typing import Any

from django.core.files import File

from afrr.files.domain import read_domain, write_domain
from afrr.files.grid import NetworkElement
from afrr.models import FlowDomain, ReserveBorder, TradingDay
from afrr.operations.finality import tell_of_late_input
from afrr.queries import market
from afrr.rules.market import Settings
from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.operation import operation
from core.quantities import counted, show
from core.tables.sources import zipped
from core.uploads import options_of, source_of


def _check_defaults(
    day: TradingDay, elements: Sequence[NetworkElement], borders: Sequence[ReserveBorder], file: str
) -> None:
    """Refuse a default limit that no border over the element was given, with its notice."""
    announced = {each.codes: each.default_percent(day.day) for each in borders}
    too_high = {}
    for each in (each for each in elements if each.default_percent > Settings.default_percent):
        loading = (
            percent
            for (start, end), percent in announced.items()
            if each.ptdfs[start] > each.ptdfs[end]
        )
        if each.default_percent > (most := max(loading, default=Settings.default_percent)):
            too_high[each.row] = most
    faults = Faults()
    for row, most in too_high.items():
        faults.add(
            f"No border that loads this element has a default above {show(most)}%. Raise the"
            " border's default first (Methodology, Art. 5(1)(c)).",
            field="default_percent",
            file=file,
            row=row,
        )
    faults.raise_if_any()


def _require_not_final(
    actor: Actor, day: TradingDay, elements: Sequence[NetworkElement], zones: set[str]
) -> None:
    """After the gate, allow only a first domain, or the same one with PTDFs that it lacked."""
    given = FlowDomain.objects.filter(day=day).first()
    if given is None or actor.now < day.gate_closes_at:
        return
    is_same = zipped(write_domain(elements, given.zones)) == bytes(given.tables)
    if not (is_same and zones > set(given.zones)):
        raise Refused(
            "The domain is final, since the gate has closed. You can add the PTDFs that it lacks,"
            " or reopen the gate."
        )


@operation(by=market.operates)
def upload_domain(
    actor: Actor,
    /,
    day: TradingDay,
    *,
    elements: "File[Any]",
    ptdfs: "File[Any]",
    **spelling: str,
) -> TradingDay:
    """Replace the day's critical network elements and their PTDFs, as a whole."""
    if not day.terms.flow_based:
        raise Refused("This day's limits are its borders' capacities. Flow-based needs new terms.")
    if not day.is_under_way:
        raise Refused(f"The day's figures are final: its state is “{day.get_state_display()}”.")
    borders = list(market.borders_on(day.day))
    zones = {code for each in borders for code in each.codes}
    listed, factors = source_of(elements), source_of(ptdfs)
    found = read_domain(
        listed, factors, day.terms.settings(), day.mtus, zones, options_of(spelling)
    )
    _check_defaults(day, found, borders, listed.name)
    _require_not_final(actor, day, found, zones)
    count = len({each.name for each in found})
    FlowDomain.objects.update_or_create(
        day=day,
        defaults={
            "tables": zipped(write_domain(found, zones)),
            "zones": sorted(zones),
            "element_count": count,
            "entered_at": actor.now,
        },
    )
    summary = (
        f"Uploaded a domain of {counted(count, 'element')} from {listed.name} and {factors.name}."
    )
    audit.record(actor, day, "figures", summary, private=True)
    day.forget_clearing()
    tell_of_late_input(actor, day, "the flow-based domain")
    return day
