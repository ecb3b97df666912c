"""Which zones share a price (the Rules, Art. 2 and 8(3)(a)), on paper and in two real auctions."""

import csv
import random
from dataclasses import replace

import pytest

from afrr.files.results import result_as_json
from afrr.rules.checker import verify
from afrr.rules.clearing import clear
from tests.afrr.books import small_day, write
from tests.afrr.test_clearing import HOURLY, market_of
from tests.support.commands import as_json
from tests.support.world import refused


@pytest.fixture
def priced(tmp_path):
    def prices(version="2", **tables):
        folder = write(tmp_path, f'{HOURLY}rule_version = "{version}"', **tables)
        return {each["zone"]: each["price"] for each in as_json("clear_afrr", folder)["prices"]}

    return prices


def free_border(value, direction="up", capacity=1000):
    """B needs 10 MW. A has only 6 to spare, so B's indivisible 5 MW at 36 are needed."""
    ends = "A,B" if direction == "up" else "B,A"
    return {
        "bids": f"a,A,{direction},1,1,15,0,35,, b,A,{direction},1,1,2,0,35.5,,"
        f" c,B,{direction},1,1,5,5,36,,",
        "demand": f"1,A,{direction},10 1,B,{direction},10",
        "borders": f"1,{ends},{capacity},{value},",
    }


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize(("value", "exporters"), [(0, 36), (0.49, 36), (0.5, 35), (0.9, 35)])
def test_the_energy_value_restricts_only_if_it_takes_free_mw_to_the_price(
    priced, direction, value, exporters
):
    assert priced(**free_border(value, direction)) == {"A": exporters, "B": 36}


def test_version_1_and_a_full_border_keep_two_prices(priced):
    assert priced("1", **free_border(0)) == {"A": 35, "B": 36}
    assert priced(**free_border(0, capacity=50)) == {"A": 35, "B": 36}


def test_the_cheapest_free_mw_decides(priced):
    tables = free_border(0.1)
    tables["bids"] += " d,A,up,1,1,2,0,35.95,,"
    assert priced(**tables) == {"A": 36, "B": 36}


@pytest.mark.parametrize(("second", "first_zones"), [(0.2, 36), (0.3, 35)])
def test_the_energy_values_of_a_way_through_a_zone_add_up(priced, second, first_zones):
    """The free MW at 35.5 would cost 35.9 in B, or 36."""
    tables = free_border(0) | {"borders": f"1,A,T,1000,0.2, 1,T,B,1000,{second},"}
    assert priced(**tables) == {"A": first_zones, "T": 36, "B": 36}


@pytest.mark.parametrize(("value", "others"), [(0.4, 36), (0.5, 35)])
def test_free_mw_of_a_zone_that_the_exporter_also_serves_count(priced, value, others):
    """One price would lift Z too, whose free MW at 35.5 could take the place of its import."""
    assert priced(
        bids="a,A,up,1,1,18,0,35,, z,Z,up,1,1,2,0,35.5,, c,B,up,1,1,5,5,36,,",
        demand="1,A,up,10 1,B,up,10 1,Z,up,3",
        borders=f"1,A,B,1000,{value}, 1,A,Z,1000,0.1,",
    ) == {"A": others, "B": 36, "Z": others}


def test_a_maximum_does_not_congest_a_border(priced):
    assert priced(
        bids="a,A,up,1,1,50,0,5,, c,B,up,1,1,50,0,20,,",
        demand="1,A,up,10 1,B,up,10",
        borders="1,A,B,1000,0.1,",
        limits="1,A,up,,14",
    ) == {"A": 20, "B": 20}


@pytest.mark.parametrize(("made_by", "checked_as"), [("1", "2"), ("2", "1")])
def test_the_checker_objects_to_the_other_versions_prices(tmp_path, made_by, checked_as):
    market = market_of(write(tmp_path, **free_border(0)))
    document = result_as_json(clear(replace(market, rule_version=made_by)))
    with refused("The price of A, up, MTU 1"):
        verify(replace(market, rule_version=checked_as), document)


@pytest.mark.parametrize("seed", range(40))
def test_with_free_bids_alone_no_cheaper_mw_is_left_below_a_price(tmp_path, seed):
    """Then a least-cost selection leaves no gain, so every price is a market equilibrium's."""
    rng, tables = random.Random(seed), small_day(seed)
    tables["bids"] = [
        (*bid[:4], bid[3], bid[5] + 1, 0, rng.randint(1, 30), "", "") for bid in tables["bids"]
    ]
    result = as_json("clear_afrr", write(tmp_path, **tables | {"limits": ""}), "--gap", "0")
    prices = {(e["mtu"], e["zone"], e["direction"]): e["price"] for e in result["prices"]}
    passed_over = [
        name
        for name, zone, direction, mtu, _, mw, _, price, *_ in tables["bids"]
        if result["accepted"].get(name, 0) < mw and price < prices[mtu, zone, direction]
    ]
    assert not passed_over


@pytest.mark.parametrize(
    ("day", "bids", "differ"),
    # The second auction bought 1 MW above its demand, under rules of its own.
    [("2023-10-24", 1679, {}), ("2024-02-06", 1798, {"r1220": 1})],
)
def test_a_real_auction_gets_its_published_volumes_and_prices(shared, day, bids, differ):
    def published(name):
        with (shared / f"data/reserve-auctions/{day}_real_{name}.csv").open() as file:
            return list(csv.DictReader(file))

    result = as_json("clear_afrr", shared / "data/reserve-auctions" / day)
    allocated = {row["bid"]: int(row["allocated_mw"]) for row in published("allocation")}
    assert len(allocated) == bids
    assert dict(allocated.items() ^ result["accepted"].items()) == differ
    assert {(each["mtu"], each["zone"]): each["price"] for each in result["prices"]} == {
        (int(row["mtu"]), row["zone"]): float(row["price"]) for row in published("prices")
    }
