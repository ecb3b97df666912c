"""A system of PRAS, in its HDF5 file, converted to the simulator's tables."""

from adequacy.files.importers.pras.conversion import convert_system

__all__ = ["convert_system"]
