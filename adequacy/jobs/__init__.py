"""Studies and simulations in the background.

Readers and the simulator are imported inside the functions, so that a web process or a command
that only starts a job does not wait for PyArrow and Numba to load.
"""

from adequacy.jobs.simulations import SIMULATE
from adequacy.jobs.studies import READ_STUDY

__all__ = ["READ_STUDY", "SIMULATE"]
