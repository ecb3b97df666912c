"""What makes a set of locational constraints sound."""

from collections.abc import Iterator, Sequence

from auctions.rules.book import Area


def area_faults(areas: Sequence[Area]) -> Iterator[tuple[int, str, str]]:
    """Each fault as the area's position, the field and the cause."""
    parents: dict[str, str] = {}
    for at, area in enumerate(areas):
        if area.name in parents:
            yield at, "name", f"There is already an area named {area.name}."
        parents.setdefault(area.name, area.parent)
    for at, area in enumerate(areas):
        if area.parent and area.parent not in parents:
            yield at, "parent", f"There is no area named {area.parent}."
        ancestor = area.parent
        for _ in areas:
            if ancestor == area.name:
                yield at, "parent", f"{area.name} would lie inside itself."
                break
            ancestor = parents.get(ancestor, "")
