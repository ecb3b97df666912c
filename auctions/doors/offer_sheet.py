"""The template for a provider's offers: its CMUs with their limits, and the offers in force."""

from collections.abc import Iterator
from typing import Any

from auctions import queries
from auctions.files.columns import PAIR
from auctions.models import Auction, Offer
from auctions.offer_terms import Terms
from core.actor import Actor
from core.tables.writer import Sheet

_LIMITS = (
    *("name", "most_mw", "of_which_existing_mw", "most_years_if_new"),
    *("cap_for_existing", "cap_for_new"),
)


def offer_sheet(actor: Actor, auction: Auction) -> Sheet:
    headings = [*(column.name for column in PAIR), *_LIMITS]
    return Sheet(auction.marked("Offers"), headings, _rows(actor, auction))


def _rows(actor: Actor, auction: Auction) -> Iterator[list[Any]]:
    qualified = queries.qualified(actor, auction).select_related("cmu__control_area__zone")
    applications = list(qualified.prefetch_related("cmu__units").order_by("cmu_id"))
    own = queries.offers(actor).filter(auction=auction, state=Offer.State.CURRENT)
    offered = {offer.application_id: offer.pairs.all() for offer in own}
    terms = Terms(auction, applications)
    for application in applications:
        limits, cmu = terms.limits(application), application.cmu
        most_mw = min(mw for mw in (limits.qualified_mw, limits.holding_mw) if mw is not None)
        caps = (limits.unit_price_cap, auction.existing_price_cap, auction.price_cap)
        shown = [
            *(cmu.name, most_mw, min(limits.existing_mw, most_mw), limits.max_duration_years),
            *(next((cap for cap in caps if cap is not None), None), auction.price_cap),
        ]
        pairs = [
            [getattr(pair, column.name) for column in PAIR[1:]]
            for pair in offered.get(application.pk, ())
        ]
        for figures in pairs or [[None, None, 1, True]]:
            yield [cmu.code, *figures, *shown]
