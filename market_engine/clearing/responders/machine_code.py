"""The compiled best response, kept on disk as machine code.

Importing numba and reading its own cache takes longer than pricing a thousand units. So numba compiles the
kernel once, into a function that needs nothing else, and later runs load that with llvmlite alone.
"""

import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

_HERE = Path(__file__).parent
_SOURCES = (
    *sorted(_HERE.glob("kernel/*.py")),
    *(_HERE / name for name in ("machine_code.py", "layout.py", "../model/plans.py", "../model/thermal.py")),
)
_ENTRY = "market_engine_best_responses"
_DIGEST_BYTES = 32

_lock = threading.Lock()
_loaded: list[Any] = []


def kernel(on_compiling: Callable[[], None] = lambda: None) -> Callable[..., None]:
    """The best response as a C function of 13 pointers, which releases the GIL. Compiles it if need be."""
    with _lock:
        if not _loaded:
            _loaded.extend(_load(on_compiling))
    return _loaded[0]


def _load(on_compiling: Callable[[], None]) -> tuple[Callable[..., None], object]:
    """The function, and what must stay alive for it to be called."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)
    name = _file_name()
    code = next(_stored(name), None)
    if code is None:
        on_compiling()
        from market_engine.clearing.responders.kernel.entry import compile_entry

        compiled = compile_entry()
        code = _standing_alone(compiled.inspect_llvm(), compiled.native_name)
        if code is None:
            return prototype(compiled.address), compiled
        _store(name, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return prototype(engine.get_function_address(_ENTRY)), engine


def _machine() -> Any:
    """Any processor of this architecture, so that a shared folder serves them all and their answers agree."""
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


def _file_name() -> str:
    digest = hashlib.sha256(f"{llvmlite.__version__} {llvm.get_process_triple()}".encode())
    for source in _SOURCES:
        digest.update(source.read_bytes())
    return f"best_response-{digest.hexdigest()[:20]}.bin"


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "market-engine"
        return
    yield _HERE / "__pycache__"
    with suppress(RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        yield Path(home) / "market-engine"


def _stored(name: str) -> Iterator[bytes]:
    """Each stored copy that is whole. A damaged one would crash the process."""
    for folder in _folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if hashlib.sha256(content[_DIGEST_BYTES:]).digest() == content[:_DIGEST_BYTES]:
                yield content[_DIGEST_BYTES:]


def _store(name: str, code: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                draft = Path(scratch) / name
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(folder / name)
            return
