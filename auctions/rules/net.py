"""From gross to net quantities (Capacity Market Code, F.8.4.4(e))."""

from decimal import Decimal
from fractions import Fraction

from auctions.rules.curve import DemandCurve
from core.quantities import ZERO, round_eur


def net_mw(gross_mw: Decimal, contracted_mw: Decimal) -> Decimal:
    return max(gross_mw - contracted_mw, ZERO)


def net_curve(gross: DemandCurve, contracted_mw: Decimal) -> DemandCurve:
    """Move the curve left by what is contracted. If that passes its end, no demand is left."""
    if not contracted_mw:
        return gross
    beyond = [(mw - contracted_mw, price) for mw, price in gross.points if mw > contracted_mw]
    start = (ZERO, round_eur(gross.price_after(Fraction(contracted_mw))))
    return DemandCurve((start, *(beyond or [start])))
