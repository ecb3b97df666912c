"""The pictures of a study."""

from calendar import month_name
from typing import Any

from adequacy.models import Contribution, ZoneResult
from core.charts import Axis

_SHADES = 5


def spread(border: Contribution) -> dict[str, Any]:
    """The hourly contributions as a histogram, with their mean and two standard errors."""
    bins, mean = border.distribution, border.mean_contribution_mw
    margin = 2 * (border.standard_error_mw or 0)
    x = Axis.covering(
        max(bins[-1]["to_mw"], mean + margin), 60, 940, min(bins[0]["from_mw"], mean - margin)
    )
    y = Axis.covering(max(each["part"] for each in bins), 270, 34)
    bars = [
        {
            **each,
            "x": x.at(each["from_mw"]),
            "width": round(x.at(each["to_mw"]) - x.at(each["from_mw"]) - 1, 2),
            "y": min(y.at(each["part"]), y.start - 1),
            "height": max(round(y.start - y.at(each["part"]), 2), 1),
        }
        for each in bins
        if each["part"]
    ]
    return {
        "x": x,
        "y": y,
        "bars": bars,
        "mean_x": x.at(mean),
        "label_x": min(max(x.at(mean), 160), 840),
        "margin_mw": margin,
        "band": (x.at(mean - margin), round(x.at(mean + margin) - x.at(mean - margin), 2)),
    }


def of_zone(result: ZoneResult) -> dict[str, Any]:
    counts = result.by_month_and_hour
    most = max((max(month) for month in counts), default=0)
    together = sorted(result.short_together.items(), key=lambda item: (-item[1], item[0]))
    return {
        "hours_of_day": range(24),
        "months": [
            (name, sum(month), [(count, -(-count * _SHADES // most)) for count in month])
            for name, month in zip(month_name[1:], counts, strict=False)
        ],
        "together": [(zone, ratio) for zone, ratio in together if ratio],
        "never_together": [zone for zone, ratio in together if not ratio],
        "by_others_short": [
            (others, hours, hours / result.state_scarcity_hours)
            for others, hours in result.hours_by_others_short
        ],
    }
