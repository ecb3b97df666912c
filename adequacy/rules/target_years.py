"""A study holds for the years whose grid and scenario it assumes (Art. 10(1), (3))."""

from collections.abc import Collection, Iterator
from datetime import date

EARLIEST, LATEST = 2000, 2200


def target_year_faults(years: Collection[int]) -> Iterator[str]:
    for year in years:
        if not EARLIEST <= year <= LATEST:
            yield f"{year} is not a year from {EARLIEST} to {LATEST}."


def is_for_other_years(target_years: Collection[int], first_day: date, last_day: date) -> bool:
    """Whether none of them is a calendar year that the period touches. With none, it is unknown."""
    touched = range(first_day.year, last_day.year + 1)
    return bool(target_years) and not any(year in touched for year in target_years)
