"""Results as the JSON that the commands print."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from adequacy.rules.entry_capacity import EntryCapacity
from adequacy.rules.outage_costs import both_ways_mw
from adequacy.rules.simulator.calibration import Calibration
from adequacy.rules.simulator.tally import Tally
from adequacy.rules.study import Study, Zone
from core.quantities import round_mw


def _mw(value: float | None) -> float | None:
    return None if value is None else float(round_mw(round(value, 9)))


def result_as_json(result: EntryCapacity) -> dict[str, Any]:
    """MW are rounded to 0.001. Ratios are left whole, since Art. 14(5) rounds them once."""

    document = asdict(result)
    for border in document["borders"].values():
        for key in ("mec_mw", "mean_contribution_mw", "standard_error_mw"):
            border[key] = _mw(border[key])
        border["percentiles_mw"] = {p: _mw(value) for p, value in border["percentiles_mw"].items()}
    return document


def indices_as_json(zones: Sequence[Zone], tally: Tally) -> dict[str, dict[str, float]]:
    return {zone.name: asdict(tally.indices(at)) for at, zone in enumerate(zones)}


def calibration_as_json(zone: Zone, calibration: Calibration) -> dict[str, Any]:
    return {
        "zone": zone.name,
        "standard_hours": calibration.standard_hours,
        "firm_mw": calibration.firm_mw,
        "trials": [{"firm_mw": mw, "lole_hours": lole} for mw, lole in calibration.trials],
    }


def outage_costs_as_json(
    study: Study,
    without_outages_mw: Mapping[tuple[int, int], Sequence[float | None]],
    *,
    importing_only: bool,
) -> list[dict[str, Any]]:
    """Set each tested border's entry capacities beside those with no outages on it."""
    rows: list[dict[str, Any]] = []
    for border, without in without_outages_mw.items():
        names = [study.grid.zones[zone].name for zone in border]
        for at, mw in enumerate(
            map(_mw, both_ways_mw(study, border, importing_only=importing_only))
        ):
            if mw is not None:
                firm_mw = _mw(without[at])
                rows.append(
                    {
                        "zone": names[at],
                        "neighbour": names[1 - at],
                        "mec_mw": mw,
                        "without_outages_mw": firm_mw,
                        "cost_mw": None if firm_mw is None else _mw(firm_mw - mw),
                    }
                )
    return sorted(rows, key=lambda row: (row["zone"], row["neighbour"]))
