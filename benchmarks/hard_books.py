"""Clears generated books at the caps, each beside a plain SCIP model on the same core.

    python -m benchmarks.hard_books

firmcap's time covers the ties, the reasons and the check. SCIP's covers neither.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

import pyscipopt  # noqa: F401  (its import is not timed)

from auctions.rules.checker import verify
from auctions.rules.clearing import clear
from benchmarks.measure import print_head, print_row, timed
from tests.auctions.books import hard_book
from tests.auctions.oracles import scip

HARD_SECONDS = 5


def checked(book):
    result = clear(book)
    verify(book, result)
    assert result.gap is None
    return result


def run(limit_seconds, number):
    """Both times, and SCIP's lead in violation cost and in welfare if it has a result."""
    book = hard_book(number)
    ours, result = timed(lambda: checked(book))
    theirs, (rules, mw) = timed(lambda: scip(book, limit_seconds=limit_seconds))
    if mw is None:
        return ours, theirs, None
    violation, welfare = float(rules.violation(mw)), float(rules.welfare(mw))
    leads = float(result.violation_cost) - violation, welfare - float(result.net_social_welfare)
    return ours, theirs, leads


def spread(figures, places):
    figures = sorted(figures)
    return ", ".join(f"{each:.{places}f}" for each in (figures[0], median(figures), figures[-1]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the number of the first book")
    parser.add_argument("--limit", type=float, default=60, help="seconds that SCIP may take")
    parser.add_argument("--cores", type=int, default=1, help="how many books run at a time")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        numbers = range(options.first, options.first + options.books)
        runs = list(pool.map(partial(run, options.limit), numbers))
    print_head("Books", "Count", "firmcap (s)", "SCIP (s)", "SCIP / firmcap", "SCIP out of time")
    hard = [each for each in runs if each[1] > HARD_SECONDS]
    for name, own in (("All", runs), (f"SCIP over {HARD_SECONDS} s", hard)):
        if own:
            ours, theirs, leads = zip(*own, strict=True)
            ratios = [their / our for our, their in zip(ours, theirs, strict=True)]
            figures = spread(ours, 2), spread(theirs, 2), spread(ratios, 2)
            print_row(name, len(own), *figures, leads.count(None))
    if leads := [each[2] for each in runs if each[2]]:
        violation, welfare = zip(*leads, strict=True)
        print(f"\nSCIP's lead in EUR: violation {spread(violation, 2)}", end="; ")
        print(f"welfare {spread(welfare, 2)}")


if __name__ == "__main__":
    main()
