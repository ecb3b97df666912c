"""Rounding and showing MW and money."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

ZERO = Decimal(0)


def round_half_up(value: Decimal | Fraction | float, places: int) -> Decimal:
    if isinstance(value, Fraction):
        whole = int(abs(value) * 10**places + Fraction(1, 2))
        return Decimal(whole if value >= 0 else -whole).scaleb(-places)
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return rounded + 0  # adding zero turns -0 into 0


def round_eur(value: Decimal | Fraction) -> Decimal:
    return round_half_up(value, 2)


def round_mw(value: Decimal | Fraction | float) -> Decimal:
    return round_half_up(value, 3)


def _split(total: Decimal, weights: Sequence[Decimal | Fraction], places: int) -> list[Decimal]:
    """In proportion, adding up exactly. What is odd goes to the largest remainders, first first."""
    units, whole = int(total.scaleb(places)), sum(Fraction(weight) for weight in weights)
    exact = [abs(units) * Fraction(weight) / (whole or 1) for weight in weights]
    parts = [int(each) for each in exact]
    by_remainder = sorted(range(len(parts)), key=lambda at: parts[at] - exact[at])
    for at in by_remainder[: abs(units) - sum(parts)]:
        parts[at] += 1
    return [Decimal(part if units > 0 else -part).scaleb(-places) for part in parts]


def split_eur(total: Decimal, weights: Sequence[Decimal | Fraction]) -> list[Decimal]:
    return _split(total, weights, 2)


def split_mw(total: Decimal, weights: Sequence[Decimal | Fraction]) -> list[Decimal]:
    return _split(total, weights, 3)


def has_more_places(value: Decimal, places: int) -> bool:
    return bool(10**places % value.as_integer_ratio()[1])


def show(value: Decimal | float) -> str:
    """A number with thousands separators and no trailing zeros."""
    return f"{Decimal(str(value)).normalize():,f}"


def show_mw(value: Decimal | float) -> str:
    return f"{show(round_mw(value))} MW"


def show_eur(value: Decimal | float) -> str:
    amount = round_half_up(value, 2)
    return f"{'-' if amount < 0 else ''}€{abs(amount):,.2f}".removesuffix(".00")


def show_percent(fraction: Decimal | float) -> str:
    return f"{show(round_half_up(Decimal(str(fraction)) * 100, 1))}%"


def counted(count: int, noun: str) -> str:
    """As in “1 bid” and “1,200 bids”."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
