"""What others can work out from public figures, and who may not regulate."""

from decimal import Decimal as D

import pytest

from auctions.operations import results
from core.errors import NotAllowed
from core.models import Appointment
from core.operations import admission
from registry.operations import mechanisms
from settlement.operations import revenue
from tests.reports.test_anonymous import contract, rows
from tests.support.world import refused


@pytest.fixture
def dear_area(year):
    """Three from GR fill the border at 20,000. The price is 50,000, and the city pays 90,000."""
    city = mechanisms.add_area(year["operator"], year.mechanism, name="City")
    required = [{"area": city, "required_mw": D(10), "violation_price": D(10**6)}]
    for key, country in (("third", "GR"), ("second", "MK"), ("urban", "MK")):
        year.admit(key, country, ["provider"])
    offers = [
        *(
            (year.accepted(year.cmu(key)), (20_000 - at, 70))
            for at, key in enumerate(("provider", "rival", "third"))
        ),
        (year.accepted(year.cmu("second")), (1, 10)),
        (year.accepted(year.cmu("home", mw=400)), (50_000, 400)),
        (year.accepted(year.cmu("urban"), area=city), (90_000, 10)),
    ]
    auction = year.auction(requirements=required)
    for application, pair in offers:
        year.offer(auction, application, pair)
    return year.publish(auction)


def test_a_revenue_that_gives_away_the_dearest_offer_is_only_for_those_concerned(year, dear_area):
    def seen(party):
        path = "clearings" if party else "public/results"
        found = year.client(party).get(f"/api/v1/{path}/").json()["results"][0]
        page = year.client(party).get(
            f"/auctions/{dear_area.auction_id}/" if party else "/results/"
        )
        border = found["borders"][1]
        assert (found["clearing_price"], border["price"]) == (50_000, 20_000)
        assert ("€14,000,000" in page.text, "Withheld" in page.text) == (
            bool(border["revenue"]),
            not border["revenue"],
        )
        return border["revenue"]

    assert {seen(party) for party in (None, "rival", "tso_bg", "operator_gr", "nra_bg")} == {None}
    assert {seen(party) for party in ("operator", "nra_mk", "nra_gr", "tso_mk", "tso_gr")} == {
        14_000_000
    }
    assert rows(year, "entry-capacity", "zone", "allocated_mw", "revenue")[1] == ("GR", 200, None)


def test_a_revenue_from_the_clearing_price_stays_public(year):
    year.publish(year.full_border_auction()[0])
    (found,) = year.client(None).get("/api/v1/public/results/").json()["results"]
    assert [each["revenue"] for each in found["borders"]] == [0, 6_000_000]


def test_a_split_warns_where_the_articles_formula_exceeds_the_saving(year, dear_area):
    split = revenue.split_revenue(year["operator"], outcome=dear_area.borders.get(full=True))
    split.refresh_from_db()
    assert (split.revenue, split.above_saving) == (14_000_000, 8_000_000)
    assert "€8,000,000 above what the operator saves" in year.org("nra_mk").notices.first().body


def test_two_of_acers_reports_differ_by_one_contracts_mw_and_name_nobody(world):
    """This remains, as the readings say."""
    for party in ("home", "second", "third"):
        contract(world, party, 10)
    before = rows(world, "obligations", "providers", "quantity_mw")
    contract(world, "fourth", 7)
    assert (before, rows(world, "obligations", "providers", "quantity_mw")) == (
        [(3, 30)],
        [(4, 37)],
    )


def test_no_organisation_is_both_operator_and_regulator(world):
    registry, both = world["registry"], {"roles": ["operator", "nra"]}
    with refused("both operate a mechanism and regulate it"):
        admission.admit_organisation(
            registry, name="Both", country="MK", admin_email="a@test.example", **both
        )
    for roles in (["operator", "nra"], ["nra"]):  # it still operates a mechanism
        with refused("both operate a mechanism and regulate it"):
            admission.change_organisation(registry, world.org("operator"), name="O", roles=roles)


def test_one_that_was_stored_with_both_roles_cannot_regulate_itself(world):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    Appointment.objects.create(organisation=world.org("operator"), role="nra")
    with pytest.raises(NotAllowed):
        results.approve_result(world["operator"], auction)
    Appointment.objects.create(organisation=world.org("nra_gr"), role="operator")
    with refused("regulate itself"):
        world.define("nra_gr", "GR")
