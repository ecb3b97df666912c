"""Books that once had no result or a wrong one, and what happens when time runs out."""

import zipfile
from dataclasses import replace
from decimal import Decimal as D

import pytest

from auctions.files.folder import read_book, write_book
from auctions.rules.checker import objections
from auctions.rules.clearing import clear, replay
from auctions.rules.exact import optimum
from auctions.rules.result import Gap, Selection
from auctions.rules.solver.programme import NotProven
from core.tables import Bundle, Options
from tests.auctions.books import area, book, book_at_the_caps, hard_book, pair, realistic_book
from tests.auctions.oracles import brute_force
from tests.support.commands import as_json, output, refusal

SEM = ((0, 138_450), (6475, 138_450), (7000, 92_300), (8050, 0))


def mw(result):
    return [each.cleared_mw for each in result.pairs]


@pytest.fixture
def folder(tmp_path):
    def write(written):
        for each in write_book(written):
            (tmp_path / each.name).write_bytes(each.content)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("number", "violation_cost", "welfare"),
    [
        (1, 0, None),
        (2, 800_000_000, "755705992.20"),
        (3, 2_704_540_000, "682410715.25"),
        (4, 40_000, "681777317.33"),
    ],
)
def test_books_at_the_cap_are_proven(shared, number, violation_cost, welfare):
    result = as_json("clear_auction", shared / f"cases/faults/auction/at-the-cap-{number}")
    assert (result["gap"], result["violation_cost"]) == (None, violation_cost)
    assert welfare in (None, f"{result['net_social_welfare']:.2f}")


@pytest.mark.parametrize("name", ["unequal-violation-prices", "huge-figures"])
def test_books_with_extreme_figures_give_the_best_of_their_choices(shared, name):
    with Bundle.open(shared / "cases/faults/auction" / name) as bundle:
        extreme = read_book(bundle, Options())
    assert tuple(mw(clear(extreme))) == brute_force(extreme, 1)[1]


@pytest.mark.parametrize("number", range(10))
def test_hard_books_are_proven_and_no_order_of_rows_matters(number):
    hard = hard_book(number) if number < 8 else book_at_the_caps(number, 5, 0, places=number - 8)
    result = clear(hard)
    assert (result.gap, list(objections(hard, result))) == (None, [])
    assert mw(clear(replace(hard, pairs=hard.pairs[::-1])))[::-1] == mw(result)


@pytest.mark.parametrize(
    ("price", "cleared_mw", "clearing_price"),
    [("92299.98", 0, 46_150), ("92299.96", 0, 46_150), ("92299.95", D("0.001"), D("92299.95"))],
)
def test_a_pair_that_clears_nothing_sets_no_price(price, cleared_mw, clearing_price):
    """The curve falls by EUR 0.0879 a kW, so the middle of the next kW is worth 92,299.956."""
    offered = book(pair("Old", 46_150, 7000), pair("New", price, 100), points=SEM)
    result = clear(offered)
    assert (mw(result)[1], result.clearing_price) == (cleared_mw, clearing_price)
    assert list(objections(offered, result)) == []
    assert clear(replace(offered, rule_version="1")).clearing_price == D(price)


@pytest.mark.parametrize(
    ("cleared_mw", "words"),
    [
        ((60, 0, 0), "B at 20 cleared more"),
        ((60, 40, 30), "C at 30 cleared less"),
        ((0, 40, 0), "A at 10 cleared more"),
        ((60, "39.999", 0), "B at 20 cleared more"),
    ],
)
def test_the_checker_objects_where_one_pair_more_or_less_is_better(cleared_mw, words):
    offered = book(
        pair("A", 10, 60, flexible=False, area="N"),
        pair("B", 20, 40),
        pair("C", 30, 30, flexible=False),
        areas=(area("N", 50, price=1),),
    )
    result = replay(offered, Selection(tuple(map(D, cleared_mw)), Gap(D(0), D(0))))
    assert any(words in each for each in objections(offered, result))
    assert list(objections(replace(offered, rule_version="1"), result)) == []


@pytest.mark.parametrize("seed", range(40))
def test_with_no_time_a_result_keeps_every_rule_and_its_gap_holds(seed):
    offered = realistic_book(seed, 25, flexible_share=0.2) if seed > 4 else hard_book(seed)
    best, rough = clear(offered), clear(offered, time_limit_seconds=0, accept_unproven=True)
    assert list(objections(offered, rough)) == []
    assert 0 <= rough.violation_cost - best.violation_cost <= rough.gap.violation_cost
    assert best.net_social_welfare - rough.net_social_welfare <= rough.gap.net_social_welfare


def test_an_optimum_is_not_lost_to_the_search_among_ties(monkeypatch):
    def out_of_time(*_arguments):
        raise optimum._OutOfTime

    best = clear(hard := hard_book(0))
    with pytest.raises(NotProven):
        clear(hard, time_limit_seconds=0)
    monkeypatch.setattr(optimum, "best_ranked", out_of_time)
    result = clear(hard)
    assert (result.gap, result.net_social_welfare) == (Gap(0, 0), best.net_social_welfare)


def test_on_files_an_unproven_result_is_an_option_and_replays_by_its_selection(folder, tmp_path):
    hard, kept, no_time = folder(hard_book(0)), tmp_path / "kept.zip", ("--time-limit", "0.000001")
    assert "could not prove" in refusal("clear_auction", hard, *no_time)
    rough = as_json("clear_auction", hard, *no_time, "--accept-unproven", "--out", kept)
    assert not rough["proven"] and "unproven" in rough["warnings"][0]
    assert as_json("clear_auction", kept) == rough
    assert "File exists" in refusal("clear_auction", kept, "--out", kept)

    selection = zipfile.ZipFile(kept).read("selection.toml").decode()
    for text, words in (
        (selection.replace("  0,", "  9999,", 1), "check objects"),
        (selection.replace("  0,", "", 1), "must list the MW of each"),
    ):
        (hard / "selection.toml").write_text(text)
        assert words in refusal("clear_auction", hard)
    assert "has no selections" in refusal(
        "clear_auction", folder(replace(hard_book(0), rule_version="1"))
    )
    assert all("is unproven" in each["reason"] for each in rough["pairs"])
    compared = as_json("clear_auction", kept, "--without-duration")
    assert compared["warnings"][0].startswith("With price x duration: This result is unproven")


@pytest.mark.parametrize("counts", [False, True])
def test_a_nearly_full_border_warns_or_counts_as_full(folder, counts):
    """499.975 of 500 MW clear, the dearest at 5,300: 40,850 below the price at home."""
    sizes_mw = ("120.5", "130.25", "140.125", "109.1", "150")
    foreign = (
        pair(f"F{n}", 5000 + 100 * n, size_mw, flexible=False, zone="FR")
        for n, size_mw in enumerate(sizes_mw)
    )
    offered = book(pair("Old", 46_150, 8000), *foreign, points=SEM, borders={"FR": 500})
    result = as_json("clear_auction", folder(replace(offered, nearly_full_is_full=counts)))
    border, revenue = result["borders"]["FR"], D("20423978.75")
    assert (border["full"], border["price"], border["revenue"], border["revenue_at_stake"]) == (
        (True, 5300, revenue, None) if counts else (False, 46_150, 0, revenue)
    )
    assert ["€20,423,978.75" in each for each in result["warnings"]] == [True] * (not counts)
    assert clear(replace(offered, pairs=offered.pairs[:-1])).borders["FR"].revenue_at_stake is None


@pytest.mark.parametrize(
    ("offers", "at_stake"),
    [
        ([(5000, 1), (6000, 501)], 41_150),
        ([(5000, 501)], 0),
        ([(5000, 400), (46_150, 200)], 16_460_000),
    ],
)
def test_a_pair_that_never_fits_or_gains_nothing_warns_and_fills_no_border(offers, at_stake):
    foreign = (pair(f"F{price}", price, size, flexible=False, zone="FR") for price, size in offers)
    offered = book(
        pair("Old", 46_150, 8000),
        *foreign,
        points=SEM,
        borders={"FR": 500},
        nearly_full_is_full=True,
    )
    border = (result := clear(offered)).borders["FR"]
    assert (border.full, border.revenue_at_stake) == (False, at_stake)
    assert list(objections(offered, result)) == []


def test_without_price_x_duration_a_long_cheaper_offer_wins_and_costs_more(folder):
    """City needs 10 MW. Ten years at 60,000 count as 600,000, against two at 90,000."""
    offered = book(
        pair("Base", 50_000, 200),
        pair("Long", 60_000, 10, 10, area="City", exempt=True),
        pair("Short", 90_000, 10, 2, area="City", exempt=True),
        areas=(area("City", 10),),
    )
    assert as_json("clear_auction", folder(offered))["cost_by_year"] == [5_400_000, 900_000]
    without = as_json("clear_auction", folder(offered), "--without-duration")
    assert without["cost_by_year"] == [5_100_000, *[600_000] * 9]
    figures = {row["name"]: row["difference"] for row in without["comparison"]["figures"]}
    assert figures["Paid over the lives of the contracts (EUR)"] == 6_000_000 - 1_800_000
    assert [(row["cmu"], row["what_if_mw"]) for row in without["comparison"]["pairs"]] == [
        *(("Long", 10), ("Short", 0))
    ]
    assert "Without it" in output("clear_auction", folder(offered), "--without-duration")
