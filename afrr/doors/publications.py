"""What the market publishes, as tables. A column's name is its key in the API."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django_tables2 import Column, Table

from afrr.models import TradingDay
from afrr.queries import handovers, public
from core.web.columns import Code, Number, Text, When, money, rounded

_ZONE = TradingDay.timezone


@dataclass(frozen=True)
class Publication:
    slug: str
    title: str
    intro: str
    rows: Callable[[public.Days], Any]
    columns: Mapping[str, Column]
    is_by_day: bool = True

    def table_for(self, days: public.Days) -> Table:
        return self.table_of(self.rows(days))

    def table_of(self, rows: Any, exclude: tuple[str, ...] = ()) -> Table:
        """It cannot be sorted: the order of ties would show which bids came together."""
        return Table(
            rows if isinstance(rows, QuerySet) else list(rows),
            extra_columns=list(self.columns.items()),
            orderable=False,
            exclude=exclude,
        )


def _when(*, stored: bool) -> dict[str, Column]:
    return {
        "day": When("Day", accessor="day__day" if stored else "day"),
        "mtu": Number("MTU"),
        "start": When("Start", timezone=_ZONE),
    }


def _border(*, stored: bool) -> dict[str, Column]:
    return {
        "from": Text("From", accessor="border__start" if stored else "from"),
        "to": Text("To", accessor="border__end" if stored else "to"),
    }


_NODE = {"zone": Text("Zone"), "direction": Code("Direction")}
PUBLICATIONS = (
    Publication(
        "demand",
        "Demand",
        "What each TSO needs, from the moment that it is given (Rules, Art. 6(2)). An empty figure"
        " has yet to come.",
        public.demand,
        {
            **_when(stored=False),
            **_NODE,
            "demand_mw": Number("Demand (MW)"),
            "published_at": When("Published", timezone=_ZONE),
        },
    ),
    Publication(
        "prices",
        "Prices and volumes",
        "Each zone's marginal price, what was procured there, and any demand that the fall-back cut"
        " (Rules, Art. 8(3)).",
        public.prices,
        {
            **_when(stored=True),
            **_NODE,
            "price": money("Price (EUR/MW/h)"),
            "demand_mw": Number("Demand (MW)"),
            "procured_mw": Number("Procured (MW)"),
            "cut_mw": Number("Cut (MW)"),
        },
    ),
    Publication(
        "accepted-bids",
        "Accepted bids",
        "Their offered volumes and prices, with no names, but for any that are withheld (Rules,"
        " Art. 10(1)(a)).",
        public.accepted_bids,
        {
            "day": When("Day", accessor="day__day"),
            "first_mtu": Number("First MTU"),
            "last_mtu": Number("Last MTU"),
            **_NODE,
            "price": money("Offered price (EUR/MW/h)"),
            "quantity_mw": Number("Offered (MW)"),
            "accepted_mw": Number("Accepted (MW)"),
        },
    ),
    Publication(
        "allocation",
        "Allocated capacity",
        "What each border gave to reserve, the limit that was applied, and the market values behind"
        " it (Methodology, Art. 12(1)). Upward reserve goes along a border, and downward reserve"
        " against it.",
        public.allocations,
        {
            **_when(stored=True),
            **_border(stored=True),
            "capacity_mw": Number("Capacity (MW)"),
            "percent_applied": Number("Limit applied (%)"),
            "allocated_mw": Number("Allocated (MW)"),
            "up_mw": Number("For up (MW)"),
            "down_mw": Number("For down (MW)"),
            "energy_value": rounded("Energy value (EUR/MWh)", 2),
            "markup": Number("Mark-up (EUR/MWh)"),
            "reference_day": When("Reference day"),
            "up_price": money("Capacity price, up (EUR/MW/h)"),
            "down_price": money("Capacity price, down (EUR/MW/h)"),
            "decided_at": When("Decided", accessor="day__cleared_at", timezone=_ZONE),
        },
    ),
    Publication(
        "elements",
        "Load on the grid",
        "What reserve put on each border or, on a flow-based day, on each critical network element,"
        " with its shadow price (Methodology, Art. 10(3)).",
        public.elements,
        {
            **_when(stored=False),
            "element": Text("Element"),
            "margin_mw": Number("Margin (MW)"),
            "percent_applied": Number("Limit applied (%)"),
            "load_mw": Number("Load (MW)"),
            "above_default_mw": Number("Above the default (MW)"),
            "shadow_price": rounded("Shadow price (EUR/MW/h)", 4),
        },
    ),
    Publication(
        "handover",
        "Capacity for activation",
        "What each border keeps for the activation of aFRR alone, after curtailments and releases"
        " (Methodology, Art. 3(7) and (8)).",
        handovers.rows,
        {
            **_when(stored=False),
            **_border(stored=False),
            "allocated_mw": Number("Allocated (MW)"),
            "curtailed_mw": Number("Curtailed (MW)"),
            "released_mw": Number("Released (MW)"),
            "available_mw": Number("Available (MW)"),
            "up_mw": Number("For up (MW)"),
            "down_mw": Number("For down (MW)"),
            "revision": Number("Revision"),
        },
    ),
    Publication(
        "use",
        "Use of the capacity",
        "How much of it activation used (Methodology, Art. 12(2)(a)). An empty figure has yet to be"
        " reported.",
        public.use,
        {
            **_when(stored=False),
            **_border(stored=False),
            "allocated_mw": Number("Allocated (MW)"),
            "curtailed_mw": Number("Curtailed (MW)"),
            "used_mw": Number("Used (MW)"),
            "released_mw": Number("Released (MW)"),
        },
    ),
    Publication(
        "benefit",
        "Estimated benefit",
        "Against the same bids with no exchange (Methodology, Art. 12(2)(b)). Where a zone's own"
        " bids would fall short, the highest price stands in (Art. 7(5)). The market value is that"
        " of all capacity in the MTU and direction.",
        public.benefits,
        {
            **_when(stored=True),
            **_NODE,
            "procurement_saving": money("Saving in procurement (EUR)"),
            "providers_gain": money("Providers' gain (EUR)"),
            "congestion_income": money("Congestion income (EUR)"),
            "surplus_gain": money("Gain in surplus (EUR)"),
            "market_value": money("Market value (EUR/MW/h)"),
        },
    ),
    Publication(
        "forecasts",
        "Forecast and actual values",
        "Each border's forecast value for energy, beside the spread that the day-ahead market then"
        " gave.",
        public.forecasts,
        {
            **_when(stored=False),
            **_border(stored=False),
            "energy_value": rounded("Forecast (EUR/MWh)", 2),
            "actual_value": rounded("Actual (EUR/MWh)", 2),
        },
    ),
    Publication(
        "default-limits",
        "Default limits",
        "The part of each border that reserve may take, unless demand needs more (Methodology, Art."
        " 12(4)).",
        public.default_limits,
        {
            **_border(stored=False),
            "first_day": When("First trading day"),
            "default_percent": Number("Default (%)"),
            "published_at": When("Announced", timezone=_ZONE),
            "reason": Text("Reason"),
        },
        is_by_day=False,
    ),
    Publication(
        "announcements",
        "Announcements",
        "The use of market-based allocation, the algorithm's description, gate times, consultations"
        " and limits.",
        public.announcements,
        {
            "published_at": When("Published", timezone=_ZONE),
            "kind": Code("Kind"),
            "first_day": When("First trading day"),
            "title": Text("Title"),
            "text": Text("Text"),
        },
        is_by_day=False,
    ),
    Publication(
        "days",
        "Trading days",
        "Each day's gate, and its result in brief.",
        public.all_days,
        {
            "day": When("Day"),
            "state": Code("State"),
            "mtu_minutes": Number("MTU (minutes)"),
            "gate_closes_at": When("Gate closure", timezone=_ZONE),
            "cleared_at": When("Cleared", timezone=_ZONE),
            "to_providers": money("To providers (EUR)", accessor="result__to_providers"),
            "congestion_income": money(
                "Congestion income (EUR)", accessor="result__congestion_income"
            ),
            "unmet_mw": Number("Unmet (MW)", accessor="result__unmet_mw"),
        },
        is_by_day=False,
    ),
)


def publication_named(slug: str) -> Publication:
    for each in PUBLICATIONS:
        if each.slug == slug:
            return each
    raise Http404
