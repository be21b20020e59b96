"""What looking ahead saves over a week of the RTS-GMLC pool, cleared by whole processes."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

FIRST, LAST = "2020-12-20", "2020-12-26"
HOURS = (0, 24)

_TOTALS = """
SELECT sum(cost) AS cost, sum(uplift_paid) AS uplift, sum(shortage_mwh) AS shortage_mwh,
       max(schedule_gap) AS gap
FROM day_summary"""
_STARTS = """
SELECT count(*) AS starts
FROM (SELECT is_on, lag(is_on) OVER (PARTITION BY unit ORDER BY starts_at) AS was_on
      FROM unit_schedules WHERE kind = 'thermal') AS states
WHERE is_on = 1 AND was_on = 0"""
_LOAD_PAYS = """
SELECT -sum(amount_cents) / 100.0 AS load_pays FROM ledger WHERE unit IS NULL AND participant <> 'operator'"""
_STORED = f"SELECT sum(level_mwh) AS mwh FROM unit_schedules WHERE day = '{LAST}' AND period = 24"


def week_with_look_ahead(data: Path | None) -> Iterator[list[str]]:
    yield [
        *("look-ahead", "cost", "saved", "starts", "uplift paid", "load pays", "shortage, MWh"),
        *("left in store, MWh", "widest gap", "time"),
    ]
    blind_cost = 0.0
    for hours in HOURS if data else ():
        assert data
        with tempfile.TemporaryDirectory() as folder:
            week = _week(data / "rts-gmlc" / "pool", Path(folder), hours)
        blind_cost = blind_cost or week["cost"]
        saved = blind_cost - week["cost"]
        yield [
            *(
                f"{hours} h",
                f"{week['cost']:,.0f}",
                f"{saved:,.0f} ({saved / blind_cost:.2%})" if hours else "",
            ),
            *(f"{week[name]:,.0f}" for name in ("starts", "uplift", "load_pays", "shortage_mwh", "mwh")),
            *(f"{week['gap']:.2%}", f"{week['seconds']:.0f} s"),
        ]


def _week(pool: Path, folder: Path, hours: int) -> dict[str, Any]:
    def run(*arguments: object) -> str:
        command = [sys.executable, "-m", "market_engine", "--db", folder / "market.db", *arguments]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{arguments} failed:\n{done.stderr}")
        return done.stdout

    (folder / "market.toml").write_text(f'name = "pool"\nreserve_share = 0.03\nlook_ahead_h = {hours}\n')
    run("market", "create", folder / "market.toml")
    run("network", "import", pool / "lines.csv")
    run("bids", "submit", pool / "offers.csv")
    run("demand", "import", pool / "demand.csv.gz")
    run("forecasts", "import", pool / "availability.csv")
    began_s = time.perf_counter()
    run("clear", FIRST, "--to", LAST)
    figures = {"seconds": time.perf_counter() - began_s}
    for query in (_TOTALS, _STARTS, _LOAD_PAYS, _STORED):
        figures |= json.loads(run("sql", query, "--format", "json"))[0]
    return figures
