"""Random auctions against plain models that share no code with the product."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from auctions.rules.checker import objections
from auctions.rules.clearing import clear
from auctions.rules.solver import search
from tests.auctions.books import realistic_book, tiny_book
from tests.auctions.oracles import brute_force, scip

# Free pairs around the curve's end, where "as much as it can" meets "only for a constraint".
HARD_SEEDS = (6905, 22318)


@pytest.fixture(params=[1, 24], ids=["narrow first", "as shipped"])
def first_open_lots(request, monkeypatch):
    """Small books fit the first guess whole, so narrow it to make the search widen it."""
    monkeypatch.setattr(search, "_FIRST_OPEN_LOTS", request.param)
    return request.param


def test_tiny_books_clear_exactly_as_brute_force_ties_included(first_open_lots):
    for seed in (*range(first_open_lots * 1000, first_open_lots * 1000 + 300), *HARD_SEEDS):
        book, step = tiny_book(seed)
        result = clear(book)
        cleared = tuple(pair.cleared_mw for pair in result.pairs)
        assert (result.clearing_price, cleared) == brute_force(book, step), seed
        assert list(objections(book, result)) == [], seed


def test_realistic_books_match_scip_in_violation_and_welfare(first_open_lots):
    violated = 0
    for seed in range(first_open_lots * 1000, first_open_lots * 1000 + 100):
        units, price_step = (4, 8, 15, 30)[seed % 4], (10, 20_000, 50_000)[seed % 3]
        book = realistic_book(
            seed, units, price_step=price_step, flexible_share=(0.5, 0.2)[seed % 5 == 0]
        )
        result = clear(book)
        rules, quantities = scip(book)
        assert result.clearing_price == rules.acp, seed
        # One kW of violation costs EUR 1,000, and SCIP's tolerance a few euros.
        assert abs(Fraction(result.violation_cost) - rules.violation(quantities)) < 10, seed
        assert abs(Fraction(result.net_social_welfare) - rules.welfare(quantities)) < 5, seed
        assert list(objections(book, result)) == [], seed
        violated += result.violation_cost > 0
    assert 10 < violated < 90  # the books do hold conflicts, and not only conflicts


@pytest.mark.parametrize("seed", range(12))
def test_shuffling_rows_and_areas_changes_nothing(seed):
    book = realistic_book(seed, 40, price_step=50_000)
    order = random.Random(seed).sample(range(len(book.pairs)), len(book.pairs))
    shuffled = replace(book, pairs=tuple(book.pairs[at] for at in order), areas=book.areas[::-1])
    result = clear(book)
    assert clear(shuffled) == replace(result, pairs=tuple(result.pairs[at] for at in order))
