"""The sizes and costs that a market takes in an offer. `python -m scripts.trials sizes` finds them."""

from collections.abc import Iterator
from typing import NamedTuple

from market_engine.market.offers import DemandBid, Offer, Order, ProfiledUnit, StorageUnit, ThermalUnit
from market_engine.market.orders import OrderRows
from market_engine.market.series import PerPeriod, by_period
from market_engine.market.values import figure


class Scale(NamedTuple):
    most_mw: float
    most_mwh: float
    most_cost: float
    least_efficiency: float
    most_loss: float


ACCEPTED = Scale(most_mw=1e6, most_mwh=1e8, most_cost=1e10, least_efficiency=0.01, most_loss=0.9)
"""Beside units of 100 MW, the solvers' tolerances begin to fail at ten to a hundred times these."""

USUAL = Scale(most_mw=5e4, most_mwh=1e7, most_cost=1e7, least_efficiency=0.1, most_loss=0.2)
"""Beyond any real unit: the largest power station has 22,500 MW."""


def size_problems(offer: Offer) -> Iterator[str]:
    """For a sound offer."""
    for name, value, side, limit in _beyond(offer, ACCEPTED):
        yield f"{name} is {figure(value)}, but the market takes no {side} than {limit:,.12g}"


def outlier_problems(offer: Offer) -> Iterator[str]:
    for name, value, _, _ in _beyond(offer, USUAL):
        yield f"its {name} of {figure(value)} is far from any real unit's"


def _beyond(offer: Offer, scale: Scale) -> Iterator[tuple[str, float, str, float]]:
    largest: dict[str, tuple[PerPeriod, float]] = {}
    if isinstance(offer, ThermalUnit | DemandBid):
        largest["max_mw"] = offer.steps[-1].max_mw, scale.most_mw
    if isinstance(offer, ThermalUnit):
        largest["min_mw"] = offer.min_mw, scale.most_mw
        largest["initial_mw"] = offer.initial.output_mw, scale.most_mw
        largest["no_load_cost_per_h"] = offer.no_load_cost_per_h, scale.most_cost
        largest["start_cost"] = max((tier.cost for tier in offer.start_costs), default=0.0), scale.most_cost
    elif isinstance(offer, ProfiledUnit):
        largest["max_mw"] = offer.max_mw, scale.most_mw
    elif isinstance(offer, StorageUnit):
        largest["max_mw"] = offer.max_discharge_mw, scale.most_mw
        largest["charge_mw"] = offer.max_charge_mw, scale.most_mw
        largest["max_level_mwh"] = offer.max_level_mwh, scale.most_mwh
        largest["loss_per_period"] = offer.loss_per_period, scale.most_loss
        for name in ("charge_efficiency", "discharge_efficiency"):
            if (least := min(by_period(getattr(offer, name), 1))) < scale.least_efficiency:
                yield name, least, "less", scale.least_efficiency
    elif isinstance(offer, Order):
        largest["mw"] = max(OrderRows.of(offer).mw), scale.most_mw
        largest["fixed_cost"] = offer.fixed_cost, scale.most_cost
    for name, (values, limit) in largest.items():
        if abs(value := max(by_period(values, 1), key=abs)) > limit:
            yield (name, value, "more", limit) if value > 0 else (name, value, "less", -limit)
