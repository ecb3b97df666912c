"""Sums of money, in whole cents."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction

from books.laws.days import Span

# A statement's kinds of line, each with its sign on the provider's account.
SIGNS = {
    "capacity_payment": 1,
    "penalty": -1,
    "termination_charge": -1,
    "payback": -1,
    "entry_charge": -1,
}


def cents(amount: Decimal | float) -> int:
    return round(amount * 100)


def in_eur(amount_cents: int | Fraction) -> str:
    return f"EUR {Decimal(round(amount_cents)).scaleb(-2):,}"


def months(first: int, last: int) -> Iterable[tuple[int, int, int]]:
    """Of these days: each month's first and last, and the whole month's number of days."""
    while first <= last:
        day = date.fromordinal(first)
        length = monthrange(day.year, day.month)[1]
        end = min(first + length - day.day, last)
        yield first, end, length
        first = end + 1


def worth(spans: Iterable[Span], price: Decimal | Fraction, first: int, last: int) -> Fraction:
    """In cents, unrounded: a twelfth of the price per MW for each month of these days."""
    kw_months = sum(
        Fraction(quantity_kw * (end - start + 1), length)
        for own_first, own_last, quantity_kw in spans
        for start, end, length in months(max(own_first, first), min(own_last, last))
    )
    return kw_months * Fraction(price) / 120
