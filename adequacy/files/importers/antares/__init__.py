"""An input study of Antares 8, converted to the simulator's tables."""

from adequacy.files.importers.antares.conversion import convert_study

__all__ = ["convert_study"]
