"""Checking the laws of the books from the stored rows.

It shares no code with the operations, queries or rules: import-linter holds that.
"""

from collections.abc import Iterator

from books.laws import borders, contracts, hours, offers, plants, postings, revenue, statements
from books.laws.rows import Breach, Rows
from core.models.snapshot import snapshot
from registry.models import Mechanism

__all__ = ["Breach", "breaches_in"]

_CHECKS = (
    contracts.entries_match_obligations,
    borders.keep_their_laws,
    contracts.trades_change_only_who_owes,
    plants.counted_once,
    offers.offers_stay,
    offers.awards_are_entered,
    hours.results_fit_their_hour,
    hours.trades_leave_lacks,
    postings.postings_balance,
    postings.reversals_are_whole,
    postings.statements_are_posted,
    postings.shares_and_costs_are_posted,
    statements.lacks_stay_charged,
    revenue.only_what_was_earned_is_shared,
    statements.corrections_add_up,
    statements.months_are_paid_as_owed,
)


def breaches_in(mechanism: Mechanism) -> list[Breach]:
    """All that is wrong in one mechanism's books, as of one moment. It holds up no writer."""
    with snapshot():
        return list(_breaches(Rows(mechanism)))


def _breaches(rows: Rows) -> Iterator[Breach]:
    for check in _CHECKS:
        yield from check(rows)
