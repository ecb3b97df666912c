"""The geometry of a cleared day's pictures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.http import QueryDict

from afrr.models import Allocation, ReserveBorder, TradingDay, ZonePrice
from afrr.models.fields import DIRECTIONS
from afrr.queries import market
from afrr.queries.prices import actual_values
from afrr.rules.market import Direction
from core.charts import Axis

Point = tuple[float, float]
# Roughly as on a map, in a drawing of 620 by 640, so that no border runs through another zone.
_NORDIC = {
    "NO4": (250, 45),
    "SE1": (410, 135),
    "FI": (560, 255),
    "NO3": (150, 190),
    "SE2": (365, 270),
    "NO5": (55, 325),
    "NO1": (215, 365),
    "SE3": (385, 405),
    "NO2": (100, 480),
    "SE4": (400, 535),
    "DK2": (250, 605),
    "DK1": (90, 605),
}
_BOX = (46, 27)  # half its width and height
_SHADES = 3


def _places(codes: Sequence[str]) -> dict[str, Point]:
    if set(codes) <= set(_NORDIC):
        return {code: _NORDIC[code] for code in codes}
    angles = (2 * math.pi * at / len(codes) for at in range(len(codes)))
    return {
        code: (round(310 + 255 * math.sin(angle)), round(320 - 275 * math.cos(angle)))
        for code, angle in zip(codes, angles, strict=True)
    }


def _line(start: Point, end: Point) -> dict[str, float]:
    """From one box's edge to the other's."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    part = 1 / max(abs(dx) / (_BOX[0] + 3), abs(dy) / (_BOX[1] + 3))
    ends = (start[0] + dx * part, start[1] + dy * part, end[0] - dx * part, end[1] - dy * part)
    middle = (start[0] + dx * 0.47, start[1] + dy * 0.47)
    return {
        name: round(at, 1)
        for name, at in zip(("x1", "y1", "x2", "y2", "x", "y"), (*ends, *middle), strict=True)
    }


def _map(prices: list[ZonePrice], allocations: list[Allocation], direction: str) -> dict[str, Any]:
    places, highest = (
        _places([each.zone.code for each in prices]),
        max(each.price for each in prices) or 1,
    )
    zones = [
        {
            "row": each,
            "x": (at := places[each.zone.code])[0],
            "y": at[1],
            "shade": round(_SHADES * each.price / highest),
        }
        for each in prices
    ]
    flows = []
    for each in allocations:
        is_up = direction == Direction.UP
        exporter, importer = each.border.codes if is_up else each.border.codes[::-1]
        mw, reason = (each.up_mw, each.up_reason) if is_up else (each.down_mw, each.down_reason)
        flows.append(
            {
                "exporter": exporter,
                "importer": importer,
                "mw": mw,
                "reason": reason,
                **_line(places[exporter], places[importer]),
            }
        )
    return {"zones": zones, "flows": flows}


def _steps(values: Sequence[Decimal | None], x: Axis, y: Axis) -> str:
    """An SVG path, with a gap where a value is missing."""
    parts, is_drawing = [], False
    for at, value in enumerate(values):
        if value is not None:
            parts.append(f"V{y.at(value)}" if is_drawing else f"M{x.at(at)} {y.at(value)}")
            parts.append(f"H{x.at(at + 1)}")
        is_drawing = value is not None
    return "".join(parts)


def _clock(day: TradingDay) -> list[str]:
    return [f"{each.astimezone(ZoneInfo(day.timezone)):%H:%M %Z}" for each in day.starts]


def _hours(day: TradingDay, x: Axis) -> Iterator[tuple[str, float]]:
    return (
        (time[:5], x.at(at))
        for at, time in enumerate(_clock(day))
        if time[:5] in ("00:00", "06:00", "12:00", "18:00")
    )


def _over_the_day(day: TradingDay, prices: list[ZonePrice]) -> dict[str, Any]:
    series = defaultdict[str, dict[str, list[Decimal]]](lambda: defaultdict(list))
    for each in prices:
        series[each.zone.code][each.direction].append(each.price)
    x, y = Axis(day.mtus, 1, 42, 290), Axis.covering(max(each.price for each in prices), 135, 10)
    zones = [
        {"code": code, **{direction: _steps(values, x, y) for direction, values in own.items()}}
        for code, own in series.items()
    ]
    return {"x": x, "y": y, "hours": list(_hours(day, x)), "zones": zones}


def _forecast(
    day: TradingDay, border: ReserveBorder, allocations: list[Allocation]
) -> dict[str, Any]:
    forecast, actual = (
        [each.energy_value for each in allocations],
        actual_values(day, [border])[border.pk],
    )
    x, y = (
        Axis(day.mtus, 1, 55, 950),
        Axis.covering(max([*forecast, *filter(None, actual)]), 235, 10),
    )
    return {
        "border": border,
        "first": allocations[0],
        "x": x,
        "y": y,
        "hours": list(_hours(day, x)),
        "forecast": _steps(forecast, x, y),
        "actual": _steps(actual, x, y),
    }


class Choice(forms.Form):
    mtu = forms.TypedChoiceField(label="MTU", coerce=int)
    direction = forms.ChoiceField(choices=DIRECTIONS)
    border = forms.TypedChoiceField(coerce=int)


def pictures(day: TradingDay, query: QueryDict) -> dict[str, Any]:
    """With no choice made, they show the busiest MTU and the most valuable border."""
    prices, allocations = list(day.prices.select_related("zone")), list(day.allocations.all())
    borders = {each.pk: each for each in market.borders_on(day.day)}
    for each in allocations:
        each.border = borders[each.border_id]
    busiest = max(allocations, key=lambda each: each.up_mw, default=None)
    dearest = max(allocations, key=lambda each: each.energy_value, default=None)
    usual = {
        "mtu": busiest.mtu if busiest else 1,
        "direction": Direction.UP.value,
        "border": dearest and dearest.border_id,
    }
    form = Choice({name: query.get(name, value) for name, value in usual.items()})
    for name, choices in (
        ("mtu", [(at, f"{at}: {time}") for at, time in enumerate(_clock(day), start=1)]),
        ("border", [(pk, str(each)) for pk, each in borders.items()]),
    ):
        form.fields[name].choices = choices  # type: ignore[attr-defined]
    form.is_valid()
    mtu, direction, border = (form.cleaned_data.get(name, value) for name, value in usual.items())
    return {
        "choice": form,
        "mtu_start": day.starts[mtu - 1],
        "direction": direction,
        "map": _map(
            [each for each in prices if (each.mtu, each.direction) == (mtu, direction)],
            [each for each in allocations if each.mtu == mtu],
            direction,
        ),
        "over_the_day": _over_the_day(day, prices),
        "values": border
        and _forecast(
            day, borders[border], [each for each in allocations if each.border_id == border]
        ),
    }
