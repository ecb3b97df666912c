"""The pages and API of what every app stands on."""

from core.doors import account, bulk, parties, places
from core.models import Role
from core.operation import any_of
from core.sections import Link, Section, all_but

ADMISSIONS = Section(
    "Organisations",
    (parties.ORGANISATIONS, parties.ACCESS_REQUESTS),
    (Link("Invitations", "invitation-list", (Role.REGISTRY,)),),
    waiting=parties.waiting,
    shown=any_of(Role.REGISTRY),
)
PLACES = Section(
    "Zones",
    (places.ZONES, places.CONTROL_AREAS, places.BORDERS),
    shown=any_of(*all_but(Role.BSP, Role.PROVIDER)),
)
ACCOUNT = Section(
    "Account",
    (
        parties.MEMBERSHIPS,
        parties.INVITATIONS,
        account.JOBS,
        bulk.BULK_ACTIONS,
        account.TOKENS,
        account.NOTICES,
    ),
    (
        Link("Your organisation", "organisation-list", all_but(Role.REGISTRY)),
        Link("Password", "password-change"),
        Link("Second factor", "second-factor"),
        Link("Your data", "own-data"),
    ),
    in_masthead=True,
)
