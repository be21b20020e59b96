"""What `explain` needs to know of each kind of offer. An unlisted kind gets the plain `Explainer`."""

from market_engine.market.kinds.explainers.base import Explainer
from market_engine.market.kinds.explainers.consumer import ConsumerExplainer
from market_engine.market.kinds.explainers.converter import ConverterExplainer
from market_engine.market.kinds.explainers.order import OrderExplainer
from market_engine.market.kinds.explainers.private import PrivateExplainer
from market_engine.market.kinds.explainers.steps import StepsExplainer
from market_engine.market.kinds.explainers.storage import StorageExplainer
from market_engine.market.kinds.explainers.thermal import ThermalExplainer

EXPLAINERS: dict[str, type[Explainer]] = {
    "thermal": ThermalExplainer,
    "profiled": StepsExplainer,
    "demand": StepsExplainer,
    "storage": StorageExplainer,
    "converter": ConverterExplainer,
    "responsive": ConsumerExplainer,
    "private": PrivateExplainer,
    "private_demand": PrivateExplainer,
    "buy_order": OrderExplainer,
    "sell_order": OrderExplainer,
}

__all__ = ["EXPLAINERS", "Explainer"]
