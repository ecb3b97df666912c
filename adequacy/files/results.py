"""A zone's entry capacity as the JSON object that `entry_capacity` prints."""

from dataclasses import asdict
from typing import Any

from adequacy.rules.entry_capacity import RULE_VERSION, EntryCapacity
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
    return {**document, "rule_version": RULE_VERSION}
