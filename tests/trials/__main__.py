import os
import tempfile
from pathlib import Path

import click

from tests.trials.bench import TrialFailed
from tests.trials.full_disk import full_disk
from tests.trials.gate import gate
from tests.trials.kills import kills
from tests.trials.markets import markets
from tests.trials.pool import pool
from tests.trials.rounds import rounds
from tests.trials.servers import crowd, restart, takeover
from tests.trials.signals import signals
from tests.trials.sizes import sizes
from tests.trials.year import year

# Each with its size: a number of kills, clients, days, seeds, signals or powers of ten.
TRIALS = {
    "kills": (kills, 200),
    "crowd": (crowd, 30),
    "takeover": (takeover, 30),
    "restart": (restart, 30),
    "rounds": (rounds, 8),
    "gate": (gate, 50),
    "full-disk": (full_disk, 60),
    "year": (year, 365),
    "pool": (pool, 9),
    "markets": (markets, 2000),
    "signals": (signals, 12),
    "sizes": (sizes, 9),
}


@click.command()
@click.argument("name", type=click.Choice(list(TRIALS)))
@click.option("--postgres", is_flag=True, help="Use the server of scripts/with-postgres, in place of SQLite.")
@click.option(
    "--size", type=click.IntRange(3), help="How many kills, clients, days, seeds, signals or powers of ten."
)
def main(name: str, postgres: bool, size: int | None) -> None:
    """Run one failure trial in a temporary folder. Exits with 1 if the market did not come through."""
    if (postgres or name == "restart") and not (postgres and "MARKET_ENGINE_TEST_PG_CTL" in os.environ):
        raise click.UsageError("Run this under scripts/with-postgres, and with --postgres.")
    (trial, default_size), kind = TRIALS[name], "postgres" if postgres else "sqlite"
    with tempfile.TemporaryDirectory() as folder:
        try:
            click.echo(f"{name} on {kind}: {trial(kind, Path(folder), size or default_size)}")
        except TrialFailed as failure:
            raise click.ClickException(str(failure)) from failure


if __name__ == "__main__":
    main()
