"""PRAS's probabilities of failure and repair, as a forced outage rate and a time to repair."""

from adequacy.files.importers.model import Model, varies
from adequacy.files.importers.pras.system import Group


def read_outages(group: Group, model: Model) -> list[dict[str, float]]:
    """Give each member's cells `forced_outage_rate` and `mttr_hours`."""
    failures = _means(group, "failureprobability", model)
    repairs = _means(group, "repairprobability", model)
    cells = []
    for (name, *_), failure, repair in zip(group.members, failures, repairs, strict=True):
        if not repair:
            model.leave_out("These are never repaired, so they are always out, as in PRAS", name)
        rate = failure / (failure + repair) if repair else 1
        mttr_hours = float(group.system.step_hours) / repair if 0 < rate < 1 else 0
        cells.append({"forced_outage_rate": rate, "mttr_hours": mttr_hours})
    return cells


def _means(group: Group, dataset: str, model: Model) -> list[float]:
    values = group.fractions(dataset)
    for (name, *_), series in zip(group.members, values, strict=True):
        if varies(series):
            model.leave_out(
                "These have their mean probabilities of failure and repair, which in PRAS vary with"
                " time. Outages that come with the peak load are understated",
                name,
            )
    return [float(series.mean()) for series in values]
