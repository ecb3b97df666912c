"""Rules of the clearing, on books small enough to solve on paper."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal as D
from hashlib import sha256

import pytest

from auctions.rules.book import Allocation, EntryBid
from auctions.rules.checker import verify
from auctions.rules.clearing import clear
from tests.auctions.books import area, book, pair


def cleared(the_book):
    result = clear(the_book)
    verify(the_book, result)
    return [each.cleared_mw for each in result.pairs]


def test_no_offers_clear_nothing_at_a_price_of_zero():
    result = clear(book(areas=(area("A", 10),), borders={"FR": 5}))
    assert (result.clearing_price, result.cleared_mw, result.areas["A"].shortfall_mw) == (0, 0, 10)


def test_the_price_is_not_lifted_to_the_curve():
    assert clear(book(pair("U", 10, 50), pair("V", 300_000, 50))).clearing_price == 10


def test_a_pair_that_only_touches_the_curve_sets_no_price():
    assert clear(book(pair("U", 10, 100), pair("V", 20, 50))).clearing_price == 10


def test_the_margin_on_a_slope_is_rounded_to_the_kw():
    assert cleared(book(pair("U", 100, 10), points=((0, 300), (1, 0)))) == [D("0.667")]


def test_a_border_of_zero_is_not_full_and_takes_nothing():
    result = clear(book(pair("F", 1, 50, zone="FR"), pair("H", 9, 200), borders={"FR": 0}))
    border = result.borders["FR"]
    assert (border.allocated_mw, border.full, border.price, border.revenue) == (0, False, 9, 0)


def test_free_flexible_mw_stop_at_the_curves_end_unless_an_area_needs_them():
    assert cleared(book(pair("U", 0, 500))) == [100]
    assert cleared(book(pair("U", 0, 500, area="A"), areas=(area("A", 150),))) == [150]


@pytest.mark.parametrize("flexible", [True, False])
def test_ties_go_to_clean_then_shorter_then_the_lowest_hash(flexible):
    def winners(*pairs):
        result = clear(book(*pairs))
        (loser,) = (each for each in result.pairs if not each.cleared_mw)
        return [each.cmu for each in result.pairs if each.cleared_mw], loser.reason

    def offer(cmu, years=1, **facts):
        return pair(cmu, 50, 100, years, flexible=flexible, **facts)

    assert winners(offer("A"), offer("B", 5, clean=True)) == (
        ["B"],
        "Not cleared: it lost a tie at its price to a clean unit (F.8.4.6).",
    )
    assert winners(offer("A", 3), offer("B", 2))[0] == ["B"]
    lowest = min("AB", key=lambda cmu: sha256(f"1:{cmu}".encode()).hexdigest())
    assert winners(offer("A"), offer("B")) == (
        [lowest],
        "Not cleared: it lost a tie at its price in the lottery (F.8.4.6).",
    )


def test_over_many_seeds_equal_offers_win_equally_often():
    pairs = [pair(cmu, 50, 100, flexible=False) for cmu in "ABC"]
    wins = Counter(cleared(book(*pairs, seed=str(seed))).index(100) for seed in range(300))
    assert all(70 <= wins[at] <= 130 for at in range(3))  # 3.7 standard deviations


def test_many_tied_lumps_clear_in_lottery_order():
    pairs = [pair(f"U{n}", 50, 10, flexible=False) for n in range(60)]
    by_ticket = sorted(pairs, key=lambda each: sha256(f"1:{each.cmu}".encode()).digest())
    assert cleared(book(*pairs)) == [10 * (each in by_ticket[:10]) for each in pairs]


def test_pre_auction_passes_over_a_lump_with_its_dearer_pairs_and_cuts_a_flexible_pair():
    pairs = [
        pair("A", 10, 30, zone="FR"),
        pair("B", 20, 40, zone="FR", flexible=False),
        pair("B", 21, 5, zone="FR"),
        pair("C", 31, 50, zone="FR"),
        pair("H", 90, 200),
    ]
    pre_auction = book(*pairs, borders={"FR": 50}, allocation=Allocation.PRE_AUCTION)
    assert cleared(pre_auction) == [30, 0, 0, 20, 50]
    assert clear(pre_auction).borders["FR"].revenue == (90 - 31) * 50
    assert cleared(replace(pre_auction, allocation=Allocation.IMPLICIT)) == [10, 40, 0, 0, 50]


@pytest.mark.parametrize(
    ("capacity", "sold", "price"), [(100, 60, 0), (60, 60, 4), (30, 30, 9), (0, 0, 0)]
)
def test_explicit_auction_sells_at_the_lowest_accepted_bid_or_free(capacity, sold, price):
    bids = (EntryBid("A", "FR", D(4), D(20)), EntryBid("B", "FR", D(9), D(40)))
    explicit = book(borders={"FR": capacity}, allocation=Allocation.EXPLICIT, entry_bids=bids)
    result = clear(explicit)
    verify(explicit, result)
    border = result.borders["FR"]
    assert (border.allocated_mw, border.price, border.revenue) == (sold, price, sold * price)
