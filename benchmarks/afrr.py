"""Times the whole of `clear_afrr` beside one plain HiGHS model of the same day, both to 0.01%.

    python -m benchmarks.afrr [--runs 3] [DAY ...]

Both are timed as processes, from start to exit, on the same files.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import SHARED, print_head, print_row, timed
from tests.afrr.books import nordic_day, write

DAYS = ("day-24", "generated-1", "generated-2", "generated-3", "day-96")


def run(*arguments):
    """Seconds, the JSON that it printed, and its peak MB."""

    def work():
        with subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE
        ) as process:
            printed = process.stdout.read()
            return printed, os.wait4(process.pid, 0)[2].ru_maxrss / 1024

    seconds, (printed, mb) = timed(work)
    return seconds, json.loads(printed), mb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="*", default=DAYS)
    parser.add_argument("--runs", type=int, default=3, help="of firmcap; the plain model runs once")
    options = parser.parse_args()
    print_head(
        "Day",
        "Bids",
        "firmcap (s)",
        "Plain (s)",
        "Plain / firmcap",
        "Proven gap",
        "Cost, firmcap - plain (EUR)",
        "firmcap (MB)",
    )
    for name in options.days:
        with tempfile.TemporaryDirectory() as scratch:
            kind, _, number = name.partition("-")
            folder = (
                SHARED / "cases/afrr" / name
                if kind == "day"
                else write(Path(scratch), **nordic_day(int(number)))
            )
            runs = [run("manage.py", "clear_afrr", folder, "--json") for _ in range(options.runs)]
            plain_seconds, (*shortage, cost), _ = run("-m", "tests.afrr.plain", folder, 0.0001)
        seconds, result = median(each[0] for each in runs), runs[0][1]
        assert shortage == [result["unmet_mw"], result["above_default_mw"]]
        times = f"{seconds:.1f}", f"{plain_seconds:.1f}", f"{plain_seconds / seconds:.1f}"
        quality = f"{result['gap']:.4%}", f"{result['objective'] - cost:.2f}"
        print_row(
            name,
            f"{len(result['bids']):,}",
            *times,
            *quality,
            f"{max(each[2] for each in runs):.0f}",
        )


if __name__ == "__main__":
    main()
