"""Times the clearing, with ties, reasons and the check, beside a plain SCIP model of the same book.

    python -m benchmarks.clearing

Each run is a process of its own, so that its peak memory is its own. Reading the book is not timed.
"""

import argparse
import time
from statistics import median

from auctions.files.folder import read_book
from benchmarks.measure import SHARED, alone
from core.tables import Bundle, Options
from tests.auctions.books import realistic_book

CASES = SHARED / "cases/auction"
GENERATED = {
    "generated, 150 units": (5, 150),
    "generated, 1,000 units": (9, 1000),
    "generated, 3,000 units": (11, 3000),
}


def run(solver, name, limit_seconds):
    """Seconds, and welfare, which is None if the time ran out."""
    if name in GENERATED:
        book = realistic_book(*GENERATED[name])
    else:
        with Bundle.open(CASES / name) as bundle:
            book = read_book(bundle, Options())
    if solver == "firmcap":
        from auctions.rules.checker import verify
        from auctions.rules.clearing import clear

        start = time.perf_counter()
        result = clear(book)
        verify(book, result)
        seconds, welfare = time.perf_counter() - start, result.net_social_welfare
    else:
        import pyscipopt  # noqa: F401  (its import is not timed)

        from tests.auctions.oracles import scip

        start = time.perf_counter()
        rules, quantities = scip(book, limit_seconds=limit_seconds)
        seconds, welfare = time.perf_counter() - start, quantities and rules.welfare(quantities)
    return seconds, welfare and float(welfare)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=float, default=120, help="seconds that SCIP may take")
    options = parser.parse_args()
    print(
        "| Book | firmcap (s) | SCIP (s) | SCIP / firmcap | firmcap (MB) | Welfare, firmcap - SCIP"
        " (EUR) |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for name in [
        *(name for name in ("size-150", "size-3000") if (CASES / name).is_dir()),
        *GENERATED,
    ]:
        ours, theirs = (
            [alone(run, solver, name, options.limit) for _ in range(options.runs)]
            for solver in ("firmcap", "scip")
        )
        our_seconds, their_seconds = (median(r[0][0] for r in runs) for runs in (ours, theirs))
        our_welfare, their_welfare = ours[0][0][1], theirs[0][0][1]
        over = "over " if their_welfare is None else ""
        welfare = "no proof from SCIP" if over else f"{our_welfare - their_welfare:.2f}"
        print(
            f"| {name} | {our_seconds:.2f} | {over}{their_seconds:.2f} |"
            f" {over}{their_seconds / our_seconds:.1f} | {max(each[1] for each in ours):.0f} |"
            f" {welfare} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
