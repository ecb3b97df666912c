"""The simulator's folder. `tables` lists what it may hold, and `reader` reads it."""

from adequacy.files.system.reader import read_system
from adequacy.files.system.tables import (
    LINKS,
    MOST_MW,
    MOST_UNITS,
    STEMS,
    STORAGE,
    UNITS,
    locate_tables,
)

__all__ = [
    "LINKS",
    "MOST_MW",
    "MOST_UNITS",
    "STEMS",
    "STORAGE",
    "UNITS",
    "locate_tables",
    "read_system",
]
