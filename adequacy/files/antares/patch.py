"""An area's unserved and spare energy, after the adequacy patch if the area is inside it.

The patch shares curtailment (CSR), and then lets an area's unused thermal MW serve its own load.
Its columns hold the outcome. Antares 8 leaves them at 0 for an area outside the patch.
"""

from collections.abc import Mapping

import numpy as np

from adequacy.rules.study import Floats

UNSERVED, SPILLED, UNUSED = "UNSP. ENRG", "SPIL. ENRG", "DTG MRG"
AFTER_PATCH = {UNSERVED: "UNSP. ENRG CSR", SPILLED: "SPIL. ENRG. CSR", UNUSED: "DTG MRG CSR"}

Columns = Mapping[str, Floats]


def has_patch(columns: Columns) -> bool:
    return any(name in columns for name in AFTER_PATCH.values())


def is_blank(columns: Columns) -> bool:
    """Whether the patch has columns here, and they hold 0 all year."""
    after = [columns[name] for name in AFTER_PATCH.values() if name in columns]
    return bool(after) and not np.any(after)


def is_outside(columns: Columns) -> bool:
    """Whether the patch's columns are blank, though netting cannot have brought them to 0."""
    if not is_blank(columns):
        return False
    unserved, spilled, unused = (_first(columns, *names) for names in AFTER_PATCH.items())
    if AFTER_PATCH[UNSERVED] in columns:
        rounding = (unserved > 0) & (unused > 0)  # each is rounded to 1 MW
        left = unserved - unused
        unexplained = (np.abs(left) if AFTER_PATCH[UNUSED] in columns else left) > rounding
    else:  # UNSP. ENRG is netted itself, and margin is gone where some is left
        unexplained = (unused > 0) & (unserved <= 0) & (AFTER_PATCH[UNUSED] in columns)
    return bool(unexplained.any() or (AFTER_PATCH[SPILLED] in columns and spilled.any()))


def unserved_and_spare(columns: Columns, *, outside: bool) -> tuple[Floats, Floats]:
    """The energy not served, and the spilled energy plus the unused thermal MW, by hour."""
    unserved, spilled, unused = (
        _first(columns, *(names if outside else names[::-1])) for names in AFTER_PATCH.items()
    )
    if AFTER_PATCH[UNUSED] not in columns and UNSERVED in columns:
        netted = np.maximum(columns[UNSERVED] - unserved, 0)
        unused = unused - np.minimum(netted, np.maximum(unused, 0))
    return np.maximum(unserved, 0), spilled + unused


def _first(columns: Columns, name: str, other: str) -> Floats:
    return columns[name if name in columns else other]
