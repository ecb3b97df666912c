"""What entry capacity costs or earns over some days, at a price per MW per year (Art. 13)."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.quantities import ZERO, round_eur
from core.times import end_of_month
from registry.rules.participation import Days
from registry.rules.profile import Profile
from settlement.rules.payments import months_of


def mw_years(quantity: Profile, days: Days) -> Fraction:
    """A month is a twelfth of a year, and a day its part of the month."""
    return sum(
        (
            Fraction(mw) * len(month) / end_of_month(month.first).day / 12
            for span, mw in quantity.within(days).spans()
            for month in months_of(span)
        ),
        Fraction(0),
    )


@dataclass(frozen=True)
class Purchase:
    """Entry capacity from one sale, for which a CMU is charged (Art. 13(1)(b))."""

    auction: int
    name: str
    zone: str
    price: Decimal
    quantity: Profile


@dataclass(frozen=True)
class EntryCharge:
    purchase: Purchase
    mw_days: Decimal
    amount: Decimal


def entry_charges(purchases: Iterable[Purchase], period: Days) -> dict[Days, list[EntryCharge]]:
    """By month. The running total is what is rounded, so that a year adds up to the cent."""
    found: dict[Days, list[EntryCharge]] = {month: [] for month in months_of(period)}
    for purchase in purchases:
        exact, charged = Fraction(0), ZERO
        for month, charges in found.items():
            exact += mw_years(purchase.quantity, month) * Fraction(purchase.price)
            spans = purchase.quantity.within(month).spans()
            if mw_days := sum((mw * len(days) for days, mw in spans), ZERO):
                charges.append(EntryCharge(purchase, mw_days, round_eur(exact) - charged))
                charged = round_eur(exact)
    return found
