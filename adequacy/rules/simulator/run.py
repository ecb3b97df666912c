"""Running the kernel over any years, on any number of threads."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from adequacy.rules.simulator import kernel
from adequacy.rules.simulator.calibration import Calibration
from adequacy.rules.simulator.conditions import conditions_of
from adequacy.rules.simulator.dispatch import empty_hour
from adequacy.rules.simulator.flows import no_flows
from adequacy.rules.simulator.network import network_of
from adequacy.rules.simulator.outages import (
    BLOCK_HOURS,
    demand_with_planned_losses,
    fleet_of,
    no_outages,
)
from adequacy.rules.simulator.regions import regions_of
from adequacy.rules.simulator.spells import key_of
from adequacy.rules.simulator.stores import stores_of
from adequacy.rules.simulator.system import WATTS_PER_MW, System, watts
from adequacy.rules.simulator.tally import Sums, Tally
from adequacy.rules.study import Floats, Hours
from core.errors import Refused
from core.threads import in_order

_ZONE_HOURS_PER_BATCH = 20_000_000
_ZONE_HOURS_PER_KEPT_BATCH = 1_000_000  # all of them may be scarce
_OUR_FAULT = "This is a fault in firmcap."
_WHY_WITH_REGIONS = (
    "The likely cause is network elements with almost the same PTDFs and a margin of 0. Keep one of"
    " each such group, or give them a small margin."
)


@dataclass(frozen=True)
class Run:
    """Year n is the same in every run with this seed. `firm_mw` is added to zones, or taken."""

    seed: int
    years: range
    firm_mw: Mapping[int, float]

    def adding(self, zone: int, mw: float) -> "Run":
        return replace(self, firm_mw={**self.firm_mw, zone: self.firm_mw.get(zone, 0) + mw})


class Simulator:
    def __init__(self, system: System) -> None:
        self.system, self._fleet = system, fleet_of(system)
        self._conditions = conditions_of(system)
        hourly = demand_with_planned_losses(system)
        peaks = np.maximum.reduceat(hourly, np.arange(0, system.hours, BLOCK_HOURS), axis=1)
        self._demand = kernel.Demand(hourly, np.ascontiguousarray(peaks))
        self._of_thread = threading.local()

    def simulate(
        self,
        run: Run,
        *,
        threads: int = 1,
        keep: Callable[[Hours], None] | None = None,
        progress: Callable[[float], None] = lambda _done: None,
    ) -> Tally:
        """`keep` is given the scarcity hours, in order. Without it, flows are not worked out."""
        zone_hours = _ZONE_HOURS_PER_KEPT_BATCH if keep else _ZONE_HOURS_PER_BATCH
        size = zone_hours // (self.system.hours * len(self.system.zones) + 1000)
        size = max(min(size, len(run.years) // (8 * threads)), 1)
        batches = (run.years[at : at + size] for at in range(0, len(run.years), size))
        total = None
        work = partial(self._batch, run, keep is not None)
        for tally, hours in in_order(work, batches, threads):
            total = total + tally if total else tally
            if keep:
                keep(hours)
            progress(total.years / len(run.years))
        assert total
        return total

    def calibrate(
        self,
        run: Run,
        zone: int,
        standard_hours: float,
        threads: int = 1,
        progress: Callable[[float, str], None] = lambda _done, _step: None,
    ) -> Calibration:
        found = Calibration.start(self.system, zone, standard_hours)
        while (mw := found.next_mw) is not None:
            progress(found.part_done, f"Trying {mw:+,} MW")
            tally = self.simulate(run.adding(zone, mw), threads=threads)
            found = found.after(mw, tally.indices(zone).lole_hours)
        return found

    def _batch(self, run: Run, keeps_hours: bool, years: range) -> tuple[Tally, Hours]:
        system, zones = self.system, len(self.system.zones)
        firm = watts([run.firm_mw.get(zone, 0) for zone in range(zones)])
        width = 2 + 2 * zones + len(system.grid.borders)
        results = kernel.Results(
            np.zeros((len(years), zones), np.int64),
            np.zeros((len(years), zones)),
            # Only the rows that are written to take up memory.
            np.empty((len(years) * system.hours * keeps_hours, width)),
        )
        rows = kernel.simulate_years(
            self._fleet._replace(installed=self._fleet.installed + firm),
            self._demand,
            self._work(),
            results,
            np.uint64(key_of(run.seed)),
            years.start,
        )
        if rows == kernel.UNPROVEN:
            raise Refused(
                f"The best dispatch was not found for an hour of the years {years[0]} to "
                f"{years[-1]}. {_WHY_WITH_REGIONS if system.regions else _OUR_FAULT}"
            )
        tally = Tally(
            len(years),
            tuple(map(Sums.of, results.hours_short.T)),
            tuple(map(Sums.of, np.rint(results.ens_wh.T))),
        )
        return tally, self._hours(results.scarcity[:rows])

    def _work(self) -> kernel.Work:
        if not hasattr(self._of_thread, "work"):
            system = self.system
            self._of_thread.work = kernel.Work(
                no_outages(system),
                network_of(system),
                stores_of(system),
                empty_hour(system),
                no_flows(system),
                np.zeros(len(system.zones)),
                np.zeros(len(system.zones)),
                self._conditions._replace(chains=self._conditions.chains.copy()),
                regions_of(system),
            )
        work: kernel.Work = self._of_thread.work
        return work

    def _hours(self, rows: Floats) -> Hours:
        zones = len(self.system.zones)
        year, hour = rows[:, :2].T.astype(np.int64)
        ens, margin, flow = np.hsplit(np.rint(rows[:, 2:]) / WATTS_PER_MW + 0.0, [zones, 2 * zones])
        return Hours(year, hour + self.system.first_hour, ens, margin, flow)
