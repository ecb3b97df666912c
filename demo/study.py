"""An invented adequacy study of the SEM and its two neighbours."""

import numpy as np

from adequacy.files.tables import write_tables
from adequacy.rules.study import Border, Grid, Hours, Method, Study, Zone
from core.tables.sources import zipped

_YEARS, _HOURS = 60, 520
_GRID = Grid(
    (Zone("SEM", "IE"), Zone("GB", "GB"), Zone("FR", "FR")),
    (Border(1, 0, "Islands", Method.NTC), Border(2, 0, "Islands", Method.NTC)),
)
_LINKS_MW = np.array([700.0, 500.0])


def study_zip(seed: int) -> bytes:
    """Winter hours in which the SEM is short. Each neighbour sends what it can spare."""
    rng = np.random.default_rng(seed)
    winter = np.concatenate([np.arange(1, 1400), np.arange(7600, 8737)])
    year, slot = np.divmod(
        np.sort(rng.choice(_YEARS * len(winter), _HOURS, replace=False)), len(winter)
    )
    cold = rng.normal(size=(_HOURS, 1))
    margins = np.round(
        np.array([250, 900]) - cold * np.array([900, 600]) + rng.normal(0, 1200, (_HOURS, 2))
    )
    flows = np.clip(margins, 0, _LINKS_MW)
    short = np.round(rng.exponential(180, (_HOURS, 1)) + 1)
    hours = Hours(
        year + 1,
        winter[slot],
        np.hstack([short, np.maximum(-margins, 0)]),
        np.hstack([-short - flows.sum(axis=1, keepdims=True), margins]),
        flows,
    )
    return zipped(write_tables(Study(_GRID, hours, _YEARS)))
