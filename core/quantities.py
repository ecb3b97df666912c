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


def split_eur(total: Decimal, weights: Sequence[Decimal | Fraction]) -> list[Decimal]:
    """In proportion, adding up to the cent. Odd cents go to the largest remainders, first first."""
    cents, whole = int(total * 100), sum(Fraction(weight) for weight in weights)
    exact = [abs(cents) * Fraction(weight) / (whole or 1) for weight in weights]
    parts = [int(each) for each in exact]
    for at in sorted(range(len(parts)), key=lambda at: parts[at] - exact[at])[
        : abs(cents) - sum(parts)
    ]:
        parts[at] += 1
    return [Decimal(part if cents > 0 else -part).scaleb(-2) for part in parts]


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
