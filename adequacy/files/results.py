"""Results as the JSON that the commands print."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from adequacy.rules.entry_capacity import EntryCapacity
from adequacy.rules.simulator.calibration import Calibration
from adequacy.rules.simulator.tally import Tally
from adequacy.rules.study import Zone
from core.quantities import round_mw


def result_as_json(result: EntryCapacity) -> dict[str, Any]:
    """MW are rounded to 0.001. Ratios are left whole, since Art. 14(5) rounds them once."""

    def mw(value: float | None) -> float | None:
        return None if value is None else float(round_mw(round(value, 9)))

    document = asdict(result)
    for border in document["borders"].values():
        for key in ("mec_mw", "mean_contribution_mw", "standard_error_mw"):
            border[key] = mw(border[key])
        border["percentiles_mw"] = {p: mw(value) for p, value in border["percentiles_mw"].items()}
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
