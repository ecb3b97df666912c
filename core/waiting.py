"""What needs an actor, as each app tells the home page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from core.links import link_to, route_name
from core.times import DAY, start_of

WAITING_SHOWN = 5
SOON = 2 * DAY


@dataclass(frozen=True)
class Waiting:
    text: str
    link: str
    due: date | datetime | None = None
    timezone: str = "UTC"

    @property
    def deadline(self) -> datetime | None:
        """What is due on a day may be done until that day ends."""
        if self.due is None or isinstance(self.due, datetime):
            return self.due
        return start_of(self.due + DAY, self.timezone)

    def urgency(self, now: datetime) -> str:
        if self.deadline is None or self.deadline > now + SOON:
            return ""
        return "Overdue" if self.deadline < now else "Due soon"


def waiting_list(
    rows: QuerySet[Any], text: str, *, due: str = "", zone: str = "", query: str = ""
) -> Iterator[Waiting]:
    """An item for each of the first few rows, then one for the rest.

    `due` and `zone` are attribute paths. `query` narrows the list that the last item leads to.
    """
    first = list(rows[: WAITING_SHOWN + 1])
    for row in first[:WAITING_SHOWN]:
        timezone = attrgetter(zone)(row).timezone if zone else "UTC"
        yield Waiting(
            text.format(row), link_to(row), attrgetter(due)(row) if due else None, timezone
        )
    if len(first) > WAITING_SHOWN:
        more = f"{rows.count() - WAITING_SHOWN:,} more"
        link = reverse(f"{route_name(rows.model)}-list")
        yield Waiting(text.format(more), f"{link}?{query}" if query else link)
