"""Solve a network with PyPSA, and print its objective, its prices and the time that HiGHS took."""

import json
import sys

import pypsa

pypsa.options.general.allow_network_requests = False
network = pypsa.Network(sys.argv[1])
network.optimize(solver_options={"output_flag": False, "mip_rel_gap": 0}, progress=False)
found = {
    "objective": network.objective,
    "solver_s": network.model.solver_model.getRunTime(),
    "bus_prices": network.buses_t.marginal_price.to_dict("list"),
}
print("\n" + json.dumps(found))
