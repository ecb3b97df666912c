"""What the benchmarks share."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

SHARED = Path(os.environ.get("FIRMCAP_SHARED", "../shared"))


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def peak_mb():
    """Linux's own count. The one in `resource` starts from the peak of the parent process."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


def _with_peak(function, arguments):
    return function(*arguments), peak_mb()


def alone(function, *arguments):
    """What the function returns in a process of its own, and that process's peak MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_head(*headings):
    print()
    print_row(*headings)
    print(f"|---|{'--:|' * (len(headings) - 1)}")
