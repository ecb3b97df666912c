"""The registry's pages and API."""

from core.models import Role
from core.operation import any_of
from core.sections import Section, all_but
from registry.doors import cases, imports, mechanisms, moves, participation, trades, units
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
        trades.TRADES,
        participation.HOLDINGS,
        cases.TRANSFERS,
        trades.SALES,
        cases.MESSAGES,
        cases.CONTESTS,
        moves.MOVES,
    ),
    waiting=waiting,
)
MECHANISMS = Section(
    "Mechanisms",
    (mechanisms.MECHANISMS, mechanisms.PERIODS, mechanisms.AREAS, cases.STRESS_EVENTS),
    shown=any_of(*all_but(Role.BSP, Role.REGISTRY)),
)
