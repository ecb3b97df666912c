from auctions.models.auctions import Auction, AuctionBorder, Concession, EntryLimit, Requirement
from auctions.models.offers import EntryBid, Offer, OfferPair
from auctions.models.results import BorderOutcome, Clearing, PairOutcome, WhatIf

__all__ = [
    "Auction",
    "AuctionBorder",
    "BorderOutcome",
    "Clearing",
    "Concession",
    "EntryBid",
    "EntryLimit",
    "Offer",
    "OfferPair",
    "PairOutcome",
    "Requirement",
    "WhatIf",
]
