"""Bid documents with every part of the heading, for the market of `market.py`."""

from datetime import timedelta

from afrr.models import Submission
from afrr.rules.day_ahead import mtu_starts
from tests.afrr.market import CODES, EICS, NOW, parsed, reasons

AREAS = {
    **EICS,
    "NO": "10YNO-0--------C",
    "SE": "10YSE-1--------K",
    "Nordic": "10Y1001A1001A91G",
}
DAY = NOW.date() + timedelta(2)


def _element(tag, value, scheme=False):
    coding = ' codingScheme="A01"' * scheme
    return f"<{tag}{coding}>{value}</{tag}>" if value not in (None, "") else ""


def _interval(first, last):
    starts = mtu_starts(DAY, 60)
    start, end = starts[first - 1], starts[last - 1] + timedelta(hours=1)
    return f"<start>{start:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end>"


def series(
    name, mw, zone="NO1", *, down=False, block=False, pair="", curve="", price=5, least=None, by=""
):
    """`mw` is by MTU."""
    first, last = min(mw), max(mw)
    points = "".join(
        f"<Point><position>{mtu - first + 1}</position>{_element('quantity.quantity', each)}"
        f"{_element('minimum_Quantity.quantity', least)}{_element('price.amount', price)}</Point>"
        for mtu, each in mw.items()
    )
    return (
        f"<Bid_TimeSeries><mRID>{name}</mRID><businessType>B74</businessType>"
        + _element("connecting_Domain.mRID", AREAS[zone], True)
        + _element("provider_MarketParticipant.mRID", by, True)
        + "<divisible>A01</divisible>"
        + _element("linkedBidsIdentification", pair)
        + _element("exclusiveBidsIdentification", curve)
        + _element("blockBid", "A01" * block)
        + _element("flowDirection.direction", "A02" if down else "A01")
        + f"<Period><timeInterval>{_interval(first, last)}</timeInterval>"
        + f"<resolution>PT60M</resolution>{points}</Period></Bid_TimeSeries>"
    )


def bid_document(
    kind,
    *listed,
    mrid,
    revision=1,
    domain="NO1",
    period=(1, 24),
    created=None,
    sender=CODES["bsp"],
    subject="",
    receiver="",
):
    """`created` is in minutes from the market's `NOW`."""
    when = created is not None and f"{NOW + timedelta(minutes=created):%Y-%m-%dT%H:%M:%SZ}"
    return (
        '<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">'
        f"<mRID>{mrid}</mRID><revisionNumber>{revision}</revisionNumber><type>{kind}</type>"
        "<process.processType>A51</process.processType>"
        + _element("sender_MarketParticipant.mRID", sender, True)
        + _element("receiver_MarketParticipant.mRID", receiver, True)
        + _element("createdDateTime", when or "")
        + f"<reserveBid_Period.timeInterval>{_interval(*period)}</reserveBid_Period.timeInterval>"
        + _element("domain.mRID", AREAS.get(domain, domain), True)
        + _element("subject_MarketParticipant.mRID", subject, True)
        + "".join(listed)
        + "</ReserveBid_MarketDocument>"
    )


class Sender:
    """Posts a party's documents, each with a new mRID unless it is given one."""

    def __init__(self, market, party="bsp", **usual):
        self.client, self.usual = market.world.client(party), usual

    def post(self, text):
        return self.client.post("/api/v1/afrr/documents/", text, "application/xml")

    def __call__(self, kind, *listed, **heading):
        heading = {"mrid": f"doc-{Submission.objects.count()}", **self.usual, **heading}
        return self.post(bid_document(kind, *listed, **heading))


def said(reply):
    """All that an acknowledgement says, a line for each reason."""
    return "\n".join(f"{code} {text}" for code, text in reasons(parsed(reply.content)))


def taken(reply):
    assert reply.status_code == 200, said(reply)
    return said(reply)


def rejected(reply):
    assert reply.status_code == 422, said(reply)
    return said(reply)


def held(market, party="bsp"):
    """A provider's current bids, as "zone name" to MW."""
    bids = market.day().bids.filter(provider=market.world.org(party), state="current")
    return {f"{each.zone} {each.name}": each.quantity_mw for each in bids}
