"""Times the adequacy simulator: RTS-79 beside gen-adequacy, and a system of 56 zones.

python -m benchmarks.simulator
"""

import tempfile
from pathlib import Path
from statistics import median

import gen_adequacy
import numpy as np

from adequacy.files.spool import Spool
from adequacy.files.system import read_system
from adequacy.files.tables.writer import write_folder
from adequacy.rules.simulator.run import Run, Simulator
from benchmarks.measure import SHARED, alone, print_head, print_row, timed
from core.tables import Bundle, Options
from tests.adequacy.systems import continent

RUNS = 5


def peer(years):
    """Its trace of available capacity, then the same two indices as ours."""
    system, rng = gen_adequacy.ieee_rts(), np.random.default_rng(1)
    hours, ens = 0, 0.0
    for _ in range(years):
        lacking = system.load_profile - system.generation_trace(rng=rng)
        lacking = lacking[lacking > 0]
        hours, ens = hours + len(lacking), ens + lacking.sum()
    return hours / years


def rts_79():
    with Bundle.open(SHARED / "data/adequacy/rts79") as bundle:
        simulator = Simulator(read_system(bundle, Options()))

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
    print_head("RTS-79", "Years a second", "Times gen-adequacy", "LOLE (h)")
    rates = []
    for at, (name, (years, _)) in enumerate(contenders.items()):
        rates.append(years / median(run[at][0] for run in runs))
        print_row(name, f"{rates[-1]:,.0f}", f"{rates[-1] / rates[0]:.0f}", f"{runs[0][at][1]:.2f}")
    print(f"\nTwo cores give {rates[2] / rates[1]:.2f} times one.")


def europe(years, threads, writes):
    system, spool = continent(), Spool()
    simulator = Simulator(system)
    simulator.simulate(Run(1, range(1), {}))

    def work():
        run = Run(1, range(years), {})
        tally = simulator.simulate(run, threads=threads, keep=spool.add if writes else None)
        if writes:
            with tempfile.TemporaryDirectory() as folder:
                write_folder(system.study(spool, years), Path(folder))
        return median(tally.indices(zone).lole_hours for zone in range(len(system.zones)))

    return *timed(work), sum(map(len, spool))


def main():
    rts_79()
    print_head("56 zones", "Years", "Seconds", "Peak MB", "Median LOLE (h)", "Hours kept")
    for name, threads, writes in (
        ("Indices, one core", 1, False),
        ("Indices, two cores", 2, False),
        ("With the study written, two cores", 2, True),
    ):
        for years in (50, 500):
            (seconds, lole, kept), mb = alone(europe, years, threads, writes)
            print_row(name, years, f"{seconds:.1f}", f"{mb:.0f}", f"{lole:.1f}", f"{kept or '':}")


if __name__ == "__main__":
    main()
