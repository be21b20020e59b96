"""The peer for order books: the whole welfare program, as one sparse matrix, given to HiGHS.

order_book_peer.py FOLDER SECONDS    reads orders.csv.gz and lines.csv, and prints the least net cost

It uses nothing of market-engine. It stops within 1 EUR of the optimum, and neither prices nor stores.
"""

import csv
import gzip
import json
import sys
import time
from collections import defaultdict
from pathlib import Path

import highspy
import numpy as np


class Program:
    def __init__(self) -> None:
        self.columns: list[list[float]] = []
        self.entries: defaultdict[object, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        self.at_most: dict[object, float] = {}

    def variable(self, cost: float, low: float, high: float, is_whole: bool = False) -> int:
        self.columns.append([cost, low, high, is_whole])
        return len(self.columns) - 1

    def limit(self, terms: dict[int, float], most: float = 0.0) -> None:
        row = len(self.at_most)
        self.entries[row].update(terms)
        self.at_most[row] = most

    def solved(self, limit_s: float) -> highspy.Highs:
        """Every row that is no limit is a zone's balance in a period."""
        highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1.0, "time_limit": limit_s}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        cost, low, high, is_whole = np.array(self.columns).T
        rows = self.entries.values()
        highs.passModel(
            *(len(cost), len(rows), sum(map(len, rows))),
            *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0),
            *(cost, low, high),
            np.array([-np.inf if row in self.at_most else 0.0 for row in self.entries]),
            np.array([self.at_most.get(row, 0.0) for row in self.entries]),
            np.cumsum([0, *map(len, rows)])[:-1],
            np.array([column for row in rows for column in row]),
            np.array([value for row in rows for value in row.values()]),
            is_whole.astype(np.int32),
        )
        highs.run()
        return highs


def welfare_program(folder: Path) -> Program:
    """For hourly books whose blocks are all or nothing, and have no parents."""
    program, accepted, groups = Program(), dict[str, int](), defaultdict(list)
    with gzip.open(folder / "orders.csv.gz", "rt", newline="") as file:
        for row in csv.DictReader(file):
            sign, balance = 1 if row["side"] == "sell" else -1, program.entries[row["bus"], row["period"]]
            mw, cost = float(row["mw"]), sign * float(row["price_per_mwh"])
            if row["type"] == "step":
                balance[program.variable(cost, 0, mw)] = sign
                continue
            if row["order"] not in accepted:
                accepted[row["order"]] = program.variable(float(row["fixed_cost"] or 0), 0, 1, is_whole=True)
                if row["exclusive_group"]:
                    groups[row["participant"], row["exclusive_group"]].append(accepted[row["order"]])
            on, least_mw = accepted[row["order"]], mw if row["type"] == "block" else float(row["min_mw"] or 0)
            if least_mw:
                balance[on] += sign * least_mw
                program.columns[on][0] += cost * least_mw
            if mw > least_mw:
                balance[more := program.variable(cost, 0, mw - least_mw)] = sign
                program.limit({more: 1, on: least_mw - mw})
    for members in groups.values():
        program.limit(dict.fromkeys(members, 1), 1)
    with open(folder / "lines.csv", newline="") as file:
        for row in csv.DictReader(file):
            flow = program.variable(0, -float(row["reverse_limit_mw"]), float(row["limit_mw"]))
            program.entries[row["from_bus"], row["period"]][flow] = -1
            program.entries[row["to_bus"], row["period"]][flow] = 1
    return program


if __name__ == "__main__":
    whole = welfare_program(Path(sys.argv[1]))
    began = time.perf_counter()
    solver = whole.solved(float(sys.argv[2]))
    status, seconds = solver.modelStatusToString(solver.getModelStatus()), time.perf_counter() - began
    print(json.dumps({"status": status, "net_cost": solver.getObjectiveValue(), "solver_s": seconds}))
