"""Antares studies and PRAS files that the tests build, and reading what the importers write."""

import csv
import tomllib
from pathlib import Path

import h5py
import numpy as np

from tests.support.commands import output, refusal

HOURS, DAYS = 8760, 365


class Converted:
    def __init__(self, folder: Path):
        self.folder = folder
        self.settings = tomllib.loads((folder / "simulation.toml").read_text())
        self.left_out = "\n".join(self.settings["left_out"])

    def has(self, stem):
        return (self.folder / f"{stem}.csv").exists()

    def rows(self, stem):
        with (self.folder / f"{stem}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def cells(self, stem, *columns):
        return [tuple(row[column] for column in columns) for row in self.rows(stem)]

    def series(self, stem, heading):
        """By climate year and hour."""
        rows = self.rows(stem)
        return np.array([float(row[heading]) for row in rows]).reshape(-1, int(rows[-1]["hour"]))

    def by_year(self, stem, heading):
        return self.series(stem, heading)[:, 0].tolist()

    def by_week(self, stem, heading):
        series = self.series(stem, heading)
        return series.reshape(len(series), -1, 168).sum(axis=2)

    def says(self, start, *names):
        """Whether a sentence with these words ends in exactly these names."""
        ending = f": {', '.join(names)}." if names else "."
        return any(start in each and each.endswith(ending) for each in self.settings["left_out"])


class Importable:
    command: str
    path: Path
    conversions = 0

    def save(self):
        pass

    def _next_folder(self):
        self.save()
        self.conversions += 1
        return self.path.with_name(f"{self.path.stem}-{self.conversions}")

    def convert(self, *flags):
        output(self.command, self.path, out := self._next_folder(), *flags)
        return Converted(out)

    def refusal(self, *flags):
        message = refusal(self.command, self.path, out := self._next_folder(), *flags)
        assert not out.exists()
        assert not list(out.parent.glob(".importing*"))
        return message


class AntaresStudy(Importable):
    """One week of areas with 100 MW of load, and nothing else until a test adds it."""

    command = "import_antares"

    def __init__(self, path: Path, areas=("north", "south"), version=860):
        self.path, self.areas, self.inis = path, areas, {}
        self.write("study.antares", f"[antares]\nversion = {version}\n")
        self.write("input/areas/list.txt", "".join(f"{area.title()}\n" for area in areas))
        self.general({"nbyears": 1, "simulation.start": 1, "simulation.end": 7})
        for name in ("hydro/hydro", "bindingconstraints/bindingconstraints"):
            self.write(f"input/{name}.ini", "")
        for area in areas:
            self.load(area, 100)
            self.set("input/thermal/areas.ini", "unserverdenergycost", {area: 10_000})
            self.set(f"input/hydro/allocation/{area}.ini", "[allocation]", {area: 1})
            for name in (
                *(f"{kind}/series/{kind}_{area}" for kind in ("wind", "solar")),
                *(f"hydro/series/{area}/{kind}" for kind in ("ror", "mod", "mingen")),
                f"hydro/common/capacity/maxpower_{area}",
                f"misc-gen/miscgen-{area}",
                f"reserves/{area}",
            ):
                self.write(f"input/{name}.txt", "")

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text)

    def set(self, name, section, values):
        sections = self.inis.setdefault(name, {})
        sections.setdefault(section, {}).update(values)
        blocks = (
            f"[{title}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items())
            for title, entries in sections.items()
        )
        self.write(name, "\n".join(blocks))

    def general(self, values, section="general"):
        self.set("settings/generaldata.ini", section, values)

    def rules(self, values):
        self.general({"custom-scenario": "true"})
        self.set("settings/scenariobuilder.dat", "Default Ruleset", values)

    def matrix(self, name, *columns, rows=HOURS):
        """Each column is a number, or values that repeat to the end."""
        cells = ([f"{value:.10g}" for value in np.resize(each, rows).tolist()] for each in columns)
        lines = map("\t".join, zip(*cells, strict=True))
        self.write(f"input/{name}.txt", "\n".join(lines) + "\n")

    def load(self, area, *columns):
        self.matrix(f"load/series/load_{area}", *columns)

    def cluster(self, area, name, *columns, kind="thermal", **values):
        values = {key.replace("_", "-"): value for key, value in values.items()}
        self.set(f"input/{kind}/clusters/{area}/list.ini", name, {"name": name, **values})
        if columns:
            self.matrix(f"{kind}/series/{area}/{name.lower()}/series", *columns)

    def outages(self, area, name, forced=0, planned=0, bounds=(0, 100), modulation=1):
        home = f"thermal/prepro/{area}/{name.lower()}"
        self.matrix(f"{home}/data", 2, 1, forced, planned, *bounds, rows=DAYS)
        self.matrix(f"{home}/modulation", 1, 1, modulation, 0)

    def link(self, start, end, direct=(50,), indirect=(30,), **values):
        values = {key.replace("_", "-"): value for key, value in values.items()}
        self.set(f"input/links/{start}/properties.ini", end, values)
        self.matrix(f"links/{start}/capacities/{end}_direct", *direct)
        self.matrix(f"links/{start}/capacities/{end}_indirect", *indirect)

    def hydro(self, area, inflow, mw=1000, pump_mw=0, hours=24, settings=None, curves=(0, 0.5, 1)):
        self.matrix(f"hydro/series/{area}/mod", inflow, rows=DAYS)
        self.matrix(f"hydro/common/capacity/maxpower_{area}", mw, hours, pump_mw, 24, rows=DAYS)
        self.matrix(f"hydro/common/capacity/reservoir_{area}", *curves, rows=DAYS)
        for section, value in (settings or {}).items():
            self.set("input/hydro/hydro.ini", section, {area: value})

    def constraint(self, name, term, enabled="true"):
        values = {"name": name, "enabled": enabled, "type": "daily", term: 1}
        self.set("input/bindingconstraints/bindingconstraints.ini", name, values)


class PrasFile(Importable):
    """Regions with 100 MW of load, and nothing else until a test adds it."""

    command = "import_pras"
    _RELIABLE = (("failureprobability", 0.0), ("repairprobability", 1.0))
    _LOSSLESS = tuple((f"{way}efficiency", 1.0) for way in ("charge", "discharge", "carryover"))

    def __init__(self, path: Path, steps=4, regions=("North", "South"), **attributes):
        self.path, self.steps, self.groups, self.damage = path, steps, {}, lambda file: None
        self.attributes = {
            "pras_dataversion": "v0.8.0",
            "start_timestamp": "2030-07-01T00:00:00+02:00",
            "timestep_count": steps,
            "timestep_length": 1,
            "timestep_unit": "h",
            "power_unit": "MW",
            "energy_unit": "MWh",
        } | attributes
        for region in regions:
            self.add("regions", {"name": region}, load=100)

    def add(self, group, core, **series):
        self.groups.setdefault(group, []).append((core, series))

    def load(self, at, values):
        self.groups["regions"][at][1]["load"] = values

    def resource(self, group, name, region="North", **series):
        defaults = self._RELIABLE + (self._LOSSLESS if "storages" in group else ())
        core = {"name": name, "category": "Invented", "region": region}
        self.add(group, core, **dict(defaults) | series)

    def line(self, name, forward, backward, ends=("North", "South"), **series):
        core = {"name": name, "category": "AC", "region_from": ends[0], "region_to": ends[1]}
        series = dict(self._RELIABLE) | series
        self.add("lines", core, forwardcapacity=forward, backwardcapacity=backward, **series)

    def interface(self, forward=2**32 - 1, backward=2**32 - 1, ends=("North", "South")):
        core = {"region_from": ends[0], "region_to": ends[1]}
        self.add("interfaces", core, forwardcapacity=forward, backwardcapacity=backward)

    def save(self):
        with h5py.File(self.path, "w") as file:
            for name, value in self.attributes.items():
                file.attrs[name] = np.bytes_(value) if isinstance(value, str) else value
            for group, members in self.groups.items():
                texts = [tuple(text.encode() for text in core.values()) for core, _ in members]
                file[f"{group}/_core"] = np.array(texts, [(key, "S128") for key in members[0][0]])
                for name in members[0][1]:
                    columns = [np.resize(series[name], self.steps) for _, series in members]
                    file[f"{group}/{name}"] = np.column_stack(columns)
            self.damage(file)
