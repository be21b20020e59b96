"""The variables of a NetCDF file. This runs in a process of its own, so it imports little."""

import re
from contextlib import suppress
from math import prod
from typing import Any, TypeAlias

Variables: TypeAlias = dict[str, tuple[tuple[str, ...], Any]]
"""By name, the dimensions and the values."""


def read_variables(data: bytes, left_out: str, most_values: int) -> Variables | None:
    """Those whose names do not match the pattern `left_out`, or `None` if they hold too many values."""
    import netCDF4

    with netCDF4.Dataset("network", memory=data) as dataset:
        dataset.set_auto_mask(False)
        wanted = {name: each for name, each in dataset.variables.items() if not re.fullmatch(left_out, name)}
        if sum(prod(each.shape) for each in wanted.values()) > most_values:
            return None
        values = {name: _values(each) for name, each in wanted.items()}
        # The classic format holds text as one more dimension, of characters.
        return {name: (each.dimensions[: values[name].ndim], values[name]) for name, each in wanted.items()}


def _values(variable: Any) -> Any:
    import netCDF4
    import numpy as np

    values = np.asarray(variable[...])
    if values.dtype == "S1":
        values = netCDF4.chartostring(values)
    if " since " in (units := str(getattr(variable, "units", ""))):
        with suppress(ValueError, OverflowError):
            times = netCDF4.num2date(values, units, "proleptic_gregorian", False, True)
            return np.asarray(times, dtype="datetime64[s]")
    return values if values.dtype.kind in "biuf" else values.astype(str)
