"""The simulator's hours: cases solved on paper, and random networks against LPs and QPs."""

import numpy as np
import pytest

from tests.adequacy import oracle
from tests.adequacy.systems import certain, ens_by_hour, random_network, scarcity

BIG = 1000


def ens(balances, links=(), storage=()):
    return ens_by_hour(certain(balances, links, storage))


def test_a_zone_is_short_only_strictly_below_demand():
    assert ens([[0], [-0.001]]) == [[0], [0.001]]
    assert ens([[0.1, 0.2, -0.3]], [(0, 2, BIG, 0), (1, 2, BIG, 0)]) == [[0, 0, 0]]


def test_exporting_never_causes_ens():
    assert ens([[30, -100]], [(0, 1, BIG, BIG)]) == [[0, 70]]


def test_surplus_passes_through_a_third_zone_within_each_direction():
    assert ens([[90, 0, -100], [-100, 0, 90]], [(0, 1, 80, 20), (1, 2, 60, 70)]) == [
        [0, 0, 40],
        [80, 0, 0],
    ]


def test_a_shortage_is_shared_in_proportion_to_deficits_as_far_as_links_allow():
    balances = [[200, -100, -300]]
    assert ens(balances, [(0, 1, BIG, 0), (0, 2, BIG, 0)]) == [[0, 50, 150]]
    assert ens(balances, [(0, 1, BIG, 0), (0, 2, 120, 0)]) == [[0, 20, 180]]


def test_flows_are_those_with_the_least_sum_of_squares():
    # In a triangle, two thirds go directly. Zone 3 keeps the hour scarce.
    triangle = [(0, 1, BIG, BIG), (0, 2, BIG, BIG), (1, 2, BIG, BIG)]
    hours = scarcity(
        certain([[500, -90, 0, -1], [500, -90, 500, -1], [500, -90, 10, -1]], triangle)
    )[1]
    # With 10 MW from zone 2: f01 + f21 = 90, f21 = f02 + 10, and f01 = f02 + f21.
    assert hours.flow_mw == pytest.approx(
        np.array([[60, 30, -30], [45, 0, -45], [170 / 3, 70 / 3, -100 / 3]]), abs=1e-6
    )


def test_storage_starts_full_and_loses_on_charging():
    # 60 MWh: 50 and 10 out, 40 MW in give 32 MWh, and those go out.
    assert ens([[-70], [-70], [40], [-70]], storage=[(0, 50, 60, 0.8)]) == [[20], [60], [0], [38]]


def test_storage_waits_until_imports_are_used_up():
    links, store = [(0, 1, 0, BIG)], [(0, 50, 50, 1)]
    assert ens([[-50, 30], [-50, 0]], links, store) == [[0, 0], [20, 0]]


def test_storage_serves_its_own_zone_first_and_then_others():
    assert ens([[-40, -100]], [(0, 1, BIG, BIG)], [(0, 60, 60, 1)]) == [[0, 80]]
    # What it gives others is shared too: 60 MW over deficits of 100 and 200.
    links = [(0, 1, BIG, 0), (0, 2, BIG, 0)]
    assert ens([[0, -100, -200]], links, [(0, 60, 60, 1)]) == [[0, 80, 160]]


def test_the_longest_store_discharges_first_and_the_shortest_charges_first():
    stores = [(0, 10, 10, 1), (0, 10, 30, 1)]
    assert ens([[-10], [-20]], storage=stores) == [[0], [0]]
    assert ens([[-20], [10], [-20]], storage=stores) == [[0], [0], [0]]


def test_storage_charges_over_links_and_never_from_other_storage():
    stores = [(0, 50, 50, 1)]
    assert ens([[-50, 0], [0, 99], [-50, 0]], [(0, 1, 0, 30)], stores)[2] == [20, 0]
    # Zone 1's store covers 30 MW in each of the two hours; it has not refilled zone 0's between.
    both = [*stores, (1, 50, 500, 1)]
    assert ens([[-80, 0], [0, 0], [-80, 0]], [(0, 1, 0, 30)], both) == [[0, 0], [0, 0], [50, 0]]


def test_what_storage_could_deliver_counts_in_the_margin():
    hours = scarcity(certain([[-200, 20]] * 2, [(0, 1, 0, BIG)], [(1, 50, 70, 1)]))[1]
    assert hours.margin_mw.tolist() == [[-200, 70], [-200, 40]]
    assert hours.flow_mw.tolist() == [[-70], [-40]]


@pytest.mark.parametrize("stores", [0, 3])
def test_random_networks_match_the_lps_and_qps(stores):
    shared_hours = 0
    for seed in range(100):
        system = random_network(seed, 6, stores)
        hours = scarcity(system)[1]
        stored = np.array([store.energy_mwh for store in system.storage], float)
        for hour, demand in enumerate(system.net_demand_mw[0], start=1):
            short, flows, stored = oracle.dispatch(-demand, system.links, system.storage, stored)
            found = hours.where(hours.hour == hour)
            assert len(found) == (short.max() > 1e-3), (seed, hour)
            if found:
                assert found.ens_mwh[0] == pytest.approx(short, abs=1e-3), (seed, hour)
                assert found.flow_mw[0] == pytest.approx(flows, abs=1e-3), (seed, hour)
                shared_hours += np.count_nonzero((short > 1) & (short < demand - 1)) > 1
    assert shared_hours > 25
