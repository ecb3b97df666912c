"""Keeping text from running as a formula in a spreadsheet, and undoing that on the way back in.

Where Excel splits at semicolons, one within a cell starts a new cell, so those are guarded too.
"""

import re

_START = r"(^|[;\t\r\n])"
_FORMULA = r"'*[ \"]*[=+\-@＝＋－＠]"
_TO_GUARD = re.compile(rf"{_START}(?={_FORMULA})")
_GUARDED = re.compile(rf"{_START}'(?={_FORMULA})")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def guard(text: str) -> str:
    return _TO_GUARD.sub(r"\1'", text)


def looks_guarded(text: str) -> bool:
    return "'" in text and bool(_GUARDED.search(text))


def unguard(text: str) -> str:
    return _GUARDED.sub(r"\1", text) if "'" in text else text


def unwrap(text: str) -> str:
    """Programs write ="007" in a CSV file, so that Excel keeps the zeros."""
    return found[1] if text.startswith('="') and (found := _KEPT_AS_TEXT.fullmatch(text)) else text
