from decimal import Decimal as D

import pytest

from auctions.rules.book import Limits
from auctions.rules.offers import offer_faults
from tests.auctions.books import pair

NONE = Limits()
EXISTING = Limits(qualified_mw=D(30), existing_mw=D(10), max_duration_years=10)


def faults(pairs, limits):
    found = offer_faults(pairs, limits, price_cap=D(100), existing_price_cap=D(50))
    return [(fault.position, fault.field, fault.message) for fault in found]


@pytest.mark.parametrize(
    ("pairs", "limits", "position", "field", "words"),
    [
        ([pair("U", n, 1) for n in range(6)], NONE, 5, "cmu", "at most 5 pairs"),
        ([pair("U", 5, 1), pair("U", 5, 2)], NONE, 1, "price", "Two pairs have the price"),
        ([pair("U", -1, 1)], NONE, 0, "price", "between €0"),
        ([pair("U", "1.001", 1)], NONE, 0, "price", "to the cent"),
        ([pair("U", 1, 0)], NONE, 0, "quantity_mw", "above 0"),
        ([pair("U", 1, "1.0001")], NONE, 0, "quantity_mw", "0.001 MW"),
        ([pair("U", 1, 1, 0)], NONE, 0, "duration_years", "F.7.1.1(j)"),
        ([pair("U", 9, 1, 1), pair("U", 5, 1, 2)], NONE, 0, "duration_years", "must not fall"),
        ([pair("U", 5, 1), pair("U", 9, 1, flexible=False)], NONE, 1, "flexible", "not be dearer"),
        ([pair("U", 5, 1, area="A", zone="FR")], NONE, 0, "area", "in no area"),
        ([pair("U", 5, 1), pair("U", 6, 1, exempt=True)], NONE, 1, "exempt", "must be the same"),
        ([pair("U", 101, 1)], NONE, 0, "price", "the auction's price cap, €100"),
        ([pair("U", 51, 1)], EXISTING, 0, "price", "cap for existing capacity, €50"),
        (
            [pair("U", 71, 1)],
            Limits(existing_mw=D(1), unit_price_cap=D(70)),
            0,
            "price",
            "own price cap",
        ),
        ([pair("U", 5, 11, 2)], EXISTING, 0, "duration_years", "existing capacity is 1 year"),
        (
            [pair("U", 5, 10), pair("U", 60, 1, 11)],
            EXISTING,
            1,
            "duration_years",
            "this CMU is 10 years",
        ),
        ([pair("U", 5, 10), pair("U", 60, 21)], EXISTING, 1, "quantity_mw", "add up to 31 MW"),
        ([pair("U", 5, 1)], Limits(holding_mw=D(0)), 0, "quantity_mw", "holding of entry capacity"),
    ],
)
def test_each_rule_is_tripped(pairs, limits, position, field, words):
    ((at, name, message),) = faults(pairs, limits)
    assert (at, name) == (position, field)
    assert words in message


def test_an_offer_at_every_limit_is_sound():
    assert faults([pair("U", 50, 10, flexible=False), pair("U", 100, 20, 10)], EXISTING) == []
    assert faults([pair("U", 70, 1)], Limits(existing_mw=D(1), unit_price_cap=D(70))) == []
