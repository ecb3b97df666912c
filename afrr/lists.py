from django_tables2 import Table

from afrr.rules.day_ahead import MARKET_TIMEZONE as _ZONE
from core.web.columns import Name, Number, State, Text, When, YesNo, money


def _day() -> When:
    return When("Trading day", accessor="day__day")


class MarketTable(Table):
    name = Name("Market")
    operator = Text()


class ZoneTable(Table):
    code = Name("Zone")
    tso = Text("TSO")
    eic = Text("EIC")
    first_day = When()


class BorderTable(Table):
    start = Name("From")
    end = Text("To")
    default_percent = Number(
        "Latest default limit (%)", accessor="latest_default_percent", orderable=False
    )
    income_percent = Number("First zone's part of congestion income (%)")
    first_day = When()


class TermsTable(Table):
    first_day = Name("From")
    mtu_minutes = Number("MTU (minutes)")
    gate_time = Text("Gate closure (CET or CEST)")
    markup_rules = Text("Mark-up")
    published_at = When(timezone=_ZONE)


class ConsultationTable(Table):
    title = Name("Consultation")
    first_day = When()
    last_day = When()


class PrequalificationTable(Table):
    provider = Name()
    zone = Text()
    party_code = Text()
    up_mw = Number("Upward (MW)")
    down_mw = Number("Downward (MW)")
    first_day = When()
    last_day = When()


class AgentTable(Table):
    agent = Name()
    principal = Text("Sends for", accessor="provider")
    party_code = Text("Sends as")
    status = State(order_by="revoked_at")
    appointed_at = When(timezone=_ZONE)
    revoked_at = When(timezone=_ZONE)


class DayTable(Table):
    day = Name("Trading day")
    state = State()
    gate_closes_at = When(timezone=_ZONE)
    to_providers = money("Paid to providers (EUR)", accessor="result__to_providers")
    unmet_mw = Number("Unmet, over all MTUs (MW)", accessor="result__unmet_mw")


class PriceFileTable(Table):
    name = Name("Prices")
    zones = Text()
    first_day = When()
    last_day = When()
    tso = Text("Given by")
    stored_at = When(timezone=_ZONE)


class SubmissionTable(Table):
    id = Name("Submission")
    day = _day()
    provider = Text()
    channel = Text()
    state = State()
    received_at = When(timezone=_ZONE)
    summary = Text()
    agency = Text("Sent by an agent", order_by="agent")


class BidTable(Table):
    bid = Name("Bid", accessor="name")
    day = _day()
    provider = Text()
    zone = Text()
    direction = Text()
    first_mtu = Number("First MTU")
    last_mtu = Number("Last MTU")
    quantity_mw = Number("Quantity (MW)")
    min_quantity_mw = Number("Min. quantity (MW)")
    price = money("Price (EUR/MW/h)")
    joint = Text("Pair")
    exclusive = Text("Curve")
    state = State()
    accepted_mw = Number("Accepted (MW)")
    payment = money("Payment (EUR)")


class SentBidTable(BidTable):
    """A submission's bids as they were sent, with nothing of what became of them."""

    bid = Text("Bid", accessor="name")

    class Meta:
        exclude = ("day", "provider", "state", "accepted_mw", "payment")


class TransferTable(Table):
    id = Name("Transfer")
    day = _day()
    giver = Text("From")
    receiver = Text("To")
    zone = Text()
    direction = Text()
    first_mtu = Number("First MTU")
    last_mtu = Number("Last MTU")
    quantity_mw = Number("Quantity (MW)")
    state = State()


class HandoverTable(Table):
    border = Name()
    day = _day()
    highest_mw = Number("Most allocated (MW)")
    revision = Number()
    revised_at = When(timezone=_ZONE)


class ReleaseTable(Table):
    id = Name("Release")
    handover = Text()
    direction = Text("Reserve")
    first_mtu = Number("First MTU")
    last_mtu = Number("Last MTU")
    released_mw = Number("Released (MW)")
    tso = Text("Released by")
    is_withdrawn = YesNo("Withdrawn")


class CurtailmentTable(Table):
    border = Name()
    day = _day()
    first_mtu = Number("First MTU")
    last_mtu = Number("Last MTU")
    curtailed_mw = Number("Lost (MW)")
    cause = Text()
    tso = Text("Requested by")
    is_withdrawn = YesNo()


class CostTable(Table):
    tso = Name("Claimed by")
    curtailment = Text()
    amount = money("Cost (EUR)")
    state = State()


class StatementTable(Table):
    party = Name()
    day = _day()
    role = Text()
    revision = Number()
    is_current = YesNo()
    total = money("Receives, or pays (EUR)")


class RiseTable(Table):
    border = Name()
    day = _day()
    default_percent = Number("Default (%)")
    highest_percent = Number("Highest limit (%)")
    highest_mw = Number("Most allocated (MW)")


class WithholdingTable(Table):
    zone = Name()
    tso = Text("TSO")
    first_day = When()
    last_day = When()
    state = State()
    bid_count = Number("Bids withheld")


class ReportTable(Table):
    last_day = Name("Report to")
    first_day = When("From")
    drawn_up_at = When()
    sent_at = When()
