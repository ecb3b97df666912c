"""The pages of a CMU, an area and a border show their position by year, and the entries."""

from datetime import date
from decimal import Decimal as D

import lxml.html

from registry.operations import mechanisms


def years_on(market, party, path):
    page = lxml.html.fromstring(market.client(party).get(path).text)
    rows = page.xpath("//h2[.='Position by year']/following-sibling::div[1]//tbody/tr")
    return [
        [" ".join(cell.text_content().split()) for cell in row] for row in rows
    ], page.text_content()


def test_a_cmu_and_its_border_over_the_years(market):
    assert market.entry_capacity
    application = market.accepted(new_mw=100, max_duration_years=3)
    contract = market.obligation(application, 100, last_day=date(2033, 9, 30))
    second = market.year(2)
    market.figure(second, 80)
    market.trade(
        contract, market.accepted(market.cmu("rival")).cmu, 40, date(2031, 3, 1), date(2031, 9, 30)
    )
    years, text = years_on(market, "provider", f"/cmus/{contract.cmu_id}/")
    assert years == [
        ["MK-CM Y1", "60 to 100", "100", "60"],
        ["MK-CM Y2", "100", "100", "100"],
        ["MK-CM from 1 Oct 2032", "100", "100", "—"],
    ]
    assert "Ledger of commitments" in text and "-40" in text
    path = f"/entry-capacities/{market.entry_capacity.pk}/"
    years, text = years_on(market, "operator", path)
    assert [year[1:] for year in years] == [
        ["100", "100", "200", "100", "0", "0", "100", "0"],
        ["100", "100", "80", "100", "0", "0", "0", "20"],
        ["100", "100", "The TSO has set no figure yet."],
    ]
    assert contract.cmu.code in text
    assert contract.cmu.code not in years_on(market, "home", path)[1]
    seen = market.client("operator").get(f"/api/v1{path}").json()["positions"]
    assert [(each["period"], each["most_mw"]) for each in seen] == [
        (market.period.pk, 100),
        (second.pk, 100),
        (None, 100),
    ]


def test_an_area_counts_the_areas_within_it_against_its_requirement(market):
    outer = mechanisms.add_area(market["operator"], market.mechanism, name="North")
    inner = mechanisms.add_area(market["operator"], market.mechanism, name="City", parent=outer)
    market.obligation(market.accepted(market.cmu("home"), area=inner), 30)
    need = {"area": outer, "required_mw": D(50), "violation_price": D(10**6)}
    auction = market.opened(market.period, requirements=[need])
    market.offer(auction, market.accepted(market.cmu("home"), area=outer), (10, 70))
    market.published(auction)
    assert years_on(market, "nra_mk", f"/areas/{outer.pk}/")[0] == [["MK-CM Y1", "100", "0", "80"]]
    assert years_on(market, "nra_mk", f"/areas/{inner.pk}/")[0] == [["MK-CM Y1", "30", "0", "—"]]
    assert market.client("acer").get(f"/api/v1/areas/{inner.pk}/").json()["positions"] == []


def test_typing_a_rivals_eic_shows_nothing_of_what_it_owes(market):
    unit = market.obligation(market.accepted(market.cmu("home")), 100).cmu.units.get()
    copy = market.cmu("rival", of=[market.submitted("rival", eic=unit.eic, mw=1)])
    assert "100 MW" not in market.client("rival").get(f"/cmus/{copy.pk}/").text


def test_acer_does_not_count_a_contract_that_never_ran(market):
    contracts = []
    for number in range(4):
        market.admit(f"maker{number}", "MK", ["provider"])
        contracts.append(market.obligation(market.accepted(market.cmu(f"maker{number}")), 100))
    market.terminate(contracts[0])
    (row,) = market.client("acer").get("/api/v1/reports/anonymous-obligations/").json()["results"]
    assert (row["providers"], row["quantity_mw"]) == (3, 300)
