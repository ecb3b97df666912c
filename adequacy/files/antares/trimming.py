"""Whether a trimmed output still has the results that the zones need."""

from collections.abc import Collection, Sequence

from adequacy.files.antares.layout import Layout
from adequacy.files.antares.virtual import Group
from adequacy.files.antares.wording import ZONES_TABLE, quoted
from core.errors import Refused

_MOST_NAMES = 20


def require_results(layout: Layout, zones: Collection[str], groups: Sequence[Group]) -> None:
    """Refuse if a zone was not saved, or a link over which one zone may supply another."""
    areas = [area for area in layout.unsaved_areas if area in zones]
    of_one_zone = {link for group in groups if len(group.hosts) == 1 for link in group.links}
    links = [
        link
        for link in layout.unsaved_links
        if link not in of_one_zone and any(end in zones for end in link)
    ]
    if not areas and not links:
        return
    messages = [
        _what_was_saved(layout),
        _not_saved("area", areas),
        _not_saved("link", [" - ".join(link) for link in links]),
        "Run Antares again with hourly year-by-year results for these. A virtual area of one zone"
        f" needs none, if {ZONES_TABLE} is given and leaves it out.",
    ]
    raise Refused(" ".join(filter(None, messages)))


def _not_saved(kind: str, names: list[str]) -> str:
    if len(names) > 1:
        return f"The {kind}s {quoted(names)} have no hourly results."
    return f"The {kind} {quoted(names)} has no hourly results." if names else ""


def _what_was_saved(layout: Layout) -> str:
    areas = quoted(layout.areas, _MOST_NAMES) or "none"
    links = quoted((" - ".join(link) for link in layout.links), _MOST_NAMES) or "none"
    cause = ", since it was run with geographic-trimming = true" if layout.is_trimmed else ""
    return f"Only a part of the study was saved{cause}. Areas saved: {areas}. Links saved: {links}."
