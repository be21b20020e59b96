"""Kernels compiled by numba, and kept on disk as machine code.

Importing numba and reading its own cache takes longer than pricing a thousand units. So numba compiles a
kernel once, into a function that needs nothing else, and later runs load that with llvmlite alone. Where
that cannot be done, the kernel is compiled in each run.
"""

import ctypes
import hashlib
import os
import struct
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from market_engine.clearing.deadline import Deadline
from market_engine.market.result import SOLVER_THREAD

_CLEARING = Path(__file__).parent.parent
_ENTRY = "market_engine_kernel"
_DIGEST_BYTES = 32
_PROTOTYPE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)


class Kernel:
    """A module's function `run`, compiled. It takes only arrays, and neither allocates nor raises.

    Each array is declared as its type and its dimensions, by name or number: `"float64 units periods 2"`.
    Every call checks them, since machine code would read past the end of an array in silence. The code is
    compiled again when any of `sources`, patterns under `clearing`, has changed.
    """

    def __init__(self, module: str, sources: Sequence[str], /, **arrays: str) -> None:
        self._module, self._sources = module, sources
        self._arrays = {name: (np.dtype(kind), sizes) for name, (kind, *sizes) in _split(arrays)}
        self._fixed_sizes = {n: int(n) for _, sizes in self._arrays.values() for n in sizes if n.isdigit()}
        self._lock = threading.Lock()
        self._loaded: tuple[Callable[..., None], object] | None = None
        self._compiling: tuple[int, Future[tuple[Any, bytes | None]]] | None = None

    def load(self, on_compiling: Callable[[], None] = lambda: None) -> Callable[..., None]:
        """Load the machine code, compiling it if needed. `on_compiling` is called repeatedly meanwhile."""
        with self._lock:
            if self._loaded is None:
                self._loaded = self._load(on_compiling)
        return self._loaded[0]

    def __call__(self, **arrays: np.ndarray) -> None:
        """Check the arrays, and run the kernel without the GIL."""
        self.bound_to(**arrays)()

    def bound_to(self, **arrays: np.ndarray) -> Callable[[], None]:
        """Check the arrays once, for many runs. The result keeps them alive."""
        known, addresses = self._fixed_sizes.copy(), []
        shapes: list[int] = []
        for name, (kind, sizes) in self._arrays.items():
            array = arrays[name]
            wanted = tuple(map(known.setdefault, sizes, array.shape))
            is_alike = array.ndim == len(sizes) and array.shape == wanted and array.dtype == kind
            if not (is_alike and array.flags.c_contiguous):
                raise ValueError(
                    f"{name} must be contiguous {kind} {wanted}, not {array.dtype} {array.shape}"
                )
            addresses.append(array.ctypes.data)
            shapes += wanted
        packed = struct.pack(f"{len(addresses)}P", *addresses), struct.pack(f"{len(shapes)}q", *shapes)
        return partial(_run, self.load(), packed, arrays)

    def _load(self, on_compiling: Callable[[], None]) -> tuple[Callable[..., None], object]:
        """The callable, and the object that must stay alive while it is used."""
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        name = self._file_name()
        code = next(_stored(name), None)
        if code is None:
            # On a thread of its own, so that this one can report progress and take signals. That thread
            # outlasts an interrupted call, though not a fork, and the next call waits for it.
            if not self._compiling or self._compiling[0] != os.getpid():
                compiler = ThreadPoolExecutor(1, SOLVER_THREAD)
                self._compiling = os.getpid(), compiler.submit(self._compile, name)
                compiler.shutdown(wait=False)
            compiling = self._compiling[1]
            on_compiling()
            while wait([compiling], timeout=0.2).not_done:
                on_compiling()
            compiled, code = compiling.result()
            if code is None:
                return _PROTOTYPE(compiled.address), compiled
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return _PROTOTYPE(engine.get_function_address(_ENTRY)), engine

    def _compile(self, name: str) -> tuple[Any, bytes | None]:
        """Compile and store a C function of two pointers: to the arrays' addresses, and to their shapes."""
        from numba import carray, cfunc, types

        position = iter(range(1000))
        arguments = ", ".join(
            f"carray(addresses[{number}], ({''.join(f'shapes[{next(position)}],' for _ in sizes)}), "
            f"np.{kind})"
            for number, (kind, sizes) in enumerate(self._arrays.values())
        )
        scope = {"run": import_module(self._module).run, "carray": carray, "np": np}
        # numba cannot unpack a list of arrays of different types, so the call is spelled out for it.
        exec(f"def entry(addresses, shapes): run({arguments})", scope)
        signature = types.void(types.CPointer(types.voidptr), types.CPointer(types.int64))
        compiled = cfunc(signature, error_model="numpy")(scope["entry"])
        if code := _standing_alone(compiled.inspect_llvm(), compiled.native_name):
            _store(name, code)
        return compiled, code

    def _file_name(self) -> str:
        digest = hashlib.sha256(f"{llvmlite.__version__} {llvm.get_process_triple()} {self._arrays}".encode())
        for pattern in ("solver/machine_code.py", "solver/compiling.py", *self._sources):
            for source in sorted(_CLEARING.glob(pattern)):
                digest.update(source.read_bytes())
        return f"kernel-{digest.hexdigest()[:20]}.bin"


def _run(kernel: Callable[..., None], packed: tuple[bytes, bytes], _kept_alive: object) -> None:
    kernel(*packed)


def _split(arrays: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    return ((name, declared.split()) for name, declared in arrays.items())


def _machine() -> Any:
    """A generic target for this architecture, so that one cache serves all processors and results agree."""
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=3, jit=True)


def _standing_alone(assembly: str, entry: str) -> bytes | None:
    """Object code for `entry`, or `None` if it would still need numba's or Python's own functions."""
    module, machine = llvm.parse_assembly(assembly), _machine()
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = _ENTRY
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = llvm.Linkage.internal
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    outside = [v.name for v in (*module.functions, *module.global_variables) if v.is_declaration]
    return machine.emit_object(module) if all(name.startswith("llvm.") for name in outside) else None


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "market-engine"
        return
    yield _CLEARING / "__pycache__"
    with suppress(RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        yield Path(home) / "market-engine"


def _stored(name: str) -> Iterator[bytes]:
    """The cached copies whose checksum matches. A damaged one would crash the process."""
    for folder in _folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if hashlib.sha256(content[_DIGEST_BYTES:]).digest() == content[:_DIGEST_BYTES]:
                yield content[_DIGEST_BYTES:]


def _store(name: str, code: bytes) -> bool:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                draft = Path(scratch) / name
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(folder / name)
            return True
    return False


def can_keep_kernels() -> bool:
    """Whether some folder takes compiled code, so that later runs need not compile."""
    return _store("writable", b"")


def load_off_the_clock(load: Callable[[Callable[[], None]], object], deadline: Deadline) -> None:
    """Call what loads some kernels. Compiling shows as progress, and takes none of the time limit."""
    progress, can_keep = deadline.progress, cache(can_keep_kernels)
    with deadline.paused():
        load(lambda: deadline.report("compiling", int(can_keep())))
    deadline.progress = progress
