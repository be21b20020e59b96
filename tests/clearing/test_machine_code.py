"""The compiled best response is kept, found again, and never loaded damaged."""

import subprocess
import sys

import numpy as np
import pytest

from market_engine.clearing.solver import machine_code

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
    monkeypatch.setattr(machine_code, "_CLEARING", tmp_path / "a file")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    machine_code._store("kernel.bin", b"code")
    assert list(machine_code._stored("kernel.bin")) == [b"code"]

    kept = tmp_path / "market-engine" / "kernel.bin"
    kept.write_bytes(kept.read_bytes()[:-1])
    assert list(machine_code._stored("kernel.bin")) == []


def test_it_knows_when_no_folder_can_keep_a_kernel(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file"))
    assert not machine_code.can_keep_kernels()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert machine_code.can_keep_kernels()


@pytest.fixture
def doubling(tmp_path, monkeypatch):
    source = """
from market_engine.clearing.solver.compiling import compiled

@compiled
def run(given, doubled):
    for k in range(len(given)):
        doubled[k, 1] = 2 * given[k]
"""
    (tmp_path / "doubling.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return machine_code.Kernel("doubling", (), given="int64 count", doubled="float64 count 2")


def test_code_that_cannot_stand_alone_is_run_through_numba(doubling, tmp_path, monkeypatch):
    monkeypatch.setattr(machine_code, "_standing_alone", lambda assembly, entry: None)
    doubled = np.zeros((2, 2))
    doubling(given=np.array([3, 4]), doubled=doubled)
    assert doubled.tolist() == [[0, 6], [0, 8]]
    assert not list(tmp_path.glob("*/*.bin"))


@pytest.mark.parametrize(
    "doubled", [np.zeros((3, 2)), np.zeros((2, 3)), np.zeros((2, 2), "f"), np.zeros((2, 4))[:, ::2]]
)
def test_an_array_of_the_wrong_shape_or_type_never_reaches_the_machine_code(doubling, doubled):
    with pytest.raises(ValueError, match="doubled must be contiguous float64"):
        doubling(given=np.array([3, 4]), doubled=doubled)
