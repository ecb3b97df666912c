"""The laws of the books hold after any sequence of steps."""

import os

import pytest

from registry.operations import cover
from registry.rules.border import BorderPosition
from tests.books.machine import run
from tests.books.money_machine import MoneySteps

LIVES = int(os.environ.get("FIRMCAP_MACHINE_LIVES", 6))
SEED = int(os.environ.get("FIRMCAP_MACHINE_SEED", 1))


@pytest.mark.slow
def test_a_dozen_years_of_two_mechanisms(unchecked):
    tally = run(unchecked, lives=LIVES, steps=100, chosen_seed=SEED, kind=MoneySteps)
    print(*(f"{count:7,} {name}" for name, count in sorted(tally.items())), sep="\n")
    kinds = ("implicit", "pre-auction", "explicit")
    for name in (
        *(f"open an auction, {kind}" for kind in kinds),
        *("publish an auction", "cancel an auction", "award a long contract", "cut an offer"),
        *("trade", "trade a trade", "transfer", "terminate", "return a holding", "set a maximum"),
        *("resize a unit", "sell a plant", "move a contract with its plant", "check an hour"),
        *("correct a result", "settle", "issue a draft", "correct a statement", "pay a run"),
        *("charge a penalty", "charge a payback", "charge entry capacity", "void a payment"),
        *("correct a contract", "void a contract", "reverse a termination"),
        *("split revenue", "hold revenue against the model", "pay a share"),
    ):
        assert tally[name], f"No step could {name}."


def test_a_short_life(unchecked):
    assert run(unchecked, lives=2, steps=25, chosen_seed=SEED, kind=MoneySteps)["steps"] >= 25


@pytest.mark.slow
@pytest.mark.of_a_test
def test_it_finds_sequence_1_without_its_fix(unchecked, monkeypatch):
    """Transferred MW count as unused, although their giver's contract still needs them."""
    monkeypatch.setattr(
        BorderPosition, "unused", lambda self: {cmu: self.surplus(cmu) for cmu in self.held}
    )
    monkeypatch.setattr(cover, "_require_within_maximum", lambda *_: None)
    with pytest.raises(AssertionError, match=r"MW [123]"):
        run(unchecked, lives=20, steps=100, chosen_seed=SEED)


@pytest.mark.slow
@pytest.mark.of_a_test
def test_it_finds_sequence_2_without_its_fix(unchecked, monkeypatch):
    """A termination keeps the holding, as a trade to another zone does."""
    relieve = cover.relieve
    monkeypatch.setattr(cover, "relieve", lambda *given, returns: relieve(*given, returns=False))
    with pytest.raises(AssertionError, match="MW 2: not returned"):
        run(unchecked, lives=20, steps=100, chosen_seed=SEED)
