"""Times the whole of `clear_afrr` beside one plain HiGHS model of the same day, both to 0.01%.

    python -m benchmarks.afrr [--runs 3] [--plain-seconds S] [DAY ...]

Both are timed as processes, from start to exit, on the same files.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from statistics import median

from benchmarks.measure import SHARED, print_head, print_row, timed
from tests.afrr.books import nordic_day, write

DAYS = ("day-24", "generated-1", "generated-2", "generated-3", "day-96")


def run(*arguments, most_seconds=threading.TIMEOUT_MAX):
    """Seconds, the JSON that it printed (None if it had to be stopped), and its peak MB."""

    def work():
        with subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE
        ) as process:
            (timer := threading.Timer(most_seconds, os.kill, (process.pid, signal.SIGTERM))).start()
            printed = process.stdout.read()
            timer.cancel()
            return printed, os.wait4(process.pid, 0)[2].ru_maxrss / 1024

    seconds, (printed, mb) = timed(work)
    return seconds, None if seconds >= most_seconds else json.loads(printed), mb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="*", default=DAYS)
    parser.add_argument("--runs", type=int, default=3, help="of firmcap; the plain model runs once")
    parser.add_argument(
        "--plain-seconds", type=float, default=3600, help="after which the plain model is stopped"
    )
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
            plain_seconds, plain, _ = run(
                "-m", "tests.afrr.plain", folder, 0.0001, most_seconds=options.plain_seconds
            )
        seconds, result = median(each[0] for each in runs), runs[0][1]
        assert not plain or plain[:2] == [result["unmet_mw"], result["above_default_mw"]]
        over = "" if plain else "over "
        times = (
            f"{seconds:.1f}",
            f"{over}{plain_seconds:.1f}",
            f"{over}{plain_seconds / seconds:.1f}",
        )
        quality = f"{result['gap']:.4%}", f"{result['objective'] - plain[2]:.2f}" if plain else ""
        print_row(
            name,
            f"{len(result['bids']):,}",
            *times,
            *quality,
            f"{max(each[2] for each in runs):.0f}",
        )


if __name__ == "__main__":
    main()
