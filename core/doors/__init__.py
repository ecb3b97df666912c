"""The pages and API of what every app stands on."""

from core.doors import account, places
from core.resources import Link, Section

PLACES = Section("Zones", (places.ZONES, places.CONTROL_AREAS, places.BORDERS))
ACCOUNT = Section(
    "Account",
    (account.NOTICES, account.JOBS, account.TOKENS),
    (Link("API reference", "api:docs"), Link("Password", "password-change")),
)
