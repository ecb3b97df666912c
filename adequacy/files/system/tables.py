"""The tables of a system, and their columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from adequacy.files.grid import ZONES
from core.errors import Faults
from core.tables import Bundle, Column, Kind

MOST_UNITS = 1_000_000
MOST_CIRCUITS = 100
MOST_MW = 10_000_000  # of anything: sums of watts must stay exact as floats


def _number(name: str, unit: str) -> Column:
    return Column(name, Kind.NUMBER, unit, minimum=0)


def _optional(column: Column, default: Any = None) -> Column:
    return replace(column, may_be_absent=True, may_be_empty=True, default=default)


_NAMED = (Column("zone"), Column("unit"))
_CAPACITY, _POWER = _number("capacity_mw", "MW"), _number("power_mw", "MW")
_ENERGY, _SOC = _number("energy_mwh", "MWh"), _optional(_number("initial_soc", "fractions"))
_EFFICIENCY = Column("efficiency", Kind.NUMBER, "fractions")
_RATE = _number("forced_outage_rate", "fractions")
_MTTR = replace(_number("mttr_hours", "hours"), may_be_empty=True, default=0, aliases=("mttr",))
_OUTAGES = (_optional(_RATE), _optional(_MTTR))
_COUNT = Column(
    "count",
    Kind.WHOLE,
    minimum=0,
    may_be_absent=True,
    default=1,
    aliases=("number", "number_of_units", "units"),
)

UNITS = (*_NAMED, _CAPACITY, _COUNT, _RATE, _MTTR)
LINKS = (Column("from"), Column("to"), _CAPACITY)
STORAGE = (*_NAMED, _POWER, _ENERGY, _EFFICIENCY)
PTDF = (
    Column("region"),
    _optional(Column("domain", Kind.WHOLE, minimum=0)),
    Column("element", aliases=("cnec",)),
    Column("ram_mw", Kind.NUMBER, "MW"),
)
COLUMNS = {
    "units": UNITS,
    "links": (
        *LINKS,
        _optional(Column("link"), ""),
        _optional(Column("circuits", Kind.WHOLE, minimum=0)),
        *_OUTAGES,
    ),
    "storage": (*STORAGE, _optional(_number("charge_mw", "MW")), _SOC, *_OUTAGES),
    "zones": ZONES,
    "maintenance": (
        *_NAMED,
        Column("first_day", Kind.WHOLE, minimum=1),
        Column("last_day", Kind.WHOLE, minimum=1),
        _optional(_number("units_out", "")),
        _optional(_number("planned_outage_rate", "fractions")),
    ),
    "reservoirs": (
        *_NAMED,
        _POWER,
        _optional(_ENERGY),
        _SOC,
        _optional(_number("pump_mw", "MW"), 0),
        _optional(_EFFICIENCY, 1),
        _optional(Column("period_hours", Kind.WHOLE, "hours", minimum=1)),
        *_OUTAGES,
    ),
    "demand_response": (
        *_NAMED,
        _CAPACITY,
        Column("hours_per_day", Kind.WHOLE, minimum=0),
        *_OUTAGES,
    ),
    "flow_based_borders": (Column("region"), Column("from"), Column("to")),
}
_OF_VERSION_1 = {"units": UNITS, "links": LINKS, "storage": STORAGE, "zones": ZONES}
# What the columns of each series name, and what each of them holds.
SERIES = {
    "demand": ("zone", Column("", Kind.NUMBER, "MW")),
    "renewables": ("zone", Column("", Kind.NUMBER, "MW")),
    "availability": ("unit", _number("", "MW")),
    "inflows": ("reservoir", _number("", "MWh")),
    "link_capacities": ("link", _number("", "MW")),
    "domains": ("region", Column("", Kind.WHOLE, minimum=0)),
}
STEMS = tuple(dict.fromkeys(("units", "demand", *COLUMNS, *SERIES, "ptdf")))


def stems_in(rule_version: str) -> Sequence[str]:
    return (*_OF_VERSION_1, "demand", "renewables") if rule_version == "1" else STEMS


def columns_in(rule_version: str, stem: str) -> Sequence[Column]:
    return _OF_VERSION_1[stem] if rule_version == "1" else COLUMNS[stem]


def home_of(bundle: Bundle) -> str:
    """Return the folder of the demand. Tables elsewhere are variants, or an earlier output."""
    return (bundle.locate_table("demand") or "").rpartition("/")[0]


def locate_tables(bundle: Bundle, stems: Sequence[str] = STEMS) -> dict[str, str]:
    faults, home = Faults(), home_of(bundle)
    beside = (path for path in bundle.paths if path.rpartition("/")[0] == home)
    folder = Bundle(bundle.name, beside, bundle.stream)
    paths = {stem: path for stem in stems if (path := folder.locate_table(stem))}
    for stem in ("units", "demand"):
        if stem not in paths:
            faults.add(f"It has no {stem}.csv.", file=bundle.name)
    faults.raise_if_any()
    return paths
