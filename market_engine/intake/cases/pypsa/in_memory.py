"""The tables of a `pypsa.Network`, which is left as it was."""

from typing import Any

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.tables import Network, Table


def network_tables(network: Any, snapshots: Any, reading: Reading) -> Network:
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
    return Network(
        len(index),
        {purpose: weightings[purpose].to_numpy() for purpose in weightings},
        list(index.to_pydatetime()) if hasattr(index, "to_pydatetime") else None,
        {each.list_name: table_of(each, index) for each in network.components if len(each.static)},
    )


def refuse_several_futures(has_periods: bool, has_scenarios: bool, reading: Reading) -> None:
    for what, present in (("investment periods", has_periods), ("scenarios", has_scenarios)):
        if present:
            reading.refuse(f"the engine does not model {what}; make a network of just one")


def table_of(component: Any, snapshots: Any) -> Table:
    static = component.static
    table = Table([str(name) for name in static.index])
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
