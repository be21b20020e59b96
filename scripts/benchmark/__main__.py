"""Prints the benchmark's tables as Markdown."""

from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path

import click

from scripts.benchmark import tables
from scripts.benchmark.agents import agents_beside_open_offers
from scripts.benchmark.daily_limits import limited_beside_free
from scripts.benchmark.every_case import every_case
from scripts.benchmark.grids import secure_days, secure_prices_beside_peer
from scripts.benchmark.hard_days import (
    five_minutes_beside_hours,
    perturbed_grids,
    searches_by_seed,
    two_cores_beside_one,
)
from scripts.benchmark.look_ahead import week_with_look_ahead
from scripts.benchmark.metering import month_of_readings
from scripts.benchmark.order_books import books_beside_peer
from scripts.benchmark.pglib_uc import cases_folder
from scripts.benchmark.processes import peer_python, product
from scripts.benchmark.pypsa_networks import prices_beside_pypsa
from scripts.benchmark.real_systems import batteries_beside_highs, networks_beside_pypsa
from scripts.benchmark.real_time import (
    five_minute_year,
    hourly_day_beside_prescient,
    interval_on_a_large_grid,
)
from scripts.benchmark.reserves import products_beside_plain
from scripts.benchmark.rounds import one_set_beside_subgradient, rounds_and_schedules
from scripts.benchmark.scaling import scaling
from scripts.benchmark.storing import stored_beside_solved
from scripts.benchmark.web import lock_holds, reads_during_clearing

PARTS = (
    "growth",
    "networks",
    "grids",
    "grid-peer",
    "perturbed",
    "periods",
    "seeds",
    "cores",
    "cases",
    "prices",
    "days",
    "meters",
    "reserves",
    "look-ahead",
    "daily-limits",
    "prescient",
    "real-time",
    "real-time-grid",
    "storing",
    "order-books",
    "scaling",
    "pypsa",
    "real-systems",
    "batteries",
    "web",
    "locks",
    "rounds",
    "one-set",
    "agents",
)


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=False)
@click.option("--only", multiple=True, type=click.Choice(PARTS), help="Run just this part; may be repeated.")
@click.option(
    "--peer-limit", default=1800.0, show_default=True, help="Seconds after which the peer is stopped."
)
@click.option(
    "--peer-env", default=".venv/peer", type=Path, show_default=True, help="The peer's environment."
)
def main(data: Path | None, only: tuple[str, ...], peer_limit: float, peer_env: Path) -> None:
    """Time the engine, and Egret beside it, on pglib-uc, and on the other sets that the folder DATA holds."""
    product(cases_folder(data) / "rts_gmlc/2020-01-27.json", "--time-limit", "0.1")  # Warms the caches.
    parts = {
        "growth": lambda: tables.growth(data),
        "networks": lambda: tables.networks(data),
        "cases": lambda: every_case(data),
        "grids": lambda: secure_days(data),
        "grid-peer": lambda: secure_prices_beside_peer(data, peer_python(peer_env), peer_limit),
        "perturbed": lambda: perturbed_grids(data),
        "periods": lambda: five_minutes_beside_hours(data),
        "seeds": lambda: searches_by_seed(data),
        "cores": lambda: two_cores_beside_one(data),
        "prices": lambda: tables.prices_beside_peer(data, peer_python(peer_env), peer_limit),
        "days": lambda: tables.days_beside_peer(data, peer_python(peer_env), peer_limit),
        "prescient": lambda: hourly_day_beside_prescient(peer_env.with_name("prescient"), peer_limit),
        "real-time": lambda: five_minute_year(data, peer_env.with_name("prescient")),
        "real-time-grid": lambda: interval_on_a_large_grid(data),
        "storing": lambda: stored_beside_solved(data),
        "order-books": lambda: books_beside_peer(data, peer_limit),
        "pypsa": lambda: prices_beside_pypsa(data, peer_limit),
        "real-systems": lambda: networks_beside_pypsa(data, peer_limit),
        "batteries": lambda: batteries_beside_highs(peer_limit),
        "scaling": lambda: scaling(data),
        "web": lambda: reads_during_clearing(data),
        "locks": lock_holds,
        "rounds": lambda: rounds_and_schedules(data),
        "one-set": lambda: one_set_beside_subgradient(data),
        "agents": lambda: agents_beside_open_offers(data),
        "daily-limits": lambda: limited_beside_free(data),
        "meters": month_of_readings,
        "reserves": lambda: products_beside_plain(data),
        "look-ahead": lambda: week_with_look_ahead(data),
    }
    for part in only or PARTS:
        # A child's peak memory counts its parent's, so no part may leave this process large.
        process = get_context("fork").Process(target=_print_table, args=(part, parts[part]))
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(1)


def _print_table(title: str, rows: Callable[[], tables.Rows]) -> None:
    print(f"\n## {title}\n")
    for number, row in enumerate(rows()):
        print("| " + " | ".join(row) + " |" + ("" if number else "\n" + "|---" * len(row) + "|"), flush=True)


if __name__ == "__main__":
    main()
