"""The pictures of a result."""

from decimal import Decimal
from typing import Any

from django.db.models.functions import Coalesce

from auctions.models import Clearing
from core.charts import Axis
from core.quantities import ZERO

_LOWEST_BAR = 2  # so that a pair at a price of 0 shows


def merit_order(clearing: Clearing) -> dict[str, Any]:
    """Every pair at its offered price: first the MW that cleared, then those that did not."""
    outcomes = clearing.pairs.values_list(
        "pair__price",
        Coalesce("cut_to_mw", "pair__quantity_mw"),
        "cleared_mw",
        "type",
        "pair__offer__application__cmu__code",
    )
    rows = list(outcomes.order_by("pair__price", "pk"))
    parts = [(price, cleared, type_, cmu, True) for price, _, cleared, type_, cmu in rows]
    parts += [
        (price, offered - cleared, type_, cmu, False)
        for price, offered, cleared, type_, cmu in rows
    ]
    points = clearing.auction.net_curve.points
    x = Axis.covering(max(points[-1][0], sum(mw for _, mw, *_ in parts)), 80, 940)
    y = Axis.covering(max(points[0][1], *(price for price, *_ in parts), ZERO), 330, 14)
    bars, left_mw = [], ZERO
    for price, mw, type_, cmu, cleared in (part for part in parts if part[1]):
        top = min(y.at(price), y.start - _LOWEST_BAR)
        place = {
            "x": x.at(left_mw),
            "y": top,
            "width": round(x.at(left_mw + mw) - x.at(left_mw), 2),
            "height": round(y.start - top, 2),
        }
        bars.append(
            {**place, "type": type_, "cleared": cleared, "cmu": cmu, "price": price, "mw": mw}
        )
        left_mw += mw
    curve = " ".join(f"{x.at(mw)},{y.at(price)}" for mw, price in (*points, (points[-1][0], ZERO)))
    return {"x": x, "y": y, "bars": bars, "curve": curve, "price_y": y.at(clearing.clearing_price)}


def gauges(clearing: Clearing) -> list[dict[str, Any]]:
    """Each area against its requirement, and each border against its entry capacity."""
    rows: list[tuple[str, Decimal, dict[str, Decimal | None]]] = [
        (
            each.area.name,
            Decimal(clearing.areas[each.area.name]["cleared_mw"]),
            {"required": each.net_required_mw, "maximum": each.net_maximum_mw},
        )
        for each in clearing.auction.requirements.select_related("area")
    ]
    rows += [
        (
            f"Allocated from {each.border.zone_code}",
            each.allocated_mw,
            {"entry capacity": each.border.offered_mw},
        )
        for each in clearing.borders.all()
    ]
    found = []
    for name, mw, limits in rows:
        marks = {label: limit for label, limit in limits.items() if limit is not None}
        axis = Axis(float(max(mw, *marks.values())) or 1, 1, 2, 398)
        found.append(
            {
                "name": name,
                "mw": mw,
                "end": axis.at(mw),
                "marks": [(label, limit, axis.at(limit)) for label, limit in marks.items()],
            }
        )
    return found
