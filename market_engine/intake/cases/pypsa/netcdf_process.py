"""A program that takes a NetCDF file on stdin, and pickles its variables to stdout, in bounded memory.

Its arguments are a pattern of the variables to leave out, and the most values to read.
"""

import pickle
import re
import sys
from contextlib import suppress
from math import prod
from typing import Any

MOST_MEMORY_BYTES = 4_000_000_000
TOO_LARGE = 3


def values_of(variable: Any) -> Any:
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


def main() -> None:
    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    import netCDF4

    with netCDF4.Dataset("network", memory=sys.stdin.buffer.read()) as dataset:
        dataset.set_auto_mask(False)
        wanted = {
            name: each for name, each in dataset.variables.items() if not re.fullmatch(sys.argv[1], name)
        }
        if sum(prod(each.shape) for each in wanted.values()) > int(sys.argv[2]):
            sys.exit(TOO_LARGE)
        values = {name: values_of(each) for name, each in wanted.items()}
        # The classic format holds text as one more dimension, of characters.
        variables = {
            name: (each.dimensions[: values[name].ndim], values[name]) for name, each in wanted.items()
        }
        pickle.dump(variables, sys.stdout.buffer)


if __name__ == "__main__":
    main()
