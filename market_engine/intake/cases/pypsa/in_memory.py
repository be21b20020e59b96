"""The tables of a `pypsa.Network`, which is left as it was."""

from typing import Any

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.tables import Component, ComponentTable, PypsaNetwork

_LONGEST_HISTORY = 1_000_000


def network_tables(network: Any, snapshots: Any, reading: Reading) -> PypsaNetwork:
    if not hasattr(network, "snapshot_weightings") or not hasattr(network, "has_scenarios"):
        reading.refuse(f"must be a pypsa.Network of PyPSA 1.0 or later, not a {type(network).__name__}")
    refuse_several_futures(network.has_periods, network.has_scenarios, reading)
    weightings = network.snapshot_weightings
    try:
        weightings = weightings if snapshots is None else weightings.loc[snapshots]
    except (KeyError, IndexError, TypeError, ValueError) as error:
        reading.refuse(f"does not have the snapshots that were asked for: {error}")
    if weightings.ndim == 1:
        weightings = network.snapshot_weightings.loc[[weightings.name]]
    index = weightings.index
    tables = {each.list_name: _table_of(each, index) for each in network.components if len(each.static)}
    if len(index) and (start := network.snapshots.get_loc(index[0])):
        _open_from_solution(network, network.snapshots[:start], tables, reading)
    return PypsaNetwork(
        len(index),
        {purpose: weightings[purpose].to_numpy() for purpose in weightings},
        list(index.to_pydatetime()) if hasattr(index, "to_pydatetime") else None,
        tables,
    )


def _open_from_solution(
    network: Any, earlier: Any, tables: dict[str, ComponentTable], reading: Reading
) -> None:
    """As in PyPSA, a window of a solved network opens from the dispatch and status before it."""
    for list_name, attribute in (("generators", "p"), ("links", "p0")):
        dispatch = network.components[list_name].dynamic[attribute]
        if list_name in tables and not dispatch.empty:
            opening = dispatch.rename(columns=str).reindex(
                index=earlier[-1:], columns=tables[list_name].names
            )
            tables[list_name].static["p_init"] = opening.iloc[0].tolist()
    status = network.components["generators"].dynamic["status"]
    if status.empty or not (table := tables.get("generators")):
        return
    for k, history in enumerate(
        status.rename(columns=str).reindex(index=earlier, columns=table.names).to_numpy().T
    ):
        row = Component("generators", table, k, reading)
        if row.number("committable") and row.number("active"):
            table.static["up_time_before"][k], table.static["down_time_before"][k] = _times_before(
                row, history
            )


def _times_before(row: Component, status: Any) -> tuple[int, int]:
    """For how many snapshots a generator has been on, and off, after these."""
    up, down = int(row.number("up_time_before")), int(row.number("down_time_before"))
    min_up, min_down = int(row.number("min_up_time")), int(row.number("min_down_time"))
    remembered = max(min_up, min_down, 1)
    if not np.isin(status[-remembered:].round(4), (0, 1)).all():
        row.unsupported("status before these snapshots, which is not 0 or 1", "solve those with commitment")
    lags = np.arange(1, min(remembered, _LONGEST_HISTORY) + 1)
    on = np.append(status[::-1] > 0.5, lags > down if down > 0 else lags <= up)
    switches = np.flatnonzero(np.diff(on)) + 1
    if len(switches) > 1 and switches[1] < (min_down if on[0] else min_up):
        row.unsupported("status before these snapshots, which breaks a minimum time", "solve those again")
    lasted = int(switches[0]) if len(switches) else len(status) + remembered
    return (lasted, 0) if on[0] else (0, lasted)


def refuse_several_futures(has_periods: bool, has_scenarios: bool, reading: Reading) -> None:
    for what, present in (("investment periods", has_periods), ("scenarios", has_scenarios)):
        if present:
            reading.refuse(f"the engine does not model {what}; make a network of just one")


def _table_of(component: Any, snapshots: Any) -> ComponentTable:
    static = component.static
    table = ComponentTable([str(name) for name in static.index])
    for attribute in static:
        column = static[attribute].astype(object)
        table.static[str(attribute)] = column.where(column.notna(), None).tolist()
    for attribute, frame in component.dynamic.items():
        if len(frame.columns):
            columns = frame.reindex(snapshots).to_numpy().T
            table.series[attribute] = dict(zip(map(str, frame.columns), columns, strict=True))
    for attribute, frame in getattr(component, "piecewise", {}).items():
        for name, axis in frame.columns:
            curves = table.curves.setdefault(attribute, {})
            curves.setdefault(str(name), {})[axis] = frame[name, axis].to_numpy()
    return table
