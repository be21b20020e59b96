"""scipy's sparse LU factorisation, for the solvers and the checker alike.

Importing `scipy.sparse.linalg` takes as long as pricing a small grid, so SuperLU's extension module is loaded
alone. That relies on scipy's internals, and `splu` is the fallback.
"""

import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_EXTENSION = "scipy.sparse.linalg._dsolve._superlu"


class CompressedColumns(NamedTuple):
    """A sparse matrix, with the fields of scipy's `csc_array`."""

    data: np.ndarray
    indices: np.ndarray
    indptr: np.ndarray


def factorised(row: np.ndarray, column: np.ndarray, value: np.ndarray, size: int, pivot_share: float) -> Any:
    """scipy's `SuperLU` of a symmetric matrix, whose entries in one place add up.

    A diagonal pivot is kept if it has `pivot_share` of its column's largest entry. `L` and `U` have the
    fields of `CompressedColumns`. Raises `RuntimeError` if the matrix is exactly singular.
    """
    places, place = np.unique(column.astype(np.int64) * size + row, return_inverse=True)
    starts = np.searchsorted(places, np.arange(size + 1) * size)
    matrix = np.bincount(place, value), (places % size).astype(np.intc), starts.astype(np.intc)
    options = {"ColPerm": "MMD_AT_PLUS_A", "DiagPivotThresh": pivot_share, "SymmetricMode": True}
    try:
        return _extension().gstrf(size, len(places), *matrix, csc_construct_func=_factor, options=options)
    except (ImportError, AttributeError, TypeError):
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        return splu(csc_array(matrix, (size, size)), options=options)


def _factor(arrays: tuple[np.ndarray, np.ndarray, np.ndarray], shape: object = None) -> CompressedColumns:
    data, indices, indptr = arrays
    return CompressedColumns(data[: indptr[-1]], indices[: indptr[-1]], indptr)


@cache
def _extension() -> Any:
    if _EXTENSION not in sys.modules:
        scipy = find_spec("scipy")
        roots = (scipy and scipy.submodule_search_locations) or ()
        folders = [str(Path(root, *_EXTENSION.split(".")[1:-1])) for root in roots]
        if not ((spec := PathFinder.find_spec(_EXTENSION, folders)) and spec.loader):
            raise ImportError(_EXTENSION)
        spec.loader.exec_module(module := module_from_spec(spec))
        sys.modules[_EXTENSION] = module
    return sys.modules[_EXTENSION]
