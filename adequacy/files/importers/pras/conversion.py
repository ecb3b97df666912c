"""The steps of converting a PRAS system."""

from pathlib import Path

import numpy as np

from adequacy.files.importers.model import Model, varies
from adequacy.files.importers.pras.hdf5 import Hdf5
from adequacy.files.importers.pras.lines import add_lines
from adequacy.files.importers.pras.outages import read_outages
from adequacy.files.importers.pras.stores import (
    add_demand_responses,
    add_generator_storages,
    add_storages,
)
from adequacy.files.importers.pras.system import Group, System
from adequacy.files.importers.writer import write_model
from adequacy.rules.study import Floats
from core.quantities import show
from core.tables import Stream

_FIELDS = {
    "regions": ("name",),
    "generators": ("name", "region"),
    "storages": ("name", "region"),
    "generatorstorages": ("name", "region"),
    "demandresponses": ("name", "region"),
    "lines": ("name", "region_from", "region_to"),
    "interfaces": ("region_from", "region_to"),
}


def convert_system(stream: Stream, out: Path, demand_scale: float = 1) -> list[str]:
    """Write a system's tables into an empty folder, and list what was left out or approximated."""
    with Hdf5.open(stream.whole()) as file:
        system = System(file)
        groups = {name: system.group(name, *fields) for name, fields in _FIELDS.items()}
        _check_regions(file, groups)
        load_mw = groups["regions"].mw("load", least=-np.inf) * demand_scale
        years = list(range(1, system.years + 1))
        with Model.open(file.name, system.starts, system.hours, years) as model:
            renewables_mw = _add_generators(groups["generators"], model)
            for (region,), mw in zip(groups["regions"].members, load_mw, strict=True):
                model.add_zone(region, mw, renewables_mw.get(region, np.zeros(1)))
            add_storages(groups["storages"], model)
            add_generator_storages(groups["generatorstorages"], model)
            add_demand_responses(groups["demandresponses"], model)
            add_lines(groups["lines"], groups["interfaces"], model)
            _describe(system, demand_scale, model)
            return write_model(model, out)


def _check_regions(file: Hdf5, groups: dict[str, Group]) -> None:
    if not (regions := {name for (name,) in groups["regions"].members}):
        raise file.refusal("regions", "A system needs at least one region.")
    for name, fields in _FIELDS.items():
        for member in groups[name].members:
            for field, text in zip(fields, member, strict=True):
                if field != "name" and text not in regions:
                    raise file.refusal(f"{name}/_core", f"“{text}” is not one of the regions.")


def _add_generators(group: Group, model: Model) -> dict[str, Floats]:
    """Add the units, and return each region's sum of those that follow a series and never fail."""
    renewables_mw: dict[str, Floats] = {}
    outages = read_outages(group, model)
    for (name, region), cells, mw in zip(group.members, outages, group.mw("capacity"), strict=True):
        if varies(mw) and not cells["forced_outage_rate"]:
            renewables_mw[region] = renewables_mw.get(region, 0) + mw
        else:
            model.add_unit(region, name, mw, 1, **cells)
    return renewables_mw


def _describe(system: System, demand_scale: float, model: Model) -> None:
    if unknown := sorted(set(system.file.groups()) - set(_FIELDS)):
        model.leave_out("These parts of the file are unknown, and are left out", *unknown)
    if system.step_hours < 1:
        model.leave_out("Each hour has the mean of its time steps, so shorter peaks are left out")
    if system.step_hours > 1:
        model.leave_out("Each hour has its time step's values, and outages can start in any hour")
    if system.years > 1:
        model.leave_out(
            f"The file's span is cut into {system.years} climate years of {system.hours:,} hours."
            " Results are for one such year, and stores start each one empty"
        )
    if demand_scale != 1:
        model.leave_out(f"All demand is multiplied by {show(demand_scale)}")
    model.leave_out(
        "Shortages are shared and stores are dispatched by firmcap's rules, so a region's figures"
        " can differ from those of PRAS"
    )
