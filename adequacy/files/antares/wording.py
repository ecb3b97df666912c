"""Lists of names in notes and errors."""

from collections.abc import Iterable

ZONES_TABLE = "the table of zones (--zones)"
BORDERS_TABLE = "the table of borders (--borders)"


def listed(names: Iterable[object], most: int | None = None) -> str:
    """Join names as in “a, b and c”, and only count those past `most`."""
    texts = [str(name) for name in names]
    if most and len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def quoted(names: Iterable[str], most: int | None = None) -> str:
    return listed((f"“{name}”" for name in names), most)
