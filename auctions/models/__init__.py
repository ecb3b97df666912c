from auctions.models.auctions import Auction, AuctionBorder, Concession, Requirement
from auctions.models.offers import Offer, OfferPair
from auctions.models.results import BorderOutcome, Clearing, PairOutcome

__all__ = [
    "Auction",
    "AuctionBorder",
    "BorderOutcome",
    "Clearing",
    "Concession",
    "Offer",
    "OfferPair",
    "PairOutcome",
    "Requirement",
]
