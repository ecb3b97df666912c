"""From the times in a price table to instants, across the changes of the clocks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise

from core.prices.products import MEANS
from core.tables.columns import CellError
from core.tables.times import parse_moment

_SUFFIX = re.compile(r"\s*\(?\b(CES?T|EES?T|WES?T)\)?$")
_OFFSET_HOURS = {"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
LENGTHS = (15, 30, 60)


@dataclass(frozen=True)
class Label:
    """A time as written, which may have no offset. One that is a span also gives its minutes."""

    start: datetime
    minutes: int | None = None


def read_label(text: str, day_first: bool | None) -> Label:
    ends = []
    for part in text.split(" - ", 1):
        moment = parse_moment(_SUFFIX.sub("", part).strip(), day_first=day_first)
        if suffix := _SUFFIX.search(part):
            moment = moment.replace(tzinfo=timezone(timedelta(hours=_OFFSET_HOURS[suffix[1]])))
        ends.append(moment)
    if ends[0].minute % 15 or ends[0].second:
        raise CellError(f"“{text}” does not start on a quarter of an hour.")
    if len(ends) == 1:
        return Label(ends[0])
    if not (ends[0].tzinfo and ends[1].tzinfo):
        on_the_clock = ends[1].replace(tzinfo=None) - ends[0].replace(tzinfo=None)
    else:
        on_the_clock = ends[1] - ends[0]
    minutes = on_the_clock // timedelta(minutes=1)
    # Over a change of the clocks, a span with no offsets looks an hour longer or shorter.
    is_change = ends[0].month in (3, 10) and ends[0].weekday() == 6
    for length in (minutes, minutes - 60, minutes + 60) if is_change else (minutes,):
        if length in LENGTHS:
            return Label(ends[0], length)
    raise CellError(f"“{text}” is not 15, 30 or 60 minutes long. {MEANS}")


def instants(labels: Sequence[Label], zone: tzinfo) -> list[list[datetime]]:
    """For each of one zone's rows, the instants at which its price starts.

    A time that the clocks skip has none. One that they repeat is told by the order of the rows; if
    the table has it only once, it stands for both.
    """
    plain = [label.start for label in labels if not label.start.tzinfo]
    newest_first = sum((a > b) - (a < b) for a, b in pairwise(plain)) > 0
    count, seen, found = Counter(plain), Counter[datetime](), []
    for start in (label.start for label in labels):
        if start.tzinfo:
            found.append([start.astimezone(UTC)])
            continue
        first, second = (start.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if first >= second:
            found.append([first] if first == second else [])
        elif count[start] == 1:
            found.append([first, second])
        else:
            found.append([second if bool(seen[start]) != newest_first else first])
            seen[start] += 1
    return found


def lengths_of(starts: Sequence[datetime], market_zone: tzinfo) -> dict[datetime, int]:
    """Where a table gives only starts: the longest length on whose grid a day's starts lie."""
    day_of = {start: start.astimezone(market_zone).date() for start in starts}
    of_day = dict.fromkeys(day_of.values(), 60)
    for start, day in day_of.items():
        if start.minute:
            of_day[day] = min(of_day[day], 30 if start.minute == 30 else 15)
    return {start: of_day[day] for start, day in day_of.items()}
