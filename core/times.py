"""Days and times in a market's zone, and showing them with it."""

from calendar import monthrange
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def show_day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def show_time(moment: datetime, timezone: str = "UTC") -> str:
    local = moment.astimezone(ZoneInfo(timezone))
    seconds = f":{local:%S}" if local.second else ""
    return f"{show_day(local)}, {local:%H:%M}{seconds} {local:%Z}"


def start_of(day: date, timezone: str) -> datetime:
    return datetime.combine(day, time.min, ZoneInfo(timezone))


def day_of(moment: datetime, timezone: str) -> date:
    return moment.astimezone(ZoneInfo(timezone)).date()


def span_of(first: date, last: date, timezone: str) -> tuple[datetime, datetime]:
    """In UTC, where adding an hour always gives the next one."""
    return start_of(first, timezone).astimezone(UTC), start_of(last + DAY, timezone).astimezone(UTC)


def end_of_month(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def years_after(day: date, years: int) -> date:
    """29 February becomes 1 March where there is none."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return date(day.year + years, 3, 1)


def months_after(day: date, months: int) -> date:
    """Or before, if they are negative. A day that the month lacks becomes its last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
