"""What the market's models have in common."""

from django.core.exceptions import ValidationError
from stdnum import ean
from stdnum.eu import eic

from afrr.rules.market import Direction

DIRECTIONS = {Direction.UP.value: "Up", Direction.DOWN.value: "Down"}


def validate_eic(code: str) -> None:
    if not (code.isascii() and eic.is_valid(code) and code == code.upper().replace(" ", "")):
        raise ValidationError(
            f"“{code}” is not an EIC: 16 characters, the last of which checks the rest."
        )


def validate_party_code(code: str) -> None:
    if not (code.isascii() and code.isdigit() and len(code) == 13):
        validate_eic(code)
    elif not ean.is_valid(code):
        raise ValidationError(f"The last digit of the GS1 number {code} does not match the rest.")
