"""Each row's time as it is written: in one column, as a day and an hour, or with its end."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from core.day_ahead import MARKET_TIMEZONE
from core.errors import Refused
from core.prices.clock import LENGTHS, Label, read_label
from core.prices.layouts import Layout
from core.prices.products import MEANS
from core.tables import Options, Table
from core.tables.columns import CellError
from core.tables.times import find_day_first

_CLOCK = r"(\d\d?)(?:[:.](\d\d)(?::00)?)?\s*([AP]M)?"
_GAP = r"(?:\s|[^\x00-\x7f\d]|\?){0,4}"  # a no-break space may have been through a wrong encoding
_DASH = "(?:[-\u2013]|\u00e2\u20ac\u201c)"
_HOURS = re.compile(rf"{_CLOCK}(?:\s*{_GAP}{_DASH}{_GAP}\s*{_CLOCK})?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"[ T]\d\d?[:.]\d\d")
_RESOLUTIONS = {f"PT{minutes}M": minutes for minutes in LENGTHS} | {"PT1H": 60}
_MINUTES_PER_DAY = 24 * 60


def read_labels(table: Table, layout: Layout, options: Options) -> list[Label]:
    """Give a label for each row, or add the faults to the table's."""
    texts, day_first = table.columns["time"], options.day_first
    if day_first is None:
        day_first = find_day_first(text.split(" - ")[0] for text in texts)
    day_first = layout.day_first if day_first is None else day_first
    label_of = cache(lambda text: read_label(text, day_first))
    first_hour = _first_hour(table) if "hours" in layout.roles else 0
    labels = []
    for at, number in enumerate(table.row_numbers):
        role = "time"
        try:
            label = label_of(texts[at])
            if (role := "hours") in layout.roles:
                label = _at_hours(label, table.columns[role][at], first_hour)
            elif (role := "resolution") in layout.roles:
                label = _with_resolution(label, table.columns[role][at])
            elif (role := "end") in layout.roles:
                with suppress(CellError):  # SMARD has wrong ends where the clocks change
                    label = label_of(f"{texts[at]} - {table.columns[role][at]}")
            labels.append(label)
        except CellError as error:
            table.fault(number, role, str(error))
    has_clock = "hours" in layout.roles or any(map(_TIME_OF_DAY.search, texts[:1]))
    ends_differ = "end" in layout.roles and table.columns["end"] != texts
    if not table.faults and _are_days(labels, is_a_day=ends_differ or not has_clock):
        raise Refused(f"It has only one price for each day. {MEANS}", file=table.file)
    return labels


def _first_hour(table: Table) -> int:
    """Tell whether bare numbers count a day's hours from 0 or from 1."""
    numbers = {int(each) for each in table.columns["hours"] if re.fullmatch(r"\d\d?", each)}
    if numbers and _counts_a_short_day(table):
        message = "It numbers the 23 hours of a day without a gap where the clocks skip one."
        raise Refused(f"{message} Write each hour as 17:00 or 17 - 18.", file=table.file)
    if not numbers or (0 in numbers and max(numbers) < 24):
        return 0
    if min(numbers) > 0 and max(numbers) == 24:
        return 1
    message = "Its hours do not run from 0 to 23 or from 1 to 24. Write each as 17:00 or 17 - 18."
    raise Refused(message, file=table.file)


def _counts_a_short_day(table: Table) -> bool:
    """Tell whether a day has 23 numbers in a row, which then are not the hours on the clock."""
    by_day = defaultdict(set)
    for day, hour in zip(table.columns["time"], table.columns["hours"], strict=True):
        by_day[day].update([int(hour)] if re.fullmatch(r"\d\d?", hour) else [])
    return any(len(each) == 23 == max(each) - min(each) + 1 for each in by_day.values() if each)


def _at_hours(day: Label, text: str, first_hour: int) -> Label:
    if not (found := _HOURS.fullmatch(text)):
        raise CellError(f"“{text[:40]}” is not a time of day, such as 17:00 or 17 - 18.")
    start = _minute_of(*found.groups()[:3]) - 60 * first_hour * text.isdecimal()
    minutes = found[4] and (_minute_of(*found.groups()[3:]) - start) % _MINUTES_PER_DAY
    if start % 15 or start >= _MINUTES_PER_DAY or minutes not in (None, *LENGTHS):
        raise CellError(f"“{text}” is not 15, 30 or 60 minutes from a quarter of an hour. {MEANS}")
    midnight = day.start.replace(hour=0, minute=0)
    return Label(midnight + timedelta(minutes=start), int(minutes) if minutes else None)


def _minute_of(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    return 60 * hours + int(minute or 0)


def _with_resolution(label: Label, code: str) -> Label:
    if code not in _RESOLUTIONS:
        raise CellError(f"Its resolution is “{code[:20]}”. {MEANS}")
    return replace(label, minutes=_RESOLUTIONS[code])


def _are_days(labels: list[Label], *, is_a_day: bool) -> bool:
    """Tell whether every row stands for a day: it has no length, and is at midnight or at noon.

    Rows at another time, such as each day's peak hour, are hourly prices.
    """
    if not labels or any(label.minutes for label in labels):
        return False
    starts = {label.start for label in labels}
    on_the_clock = {start.time() for start in starts}
    if len(starts) == 1:
        return on_the_clock == {time.min} and is_a_day
    moments = [start.replace(tzinfo=start.tzinfo or ZoneInfo("UTC")) for start in starts]
    if max(moments) - min(moments) < timedelta(hours=23):  # as the hour that the clocks repeat
        return False
    return on_the_clock in ({time.min}, {time(12)}) or any(
        {each.astimezone(ZoneInfo(zone)).time() for each in moments} == {time.min}
        for zone in (MARKET_TIMEZONE, "Europe/Helsinki", "Europe/London")
    )
