"""The registry's pages and API."""

from core.resources import Section
from registry.doors import cases, imports, mechanisms, participation, units
from registry.doors.waiting import waiting

REGISTRY = Section(
    "Registry",
    (
        units.UNITS,
        units.VERSIONS,
        imports.DOCUMENTS,
        imports.IMPORTS,
        units.CMUS,
        participation.APPLICATIONS,
        participation.OBLIGATIONS,
        participation.HOLDINGS,
        cases.TRANSFERS,
        cases.MESSAGES,
        cases.CONTESTS,
    ),
    waiting=waiting,
)
MECHANISMS = Section(
    "Mechanisms", (mechanisms.MECHANISMS, mechanisms.PERIODS, mechanisms.AREAS, cases.STRESS_EVENTS)
)
