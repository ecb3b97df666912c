"""Net curves and cut offers, on paper."""

from decimal import Decimal as D

import pytest

from auctions.rules.book import Area, Book, Limits, Pair
from auctions.rules.checker import verify
from auctions.rules.clearing import clear
from auctions.rules.curve import DemandCurve
from auctions.rules.cuts import Bound, cut, limits_kept, new_parts_mw
from auctions.rules.net import net_curve
from auctions.rules.offers import offer_faults

GROSS = DemandCurve(
    tuple((D(mw), D(price)) for mw, price in ((0, 90), (100, 90), (100, 60), (400, 0)))
)


@pytest.mark.parametrize(
    ("contracted_mw", "points"),
    [
        (40, [(0, 90), (60, 90), (60, 60), (360, 0)]),
        (100, [(0, 60), (300, 0)]),
        (250, [(0, 30), (150, 0)]),
        (400, [(0, 0), (0, 0)]),
        (999, [(0, 0), (0, 0)]),
    ],
)
def test_the_curve_moves_left_by_what_is_contracted(contracted_mw, points):
    assert list(net_curve(GROSS, D(contracted_mw)).points) == points


@pytest.mark.parametrize(
    ("required_mw", "cleared_mw"), [(0, [0, 0, 0]), (30, [10, 0, 20]), (35, [0, 35, 0])]
)
def test_with_no_demand_only_a_requirement_makes_a_pair_clear(required_mw, cleared_mw):
    pairs = (
        Pair("A", D(0), D(10), area="City"),
        Pair("B", D(4), D(35), area="City", flexible=False),
        Pair("C", D(6), D(50), area="City"),
    )
    book = Book("1", net_curve(GROSS, D(400)), pairs, (Area("City", D(required_mw), D(1000)),))
    verify(book, result := clear(book))
    assert ([each.cleared_mw for each in result.pairs], result.clearing_price) == (cleared_mw, 0)


def test_pairs_are_cut_in_falling_price_whatever_their_order():
    pairs = [Pair("A", D(30), D(5)), Pair("A", D(10), D(5), flexible=False), Pair("A", D(20), D(5))]
    kept, reasons = cut(pairs, [Bound(D(99), "Ample"), Bound(D(7), "Small")])
    assert ([each.quantity_mw for each in kept], reasons) == ([0, 5, 2], ["Small"])
    assert new_parts_mw(pairs, D(7)) == [5, 0, 3]


def test_an_own_cap_does_not_reach_new_mw_once_the_existing_ones_are_sold():
    pairs, limits = [Pair("A", D(90), D(5))], Limits(D(5), D(0), unit_price_cap=D(60))
    kept = limits_kept(pairs, limits, D(50))
    assert offer_faults(pairs, kept, price_cap=None, existing_price_cap=D(50)) == []
