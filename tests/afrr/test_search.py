"""The parts of the search, against the plain model and against HiGHS on the complete problem."""

import math
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from afrr.files.folder import read_market
from afrr.rules.solver.branch import Branch
from afrr.rules.solver.lp import CompleteLp
from afrr.rules.solver.model import Kind, build
from afrr.rules.solver.one_mtu import quick_solution
from afrr.rules.solver.programme import Programme, solve
from afrr.rules.solver.quick_search import QuickSearch
from afrr.rules.solver.relaxation import Relaxation
from afrr.rules.solver.shortlist import ShortlistLp
from afrr.rules.solver.stages import with_shortage_of
from core.tables import Bundle, Options
from tests.afrr.books import nordic_day, small_day, write
from tests.afrr.plain import Plain
from tests.conftest import ROOT
from tests.support.commands import as_json


def model_of(folder, day):
    with Bundle.open(write(folder, **day)) as bundle:
        return build(read_market(bundle, Options()))


def test_a_shortlist_gives_the_complete_lps_bound_in_every_branch(tmp_path):
    seen = Counter()
    for seed in range(1, 7):
        model, rng = model_of(tmp_path, nordic_day(seed, 3, 14)), np.random.default_rng(seed)
        programme = with_shortage_of(model, np.zeros((3, 2)))
        relaxation = Relaxation(model, programme, ShortlistLp(model, programme))
        root = relaxation.root
        branches = [relaxation.solve(root, root.lower, root.upper, 2, math.inf)]
        for _ in range(12 if branches[0].shortlist else 0):
            parent = branches[rng.integers(len(branches))]
            lower, upper = parent.lower.copy(), parent.upper.copy()
            held = parent.shortlist.columns
            moved = rng.choice(held, rng.choice([1, 5, 30]))
            upper[moved] = lower[moved]
            branch = relaxation.solve(parent, lower, upper, 1, math.inf)

            complete = CompleteLp(programme)
            complete.move_to(Branch(-math.inf, lower, upper, branch.cuts), lower, upper)
            if branch.shortlist:
                assert branch.bound == pytest.approx(complete.solve().bound, abs=1e-4)
                assert (programme.rows + branch.cuts).hold(branch.values)
                branches.append(branch)
                seen["short"] += len(branch.shortlist.columns) < len(lower) / 2
                seen["grown"] += len(branch.shortlist.columns) > len(held)
            else:
                assert (
                    solve(Programme(programme.cost, lower, upper, programme.rows), 60).values
                    is None
                )
                seen["infeasible"] += 1
    assert len(seen) == 3 and min(seen.values()) >= 3, seen


def test_a_quick_solution_is_valid_and_mostly_the_best(tmp_path):
    is_best = []
    for seed in range(30):
        model = model_of(tmp_path, small_day(seed))
        programme = model.programme
        cost = programme.cost + 100 * (model.weights(Kind.UNMET) + model.weights(Kind.ABOVE))
        part = Programme(cost, programme.lower, programme.upper, programme.rows).part(
            *model.in_mtu(1), programme.lower
        )
        found = quick_solution(part, 1e-6)
        assert part.rows.hold(found) and (part.lower <= found).all() and (found <= part.upper).all()
        is_best.append(part.cost @ found == pytest.approx(solve(part, 60).bound, abs=1e-4))
    assert sum(is_best) >= 27


def test_the_proven_gap_holds_against_the_plain_model(tmp_path, monkeypatch):
    """Days of eleven zones. With few cuts, the search has to take each of its steps."""
    monkeypatch.setattr("afrr.rules.solver.search._ROUNDS_AT_ROOT", {60: 1, 15: 1})
    monkeypatch.setattr("afrr.rules.solver.search._ROUNDS_IN_BRANCH", 0)
    monkeypatch.setattr("afrr.rules.solver.quick_search.ROUNDS_AT_LEAF", 1)
    monkeypatch.setattr("afrr.rules.solver.quick_search._LEAST_PROGRESS", 0.7)
    monkeypatch.setattr("afrr.rules.solver.quick_search._MOST_SPLIT_LEAVES", 2)
    seen = Counter()

    def count_calls(name):
        step = getattr(QuickSearch, name)
        monkeypatch.setattr(QuickSearch, name, lambda *given: seen.update([name]) or step(*given))

    steps = "_solve_and_dive", "_close_leaf", "_split_of", "_hand_over"
    for name in steps:
        count_calls(name)
    for seed in range(1, 7):
        day = nordic_day(seed, mtus=3, offers=8 + 2 * seed)
        unmet_mw, above_default_mw, least = Plain(write(tmp_path, **day)).solve()
        for minutes, gap in ((60, 0), (60, 0.0001), (60, 0.002), (15, 0.0001)):
            write(tmp_path, **day | {"settings": f"mtu_minutes = {minutes}\nseed = 1"})
            result = as_json("clear_afrr", tmp_path, "--gap", gap)
            cost = result["objective"] * 60 / minutes
            assert (result["unmet_mw"], result["above_default_mw"]) == (unmet_mw, above_default_mw)
            assert (
                result["gap"] <= gap and cost * (1 - result["gap"]) - 1e-3 <= least <= cost + 1e-3
            )
    assert set(seen) == set(steps), seen


@pytest.mark.parametrize("bids", ["A1,A,up,1,1,9,0,5,,", "A1,A,up,1,1,9,0,dear,,"])
def test_reading_on_a_second_core_gives_the_same_result_notes_and_faults(tmp_path, bids):
    write(tmp_path, bids=bids, demand="1,A,up,5 1,B,up,0 2,B,up,0")

    def printed(threads):
        line = [sys.executable, ROOT / "manage.py", "clear_afrr", tmp_path, "--threads", threads]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout, done.stderr

    code, _, errors = found = printed("2")
    assert found == printed("1")
    assert errors.count("is not a number" if code else "has no row of demand") == 1
    assert bool(code) == ("dear" in bids)
