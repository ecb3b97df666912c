"""The pages and API of auctions."""

from auctions.doors import auctions, offers, results
from auctions.doors.waiting import waiting
from core.models import Role
from core.sections import Link, Section, all_but

SECTION = Section(
    "Auctions",
    (
        auctions.AUCTIONS,
        offers.OFFERS,
        offers.ENTRY_BIDS,
        auctions.CONCESSIONS,
        results.CLEARINGS,
        results.PAIR_OUTCOMES,
        results.WHAT_IFS,
    ),
    (Link("Published results", "public-results", all_but(Role.BSP, Role.REGISTRY)),),
    waiting=waiting,
)
pages, api = results.pages, results.api
