"""The tables of a file from PyPSA's `export_to_netcdf`.

PyPSA itself takes seconds to import, and asks the internet for its latest version whenever it opens a file.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.attributes import RESULTS
from market_engine.intake.cases.pypsa.in_memory import refuse_several_futures
from market_engine.intake.cases.pypsa.netcdf_variables import Variables, read_variables
from market_engine.intake.cases.pypsa.tables import ComponentTable, PypsaNetwork
from market_engine.intake.limits import MOST_SERIES_VALUES
from market_engine.intake.problems import quoted
from market_engine.market.values import shown
from market_engine.processes import WorkerFailed, WorkerTimedOut, call_isolated

_MOST_SECONDS = 60
_MOST_MEMORY_BYTES = 4_000_000_000


def file_tables(data: bytes, reading: Reading) -> PypsaNetwork:
    variables = _variables(data, reading)
    if "buses_i" not in variables or "snapshots" not in variables:
        found = quoted(variables, 5) or "nothing"
        reading.refuse(
            f"is a NetCDF file, but not a PyPSA network with buses and snapshots: it holds {found}"
        )
    periods = variables.get("investment_periods", ((), ()))[1]
    has_periods = "snapshots_period" in variables or bool(np.size(periods))
    refuse_several_futures(has_periods, "scenario" in variables, reading)
    indexes = dict.fromkeys(each for dimensions, _ in variables.values() for each in dimensions)
    tables = {
        name.removesuffix("_i"): _table(variables, name.removesuffix("_i"), reading)
        for name in indexes
        if name.endswith("_i") and "_t_" not in name and "_pw_" not in name
    }
    labels = _shaped(variables, "snapshots", ("snapshots",), reading)
    columns = {
        name.removeprefix("snapshots_"): _shaped(variables, name, ("snapshots",), reading)
        for name in variables
        if name.startswith("snapshots_")
    }
    labels = columns.pop("snapshot", labels)
    if "weightings" in columns:
        columns = dict.fromkeys(("objective", "stores"), columns["weightings"])
    return PypsaNetwork(len(labels), columns, labels.tolist() if labels.dtype.kind == "M" else None, tables)


def _variables(data: bytes, reading: Reading) -> Variables:
    """A damaged file can abort or hang the library, so that has its own process."""
    if not find_spec("netCDF4"):
        reading.refuse("is a NetCDF file, which needs the extra: pip install 'market-engine[pypsa]'")
    results = rf"\w+?_t_(?:{RESULTS})(?:_i)?"
    try:
        variables = call_isolated(
            read_variables,
            data,
            results,
            MOST_SERIES_VALUES,
            timeout_s=_MOST_SECONDS,
            most_bytes=_MOST_MEMORY_BYTES,
        )
    except WorkerTimedOut:
        reading.refuse(f"is a damaged NetCDF file: it could not be read in {_MOST_SECONDS} s")
    except WorkerFailed:
        reading.refuse("is a NetCDF or HDF5 file that is damaged or cut short; export the network again")
    if variables is None:
        reading.refuse(f"holds more than the limit of {MOST_SERIES_VALUES:,} values")
    return variables


def _table(variables: Variables, list_name: str, reading: Reading) -> ComponentTable:
    table = ComponentTable(_labels(variables, f"{list_name}_i", reading))
    for name in variables:
        attribute = name.removeprefix(f"{list_name}_")
        if attribute in (name, "i") or (attribute.endswith("_i") and attribute.startswith(("t_", "pw_"))):
            continue
        if attribute.startswith("t_"):
            values = _shaped(variables, name, (f"{name}_i", "snapshots"), reading)
            table.series[attribute[2:]] = dict(
                zip(_labels(variables, f"{name}_i", reading), values, strict=True)
            )
        elif attribute.startswith("pw_"):
            axes = (f"{name}_i", f"{name}_attr_i")
            values = _shaped(variables, name, (*axes, "breakpoint"), reading)
            names, columns = (_labels(variables, axis, reading) for axis in axes)
            table.curves[attribute[3:]] = {
                each: dict(zip(columns, curve, strict=True))
                for each, curve in zip(names, values, strict=True)
            }
        else:
            table.static[attribute] = _shaped(variables, name, (f"{list_name}_i",), reading).tolist()
    return table


def _labels(variables: Variables, name: str, reading: Reading) -> list[str]:
    return [str(label) for label in _shaped(variables, name, (name,), reading).tolist()]


def _shaped(variables: Variables, name: str, wanted: tuple[str, ...], reading: Reading) -> Any:
    """The values, with their dimensions in this order."""
    dimensions, values = variables.get(name, ((), None))
    if sorted(dimensions) != sorted(wanted) or values.ndim != len(wanted):
        reading.refuse(f"is not as PyPSA writes it: it needs a variable {shown(name)} by {quoted(wanted)}")
    return values.transpose([dimensions.index(each) for each in wanted])
