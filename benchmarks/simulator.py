"""Times the adequacy simulator: RTS-79, a real system of 7 zones, and an invented one of 56.

python -m benchmarks.simulator [rts] [releases] [continent]
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import SHARED, alone, print_head, print_row, timed

RUNS, RELEASE = 7, "385a1e7"
ROOT = Path(__file__).parent.parent
RTS_79 = (SHARED / "data/adequacy/rts79").resolve()
ERAA = (SHARED / "data/adequacy/eraa-2023/eraa2023_ty2033_7zones.zip").resolve()


def command(checkout, system, years, *options, cores=1):
    """Run the whole command. Return its seconds, peak MB and zones."""
    arguments = [system, "--years", years, "--seed", 1, "--threads", cores, "--json", *options]
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

    def run():
        process = subprocess.Popen(
            [sys.executable, "manage.py", "simulate_adequacy", *map(str, arguments)],
            cwd=checkout,
            env=env,
            stdout=subprocess.PIPE,
            preexec_fn=lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]),
        )
        return json.load(process.stdout)["zones"], os.wait4(process.pid, 0)[2].ru_maxrss / 1024

    seconds, (zones, mb) = timed(run)
    return seconds, mb, zones


def beside_release(title, system, years, release):
    for checkout in (release, ROOT):
        command(checkout, system, 2)  # it compiles
    pairs = [[command(each, system, years) for each in (release, ROOT)] for _ in range(RUNS)]
    assert all(old[2] == new[2] for old, new in pairs), "The numbers differ."
    old, new = (median(pair[at][0] for pair in pairs) for at in range(2))
    ratios = [before[0] / after[0] for before, after in pairs]
    spread = f"{min(ratios):.1f} to {max(ratios):.1f}"
    print_row(title, f"{years:,}", f"{old:.2f}", f"{new:.2f}", f"{old / new:.1f}", spread)


def releases():
    print_head("System", "Years", f"{RELEASE} (s)", "Now (s)", "Times as fast", "Range of the runs")
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        beside_release("ERAA 2023, 7 zones", ERAA, 800, release)
        beside_release("IEEE RTS-79", RTS_79, 500_000, release)


def _rts_79_rates():
    import gen_adequacy
    import numpy as np

    from adequacy.files.system import read_system
    from adequacy.rules.simulator.run import Run, Simulator
    from core.tables import Bundle, Options

    with Bundle.open(RTS_79) as bundle:
        simulator = Simulator(read_system(bundle, Options()))

    def peer(years):
        """Its trace of available capacity, then the same two indices as ours."""
        system, rng, hours, ens = gen_adequacy.ieee_rts(), np.random.default_rng(1), 0, 0.0
        for _ in range(years):
            lacking = system.load_profile - system.generation_trace(rng=rng)
            lacking = lacking[lacking > 0]
            hours, ens = hours + len(lacking), ens + lacking.sum()
        return hours / years

    def ours(years, threads=1):
        return simulator.simulate(Run(1, range(years), {}), threads=threads).indices(0).lole_hours

    ours(1), peer(1)
    contenders = {
        "gen-adequacy, one core": (3_000, peer),
        "firmcap, one core": (300_000, ours),
        "firmcap, two cores": (300_000, lambda years: ours(years, 2)),
    }
    runs = [
        [timed(lambda years=years, work=work: work(years)) for years, work in contenders.values()]
        for _ in range(RUNS)
    ]
    return [
        (name, years / median(run[at][0] for run in runs), runs[0][at][1])
        for at, (name, (years, _)) in enumerate(contenders.items())
    ]


def rts_79():
    rates, _ = alone(_rts_79_rates)
    print_head("RTS-79", "Years a second", "Times gen-adequacy", "LOLE (h)")
    for name, rate, lole in rates:
        print_row(name, f"{rate:,.0f}", f"{rate / rates[0][1]:.0f}", f"{lole:.2f}")


def _write(build, folder):
    from benchmarks.system_tables import write_system
    from tests.adequacy import systems

    folder.mkdir()
    write_system(getattr(systems, build)(), folder)


def continent():
    print_head("56 zones", "Years", "Seconds", "Seconds a year", "Peak MB", "Median LOLE (h)")
    for title, build in (
        ("Units, links and stores", "continent"),
        ("Every table", "full_continent"),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            # In another process, since a child's peak memory starts from its parent's.
            alone(_write, build, folder := Path(scratch, "system"))
            command(ROOT, folder, 2)
            out = Path(scratch, "study")
            for years in (50, 250, 500):
                seconds, mb, zones = command(ROOT, folder, years, "--out", out, cores=2)
                lole = median(zone["lole_hours"] for zone in zones.values())
                figures = f"{seconds:.1f}", f"{seconds / years:.3f}", f"{mb:.0f}", f"{lole:.1f}"
                print_row(title, years, *figures)


def main():
    parts = {"rts": rts_79, "releases": releases, "continent": continent}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
