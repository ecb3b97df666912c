"""Energy Identification Codes and VAT numbers."""

import re
from contextlib import suppress

from stdnum.eu import eic, vat
from stdnum.exceptions import InvalidComponent, ValidationError

EIC_LENGTH = 16


def eic_form_fault(code: str) -> str | None:
    """A fault that no TSO can accept."""
    if len(code) != EIC_LENGTH:
        return f"An EIC has {EIC_LENGTH} characters, and “{code[:40]}” has {len(code)}."
    if not re.fullmatch(r"[0-9A-Z-]+", code):
        return f"An EIC holds only digits, capital letters and hyphens, unlike “{code}”."
    return None


def eic_check_fault(code: str) -> str | None:
    """A few officially issued codes fail this check, so the TSO may accept one with a reason."""
    if eic.is_valid(code):
        return None
    if code.endswith("-"):
        return f"An EIC does not end in a hyphen, as “{code}” does."
    return f"The last character of “{code}” does not match the rest. Look for a typing error."


def vat_fault(number: str) -> str | None:
    """Only the numbers of EU countries can be checked."""
    try:
        with suppress(InvalidComponent):
            vat.validate(number)
    except ValidationError:
        return f"“{number}” is not a valid VAT number for its country."
    return None
