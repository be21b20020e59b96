"""The peer, Egret with HiGHS, on one pglib-uc case. Runs in an environment of its own.

peer.py CASE               the relaxation whose duals are the usual approximate prices
peer.py CASE TARGET_COST   the MILP, until it has a schedule that costs no more than that
"""

import json
import sys

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs


def main(path: str, target_cost: str | None = None) -> None:
    relaxed = target_cost is None
    model = create_tight_unit_commitment_model(
        create_ModelData(path), relaxed=relaxed, network_constraints="copperplate_power_flow"
    )
    solver = Highs()
    solver.config.load_solution = False
    if target_cost is not None:
        solver.highs_options = {"objective_target": float(target_cost), "mip_rel_gap": 0.0}
    results = solver.solve(model)
    if relaxed:
        solver.get_duals()
    print(json.dumps({"dual_value" if relaxed else "cost": results.best_feasible_objective}))


if __name__ == "__main__":
    main(*sys.argv[1:])
