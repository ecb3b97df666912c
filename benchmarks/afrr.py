"""Times the whole of `clear_afrr` beside one plain HiGHS model of the same day, both to 0.01%.

    python -m benchmarks.afrr [--runs 3] [--plain-seconds S] [--plain-threads N ...] [DAY ...]

Both are timed as processes, from start to exit, on the same files and the same cores. The plain
model runs with all cores and with one, and the faster run counts: HiGHS shares out only its tree
search among threads, and it mostly solves these days at the root.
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
from typing import Any, NamedTuple

from benchmarks.measure import SHARED, print_head, print_row, timed
from core.threads import cores
from tests.afrr.books import nordic_day, write

GAP = 0.0001
# The search was tuned on day-24, day-96 and the seeds 1 to 20.
DAYS = ("day-24", *(f"generated-{seed}" for seed in range(101, 111)), "day-96")


class Run(NamedTuple):
    seconds: float
    result: Any  # the JSON that it printed, or None if it was stopped
    peak_mb: float


def run(*arguments, most_seconds=threading.TIMEOUT_MAX):
    """Time a Python process. One that fails ends the benchmark."""
    command = [sys.executable, *map(str, arguments)]

    def work():
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            (timer := threading.Timer(most_seconds, os.kill, (process.pid, signal.SIGTERM))).start()
            printed = process.stdout.read()
            timer.cancel()
            _, status, usage = os.wait4(process.pid, 0)
            return printed, os.waitstatus_to_exitcode(status), usage.ru_maxrss / 1024

    seconds, (printed, code, mb) = timed(work)
    if code == -signal.SIGTERM and seconds >= most_seconds:
        return Run(seconds, None, mb)
    if code:
        sys.exit(f"{' '.join(command)} failed with the code {code}.")
    return Run(seconds, json.loads(printed), mb)


def fastest_plain(folder, thread_counts, most_seconds):
    """Return the fastest run and its threads. A later run is stopped once it cannot win."""
    runs = []
    for threads in thread_counts:
        limit = min([most_seconds, *(each.seconds for each, _ in runs)])
        runs.append(
            (run("-m", "tests.afrr.plain", folder, GAP, threads, most_seconds=limit), threads)
        )
    return min(runs, key=lambda each: (each[0].result is None, each[0].seconds))


def check_agreement(name, ours, plain):
    """End the benchmark unless both have the same shortage, and costs within the gap."""
    unmet_mw, above_default_mw, cost = plain
    if [unmet_mw, above_default_mw] != [ours["unmet_mw"], ours["above_default_mw"]]:
        sys.exit(f"{name}: the two differ in their unmet MW, or in those above the defaults.")
    if ours["gap"] > GAP or abs(ours["objective"] - cost) > GAP * max(ours["objective"], cost):
        sys.exit(f"{name}: the costs {ours['objective']} and {cost} are not within the gap.")


def compare(name, folder, options):
    """Print a day's row. Return the ratio of the times, or None if the plain model was stopped."""
    runs = [run("manage.py", "clear_afrr", folder, "--json") for _ in range(options.runs)]
    seconds, ours = median(each.seconds for each in runs), runs[0].result
    plain, threads = fastest_plain(folder, options.plain_threads, options.plain_seconds)
    ratio = plain.seconds / seconds
    if plain.result:
        check_agreement(name, ours, plain.result)
        times = f"{plain.seconds:.2f}", threads, f"{ratio:.1f}"
        costs = f"{plain.result[2]:,.2f}", f"{ours['objective'] - plain.result[2]:.2f}"
    else:
        times = f"STOPPED after {plain.seconds:.0f}", "", f"over {ratio:.1f}"
        costs = "none", ""
    print_row(
        name,
        f"{len(ours['bids']):,}",
        f"{seconds:.2f}",
        *times,
        f"{ours['gap']:.4%}",
        f"{ours['objective']:,.2f}",
        *costs,
        f"{max(each.peak_mb for each in runs):.0f}",
    )
    return ratio if plain.result else None


def print_ranges(ratios):
    """Print the range of the ratios, for the generated days apart from the shared ones."""
    print()
    finished = {name: ratio for name, ratio in ratios.items() if ratio}
    generated = [ratio for name, ratio in finished.items() if name.startswith("generated")]
    for title, found in (("Generated days", generated), ("All days", list(finished.values()))):
        if found:
            print(
                f"{title} ({len(found)}): firmcap is {min(found):.1f} to {max(found):.1f} times as"
                f" fast, with a median of {median(found):.1f}."
            )
    if stopped := [name for name in ratios if name not in finished]:
        print(f"Left out, since the plain model was stopped: {', '.join(stopped)}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("days", nargs="*", default=DAYS)
    add("--runs", type=int, default=3, help="of firmcap, whose median counts")
    add("--plain-seconds", type=float, default=3600, help="after which the plain model is stopped")
    add(
        "--plain-threads",
        type=int,
        action="append",
        help="a number of threads to try for the plain model (default: all cores, and 1)",
    )
    options = parser.parse_args()
    options.plain_threads = options.plain_threads or sorted({1, cores()}, reverse=True)
    print(f"Cores: {cores()}. The plain model's threads: the faster of {options.plain_threads}.")
    print_head(
        "Day",
        "Bids",
        "firmcap (s)",
        "Plain (s)",
        "Plain's threads",
        "Plain / firmcap",
        "Proven gap",
        "Cost, firmcap (EUR)",
        "Cost, plain (EUR)",
        "Difference (EUR)",
        "firmcap (MB)",
    )
    ratios = {}
    for name in options.days:
        with tempfile.TemporaryDirectory() as scratch:
            kind, _, number = name.partition("-")
            folder = (
                SHARED / "cases/afrr" / name
                if kind == "day"
                else write(Path(scratch), **nordic_day(int(number)))
            )
            ratios[name] = compare(name, folder, options)
    print_ranges(ratios)


if __name__ == "__main__":
    main()
