"""What a border's link outages cost in entry capacity (cross-border rules, Art. 5).

The same years are simulated again, with the same outages everywhere but on that border.
"""

from contextlib import suppress

from adequacy.rules.entry_capacity import NoScarcity, entry_capacity
from adequacy.rules.simulator.system import System
from adequacy.rules.study import Study

NOTHING_TO_TEST = "No link between two countries can fail, so there is no cost of outages to find."


def borders_to_test(system: System) -> list[tuple[int, int]]:
    """List the borders between countries that have a link which can fail."""
    grid = system.grid
    return [(a, b) for a, b in system.borders_with_outages if not grid.in_country_of(a)[b]]


def both_ways_mw(
    study: Study, border: tuple[int, int], *, importing_only: bool
) -> list[float | None]:
    """Give the entry capacity into each of a border's zones; None for one that is never short."""
    found: list[float | None] = [None, None]
    for at, (zone, neighbour) in enumerate((border, border[::-1])):
        with suppress(NoScarcity):
            borders = entry_capacity(study, zone, importing_only=importing_only).borders
            found[at] = borders[study.grid.zones[neighbour].name].mec_mw
    return found
