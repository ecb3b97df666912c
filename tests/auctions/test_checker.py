"""The independent check, on results that have been tampered with."""

from dataclasses import replace
from decimal import Decimal as D

import pytest

from auctions.rules.checker import objections, verify
from auctions.rules.clearing import clear
from tests.auctions.books import area, book, pair
from tests.support.world import refused

CHECKED = book(
    pair("HOME", 50, 1000),
    pair("LUMP", 60, 10, area="A", flexible=False),
    pair("LUMP", 70, 10, area="A"),
    pair("LONG", 80, 10, 5),
    pair("FAR", 10, 50, zone="FR"),
    areas=(area("A", 30),),
    borders={"FR": 20},
)


def with_pair(result, at, **values):
    return replace(
        result,
        pairs=tuple(
            replace(each, **values) if n == at else each for n, each in enumerate(result.pairs)
        ),
    )


@pytest.mark.parametrize(
    ("tamper", "objection"),
    [
        (lambda r: replace(r, clearing_price=D(51)), "the clearing price"),
        (lambda r: replace(r, cleared_mw=D(1)), "the cleared total"),
        (
            lambda r: replace(r, net_social_welfare=r.net_social_welfare + D("0.01")),
            "Net Social Welfare",
        ),
        (lambda r: replace(r, violation_cost=D(0)), "the violation cost"),
        (lambda r: replace(r, pairs=r.pairs[1:]), "does not list the pairs"),
        (
            lambda r: replace(r, areas={"A": replace(r.areas["A"], shortfall_mw=D(0))}),
            "A (cleared, short",
        ),
        (
            lambda r: replace(r, borders={"FR": replace(r.borders["FR"], revenue=D(1))}),
            "the revenue from FR",
        ),
        (
            lambda r: replace(r, borders={"FR": replace(r.borders["FR"], price=D(50))}),
            "the border with FR",
        ),
        (lambda r: with_pair(r, 0, paid_price=D(51)), "the pay of HOME"),
        (lambda r: with_pair(r, 0, cleared_mw=D(1001)), "of the 1000 MW that entered"),
        (lambda r: with_pair(r, 1, cleared_mw=D(5)), "inflexible, and clears in part"),
        (lambda r: with_pair(r, 1, cleared_mw=D(0)), "before a cheaper pair"),
        (lambda r: with_pair(r, 2, cleared_mw=D(0)), "must clear in full for A"),
        (lambda r: with_pair(r, 3, cleared_mw=D(1)), "type D, and clears"),
        (lambda r: with_pair(r, 3, type="C"), "the type of LONG"),
        (lambda r: with_pair(r, 4, cleared_mw=D(21)), "more than its entry capacity"),
    ],
)
def test_the_checker_objects_to_a_tampered_result(tamper, objection):
    result = clear(CHECKED)
    assert list(objections(CHECKED, result)) == []
    with refused(objection):
        verify(CHECKED, tamper(result))
