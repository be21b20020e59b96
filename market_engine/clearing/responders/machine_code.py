"""Getting the compiled best response ready."""

from collections.abc import Callable


def prepare_kernel(on_compiling: Callable[[], None]) -> None:
    pass
