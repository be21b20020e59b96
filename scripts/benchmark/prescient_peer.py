"""Prescient on one day of a folder in RTS-GMLC's format, with hourly real time. Runs in its own environment.

python prescient_peer.py FOLDER OUTPUT_FOLDER YYYY-MM-DD
"""

import os
import sys
from pathlib import Path

import pulp
from prescient.simulator import Prescient

folder, output, day = sys.argv[1:]
os.environ["PATH"] += os.pathsep + str(Path(pulp.PULP_CBC_CMD().path).parent)
Prescient().simulate(
    data_path=folder,
    output_directory=output,
    input_format="rts-gmlc",
    start_date=day,
    num_days=1,
    simulate_out_of_sample=True,
    run_sced_with_persistent_forecast_errors=True,
    ruc_horizon=36,
    ruc_mipgap=0.01,
    reserve_factor=0.1,
    sced_horizon=1,
    sced_frequency_minutes=60,
    compute_market_settlements=True,
    day_ahead_pricing="aCHP",
    price_threshold=1000,
    reserve_price_threshold=5,
    deterministic_ruc_solver="cbc",
    sced_solver="cbc",
    monitor_all_contingencies=False,
    disable_stackgraphs=True,
)
