"""The reason that each pair is given for its result."""

import pytest

from auctions.rules.book import Allocation
from auctions.rules.clearing import clear
from tests.auctions.books import area, book, pair

BASE = pair("BASE", 50, 1000)


@pytest.mark.parametrize(
    ("pairs", "rest", "cause", "words"),
    [
        ([pair("X", 10, 5), BASE], {}, "in_merit", "(F.8.4.2)"),
        ([pair("X", 90, 5), BASE], {}, "out_of_merit", "above the clearing price of €50"),
        ([pair("X", 90, 5, 2), BASE], {}, "type_d", "(F.8.4.3)"),
        ([pair("X", 90, 5, 2, exempt=True), BASE], {}, "out_of_merit", "price x duration, €180"),
        (
            [pair("X", 90, 5, area="Dublin"), BASE],
            {"areas": (area("Dublin", 5),)},
            "needed_for_area",
            "needed for Dublin (F.8.4.4(e)(i))",
        ),
        (
            [pair("X", 90, 5, area="Dublin"), BASE],
            {"areas": (area("Dublin", 6),)},
            "needed_for_area",
            "all of them clear",
        ),
        (
            [
                pair("X", 60, 5, 2, area="Dublin", exempt=True),
                pair("Y", 900, 5, area="Dublin"),
                BASE,
            ],
            {"areas": (area("Dublin", 5),)},
            "one_year_primacy",
            "primacy of one-year offers in Dublin (F.8.4.4(f))",
        ),
        (
            [pair("X", 20, 5, zone="FR"), pair("Y", 10, 5, zone="FR"), BASE],
            {"borders": {"FR": 5}},
            "border_full",
            "FR is full",
        ),
        (
            [pair("X", 20, 9, zone="FR", flexible=False), BASE],
            {"borders": {"FR": 5}},
            "too_large",
            "the 5 MW of entry capacity left",
        ),
        ([pair("X", 40, 900, flexible=False), BASE], {}, "too_large", "inflexible and too large"),
        (
            [pair("X", 41, 5), pair("X", 40, 900, flexible=False), BASE],
            {},
            "cheaper_pair_first",
            "a cheaper pair",
        ),
        (
            [pair("X", 10, 5, area="A"), BASE],
            {"areas": (area("A", 0, maximum=0),)},
            "area_maximum",
            "(F.8.4.4(e)(ii))",
        ),
        (
            [pair("X", 50, 200), pair("Y", 40, 900, flexible=False)],
            {},
            "adds_welfare",
            "adds to Net Social Welfare",
        ),
        (
            [pair("X", 10, 5), pair("Y", 90, 100, area="A")],
            {"areas": (area("A", 100),)},
            "demand_met",
            "the curve has ended",
        ),
        (
            [pair("X", 20, 5, zone="FR"), pair("Y", 10, 5, zone="FR")],
            {"borders": {"FR": 5}, "allocation": Allocation.PRE_AUCTION},
            "lost_pre_auction",
            "Art. 13(1)(a)",
        ),
    ],
)
def test_every_pair_says_why(pairs, rest, cause, words):
    first = clear(book(*pairs, **rest)).pairs[0]
    assert first.cause == cause
    assert words in first.reason
