"""Columns of list pages. Each shows a value in words, and exports it plain."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django_tables2.utils import Accessor

from core.links import link_to
from core.quantities import round_half_up, show, show_percent
from core.templatetags.firmcap import tag
from core.times import show_day, show_time

_NUMERIC = {"th": {"class": "numeric"}, "td": {"class": "numeric"}}


class Text(tables.Column):
    """`listing.plain_rows` exports its value as it is."""


class Name(Text):
    """Links to the row's own page."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, linkify=lambda record: link_to(record), **kwargs)

    def render(self, value: Any) -> Any:
        return show_day(value) if isinstance(value, date) else value


class Number(Text):
    def __init__(self, *args: Any, shown_as: Callable[[Any], str] = show, **kwargs: Any) -> None:
        super().__init__(*args, attrs=_NUMERIC, **kwargs)
        self.shown_as = shown_as

    def render(self, value: Decimal) -> str:
        return self.shown_as(value)


def money(title: str, **kwargs: Any) -> Number:
    return Number(title, shown_as=lambda value: f"{round_half_up(value, 2):,}", **kwargs)


def rounded(title: str, places: int, **kwargs: Any) -> Number:
    return Number(title, shown_as=lambda value: show(round_half_up(value, places)), **kwargs)


def percent(title: str, **kwargs: Any) -> Number:
    return Number(title, shown_as=show_percent, **kwargs)


class When(Text):
    """A day, or a time: in the zone that the path `zone` leads to, or else in `timezone`."""

    def __init__(self, *args: Any, zone: str = "", timezone: str = "UTC", **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "when"}}, **kwargs)
        self.zone, self.timezone = zone, timezone

    def render(self, value: date, record: Any) -> str:
        if not isinstance(value, datetime):
            return show_day(value)
        return show_time(
            value, Accessor(self.zone).resolve(record).timezone if self.zone else self.timezone
        )


class Code(Text):
    """Exported as it is stored, for programs, and not in words."""


class State(Text):
    def render(self, value: str) -> str:
        return tag(value)


class YesNo(Text):
    def render(self, value: bool) -> str:
        return "Yes" if value else "No"
