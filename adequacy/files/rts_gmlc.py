"""The three-area test system RTS-GMLC, from its own files to the simulator's tables."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from adequacy.files.system import LINKS, STORAGE, UNITS
from adequacy.rules.study import Floats
from core.errors import Faults, Refused
from core.tables import Bundle, Column, Kind, Options, Stream, Table, read_table
from core.tables.batches import read_batches
from core.tables.writer import Sheet

_THERMAL = ("CC", "CT", "NUCLEAR", "STEAM")
_PROFILES = {"HYDRO": "hydro", "ROR": "hydro", "PV": "pv", "RTPV": "rtpv", "WIND": "wind"}
_NO_POWER = "SYNC_COND"


def _columns(texts: Sequence[str], numbers: Sequence[str]) -> list[Column]:
    return [*map(Column, texts), *(Column(name, Kind.NUMBER, minimum=0) for name in numbers)]


class _Files:
    def __init__(self, bundle: Bundle, options: Options) -> None:
        self.bundle, self.options, self.faults = bundle, options, Faults()

    def stream(self, stem: str) -> Stream:
        if path := self.bundle.locate_table(stem.lower()):
            return self.bundle.stream(path)
        raise Refused(f"It has no {stem}.csv.", file=self.bundle.name)

    def table(self, stem: str, texts: Sequence[str], numbers: Sequence[str] = ()) -> Table:
        columns = _columns(texts, numbers)
        return read_table(self.stream(stem).whole(), columns, self.faults, self.options)

    def series(self, stem: str, names: Sequence[str]) -> Floats:
        """By hour, in the file's order, and by name."""
        stream, columns = self.stream(f"DAY_AHEAD_{stem}"), _columns((), names)
        batches = list(read_batches(stream, columns, self.faults, self.options))
        if not batches:
            self.faults.add("It has no rows that can be read.", file=stream.name)
        self.faults.raise_if_any()
        return np.vstack([np.column_stack([each.numbers[n] for n in names]) for each in batches])

    def areas(self, table: Table, column: str, area_of_bus: dict[str, str]) -> list[str]:
        for row in table:
            if row[column] not in area_of_bus:
                table.fault(row.number, column, f"Bus {row[column]} is not in bus.csv.")
        self.faults.raise_if_any()
        return [area_of_bus[bus] for bus in table.columns[column]]


def convert(bundle: Bundle, demand_scale: float, options: Options) -> list[Sheet]:
    """Each area is a zone with no limits inside it. Hydro, wind and sun follow their series."""
    files = _Files(bundle, options)
    area_of_bus = {row["Bus ID"]: row["Area"] for row in files.table("bus", ["Bus ID", "Area"])}
    generators = files.table(
        "gen",
        ["GEN UID", "Bus ID", "Unit Type"],
        ["PMax MW", "FOR", "MTTR Hr", "Storage Roundtrip Efficiency"],
    )
    if not (len(generators) or files.faults):
        generators.fault(None, "", "It has no units.")
    reservoirs = files.table("storage", ["GEN UID", "position"], ["Max Volume GWh"])
    gwh = {row["GEN UID"]: row["Max Volume GWh"] for row in reservoirs if row["position"] == "head"}
    units, storage = [], []
    profiles: dict[str, dict[str, str]] = defaultdict(dict)
    for row, area in zip(generators, files.areas(generators, "Bus ID", area_of_bus), strict=True):
        name, kind, mw = row["GEN UID"], row["Unit Type"].upper(), row["PMax MW"]
        if kind in _THERMAL:
            units.append((area, name, mw, 1, row["FOR"], row["MTTR Hr"]))
        elif kind in _PROFILES:
            profiles[_PROFILES[kind]][name] = area
        elif kind == "STORAGE" and name in gwh:
            efficiency = row["Storage Roundtrip Efficiency"] / 100
            storage.append((area, name, mw, gwh[name] * 1000, efficiency))
        elif kind != _NO_POWER:
            options.note(f"{name} ({kind}, {mw} MW) is left out: the simulator has no model of it.")

    areas = sorted(set(area_of_bus.values()))
    demand = files.series("regional_Load", areas) * demand_scale
    renewables = np.zeros_like(demand)
    for stem, area_of_unit in profiles.items():
        mw = files.series(stem, list(area_of_unit))
        if len(mw) != len(demand):
            message = f"It has {len(mw):,} hours, and the load has {len(demand):,}."
            raise Refused(message, file=f"DAY_AHEAD_{stem}.csv")
        renewables += mw @ np.equal.outer(list(area_of_unit.values()), areas)

    def hourly(title: str, mw: Floats) -> Sheet:
        rows = ((hour, *values) for hour, values in enumerate(mw.round(6).tolist(), start=1))
        return Sheet(title, ["hour", *areas], rows)

    return [
        Sheet("units", [column.name for column in UNITS], units),
        Sheet("storage", [column.name for column in STORAGE], storage),
        Sheet("links", [column.name for column in LINKS], _links(files, area_of_bus)),
        hourly("demand", demand),
        hourly("renewables", renewables),
    ]


def _links(files: _Files, area_of_bus: dict[str, str]) -> list[tuple[str, str, Decimal]]:
    """The sum of the continuous ratings of the lines between two areas, each way."""
    mw: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for stem, rating in (("branch", "Cont Rating"), ("dc_branch", "MW Load")):
        lines = files.table(stem, ["From Bus", "To Bus"], [rating])
        ends = (files.areas(lines, column, area_of_bus) for column in ("From Bus", "To Bus"))
        for row, start, end in zip(lines, *ends, strict=True):
            if start != end:
                mw[start, end] += row[rating]
                mw[end, start] += row[rating]
    return [(*pair, capacity) for pair, capacity in sorted(mw.items())]
