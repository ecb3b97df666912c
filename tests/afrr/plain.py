"""The whole day as one all-integer model, in three stages. It shares no code with the engine.

python -m tests.afrr.plain FOLDER [GAP [THREADS]]
"""

import csv
import json
import math
import sys
import tomllib
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import highspy


class Plain:
    def __init__(self, folder):
        self.folder, self.uppers, self.rows = Path(folder), [], []
        self.cost, self.unmet, self.above = {}, {}, {}
        self.volume, self.switches, self.flows = {}, {}, {}
        self.bought, self.traded = defaultdict(dict), defaultdict(dict)
        self.hours = tomllib.loads((self.folder / "market.toml").read_text())["mtu_minutes"] / 60
        self.add_bids()
        self.add_grid()
        self.add_demand()

    def table(self, stem):
        path = self.folder / f"{stem}.csv"
        return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []

    def variable(self, upper):
        self.uppers.append(upper)
        return len(self.uppers) - 1

    def add_bids(self):
        pairs, curves = defaultdict(list), defaultdict(list)
        for bid in self.table("bids"):
            quantity, least = int(bid["quantity_mw"]), int(bid["min_quantity_mw"])
            mtus = range(int(bid["first_mtu"]), int(bid["last_mtu"]) + 1)
            mw = self.volume[bid["bid"]] = self.variable(quantity)
            self.cost[mw] = float(bid["price"]) * len(mtus) * self.hours
            for mtu in mtus:
                self.bought[str(mtu), bid["zone"], bid["direction"]][mw] = 1
            if least > 1 or least == quantity or bid["joint"] or bid["exclusive"]:
                on = self.switches[bid["bid"]] = self.variable(1)
                self.rows.append(({mw: 1, on: -quantity}, -math.inf, 0))
                self.rows.append(({mw: 1, on: -max(least, 1)}, 0, math.inf))
                pairs[bid["joint"]].append(on)
                curves[bid["exclusive"]].append(on)
        self.rows += [({on[0]: 1, on[1]: -1}, 0, 0) for name, on in pairs.items() if name]
        self.rows += [(dict.fromkeys(on, 1), 0, 1) for name, on in curves.items() if name]

    def add_grid(self):
        for row in self.table("borders") + self.table("routes"):
            mtu, a, b = row["mtu"], row["from"], row["to"]
            up, down = self.flows[mtu, a, b] = self.variable(math.inf), self.variable(math.inf)
            self.cost[up] = self.cost[down] = float(row["energy_value"]) * self.hours
            self.traded[mtu, a, "up"][up] = self.traded[mtu, b, "down"][down] = -1
            self.traded[mtu, b, "up"][up] = self.traded[mtu, a, "down"][down] = 1
            if "capacity_mw" in row:
                self.add_limit({up: 1, down: 1}, row["capacity_mw"], row)
        ptdf = {(r["mtu"], r["element"], r["zone"]): float(r["ptdf"]) for r in self.table("ptdfs")}
        for row in self.table("elements"):
            key = row["mtu"], row["element"]
            loads = {
                flow: max(ptdf[(*key, a)] - ptdf[(*key, b)], 0)
                for (mtu, a, b), both in self.flows.items()
                if mtu == row["mtu"]
                for flow in both
            }
            self.add_limit(loads, row["margin_mw"], row)

    def add_limit(self, loads, capacity, row):
        default = int(Decimal(capacity) * Decimal(row.get("default_percent") or 10) / 100)
        more = self.variable(int(Decimal(capacity) / 5) - default)
        self.above[more] = 1
        self.rows.append((loads | {more: -1}, -math.inf, default))

    def at_least(self, terms, mw):
        lacking = self.variable(mw)
        self.unmet[lacking] = 1
        self.rows.append((terms | {lacking: 1}, mw, math.inf))

    def add_demand(self):
        demand = {
            (r["mtu"], r["zone"], r["direction"]): int(r["demand_mw"]) for r in self.table("demand")
        }
        for key in dict.fromkeys([*demand, *self.traded]):
            self.at_least(self.bought[key] | self.traded[key], demand.get(key, 0))
        for row in self.table("limits"):
            keys = [(row["mtu"], zone, row["direction"]) for zone in row["zones"].split("+")]
            terms = {mw: 1 for key in keys for mw in self.bought[key]}
            if row["min_mw"]:
                self.at_least(terms, int(row["min_mw"]))
            if row["max_mw"]:
                self.rows.append((terms, 0, int(row["max_mw"])))

    def solve(self, gap=0.0, threads=1, *, then=(), fixed=()):
        """The least of each aim in turn. `then` are further aims, and `fixed` variables' values."""
        solver, size = highspy.Highs(), len(self.uppers)
        options = {"output_flag": False, "mip_rel_gap": gap, "threads": int(threads)}
        for name, value in (options | {"parallel": "on" if threads > 1 else "choose"}).items():
            solver.setOptionValue(name, value)
        solver.addVars(size, [0] * size, self.uppers)
        solver.changeColsIntegrality(size, range(size), [1] * size)
        for variable, value in fixed:
            solver.changeColBounds(variable, value, value)
        for terms, least, most in self.rows:
            solver.addRow(least, most, len(terms), list(terms), list(terms.values()))
        found = []
        for aim in (self.unmet, self.above, self.cost, *then):
            solver.changeColsCost(size, range(size), [aim.get(at, 0) for at in range(size)])
            solver.run()
            assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
            values = solver.getSolution().col_value
            found.append(sum(weight * round(values[at]) for at, weight in aim.items()))
            solver.addRow(-math.inf, found[-1] + 1e-4, len(aim), list(aim), list(aim.values()))
        return found


if __name__ == "__main__":
    print(json.dumps(Plain(sys.argv[1]).solve(*map(float, sys.argv[2:]))))
