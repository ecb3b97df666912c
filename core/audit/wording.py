"""An event's changes, in words."""

from collections.abc import Mapping, Sequence

from django.utils.text import capfirst

_INITIALS = {"mw", "eic", "vat", "co2", "tso", "cmu"}


def field_name(name: str) -> str:
    return capfirst(
        " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    )


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "", []) else str(value)


def changes_in_words(changes: Mapping[str, Sequence[object]]) -> list[str]:
    return [
        f"{field_name(name)}: {_shown(old)} → {_shown(new)}" for name, (old, new) in changes.items()
    ]
