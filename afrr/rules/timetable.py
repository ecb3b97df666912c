"""When each step of a trading day is due, and how much notice a change needs."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from zoneinfo import ZoneInfo

from afrr.rules.day_ahead import MARKET_TIMEZONE
from core.times import DAY, HOUR, months_after, start_of

DEMAND_BEFORE_GATE = 2 * HOUR  # NMR Art. 6(2)
NOTIFIED_AFTER_CLEARING = timedelta(minutes=30)  # NMR Art. 3(6)
PUBLIC_AFTER_NOTICE = HOUR  # NMR Art. 10(1)(a)
ALLOCATION_BEFORE_DAY_AHEAD_GATE = HOUR  # CZC Art. 12(1)
USE_WITHIN = 7 * DAY  # CZC Art. 12(2)
GATE_TIME_NOTICE = 28 * DAY  # NMR Art. 3(10)
SHORTEST_CONSULTATION = 14 * DAY  # NMR Art. 3(9)
CONSULTATION_MONTHS_AHEAD = 3  # NMR Art. 3(9)
ALGORITHM_MONTHS_AHEAD = 1  # NMR Art. 10(1)(b); CZC Art. 12(3)
GO_LIVE_MONTHS_AHEAD = 3  # CZC Art. 4(1)
FIRST_REPORT_MONTHS = 3  # CZC Art. 12(5)
DEFAULT_LIMIT_NOTICE = 14 * DAY  # CZC Art. 5(1)(c)
TRANSFER_BEFORE_DELIVERY = HOUR  # a reading of NMR Art. 3(8)


def midnight(day: date) -> datetime:
    return start_of(day, MARKET_TIMEZONE).astimezone(UTC)


def on_the_eve(day: date, clock: time) -> datetime:
    """On D-1 (NMR Art. 3(2); CZC Art. 3(3))."""
    return datetime.combine(day - DAY, clock, ZoneInfo(MARKET_TIMEZONE)).astimezone(UTC)


def end_of(day: date) -> datetime:
    """The last moment at which something is still done on that day."""
    return midnight(day + DAY) - timedelta(minutes=1)


def report_due(go_live: date, last_sent: date | None) -> date:
    return months_after(last_sent, 12) if last_sent else months_after(go_live, FIRST_REPORT_MONTHS)


class Standing(StrEnum):
    DONE = "Done"
    DONE_LATE = "Late, but done"
    OVERDUE = "Overdue"
    DUE = "Due"
    LATER = "Later"


@dataclass(frozen=True)
class Lack:
    """Something that is missing, and the ids of the TSOs that can give it."""

    text: str
    owed_by: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Step:
    """It has no deadline while that depends on a step that has yet to come."""

    key: str
    title: str
    article: str
    due_at: datetime | None
    done_at: datetime | None
    lacks: tuple[Lack, ...] = ()
    note: str = ""

    def standing(self, now: datetime) -> Standing:
        if self.done_at:
            return (
                Standing.DONE_LATE if self.due_at and self.done_at > self.due_at else Standing.DONE
            )
        if self.due_at is None:
            return Standing.LATER
        return Standing.OVERDUE if now > self.due_at else Standing.DUE
