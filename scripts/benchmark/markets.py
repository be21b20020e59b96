"""Throwaway stored markets, and commands on them."""

import json
import os
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import make_url


@contextmanager
def fresh_address(kind: str, folder: Path) -> Iterator[str]:
    """A SQLite file in `folder`, or a database on the server that `scripts/with-postgres` started."""
    name = f"benchmark_{uuid.uuid4().hex}"
    if kind == "sqlite":
        yield str(folder / f"{name}.db")
        return
    import psycopg

    url = os.environ["MARKET_ENGINE_TEST_POSTGRES"]
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(url).set(database=name).render_as_string(hide_password=False)
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def running(address: str, *arguments: object, **streams: Any) -> Iterator[subprocess.Popen]:
    command = [sys.executable, "-m", "market_engine", *map(str, arguments)]
    environment = os.environ | {"MARKET_ENGINE_DB": address}
    with subprocess.Popen(command, env=environment, **{"stdout": subprocess.DEVNULL} | streams) as process:
        try:
            yield process
        finally:
            process.kill()


def run(address: str, *arguments: object) -> bytes:
    with running(address, *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        output, errors = process.communicate()
    if process.returncode:
        raise SystemExit(f"{arguments} failed:\n{errors.decode()}")
    return output


def new_token(address: str, participant: str) -> str:
    return json.loads(run(address, "participants", "add", participant, "--format", "json"))["token"]
