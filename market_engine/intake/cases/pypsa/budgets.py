"""PyPSA's global constraints on primary energy and on operation, as budgets."""

from collections.abc import Iterator, Mapping

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.snapshots import Snapshots, weighting
from market_engine.intake.cases.pypsa.tables import Component, ComponentTable, PypsaNetwork, Value, components
from market_engine.market.budgets import Budget
from market_engine.market.kinds import Offer, StorageUnit
from market_engine.market.series import by_period
from market_engine.market.values import shown

_SIGNS = {"<=": (1.0,), ">=": (-1.0,), "==": (1.0, -1.0)}
_OF_EXPANSION = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)


def budgets(
    network: PypsaNetwork,
    units: Mapping[str, tuple[Component, Offer | None]],
    buses: Mapping[str, Component],
    snapshots: Snapshots,
    reading: Reading,
) -> Iterator[Budget]:
    """`units` has `None` for an offer whose output is not the component's. A lower limit has minus signs."""
    for row in components(network, "global_constraints", reading):
        kind, sense = row.text("type"), row.text("sense")
        if kind in _OF_EXPANSION:
            continue
        if kind not in ("primary_energy", "operational_limit") or sense not in _SIGNS:
            row.unsupported(f"type {shown(kind)} with the sense {shown(sense)}", "remove it")
            continue
        rates, weights = _rates(network, row), dict[str, Value]()
        hours = weighting(network, "generators", reading) / snapshots.hours
        for name, (unit, offer) in units.items():
            of_bus = buses[unit.text("bus")].text("carrier") if unit.kind == "Store" else ""
            if not (rate := rates.get(unit.text("carrier") or of_bus)):
                continue
            if isinstance(offer, StorageUnit):
                weights |= _of_store(unit, offer, rate * snapshots.store_weight)
            elif offer is None:
                unit.unsupported("output below 0 in a global constraint", "split it in two")
            else:
                efficiency = unit.series("efficiency") if kind == "primary_energy" else 1.0
                weights[name] = rate * hours / efficiency / unit.number("sign")
        for sign in _SIGNS[sense] if weights else ():
            name = f"{row.name} (at least)" if sign < 0 and sense == "==" else row.name
            signed = {unit: snapshots.per_period(sign * weight) for unit, weight in weights.items()}
            yield Budget(name, float(sign * row.number("constant")) + 0.0, signed)


def _rates(network: PypsaNetwork, row: Component) -> dict[str, float]:
    """How much a MWh of each carrier counts."""
    attribute, carriers = row.text("carrier_attribute"), network.tables.get("carriers", ComponentTable())
    if row.text("type") == "operational_limit":
        return {attribute: 1.0}
    try:
        rates = np.nan_to_num(np.array(carriers.static.get(attribute, ()), dtype=float))
    except (TypeError, ValueError):
        row.problem(f"the carriers' {shown(attribute)} must be numbers")
        return {}
    return dict(zip(carriers.names, rates.tolist(), strict=False))


def _of_store(row: Component, unit: StorageUnit, weight: float) -> dict[str, Value]:
    """A store counts by how far its level falls, which is its output only if it loses and gains nothing."""
    efficiencies = (*by_period(unit.charge_efficiency, 1), *by_period(unit.discharge_efficiency, 1))
    if not unit.cyclic and (min(efficiencies) < 1 or np.any(unit.loss_per_period) or np.any(unit.inflow_mw)):
        row.unsupported("losses or inflow in a global constraint", "give it another carrier")
    return {} if unit.cyclic else {unit.name: weight}
