"""Atomic writing of a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from market_engine.market.errors import InputError


def require_writable(path: Path) -> None:
    """Refuse, before any work is done, a path that `saving` could not replace or should not."""
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be made: there is no folder {path.parent}.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} cannot be written: it is not an ordinary file.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path} cannot be made: the folder {path.parent} may not be written.")


@contextmanager
def saving(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` once it is written. Errors name `path` itself."""
    target = path.resolve()  # a link stays a link
    partial = target.with_name(f".{os.getpid()}.partial{path.suffix}")
    try:
        yield partial
        partial.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()
