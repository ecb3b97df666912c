"""The public result, as the entsoe-py package reads it.

In each MTU of the usual day, NO1 procures 30 MW up at 10 and sends 10 MW to SE3, which procures
10 MW at 50. So the capacity's price is 40.
"""

import pytest
from entsoe import parsers

from tests.afrr.market import EICS, valid

pytestmark = pytest.mark.filterwarnings("ignore:::entsoe")  # about its own use of other packages
UP = ("Procured capacity", "Up")


def get(market, path):
    return market.world.client(None).get(f"/api/v1/public/afrr/{path}")


def test_it_reads_what_was_procured_and_no_exchange(market, shared):
    day = market.cleared()
    text = get(market, f"result.xml?day={day.day}").text
    valid(shared, text)
    frame = parsers.parse_procured_balancing_capacity(text, "UTC")
    assert list(frame.index) == list(day.starts)
    volumes, prices = (frame["Up"].xs(unit, axis=1, level="unit") for unit in ("Volume", "Price"))
    assert (volumes.values.tolist(), prices.values.tolist()) == ([[30, 10]] * 24, [[10, 50]] * 24)
    assert frame["Down"].xs("Volume", axis=1, level="unit").values.sum() == 0
    # This parser has no column for a zone, and gives the mean of all series.
    means = parsers.parse_contracted_reserve(text, "UTC", "quantity")
    assert list(means.columns) == [("Procured capacity", "Down"), UP]
    assert list(means[UP]) == [20] * 24


@pytest.mark.parametrize(("zone", "mw", "price"), [("NO_1", 30, 10), (EICS["SE3"], 10, 50)])
def test_it_reads_one_zone_for_a_day_and_for_several(market, shared, zone, mw, price):
    days = [market.cleared(after) for after in (0, 1)]
    query = f"?day={days[0].day}&zone={zone}"
    text = get(market, f"result.xml{query}").text
    assert valid(shared, text).findtext("area_Domain.mRID") == EICS.get(zone.replace("_", ""), zone)
    archive = get(market, f"result.zip{query}&last_day={market.day(2).day}").getvalue()
    for label, value in (("quantity", mw), ("procurement_price.amount", price)):
        assert list(parsers.parse_contracted_reserve(text, "CET", label)[UP]) == [value] * 24
        assert list(parsers.parse_contracted_reserve_zip(archive, "CET", label)[UP]) == [value] * 48
    frame = parsers.parse_procured_balancing_capacity_zip(archive, "UTC")
    assert list(frame.index) == [*days[0].starts, *days[1].starts]
    assert frame["Up"].values.tolist() == [[price, mw]] * 48


def test_the_exchanges_are_a_document_of_their_own(market, shared):
    day = market.cleared()
    result, exchanges = (
        valid(shared, get(market, f"{name}.xml?day={day.day}").content)
        for name in ("result", "exchanges")
    )
    assert result.findtext("mRID") != exchanges.findtext("mRID")
    (one,) = exchanges.iter("TimeSeries")
    tags = ("businessType", "connecting_Domain.mRID", "acquiring_Domain.mRID")
    assert [one.findtext(tag) for tag in tags] == ["C21", EICS["NO1"], EICS["SE3"]]
    assert [
        (each.findtext("quantity"), each.findtext("procurement_Price.amount"))
        for each in one.iter("Point")
    ] == [("10", "40.00")] * 24


def test_what_cannot_be_given_is_refused_with_its_cause(market):
    day = market.cleared().day
    for path, words in (
        (f"result.xml?day={day}&zone=FI", "zones are NO1, SE3"),
        (f"result.zip?day={market.day(1).day}", "None of these days is cleared"),
        (f"exchanges.xml?day={market.day(1).day}", "not cleared"),
    ):
        reply = get(market, path)
        assert (reply.status_code, words in reply.text) == (400, True), path
