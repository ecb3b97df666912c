"""PRAS's storages, generator-storages and demand responses."""

import numpy as np

from adequacy.files.importers.model import Model, varies
from adequacy.files.importers.pras.outages import read_outages
from adequacy.files.importers.pras.system import Group
from adequacy.files.system import MOST_MW
from adequacy.rules.study import Floats


def add_storages(group: Group, model: Model) -> None:
    mw, charge_mw = group.mw("dischargecapacity"), group.mw("chargecapacity")
    for at, cells in enumerate(_store_cells(group, charge_mw, model)):
        name, region = group.members[at]
        model.add_store(region, name, mw[at], None, **cells)


def add_generator_storages(group: Group, model: Model) -> None:
    """Add each as a reservoir. Its inflow can go to the grid without passing its store."""
    inflow, charge_mw = group.mw("inflow"), group.mw("chargecapacity")
    mw = np.minimum(group.mw("gridinjectioncapacity"), inflow + group.mw("dischargecapacity"))
    pump_mw = np.minimum(group.mw("gridwithdrawalcapacity"), charge_mw)
    for at, cells in enumerate(_store_cells(group, pump_mw, model)):
        name, region = group.members[at]
        if not charge_mw[at].any():  # it starts empty, and can never store anything
            cells["energy_mwh"] = 0
        elif (inflow[at] > charge_mw[at]).any() or (inflow[at].any() and cells["efficiency"] < 1):
            model.leave_out(
                "These generator-storages store their inflow with no loss and no limit on charging",
                name,
            )
        model.add_store(region, name, mw[at], inflow[at], **cells)


def _store_cells(group: Group, charge_mw: Floats, model: Model) -> list[dict[str, float]]:
    kept, delivered = (group.fractions(f"{way}efficiency") for way in ("charge", "discharge"))
    figures = {
        "energy_mwh": group.mwh("energycapacity") * delivered,
        "efficiency": kept * delivered,
        "charge_mw": np.minimum(charge_mw, MOST_MW),
    }
    carried, rows = group.fractions("carryoverefficiency"), []
    for at, outages in enumerate(read_outages(group, model)):
        name = group.members[at][0]
        if any(varies(values[at]) for values in figures.values()):
            sentence = "These stores have their mean energy capacity, efficiency and charging power"
            model.leave_out(sentence, name)
        if carried[at].min() < 1:
            model.leave_out("The self-discharge of these stores is left out", name)
        means = {column: float(values[at].mean()) for column, values in figures.items()}
        rows.append(means | {"initial_soc": 0} | outages)  # PRAS starts each store empty
    return rows


def add_demand_responses(group: Group, model: Model) -> None:
    """Add each with the hours a day for which its energy capacity lasts."""
    mw, mwh = group.mw("borrowcapacity"), group.mwh("energycapacity")
    for at, outages in enumerate(read_outages(group, model)):
        name, region = group.members[at]
        available_mw = mw[at] * (1 - outages["forced_outage_rate"])
        if available_mw.any() and mwh[at].any():
            hours_per_day = min(mwh[at].max() / mw[at].max(), 24)
            model.add_demand_response(region, name, available_mw, hours_per_day)
            model.leave_out(
                "These demand responses can use their largest energy capacity once a day, and never"
                " pay it back. Their outage rate reduces their MW",
                name,
            )
