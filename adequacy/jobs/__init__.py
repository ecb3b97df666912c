from adequacy.jobs.simulations import SIMULATE
from adequacy.jobs.studies import READ_STUDY

__all__ = ["READ_STUDY", "SIMULATE"]
