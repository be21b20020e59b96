"""The compiled best response is kept, found again, and never loaded damaged."""

import subprocess
import sys

from market_engine.clearing.responders import machine_code

PROGRAM = """
import sys
from market_engine import Case, Load, Step, ThermalUnit, clear
stages = set()
case = Case(1, [ThermalUnit("A", [Step(10, 7)])], [Load(5)])
result = clear(case, lambda p: stages.add(p.stage), prices_only=True)
print(result.prices.energy["system"][0], "compiling" in stages, "numba" in sys.modules, "pulp" in sys.modules)
"""


def test_only_the_first_run_compiles(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    runs = [subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split() for _ in range(2)]
    assert runs == [["7.0", "True", "True", "False"], ["7.0", "False", "False", "False"]]


def test_a_folder_that_cannot_be_written_gives_way_to_the_users_cache(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(machine_code, "_HERE", tmp_path / "a file")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    machine_code._store("kernel.bin", b"code")
    assert list(machine_code._stored("kernel.bin")) == [b"code"]

    kept = tmp_path / "market-engine" / "kernel.bin"
    kept.write_bytes(kept.read_bytes()[:-1])
    assert list(machine_code._stored("kernel.bin")) == []
