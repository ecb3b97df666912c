"""An invented power system with the names of the SEM and its two neighbours."""

import numpy as np

from adequacy.files.system import LINKS, STORAGE, UNITS
from adequacy.rules.study import Floats
from core.tables import Source
from core.tables.sources import zipped
from core.tables.writer import Sheet, csv_bytes

_CLIMATE_YEARS, _HOURS = 6, 8760
_ZONES = ("SEM", "GB", "FR")
_PEAK_MW = np.array([6_600, 50_000, 78_000])
_COLD_SHARE = np.array([0.02, 0.03, 0.06])  # more demand for one standard deviation of cold
_WIND_MW = np.array([5_500, 28_000, 22_000])
_UNITS = [
    ("SEM", "Combined cycle", 400, 9, 0.1, 60),
    ("SEM", "Peaker", 90, 15, 0.08, 30),
    ("GB", "Nuclear", 600, 8, 0.15, 200),
    ("GB", "Combined cycle", 800, 42, 0.08, 60),
    ("GB", "Peaker", 300, 32, 0.06, 30),
    ("FR", "Nuclear", 1_100, 52, 0.1, 200),
    ("FR", "Hydro", 400, 48, 0.04, 24),
    ("FR", "Gas", 450, 23, 0.07, 50),
]
_STORAGE = [
    ("SEM", "Pumped hydro", 290, 1_600, 0.75),
    ("SEM", "Batteries", 300, 600, 0.88),
    ("GB", "Batteries", 2_000, 4_000, 0.88),
]
# The last three figures are the circuits, their forced outage rate and their time to repair.
_LINKS = [
    ("SEM", "GB", 700, 2, 0.07, 300),
    ("SEM", "FR", 500, 1, 0.05, 300),
    ("GB", "FR", 3_000, 3, 0.06, 200),
]
_RESERVOIR = {"zone": "SEM", "unit": "Hydro", "power_mw": 300, "period_hours": 168}
_INFLOW_MW = 80


def _weather(rng: np.random.Generator, spell_hours: int) -> Floats:
    """Standard normal by hour and zone, in spells that the zones partly share."""
    hours = _CLIMATE_YEARS * _HOURS
    shape = (hours // spell_hours + 2, len(_ZONES))
    knots = 0.8 * rng.normal(size=(shape[0], 1)) + 0.6 * rng.normal(size=shape)
    at = np.arange(hours) / spell_hours
    return np.column_stack([np.interp(at, np.arange(shape[0]), column) for column in knots.T])


def system_zip() -> bytes:
    rng = np.random.default_rng(943)
    year, hour = np.divmod(np.arange(_CLIMATE_YEARS * _HOURS), _HOURS)
    winter, clock = np.cos(2 * np.pi * (hour - 400) / _HOURS), hour % 24
    day = (
        0.7 + 0.2 * np.exp(-(((clock - 11) / 4) ** 2)) + 0.29 * np.exp(-(((clock - 18) / 2.5) ** 2))
    )
    shape = (0.87 + 0.13 * winter) * day * np.where(hour // 24 % 7 < 5, 1, 0.9)
    demand = _PEAK_MW * shape[:, None] * (1 + _COLD_SHARE * _weather(rng, 96))
    wind = _WIND_MW / (1 + np.exp(1.1 - 0.3 * winter[:, None] - 1.5 * _weather(rng, 30)))

    def hourly(title: str, mw: Floats) -> Sheet:
        rows = np.column_stack([year + 1, hour + 1, mw.round()]).astype(int).tolist()
        return Sheet(title, ["climate_year", "hour", *_ZONES], rows)

    both_ways = [*_LINKS, *((end, start, *rest) for start, end, *rest in _LINKS)]
    failing = "circuits", "forced_outage_rate", "mttr_hours"
    inflow = _INFLOW_MW * (1 + 0.6 * winter[:_HOURS])
    sheets = [
        Sheet("zones", ["zone", "country"], zip(_ZONES, ("IE", "GB", "FR"), strict=True)),
        Sheet("units", [column.name for column in UNITS], _UNITS),
        Sheet("storage", [column.name for column in STORAGE], _STORAGE),
        Sheet("links", [*(column.name for column in LINKS), *failing], both_ways),
        Sheet("reservoirs", list(_RESERVOIR), [list(_RESERVOIR.values())]),
        Sheet("inflows", ["hour", "SEM/Hydro"], enumerate(inflow.round().tolist(), start=1)),
        hourly("demand", demand),
        hourly("renewables", wind),
    ]
    return zipped([Source(f"{each.title}.csv", csv_bytes(each)) for each in sheets])
