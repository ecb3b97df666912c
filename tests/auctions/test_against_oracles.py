"""Random auctions against plain models that share no code with the product."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from auctions.rules.checker import objections
from auctions.rules.clearing import clear
from tests.auctions.books import area, crowded_book, extreme_book, pair, realistic_book, tiny_book
from tests.auctions.books import book as book_of
from tests.auctions.oracles import Rules, brute_force, scip

# Free pairs around the curve's end, where "as much as it can" meets "only for a constraint".
HARD_SEEDS = (6905, 22318)


# Small books would never reach the parts of a solver that are for large ones.
SOLVERS = {
    "as shipped": ("2", 24_000, {}),
    "sweeps at once": ("2", 2000, {"exact.search.PLAIN_BOXES": 0}),
    "small tables": (
        "2",
        3000,
        {
            "exact.search.PLAIN_BOXES": 0,
            "exact.search.FIRST_PAIRS": 8,
            "exact.adding._FEW_PAIRS": 0,
        },
    ),
    "version 1": ("1", 24_000, {}),
    "version 1, narrow first": (
        "1",
        1000,
        {"solver.search._FIRST_OPEN_LOTS": 1, "solver.bundles.FEWEST_LOTS": 2},
    ),
}


@pytest.fixture(params=SOLVERS)
def solver(request, monkeypatch):
    """The rule version, and the first seed."""
    version, first_seed, settings = SOLVERS[request.param]
    for name, value in settings.items():
        monkeypatch.setattr(f"auctions.rules.{name}", value)
    return version, first_seed


def test_tiny_books_clear_exactly_as_brute_force_ties_included(solver):
    version, first_seed = solver
    for seed in (*range(first_seed, first_seed + 300), *HARD_SEEDS):
        book, step = tiny_book(seed)
        result = clear(book := replace(book, rule_version=version))
        cleared = tuple(pair.cleared_mw for pair in result.pairs)
        assert (result.clearing_price, cleared) == brute_force(book, step), seed
        assert list(objections(book, result)) == [], seed


@pytest.mark.parametrize("solver", ["as shipped", "sweeps at once"], indirect=True)
def test_extreme_figures_and_unequal_violation_prices_clear_as_brute_force(solver):
    for seed in range(solver[1], solver[1] + 200):
        book = replace(extreme_book(seed), price_x_duration=seed % 4 > 0)
        result = clear(book)
        cleared = tuple(pair.cleared_mw for pair in result.pairs)
        assert (result.clearing_price, cleared) == brute_force(book, 1), seed
        assert list(objections(book, result)) == [], seed


def test_realistic_books_match_scip_in_violation_and_welfare(solver):
    violated, (version, first_seed) = 0, solver
    for seed in range(first_seed, first_seed + 100):
        units, price_step = (4, 8, 15, 30)[seed % 4], (10, 20_000, 50_000)[seed % 3]
        book = realistic_book(
            seed, units, price_step=price_step, flexible_share=(0.5, 0.2)[seed % 5 == 0]
        )
        result = clear(book := replace(book, rule_version=version))
        rules, quantities = scip(book)
        assert result.clearing_price == rules.acp, seed
        # One kW of violation costs EUR 1,000, and SCIP's tolerance a few euros.
        assert abs(Fraction(result.violation_cost) - rules.violation(quantities)) < 10, seed
        assert abs(Fraction(result.net_social_welfare) - rules.welfare(quantities)) < 5, seed
        assert list(objections(book, result)) == [], seed
        violated += result.violation_cost > 0
    assert 10 < violated < 90  # the books do hold conflicts, and not only conflicts


def test_crowded_books_match_scip_and_clear_alike_however_the_tables_are_added(monkeypatch):
    books = [crowded_book(seed) for seed in range(120)]
    shipped = [clear(book) for book in books]
    for book, result in zip(books[:40], shipped, strict=False):
        rules, quantities = scip(book)
        assert abs(Fraction(result.violation_cost) - rules.violation(quantities)) < 10, book.seed
        # SCIP may clear half a kW. On a curve that falls to 0 within one kW, that is worth 17.31.
        assert -5 < rules.welfare(quantities) - Fraction(result.net_social_welfare) < 23, book.seed
    small = {"search.PLAIN_BOXES": 0, "search.FIRST_PAIRS": 256, "adding._FEW_PAIRS": 0}
    small |= {"summing._LARGE": 4, "summing._LONG": 2, "floors._NEAR_KW": 2}
    for name, value in small.items():
        monkeypatch.setattr(f"auctions.rules.exact.{name}", value)
    for book, result in zip(books, shipped, strict=True):
        assert (clear(book, time_limit_seconds=60), result.gap) == (result, None), book.seed


@pytest.mark.parametrize("seed", range(12))
def test_shuffling_rows_and_areas_changes_nothing(seed):
    book = realistic_book(seed, 40, price_step=50_000)
    order = random.Random(seed).sample(range(len(book.pairs)), len(book.pairs))
    shuffled = replace(book, pairs=tuple(book.pairs[at] for at in order), areas=book.areas[::-1])
    result = clear(book)
    assert clear(shuffled) == replace(result, pairs=tuple(result.pairs[at] for at in order))


@pytest.mark.parametrize("seed", range(4))
def test_fifty_lumps_at_one_price_meet_two_areas_to_the_kw_in_lottery_order(seed):
    rng = random.Random(seed)
    lumps = [
        pair(
            f"U{n}",
            46_150,
            Decimal(rng.randint(20_000, 200_000)) / 1000,
            area="NS"[n % 2],
            flexible=False,
        )
        for n in range(50)
    ]
    tied = book_of(
        pair("BASE", 30_000, 8000),
        *lumps,
        points=((0, 150_000), (7000, 150_000)),
        areas=(area("N", 1260), area("S", 1490)),
    )
    result = clear(tied, time_limit_seconds=60)
    winners = {each.cmu for each in result.pairs[1:] if each.cleared_mw}

    # Each area alone: in lottery order, take a lump if the later ones can still make up the rest.
    expected, rules = set(), Rules(tied)
    for need in tied.areas:
        queue = sorted(
            (i for i, each in enumerate(tied.pairs) if each.area == need.name), key=rules.rank
        )
        sizes = [int(tied.pairs[i].quantity_mw * 1000) for i in queue]
        left, reachable = (
            int(need.required_mw * 1000),
            [np.arange(int(need.required_mw * 1000) + 1) == 0],
        )
        for size in reversed(sizes):
            reachable.append(
                reachable[-1] | np.concatenate([np.zeros(size, bool), reachable[-1][:-size]])
            )
        assert reachable.pop()[left]
        for i, size in zip(queue, sizes, strict=True):
            later = reachable.pop()
            if size <= left and later[left - size]:
                left -= size
                expected.add(tied.pairs[i].cmu)
    assert winners == expected
