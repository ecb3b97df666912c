"""Dates and times as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from core.tables.columns import CellError

_DAY_MONTH = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4})\.?(?:,?[ T]+(.+))?")
_YEAR_FIRST = re.compile(r"(\d{4})[./-] ?(\d{1,2})[./-] ?(\d{1,2})\.?(?:[ T]+(.+))?")
_MONTH_NAME = re.compile(r"(\d{1,2})[ -]([A-Z]{3})[A-Z]*[ -](\d{4})(?:,? +(.+))?")
_MONTH_FIRST = re.compile(r"^([A-Z]{3,9})\.? (\d{1,2}),? ")
_SHORT_YEAR = re.compile(r"\d{1,2}([./-])(\d{1,2}|[A-Z]{3})\1\d\d(?!\d)")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_CLOCK = re.compile(r"(\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?)?\s*([AP]M)?\s*(Z|UTC|[+-][\d:]+)?")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(10_000, 110_000)  # 1927 to 2201: a year or an hour's index is not a date
_YEARS = range(1850, 2300)


def find_day_first(texts: Iterable[str]) -> bool | None:
    """Whether a file's dates put the day first, if any of them shows it."""
    seen = set()
    for text in texts:
        if match := _DAY_MONTH.fullmatch(text):
            if int(match[1]) > 12:
                seen.add(True)
            elif int(match[3]) > 12:
                seen.add(False)
    return seen.pop() if len(seen) == 1 else None


def parse_moment(cell: object, *, day_first: bool | None) -> datetime:
    """A cell as a time, with its offset only if the cell has one."""
    if isinstance(cell, datetime):
        # To the nearest second, since a sheet gives 17:00 as 16:59:59.999.
        moment = (cell + timedelta(microseconds=500_000)).replace(microsecond=0)
    elif isinstance(cell, date):
        moment = datetime(cell.year, cell.month, cell.day)
    else:
        text = str(cell)
        try:
            moment = _from_text(text.upper(), day_first)
        except CellError:
            raise
        except (ValueError, OverflowError) as error:
            raise CellError(
                f"“{text[:40]}” is not a date or time. Write it as 2027-01-31 or 2027-01-31T17:00Z."
            ) from error
    if moment.year not in _YEARS:
        raise CellError(f"The year {moment.year} cannot be meant.")
    return moment


def _from_text(text: str, day_first: bool | None) -> datetime:
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        if int(days) in _EXCEL_DAYS:
            return _EXCEL_EPOCH + timedelta(minutes=round(days * 1440))
    if match := _DAY_MONTH.fullmatch(text):
        day, month = int(match[1]), int(match[3])
        # Nobody writes the month first with points.
        if day_first is None and match[2] != "." and day != month and max(day, month) <= 12:
            raise CellError(
                f"“{text}” could have the day or the month first. "
                "Write it as year-month-day, or state the order."
            )
        if match[2] != "." and day_first is not None and (month if day_first else day) > 12:
            raise CellError(f"“{text}” does not have the {'day' if day_first else 'month'} first.")
        if day <= 12 and match[2] != "." and (day_first is False or month > 12):
            day, month = month, day
        return _with_clock(date(int(match[4]), month, day), match[5])
    if _SHORT_YEAR.match(text):
        raise CellError(
            f"“{text[:40]}” has a year of two digits, which could stand first or last. Write all"
            " four."
        )
    text = _MONTH_FIRST.sub(r"\2 \1 ", text)
    if (match := _MONTH_NAME.fullmatch(text)) and match[2] in _MONTHS:
        return _with_clock(
            date(int(match[3]), _MONTHS.index(match[2]) + 1, int(match[1])), match[4]
        )
    if match := _YEAR_FIRST.fullmatch(text):
        return _with_clock(date(int(match[1]), int(match[2]), int(match[3])), match[4])
    return datetime.fromisoformat(text)


def _with_clock(day: date, clock: str | None) -> datetime:
    # Finland and Denmark write 17.00.
    match = _CLOCK.fullmatch(
        re.sub(r"^\d{1,2}(\.\d\d){1,2}$", lambda each: each[0].replace(".", ":"), clock or "0")
    )
    if not match:
        raise ValueError(clock)
    hour = int(match[1])
    if match[3]:
        if not 1 <= hour <= 12:
            raise ValueError(clock)
        hour = hour % 12 + (12 if match[3] == "PM" else 0)
    offset = (match[4] or "").replace("UTC", "Z")
    return datetime.fromisoformat(f"{day}T{hour:02}{match[2] or ':00'}{offset}")


def in_zone(moment: datetime, timezone: str) -> datetime:
    """Give a local time its offset. Times that the clock change repeats or skips are refused."""
    if moment.tzinfo:
        return moment
    zone = ZoneInfo(timezone)
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != moment:
        raise CellError(
            f"{moment:%Y-%m-%d %H:%M} does not exist in {timezone}: the clocks skip it."
        )
    if first.utcoffset() != second.utcoffset():
        raise CellError(
            f"{moment:%Y-%m-%d %H:%M} happens twice in {timezone}. Add its offset: "
            f"{first.isoformat(timespec='minutes')} or {second.isoformat(timespec='minutes')}."
        )
    return first.astimezone(UTC)
