"""What a day rests on is final at its gate, since TSOs can then read the bids."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime

from afrr.models import TradingDay
from afrr.queries import market
from afrr.queries.prices import EnergyValues, energy_values, first_day_used, reference_days
from core import inbox
from core.actor import Actor
from core.errors import Refused
from core.operation import lock
from core.times import DAY, show_day

_WAYS_OUT = "Try again once that day is cleared, or ask the operator to reopen its gate."


def _near_clearing(now: datetime) -> list[TradingDay]:
    """Lock the days that can still be cleared, and whose gate has closed or soon will."""
    near = TradingDay.objects.filter(state__in=TradingDay.UNDER_WAY, gate_closes_at__lt=now + DAY)
    return [
        day for day in near.order_by("day") if lock(day).is_under_way and now < day.day_ahead_gate
    ]


def _is_final(actor: Actor, day: TradingDay) -> bool:
    """Tell whether a change is too late. Even a timely one is, once the bids can be read."""
    return actor.now >= day.gate_closes_at or day.closed_at is not None


def require_gates_open(actor: Actor, what: str, field: str) -> None:
    """Refuse a change that would reach a day between its gate and its clearing."""
    for day in _near_clearing(actor.now):
        if _is_final(actor, day):
            raise Refused(
                f"{what} is final for {day}, whose gate has closed. {_WAYS_OUT}", field=field
            )
        day.forget_clearing()


def _known_values(day: TradingDay) -> dict[int, EnergyValues]:
    """Work out the energy values of the borders that have a reference day, by their ids."""
    references = reference_days(day.day, list(market.borders_on(day.day)))
    borders = [border for border, reference in references.items() if reference]
    return {border.pk: values for border, values in energy_values(day, borders).items()}


@contextmanager
def changing_prices(actor: Actor, corrected: Sequence[tuple[str, date]]) -> Iterator[None]:
    """Guard the storing of day-ahead prices, of which some zones' days were `corrected`.

    After a gate, new prices may only serve the borders that have no reference day yet. Any other
    could bring in a later reference day, or move a mark-up.
    """
    days = _near_clearing(actor.now)
    closed = {day: _known_values(day) for day in days if _is_final(actor, day)}
    for day in closed:
        _require_no_correction(day, corrected)
    yield
    for day, before in closed.items():
        _require_same_values(day, before)
        if len(before) < market.borders_on(day.day).count():
            tell_of_late_input(actor, day, "day-ahead prices")
    for day in days:
        if day not in closed:
            day.forget_clearing()


def _require_no_correction(day: TradingDay, corrected: Sequence[tuple[str, date]]) -> None:
    borders = list(market.borders_on(day.day))
    zones, first = {code for each in borders for code in each.codes}, first_day_used(day, borders)
    for zone, price_day in corrected:
        if zone in zones and first <= price_day < day.day:
            raise Refused(
                f"The prices of {zone} on {show_day(price_day)} are final for {day}, whose gate has"
                f" closed. {_WAYS_OUT}"
            )


def _require_same_values(day: TradingDay, before: Mapping[int, EnergyValues]) -> None:
    after = _known_values(day)
    for border in market.borders_on(day.day).filter(pk__in=before):
        if after[border.pk] != before[border.pk]:
            raise Refused(
                f"These prices would change the energy value of {border}, which is final for {day}:"
                f" its gate has closed. {_WAYS_OUT}"
            )


def tell_of_late_input(actor: Actor, day: TradingDay, what: str) -> None:
    """Tell the regulators and TSOs that a gap was filled while the bids could be read."""
    if day.is_under_way and day.closed_at:
        inbox.notify(
            actor,
            [*market.regulators(), *market.tsos()],
            f"Input came after the gate of {day}",
            f"{actor.party} gave {what} that the clearing lacked, once the bids could be read.",
            about=day,
        )
