"""`clear_afrr` on cases that are solved on paper."""

import copy
import json
import zipfile
from collections import Counter
from itertools import count

import pytest

from afrr.files.folder import read_market
from afrr.files.results import result_as_json
from afrr.rules.checker import verify
from afrr.rules.clearing import clear
from core.tables import Bundle, Options
from tests.afrr.books import nordic_day, write
from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal
from tests.support.world import refused

CASES = ROOT / "tests/cases/afrr"
HOURLY = "mtu_minutes = 60\nseed = 1\n"
TWO_ZONES = {
    "bids": "CHEAP,A,up,1,1,100,0,5,, DEAR,B,up,1,1,100,0,20,,",
    "demand": "1,A,up,10 1,B,up,50",
    "borders": "1,A,B,300,0.1,",
}
FLOW_BASED = {
    "bids": TWO_ZONES["bids"],
    "demand": TWO_ZONES["demand"],
    "routes": "1,A,B,0.1 1,B,A,0.1",
    "elements": "1,Line,150 1,Other,500",
    "ptdfs": "1,Line,A,0.3 1,Line,B,-0.2 1,Other,A,0 1,Other,B,0.4",
}


@pytest.fixture
def cleared(tmp_path):
    numbers = count()
    return lambda *options, **tables: as_json(
        "clear_afrr", write(tmp_path / str(next(numbers)), **tables), *options
    )


def prices(result):
    return [each["price"] for each in result["prices"]]


def causes(result):
    return {each["bid"]: each["cause"] for each in result["bids"]}


def market_of(folder):
    with Bundle.open(folder) as bundle:
        return read_market(bundle, Options())


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_worked_case(case):
    result = as_json("clear_afrr", case)
    for key, expected in json.loads((case / "expected.json").read_text()).items():
        if key == "exchanges":
            result[key] = [
                {name: each[name] for name in ("mtu", "from", "to", "direction", "mw")}
                for each in result[key]
            ]
        assert result[key] == expected, key
    assert "bids are accepted" in output("clear_afrr", case, "--benefit")


@pytest.mark.parametrize("name", ["day-24", "day-96"])
@pytest.mark.slow
def test_a_full_day(shared, name):
    cases = shared / "cases/afrr"
    assert {each.name for each in cases.iterdir()} == {
        "day-24",
        "day-96",
        *(each.name for each in CASES.iterdir()),
    }
    result = as_json("clear_afrr", cases / name)
    known = json.loads((cases / name / "expected.json").read_text())
    assert (result["unmet_mw"], result["above_default_mw"]) == (0, 0)
    assert result["gap"] <= 1e-4
    # Each solution is at least the other's lower bound.
    assert result["objective"] >= known["objective"] * (1 - known["gap"]) - 0.01
    assert known["objective"] >= result["objective"] * (1 - result["gap"]) - 0.01


@pytest.mark.parametrize(
    ("case", "bids", "border"),
    [
        ("uncongested", {"CHEAP": "accepted", "DEAR": "marginal"}, "uncongested"),
        ("limit-binds", {"CHEAP": "marginal", "DEAR": "marginal"}, "limit"),
        ("limit-raised", {"CHEAP": "marginal", "DEAR": "accepted"}, "limit"),
        (
            "energy-value-binds",
            {"CHEAP": "accepted", "NEXT": "too_dear", "DEAR": "marginal"},
            "energy_value",
        ),
        ("tie-stays-with-energy", {"CHEAP": "marginal", "DEAR": "marginal"}, "energy_value"),
        ("bid-curve", {"TEN": "exclusive", "TWENTY": "accepted", "SMOOTH": "marginal"}, None),
    ],
)
def test_each_bid_and_border_says_why(case, bids, border):
    result = as_json("clear_afrr", CASES / case)
    assert causes(result) == bids
    assert [each["cause"] for each in result["borders"] if each["cause"] != "no_gain"] == (
        [border] if border else []
    )


def test_bids_in_the_money_say_why_they_were_passed_over(cleared):
    result = cleared(
        bids=(
            "LUMP,A,up,1,1,40,40,9,, MIN,A,up,1,1,40,30,9,, SET,A,up,1,1,20,0,10,,"
            " BLOCK,A,up,1,2,40,40,4,, UP,A,up,1,1,5,5,1,J, DOWN,A,down,1,1,5,5,50,J,"
            " IDLE,A,down,1,1,5,5,0,, SPARE,A,down,1,1,5,0,3,, CAPPED,B,up,2,2,9,0,1,,"
        ),
        demand="1,A,up,10 2,B,up,9",
        limits="2,B,up,,4",
    )
    assert causes(result) == {
        "LUMP": "indivisible",
        "MIN": "minimum",
        "SET": "marginal",
        "BLOCK": "block",
        "UP": "joint",
        "DOWN": "joint",
        "IDLE": "indivisible",
        "SPARE": "not_needed",
        "CAPPED": "maximum",
    }
    assert result["demand_cut"] == [{"mtu": 2, "zone": "B", "direction": "up", "mw": 5}]


@pytest.mark.parametrize("bids", [TWO_ZONES["bids"], "CHEAP,A,up,1,1,100,0,5,,"])
def test_a_border_names_the_maximum_that_stopped_its_exchange(cleared, bids):
    result = cleared(**TWO_ZONES | {"bids": bids, "limits": "1,A,up,,15"})
    used = [(each["mw"], each["cause"]) for each in result["borders"] if each["mw"]]
    assert used == [(5, "maximum")]


def test_a_pair_names_the_maximum_that_stopped_its_other_bid(cleared):
    bids = "UP,A,up,1,1,10,10,10,J, DOWN,A,down,1,1,10,10,10,J,"
    result = cleared(bids=bids, demand="1,A,up,10", limits="1,A,down,,0")
    assert causes(result) == {"UP": "maximum", "DOWN": "maximum"}


@pytest.mark.parametrize("groups", ["J,", ",G"])
def test_a_group_is_one_providers(tmp_path, groups):
    folder = write(tmp_path, **TWO_ZONES)
    header = (folder / "bids.csv").read_text().splitlines()[0]
    rows = f"X,A,up,1,1,5,0,5,{groups},Alpha\nY,A,down,1,1,5,0,5,{groups},Beta"
    (folder / "bids.csv").write_text(f"{header},provider\n{rows}")
    assert "more than one provider" in refusal("clear_afrr", folder)


def test_both_directions_share_a_border_with_no_netting(cleared):
    result = cleared(
        bids=(
            "AU,A,up,1,1,99,0,1,, BU,B,up,1,1,99,0,30,, AD,A,down,1,1,99,0,20,,"
            " BD,B,down,1,1,99,0,1,,"
        ),
        demand="1,B,up,20 1,A,down,20",
        borders="1,A,B,309,0.1, 1,B,A,1000,0.1,",
    )
    assert {each["direction"]: each["mw"] for each in result["exchanges"]} == {"up": 20, "down": 10}


def test_a_raised_default_is_free_to_use_and_a_rise_is_reported(cleared):
    assert cleared(**TWO_ZONES | {"borders": "1,A,B,300,0.1,14"})["exchanges"][0]["mw"] == 42
    element, _ = as_json("clear_afrr", CASES / "limit-raised")["elements"]
    assert [element[key] for key in ("default_mw", "above_default_mw", "percent_applied")] == [
        30,
        10,
        13.33,
    ]


@pytest.mark.parametrize(
    ("local_mw", "exchanged_mw", "cut_mw"), [(100, 30, 0), (55, 45, 0), (40, 60, 0), (39, 60, 1)]
)
def test_a_border_gives_a_tenth_and_in_a_shortage_up_to_a_fifth(
    cleared, local_mw, exchanged_mw, cut_mw
):
    # B needs 100 MW, and the border has 300.
    bids = f"CHEAP,A,up,1,1,200,0,5,, DEAR,B,up,1,1,{local_mw},0,20,,"
    result = cleared(**TWO_ZONES | {"bids": bids, "demand": "1,B,up,100"})
    assert (result["exchanges"][0]["mw"], result["demand_cut_mw"]) == (exchanged_mw, cut_mw)


def test_a_zone_or_a_set_of_zones_procures_within_its_limits(cleared):
    # With no limit, A procures 40 MW and B 20.
    assert cleared(**TWO_ZONES, limits="1,A,up,,25")["accepted"] == {"CHEAP": 25, "DEAR": 35}
    assert cleared(**TWO_ZONES, limits="1,A+B,up,70,")["accepted"] == {"CHEAP": 50, "DEAR": 20}
    assert cleared(**TWO_ZONES, limits="1,A+B,up,,55")["demand_cut_mw"] == 5


def test_a_minimum_is_bought_or_reported_as_missed(cleared):
    assert cleared(**TWO_ZONES, limits="1,B,up,45,")["accepted"] == {"CHEAP": 15, "DEAR": 45}
    result = cleared(**TWO_ZONES, limits="1,B,up,130,")
    assert [result[key] for key in ("unmet_mw", "minimum_missed_mw", "demand_cut_mw")] == [
        30,
        30,
        0,
    ]


def test_a_block_that_helps_one_mtu_and_harms_another_is_weighed_over_the_day(cleared):
    # With it, MTU 2 has no room for BIG and lacks 10 MW. Without it, MTU 1 lacks 20 MW.
    result = cleared(
        bids="BLOCK,A,up,1,2,20,20,9,, BIG,A,up,2,2,30,30,1,,",
        demand="1,A,up,20 2,A,up,30",
        limits="2,A,up,,30",
    )
    assert (result["accepted"], result["unmet_mw"], result["gap"]) == ({"BLOCK": 20}, 10, 0)


@pytest.mark.parametrize("least", [0, 10])
def test_equal_bids_win_by_the_seeds_lottery(cleared, least):
    bids = " ".join(f"{name},A,up,1,1,10,{least},5,," for name in "XYZ")
    wins = Counter()
    for seed in range(45):
        wins.update(
            cleared(settings=f"mtu_minutes = 60\nseed = {seed}", bids=bids, demand="1,A,up,10")[
                "accepted"
            ]
        )
    assert wins.total() == 450 and min(wins[name] for name in "XYZ") >= 70


def test_a_pair_recovers_its_cost_as_a_whole_where_that_costs_least(cleared):
    result = cleared(
        bids=(
            "UP,A,up,1,1,3,3,10,J, DOWN,A,down,1,1,3,3,10.01,J, U,A,up,1,1,6,0,12,,"
            " D,A,down,1,1,30,0,2,,"
        ),
        demand="1,A,up,9 1,A,down,33",
    )
    assert prices(result) == [2, 18.01]  # down, then up: a rise costs 33 MW there, and 9 MW here


def test_a_lift_is_rounded_up_and_kept_through_an_uncongested_area(cleared):
    result = cleared(
        bids=(
            "UP,B,up,1,1,3,3,10,J, DOWN,B,down,1,1,1,1,10.01,J, U,A,up,1,1,6,0,1,,"
            " D,B,down,1,1,30,0,2,,"
        ),
        demand="1,B,up,9 1,B,down,31",
        borders="1,A,B,1000,0.1,",
    )
    assert prices(result) == [12.67, 2, 12.67]  # (40.01 - 2) / 3
    assert result["exchanges"][0]["capacity_price"] == 0


def test_money_balances_with_a_key_and_quarter_hours(cleared):
    settings = (
        'mtu_minutes = 15\nseed = 1\n[tsos]\nA = "North"\n'
        '[[income_key]]\nzone = "b"\nneighbour = "a"\npart = 0.7'
    )
    result = cleared(
        settings=settings, **TWO_ZONES | {"bids": TWO_ZONES["bids"].replace(",5,", ",5.01,")}
    )
    (exchange,) = result["exchanges"]  # 30 MW for a quarter of an hour, at 20 and at 5.01
    figures = (
        "importer_pays",
        "exporter_receives",
        "income_to_exporter",
        "income_to_importer",
        "capacity_price",
    )
    assert [exchange[key] for key in figures] == [150, 37.58, 33.73, 78.69, 14.99]
    costs = {name: each["net_cost"] for name, each in result["money"]["tsos"].items()}
    assert (costs, result["money"]["to_providers"]) == ({"B": 171.31, "North": -21.21}, 150.1)


def test_the_benefit_of_exchange(cleared):
    benefit = cleared("--benefit", **TWO_ZONES)["benefit"]
    assert (benefit["surplus_gain"], benefit["energy_cost"]) == (30 * 15, 3)
    assert benefit["market_values"] == [
        {"mtu": 1, "direction": "up", "allocated_mw": 30, "value": 15}
    ]
    # Alone, SE3 has 10 MW for 50, so its price is 9,999. With the exchange it is 200, and NO1's 5.
    benefit = as_json("clear_afrr", CASES / "limit-raised", "--benefit")["benefit"]
    se3 = benefit["zones"][1]
    assert (se3["tso"], se3["providers"], se3["congestion_income"]) == (9799 * 50, -9799 * 10, 3900)
    assert benefit["surplus_gain"] == 40 * (9999 - 5)


def test_flow_based_limits_and_prices(cleared):
    # A MW from A to B loads Line with 0.5 MW, of which 15 are free. It would relieve Other.
    result = cleared(**FLOW_BASED)
    (exchange,) = result["exchanges"]
    assert (exchange["mw"], exchange["capacity_price"], prices(result)) == (30, 15, [5, 20])
    assert [(each["load_mw"], each["shadow_price"]) for each in result["elements"]] == [
        (15, 29.8),
        (0, 0),
    ]


def test_at_any_time_limit_there_is_a_checked_result_with_its_true_gap(tmp_path):
    market = market_of(write(tmp_path, **nordic_day(2, mtus=8, offers=14)))
    best, gaps = clear(market, 0).selection, set()
    for looks in (0, 3, 20, 40):
        clock = count(looks, -1)
        result = clear(market, 0, lambda clock=clock: 60 * next(clock))
        verify(market, result_as_json(result))
        if result.gap < 1:
            assert result.selection.unmet_mw == best.unmet_mw
            assert float(result.selection.cost) * (1 - result.gap) <= float(best.cost) + 0.01
        assert result.selection.cost < best.cost * 11 / 10
        gaps.add(result.gap)
    assert max(gaps) > 0


def test_a_selection_replays_and_a_wrong_one_is_refused(tmp_path):
    case, replay = CASES / "block-lifts-price", tmp_path / "day.zip"
    result = as_json("clear_afrr", case, "--out", replay)
    assert as_json("clear_afrr", replay, "--check") == result | {"gap": None}
    assert "cannot be written" in refusal("clear_afrr", case, "--out", replay)
    assert "no accepted.csv" in refusal("clear_afrr", case, "--check")
    with zipfile.ZipFile(replay) as archive:
        archive.extractall(tmp_path / "day")
    (tmp_path / "day/accepted.csv").write_text("bid,mw\nBLOCK,5\nX,1")
    message = refusal("clear_afrr", tmp_path / "day", "--check")
    assert (
        "BLOCK cannot be accepted for 5 MW" in message
        and "X is accepted, and is not a bid" in message
    )


@pytest.mark.parametrize(
    ("path", "value", "objection"),
    [
        (("accepted", "DOWN"), 5, "Only one bid of the pair"),
        (("accepted",), {"X1": 1, "X2": 1, "CHEAP": 40}, "2 bids of the bid curve"),
        (("accepted", "CHEAP"), 20, "exports reserve that it does not have"),
        (("accepted", "DEAR"), 61, "above its maximum"),
        (("exchanges", 0, "mw"), 61, "above its highest limit"),
        (("exchanges", 0, "direction"), "down", "cannot go from"),
        (("objective",), 602, "objective is given as 602"),
        (("unmet_mw",), 1, "unmet_mw is given"),
        (("above_default_mw",), 1, "above_default_mw is given"),
        (("prices",), [], "exactly one price"),
        (("prices", 1, "price"), 4, "CHEAP loses money"),
        (("prices", 1, "price"), 6, "the rules give 5"),
        (("prices", 1, "price"), 21, "imports from a dearer zone"),
        (("bids", 0, "payment"), 199, "CHEAP is not paid its 200"),
        (("bids", 2, "payment"), 1, "paid, and not accepted"),
        (("exchanges", 0, "income_to_exporter"), 224, "does not balance"),
        (("exchanges", 0, "capacity_price"), 14, "should cost 15"),
        (("money", "zones", "A", "net_cost"), 0, "Among the zones"),
        (("money", "tsos", "A", "net_cost"), 0, "not what the providers get"),
    ],
)
def test_the_checker_objects(tmp_path, path, value, objection):
    more = (
        " UP,A,up,1,1,5,5,90,J, DOWN,A,down,1,1,5,5,90,J, X1,A,up,1,1,5,0,90,,G"
        " X2,A,up,1,1,5,0,90,,G"
    )
    market = market_of(
        write(tmp_path, **TWO_ZONES | {"bids": TWO_ZONES["bids"] + more}, limits="1,B,up,,60")
    )
    place = document = copy.deepcopy(result_as_json(clear(market)))
    verify(market, document)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with refused(objection):
        verify(market, document)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"bids": "X,A,up,1,1,1000,0,5,,"}, "row 2, column quantity_mw: A bid is from 1 to 999"),
        ({"bids": "X,A,up,1,1,2.5,0,5,,"}, "not a whole number"),
        ({"bids": "X,A,up,1,1,5,6,5,,"}, "The minimum is from 0"),
        ({"bids": "X,A,up,1,1,50,50,5,,"}, "under 50 MW may be indivisible"),
        ({"bids": "X,A,up,1,1,5,0,10000,,"}, "from 0 to 9,999"),
        ({"bids": "X,A,up,1,1,5,0,-1,,"}, "from 0 to 9,999"),
        ({"bids": "X,A,up,1,1,5,0,1.0005,,"}, "more than 2 decimals"),
        ({"bids": "X,A,up,2,1,5,0,5,,"}, "must not come before"),
        ({"bids": "X,A,up,1,2,5,0,5,,"}, "MTUs are 1 to 1"),
        ({"bids": "X,A,left,1,1,5,0,5,,"}, "not one of: up, down"),
        ({"bids": "X,Q,up,1,1,5,0,5,,"}, "“Q” has no demand and no border"),
        ({"bids": "X,A,up,1,1,5,0,5,, X,A,up,1,1,5,0,5,,"}, "Row 2 has the same name"),
        ({"bids": "X,A,up,1,1,5,0,5,J, Y,A,up,1,1,5,0,5,J,"}, "one upward and one downward"),
        ({"bids": "X,A,up,1,1,5,0,5,J,G Y,A,down,1,1,5,0,5,J,G"}, "exclude each other"),
        ({"bids": "X,A,up,1,1,5,0,5,,G Y,B,up,1,1,5,0,5,,G"}, "within one zone and one MTU"),
        ({"bids": "X,A,up,1,2,5,0,5,,G", "demand": "2,A,up,1"}, "has a block in it"),
        (
            {"bids": "X,A,up,1,1,5,0,5,J,", "settings": HOURLY + "joint_allowed = false"},
            "regulators' exemption",
        ),
        ({"demand": "1,A,up,1 1,a,up,2"}, "same MTU, zone and direction"),
        ({"demand": "26,A,up,1"}, "at most 25 MTUs"),
        ({"demand": "1,A,up,1e9"}, "at most 1,000,000 MW"),
        ({"demand": ""}, "no rows"),
        ({"borders": "1,A,A,5,1,"}, "two different zones"),
        ({"borders": "1,A,B,5,1, 1,A,B,5,1,"}, "same MTU and direction"),
        ({"borders": "1,A,B,5,-1,"}, "below the least allowed"),
        ({"borders": "1,A,B,1e9,1e9,"}, "energy_value: It is at most"),
        ({"borders": "1,A,B,5,1,22"}, "above the highest limit of 20%"),
        ({"borders": "1,A,B,5,1,0.12"}, "such as 12 for 12%"),
        ({"limits": "1,A+Q,up,1,"}, "“Q” has no demand"),
        ({"limits": "7,A,up,5,"}, "MTUs are 1 to 1"),
        ({"settings": HOURLY + "default_percent = 0.1"}, "such as 12 for 12%"),
        ({"limits": "1,A,up,5,4"}, "minimum is above the maximum"),
        ({"limits": "1,A,up,,1e9"}, "A limit is at most"),
        ({"limits": "1,A+B,up,1, 1,B+A,up,2,"}, "same MTU, zones and direction"),
        ({"settings": "mtu_minutes = 30\nseed = 1"}, "60 or 15 minutes"),
        ({"settings": "mtu_minutes = 60"}, "seed: This key is missing"),
        ({"settings": HOURLY + "default_percent = 30"}, "above the highest"),
        ({"settings": HOURLY + "max_percent = 300"}, "at most 100"),
        ({"settings": HOURLY + "[tsos]\nQ = 'T'"}, "“Q” has no demand"),
        (
            {"settings": HOURLY + "[[income_key]]\nzone = 'A'\nneighbour = 'B'\npart = 2\n" * 2},
            "has a key already",
        ),
        (
            {"settings": HOURLY + "[[income_key]]\nzone = 'A'\nneighbour = 'B'\npart = 2\n"},
            "fraction from 0 to 1",
        ),
        ({"routes": ""}, "both borders.csv and flow-based"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_folder_is_refused_with_its_cause(tmp_path, tables, cause):
    assert cause in refusal("clear_afrr", write(tmp_path, **TWO_ZONES | tables))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"ptdfs": "1,Line,A,0.3"}, "no PTDF for B"),
        ({"ptdfs": "1,Line,A,30"}, "from -1 to 1"),
        ({"ptdfs": "1,Cable,A,0.3"}, "no such element"),
        ({"routes": "2,A,B,0.1"}, "MTU 2 has routes and no element"),
    ],
)
def test_bad_flow_based_tables(tmp_path, tables, cause):
    assert cause in refusal("clear_afrr", write(tmp_path, **FLOW_BASED | tables))
