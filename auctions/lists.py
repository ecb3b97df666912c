from django_tables2 import Table

from core.web.columns import Name, Number, State, Text, When, YesNo, money

_PRICE = "(EUR/MW/year)"


class AuctionTable(Table):
    name = Name("Auction", accessor="title", order_by="name")
    period = Text()
    state = State()
    gate_closes_at = When(zone="period__mechanism")


class ConcessionTable(Table):
    cmu = Name("CMU", accessor="application__cmu")
    auction = Text()
    exempt = YesNo("Exempt under F.4.1.9")
    unit_price_cap = money(f"Price cap {_PRICE}")


class OfferTable(Table):
    cmu = Name("CMU", accessor="application__cmu")
    provider = Text(accessor="application__cmu__provider")
    auction = Text()
    revision = Number()
    state = State()
    receipt = Text()
    submitted_at = When(zone="auction__period__mechanism")


class ClearingTable(Table):
    auction = Name()
    state = State(accessor="auction__state")
    clearing_price = money(f"Clearing price {_PRICE}")
    cleared_mw = Number("Cleared (MW)")


class PairOutcomeTable(Table):
    code = Name("CMU", accessor="pair__offer__application__cmu__code")
    name = Text(accessor="pair__offer__application__cmu__name")
    auction = Text(accessor="pair__offer__auction")
    type = Text()
    price = money(f"Price {_PRICE}", accessor="pair__price")
    quantity_mw = Number("Offered (MW)", accessor="pair__quantity_mw")
    duration_years = Number("Years", accessor="pair__duration_years")
    cleared_mw = Number("Cleared (MW)")
    paid_price = money(f"Paid {_PRICE}")
    reason = Text(orderable=False, attrs={"td": {"class": "prose"}})


class EntryBidTable(Table):
    cmu = Name("CMU", accessor="application__cmu")
    auction = Text()
    price = money(f"Price {_PRICE}")
    quantity_mw = Number("Quantity (MW)")
    accepted_mw = Number("Accepted (MW)")
    is_current = YesNo()
    receipt = Text()
    submitted_at = When(zone="auction__period__mechanism")


class WhatIfTable(Table):
    name = Name("What if")
    auction = Text(accessor="clearing__auction")
    created_at = When()
