"""What a trade or a sale would do. Not scoped: callers have checked who is asking."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from core.quantities import show_mw
from core.times import show_day
from registry.models import Application, Cmu, LocationalArea, Mechanism, Obligation, Trade
from registry.queries.positions import area_of, contracted, remaining, required_mw
from registry.rules.participation import Days
from registry.signals import FirmOffer, firm_offers_wanted


def source_faults(
    source: Obligation, buyer: Cmu, mechanism: Mechanism, days: Days, quantity_mw: Decimal
) -> Iterator[str]:
    """Why these MW cannot be taken from an obligation."""
    if source.period.mechanism_id != mechanism.pk or source.cmu_id == buyer.pk:
        yield "It must be another CMU's obligation in the same mechanism."
    elif not source.days:
        yield "It is void." if source.voided_at else "It was terminated before it began."
    elif days & source.days != days:
        yield f"It runs only from {show_day(source.first_day)} to {show_day(source.last_day)}."
    elif quantity_mw > (left_mw := remaining(source).least_mw(days)):
        yield f"Only {show_mw(left_mw)} of it are left to pass on for those days."


def area_after(
    source: Obligation, buyer: Cmu, application: Application | None
) -> LocationalArea | None:
    """Where traded MW count. The same plant stays in its area, whoever owns it."""
    if buyer.eics == source.cmu.eics:
        return area_of(source)
    return application.area if application else None


def area_warnings(
    source: Obligation, buyers_area: LocationalArea | None, days: Days, quantity_mw: Decimal
) -> Iterator[str]:
    """One for each area and period that the trade leaves below its requirement."""
    mechanism = source.period.mechanism
    if not (sellers_area := area_of(source)):
        return
    left = [area for area in _lineage(sellers_area) if area not in _lineage(buyers_area)]
    position = contracted(mechanism, days)
    periods = mechanism.periods.filter(first_day__lte=days.last, last_day__gte=days.first)
    for period in periods.order_by("first_day"):
        required = required_mw(period)
        for area in (each for each in left if each.pk in required):
            after_mw = position.least_mw(days & period.days, area.pk) - quantity_mw
            if after_mw < required[area.pk]:
                yield (
                    f"This trade leaves {area} with {show_mw(after_mw)} in {period}, below its"
                    f" requirement of {show_mw(required[area.pk])}."
                )


def _lineage(area: LocationalArea | None) -> list[LocationalArea]:
    return [area, *_lineage(area.parent)] if area else []


def buyers_application(trade: Trade) -> Application | None:
    """Its prequalification for the period in which the trade begins."""
    return trade.buyer.applications.filter(
        state=Application.State.ACCEPTED,
        period__mechanism=trade.obligation.period.mechanism_id,
        period__first_day__lte=trade.first_day,
        period__last_day__gte=trade.first_day,
    ).first()


def trade_warnings(trade: Trade) -> list[str]:
    """What the operator must know before it records an accepted trade."""
    if trade.state != Trade.State.ACCEPTED or trade.sale_id:
        return []
    area = area_after(trade.obligation, trade.buyer, buyers_application(trade))
    return list(area_warnings(trade.obligation, area, trade.days, trade.quantity_mw))


def firm_offers(cmus: Iterable[int], now: datetime) -> list[FirmOffer]:
    answers: list[Any] = firm_offers_wanted.send(Cmu, cmus=cmus, now=now)
    return [offer for _, answer in answers for offer in answer]
