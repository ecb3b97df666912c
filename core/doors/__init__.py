"""The pages and API of what every app stands on."""

from core.doors import account, parties, places
from core.resources import Link, Section

PLACES = Section("Zones", (places.ZONES, places.CONTROL_AREAS, places.BORDERS))
ACCOUNT = Section(
    "Account",
    (
        account.NOTICES,
        account.JOBS,
        parties.ORGANISATIONS,
        parties.ACCESS_REQUESTS,
        parties.MEMBERSHIPS,
        parties.INVITATIONS,
        account.TOKENS,
    ),
    (
        Link("API reference", "api:docs"),
        Link("Password", "password-change"),
        Link("Second factor", "second-factor"),
        Link("Your data", "own-data"),
    ),
    waiting=parties.waiting,
)
