"""Compiles every kernel ahead of the first clearing: `python -m market_engine.clearing.precompile`."""

import sys
from functools import cache, partial

from market_engine.clearing.constraints import pool
from market_engine.clearing.network import screening
from market_engine.clearing.pricing import curvature, detours
from market_engine.clearing.resources.storage import fleet as storage
from market_engine.clearing.resources.thermal import fleet as thermal
from market_engine.clearing.solver import dual_simplex, pdhg, quadratic
from market_engine.clearing.solver.machine_code import can_keep_kernels

KERNELS = {
    "the price loop": detours.KERNEL,
    "constraints": pool.KERNEL,
    "thermal units": thermal.KERNEL,
    "the search for a schedule": dual_simplex.KERNEL,
    "large price loops": pdhg.KERNEL,
    "the curvature of short periods": curvature.KERNEL,
    "Newton steps": quadratic.KERNEL,
    "outage factors": screening.PAIRS_KERNEL,
    "contingencies": screening.WORST_KERNEL,
    "storage": storage.KERNEL,
    "thermal units with daily limits": thermal.LIMITED_KERNEL,
}


def main() -> None:
    say = partial(print, file=sys.stderr)
    if not can_keep_kernels():
        say("No folder can keep the compiled solver: set NUMBA_CACHE_DIR to one that can be written.")
        return
    for purpose, kernel in KERNELS.items():
        kernel.load(cache(partial(say, f"Compiling the solver for {purpose} ...")))


if __name__ == "__main__":
    main()
