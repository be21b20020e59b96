"""The compiled best response is kept, found again, and never loaded damaged."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from market_engine import clearing
from market_engine.clearing import precompile
from market_engine.clearing.solver import machine_code

PROGRAM = """
import sys
from market_engine import Case, Load, Step, ThermalUnit, clear
stages = set()
case = Case(1, [ThermalUnit("A", [Step(10, 7)])], [Load(5)])
result = clear(case, lambda p: stages.add(p.stage), prices_only=True)
print(result.prices.energy["system"][0], "compiling" in stages, "numba" in sys.modules, "pulp" in sys.modules)
"""


@pytest.mark.slow
def test_only_the_first_run_compiles(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    runs = [subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split() for _ in range(2)]
    assert runs == [["7.0", "True", "True", "False"], ["7.0", "False", "False", "False"]]


def test_it_knows_when_no_folder_can_keep_a_kernel(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file"))
    assert not machine_code.can_keep_kernels()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert machine_code.can_keep_kernels()


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Makes a kernel anew, as another process would. Both of its modules double an array."""
    source = """
from numba import njit
from market_engine.clearing.solver.compiling import compiled

@{}
def run(given, doubled):
    for k in range(len(given)):
        doubled[k, 1] = 2 * {}[k]
"""
    (tmp_path / "doubling.py").write_text(source.format("compiled", "given"))
    (tmp_path / "allocating.py").write_text(source.format("njit", "given.copy()"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return lambda module="doubling": machine_code.Kernel(
        module, (), given="int64 count", doubled="float64 count 2"
    )


def compiles(kernel):
    """Whether it had to compile. Either way it must double."""
    calls, doubled = [], np.zeros((2, 2))
    kernel.load(lambda: calls.append(True))
    kernel(given=np.array([3, 4]), doubled=doubled)
    assert doubled.tolist() == [[0, 6], [0, 8]]
    return bool(calls)


def test_a_damaged_copy_is_compiled_again(kernel, tmp_path):
    assert [compiles(kernel()), compiles(kernel())] == [True, False]
    [kept] = tmp_path.glob("*/*.bin")
    kept.write_bytes(kept.read_bytes()[:-1])
    assert compiles(kernel())


def test_a_kernel_is_kept_though_the_call_that_asked_for_it_was_interrupted(kernel):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        (first := kernel()).load(interrupt)
    first._compiling[1].result(timeout=120)
    assert not compiles(kernel())


def test_precompiling_knows_every_kernel():
    names = (module.name for module in pkgutil.walk_packages(clearing.__path__, f"{clearing.__name__}."))
    found = (value for name in names for value in vars(import_module(name)).values())
    assert {each for each in found if isinstance(each, machine_code.Kernel)} == {*precompile.KERNELS.values()}


@pytest.mark.parametrize("purpose", precompile.KERNELS)
def test_every_kernel_can_be_kept(purpose):
    """One that calls a library, if only for a square root, would be compiled again in each run."""
    (kernel := precompile.KERNELS[purpose]).load()
    assert next(machine_code._stored(kernel._file_name()), None)


def test_precompiling_leaves_nothing_to_compile(kernel, monkeypatch, capsys):
    for said in ("Compiling the solver for doubling ...\n", ""):
        monkeypatch.setattr(precompile, "KERNELS", {"doubling": kernel()})
        precompile.main()
        assert capsys.readouterr().err == said


def test_a_package_that_cannot_be_written_gives_way_to_the_users_cache(kernel, tmp_path, monkeypatch):
    mkdir = Path.mkdir

    def only_in_tmp_path(folder, *arguments, **options):
        if not folder.is_relative_to(tmp_path):
            raise PermissionError(folder)
        mkdir(folder, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", only_in_tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert [compiles(kernel()), compiles(kernel())] == [True, False]
    assert list(tmp_path.glob("cache/market-engine/*.bin"))


def test_code_that_cannot_stand_alone_is_run_through_numba(kernel, tmp_path):
    assert compiles(kernel("allocating"))
    assert not list(tmp_path.glob("*/*.bin"))


@pytest.mark.parametrize(
    "doubled", [np.zeros((3, 2)), np.zeros((2, 3)), np.zeros((2, 2), "f"), np.zeros((2, 4))[:, ::2]]
)
def test_an_array_of_the_wrong_shape_or_type_never_reaches_the_machine_code(kernel, doubled):
    with pytest.raises(ValueError, match="doubled must be contiguous float64"):
        kernel()(given=np.array([3, 4]), doubled=doubled)
