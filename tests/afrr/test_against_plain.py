"""Random small days against one plain model."""

import random
from collections import Counter
from decimal import Decimal as D

import pytest

from afrr.rules import RULE_VERSIONS
from tests.afrr.books import nordic_day, small_day, write
from tests.afrr.plain import Plain
from tests.support.commands import as_json


def check_day(folder, day):
    """The same three aims, no more capacity than a tie needs, and nobody loses money."""
    result, plain = as_json("clear_afrr", write(folder, **day), "--gap", 0), Plain(folder)
    found = [result[key] for key in ("unmet_mw", "above_default_mw", "objective")]
    assert (found, result["gap"]) == (pytest.approx(plain.solve(), abs=1e-4), 0)

    accepted = result["accepted"]
    fixed = [(on, int(name in accepted)) for name, on in plain.switches.items()]
    fixed += [
        (plain.volume[bid[0]], accepted.get(bid[0], 0)) for bid in day["bids"] if bid[3] < bid[4]
    ]
    capacity = {flow: 1 for both in plain.flows.values() for flow in both}
    assert (
        sum(each["mw"] for each in result["exchanges"])
        == plain.solve(then=[capacity], fixed=fixed)[3]
    )

    price = {
        (each["mtu"], each["zone"], each["direction"]): D(str(each["price"]))
        for each in result["prices"]
    }
    gain = Counter()
    for name, zone, direction, first, last, _, _, asked, joint, _ in day["bids"]:
        for mtu in range(first, last + 1):
            gain[joint or name] += (price[mtu, zone, direction] - D(str(asked))) * accepted.get(
                name, 0
            )
    assert min(gain.values()) >= 0
    return result


@pytest.mark.parametrize("version", RULE_VERSIONS)
@pytest.mark.parametrize("flow_based", [False, True])
def test_small_days(tmp_path, flow_based, version):
    seen = Counter()
    for seed in range(80):
        day = small_day(seed, flow_based=flow_based)
        day["settings"] += f'\nrule_version = "{version}"'
        result = check_day(tmp_path, day)
        seen.update(
            key for key in ("demand_cut_mw", "minimum_missed_mw", "above_default_mw") if result[key]
        )
        seen["met"] += not result["unmet_mw"]
    assert len(seen) == 4 and min(seen.values()) >= 3


def test_neither_row_order_nor_threads_matter(tmp_path):
    for day in (*map(small_day, range(1, 40, 2)), nordic_day(1, mtus=6)):
        first = as_json("clear_afrr", write(tmp_path, **day), "--threads", 1)
        shuffled = {
            stem: random.Random(1).sample(rows, len(rows))
            for stem, rows in day.items()
            if stem != "settings"
        }
        assert (
            as_json("clear_afrr", write(tmp_path, day["settings"], **shuffled), "--threads", 3)
            == first
        )


def test_in_a_book_of_plain_bids_every_price_is_a_bids(tmp_path):
    for seed in range(20):
        day = small_day(seed)
        day["bids"] = [bid for bid in day["bids"] if bid[3] == bid[4] and not bid[8]]
        result = as_json("clear_afrr", write(tmp_path, **day))
        asked = {(bid[3], bid[2], bid[7]) for bid in day["bids"] if bid[0] in result["accepted"]}
        assert all(
            (each["mtu"], each["direction"], each["price"]) in asked
            for each in result["prices"]
            if each["price"]
        )
