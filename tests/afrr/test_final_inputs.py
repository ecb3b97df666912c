"""Once TSOs can read the bids, nothing that the day rests on can change."""

from decimal import Decimal as D

import pytest

from afrr.models import PriceDay, PriceFile
from afrr.operations import days, inputs, prices, setup
from afrr.rules.day_ahead import mtu_starts
from tests.afrr.market import DAY, MINUTE, file
from tests.support.world import refused

FINAL = "are final for aFRR for"


def enter(market, tso, zone, day, price):
    rows = [{"first_mtu": 1, "last_mtu": 24, "price": D(price)}]
    return prices.enter_prices(market[tso], zone=zone, day=day, mtu_minutes=60, rows=rows)


def upload(market, tso, day, **by_zone):
    values = ",".join(map(str, by_zone.values()))
    rows = [f"{start:%Y-%m-%dT%H:%MZ},{values}" for start in mtu_starts(day, 60)]
    return prices.upload_prices(
        market[tso], file=file("\n".join([f"time,{','.join(by_zone)}", *rows]))
    )


def finished(market, job):
    market.world.run_jobs()
    job.refresh_from_db()
    return job


def stored(zone, day):
    return PriceDay.objects.get(zone__code=zone, day=day).prices[0]


def energy_value(market, day):
    return day.allocations.get(border=market.border, mtu=1).energy_value


def test_a_tso_gives_the_prices_of_its_own_zones_only(market):
    eve = market.first_day - DAY
    market.prices(eve, 30, 30)
    with refused("The prices of SE3 are given by the zone's TSO or the operator"):
        enter(market, "tso_no", market.zones[1], eve, 99)
    assert "given by the zone's TSO" in str(
        finished(market, upload(market, "tso_no", eve, SE3=9)).faults
    )
    finished(market, upload(market, "tso_no", eve, NO1=41, SE3=99))
    assert (stored("NO1", eve), stored("SE3", eve)) == ("41", "30")
    assert "SE3: given by the zone's TSO or the operator" in PriceFile.objects.first().notes[0]


@pytest.mark.parametrize("days_before", [1, 20])
@pytest.mark.parametrize("tso", ["tso_no", "tso_se"])
def test_prices_that_a_day_rests_on_are_final_from_its_gate(market, tso, days_before):
    day = market.prepare()
    market.prices(earlier := day.day - days_before * DAY)
    market.world.now = day.gate_closes_at
    with refused(FINAL):
        enter(market, tso, market.zones[0], earlier, 1)
    day = market.close(day, jobs=False)
    with refused(FINAL):
        enter(market, tso, market.zones[0], earlier, 1)
    assert energy_value(market, market.close(day)) == D("0.1")


def test_what_the_day_does_not_rest_on_can_be_given_after_its_gate(market):
    day = market.prepare()
    market.prices(day.day - 100 * DAY)
    day = market.close(day, jobs=False)
    market.prices(day.day - DAY)
    market.prices(day.day - 100 * DAY, 5, 6)
    market.prices(day.day, 7, 8)
    market.world.run_jobs()
    market.prices(day.day - DAY, 1, 2)
    assert energy_value(market, day) == D("0.1")
    assert [stored("SE3", day.day - n * DAY) for n in (100, 1, 0)] == ["6", "2", "8"]


def test_a_later_reference_day_cannot_be_brought_in_after_the_gate(market):
    day = market.prepare()
    PriceDay.objects.filter(zone__code="SE3").delete()
    market.prices(day.day - 2 * DAY)
    market.close(day, jobs=False)
    with refused("would change the energy value of NO1 to SE3"):
        enter(market, "tso_se", market.zones[1], day.day - DAY, 90)
    assert not PriceDay.objects.filter(zone__code="SE3", day=day.day - DAY).exists()


def test_a_stopped_day_gets_the_prices_that_it_lacks_and_keeps_those_that_it_has(market):
    day = market.prepare()
    PriceDay.objects.filter(zone__code="SE3").delete()
    day, eve = market.close(day), day.day - DAY
    assert day.state == "stopped"
    with refused(FINAL):
        enter(market, "tso_no", market.zones[0], eve, 1)
    assert FINAL in str(finished(market, upload(market, "tso_no", eve, NO1=1)).faults)
    enter(market, "tso_se", market.zones[1], eve, 32)
    with refused(FINAL):
        enter(market, "tso_se", market.zones[1], eve, 90)
    assert "gave day-ahead prices" in market.notices("nra_no", "after the gate")[0]
    assert energy_value(market, market.close(day)) == 2 + 5


@pytest.mark.parametrize(("is_read_in_time", "value"), [(True, 3 + 5), (False, D("0.1"))])
def test_a_timely_file_counts_only_while_the_bids_are_sealed(market, is_read_in_time, value):
    """Else a TSO could read the bids, and then choose whether to cancel its job."""
    day = market.prepare()
    market.world.now = day.gate_closes_at - MINUTE
    job = upload(market, "tso_se", day.day - DAY, SE3=33)
    market.world.now = day.gate_closes_at + MINUTE / 6
    if not is_read_in_time:
        market.close(day, jobs=False)
    assert (FINAL in str(finished(market, job).faults)) != is_read_in_time
    assert energy_value(market, market.close(day)) == value


def test_a_file_that_waited_does_not_undo_later_prices(market):
    eve = market.first_day - DAY
    first = upload(market, "tso_se", eve, SE3=1)
    market.world.now += MINUTE
    market.prices(eve, 30, 30)
    market.world.now += MINUTE
    upload(market, "tso_no", eve, NO1=2)
    market.world.now += MINUTE
    upload(market, "tso_no", eve, NO1=3)
    assert "came after it" in str(finished(market, first).faults)
    assert (stored("NO1", eve), stored("SE3", eve)) == ("3", "30")


def test_reopening_the_gate_lets_prices_be_corrected_and_says_that_bids_were_seen(market):
    day = market.close(market.prepare(), jobs=False)
    later = market.world.now + 20 * MINUTE
    day = days.reopen_gate(market["tso_se"], day, gate_closes_at=later, reason="A slip.")
    market.prices(day.day - DAY, 30, 31)
    assert "TSOs could read the bids" in market.notices("bsp", "reopened")[0]
    assert energy_value(market, market.close(day)) == 1 + 5


def test_the_income_key_and_a_zones_tso_are_final_from_the_gate_to_the_clearing(market):
    market.close(market.prepare(), jobs=False)
    operator, zone = market["tso_se"], market.zones[0]
    with refused("The income key of NO1 to SE3 is final"):
        setup.set_income_key(operator, market.border, income_percent=D(0))
    with refused("The TSO of NO1 is final"):
        setup.change_zone(operator, zone, tso=operator.party, eic=zone.eic)
    market.world.run_jobs()
    assert setup.set_income_key(operator, market.border, income_percent=D(0)).income_percent == 0
    assert setup.change_zone(operator, zone, tso=operator.party, eic=zone.eic).tso == operator.party


def test_the_regulators_hear_of_a_gap_that_is_filled_after_the_gate(market):
    day = market.day()
    market.demand(day)
    assert not market.notices("nra_se", "after the gate")
    market.capacities(market.close(day))
    assert "gave figures that the clearing lacked" in market.notices("nra_se", "after the gate")[0]


def test_each_tso_that_gives_prices_for_a_stopped_day_is_named(market):
    day = market.prepare()
    PriceDay.objects.all().delete()
    market.close(day)
    for tso, zone in zip(market.tsos, market.zones, strict=True):
        enter(market, tso, zone, day.day - DAY, 30)
    told = "".join(market.notices("nra_se", "after the gate"))
    assert "Org tso_no gave" in told and "Org tso_se gave" in told


def test_a_copy_fills_a_stopped_days_gaps_and_brings_no_limit(market):
    source, day = market.prepare(after=1), market.close(market.day())
    rows = [{"zones": "NO1", "direction": "up", "max_mw": 25}]
    inputs.enter_limits(market["tso_no"], source, rows=rows)
    inputs.copy_figures(market["tso_no"], day, source=source)
    assert {each.kind for each in day.inputs.all()} == {"demand", "capacity"}
