from typing import Any

from auctions import forms, lists, queries, serializers
from auctions.books import why_cut
from auctions.doors.auctions import PARTICIPANTS
from auctions.models import Auction, EntryBid, Offer
from auctions.operations import offers
from core.actor import Actor
from core.resources import Action, Resource


def _is_open(offer: Offer) -> bool:
    return offer.auction.state == Auction.State.OPEN


def _page(_actor: Actor, offer: Offer) -> dict[str, Any]:
    # A provider reads of its own offer here, before the result is published.
    clearing = offer.auction.clearings.filter(is_current=True).defer("folder").first()
    stands = _is_open(offer) and offer.state == Offer.State.CURRENT
    return {
        "exclusion": clearing and clearing.exclusions.get(str(offer.pk)),
        "cut": clearing and clearing.cuts.get(str(offer.pk)),
        "coming_cut": stands and why_cut(offer),
        "warning": stands and offers.overcommitment(offer),
    }


OFFERS = Resource(
    Offer,
    "offers",
    "Offers",
    queries.offers,
    lists.OfferTable,
    serializers.OfferSerializer,
    roles=PARTICIPANTS,
    intro="Offers are sealed until the gate closes, from the operator too.",
    empty="There is no offer that you may see. Providers offer on an open auction's page.",
    search=("application__cmu__code", "application__cmu__name", "receipt"),
    filters=("state",),
    parents=("auction", "application"),
    context=_page,
    on_one=(
        Action(
            "revise",
            "Revise the offer",
            offers.revise_offer,
            forms.RevisionForm,
            done="Your revision is in. Keep its receipt.",
            offered=lambda offer: _is_open(offer) and offer.state != Offer.State.SUPERSEDED,
            returns=Offer,
        ),
        Action(
            "withdraw",
            "Withdraw the offer",
            offers.withdraw_offer,
            intro="You can offer again until the gate closes.",
            done="The offer is withdrawn.",
            offered=lambda offer: _is_open(offer) and offer.state == Offer.State.CURRENT,
        ),
    ),
)


ENTRY_BIDS = Resource(
    EntryBid,
    "entry-bids",
    "Bids for entry capacity",
    queries.entry_bids,
    lists.EntryBidTable,
    serializers.EntryBidSerializer,
    roles=PARTICIPANTS,
    intro="In an explicit allocation, entry capacity is sold before the offers are made.",
    empty=(
        "There is no bid that you may see. Foreign providers bid on the page of an auction that"
        " sells entry capacity."
    ),
    search=("application__cmu__code", "application__cmu__name", "receipt"),
    filters=("is_current",),
    parents=("auction",),
)
