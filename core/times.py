"""Showing times, always with their zone."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo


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


def years_after(day: date, years: int) -> date:
    """29 February becomes 1 March where there is none."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return date(day.year + years, 3, 1)
