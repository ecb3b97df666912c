"""The registry's pages and API."""

from core.resources import Section
from registry.doors import mechanisms, participation, units
from registry.doors.waiting import waiting

REGISTRY = Section(
    "Registry",
    (
        units.UNITS,
        units.VERSIONS,
        units.CMUS,
        participation.APPLICATIONS,
        participation.OBLIGATIONS,
        participation.HOLDINGS,
    ),
    waiting=waiting,
)
MECHANISMS = Section("Mechanisms", (mechanisms.MECHANISMS, mechanisms.PERIODS, mechanisms.AREAS))
