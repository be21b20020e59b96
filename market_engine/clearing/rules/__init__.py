"""The pricing rules. Each runs the same price loop, and differs in how the offers answer it."""

from market_engine.clearing.rules.base import Rule
from market_engine.clearing.rules.european import European
from market_engine.clearing.rules.standard import Convex, ConvexHull, Dispatchable, Marginal
from market_engine.market import settings

RULES: dict[str, type[Rule]] = {
    "chp": ConvexHull,
    "ip": Marginal,
    "dispatchable": Dispatchable,
    "convex": Convex,
    "european": European,
}


def register_rule(name: str, rule: type[Rule]) -> None:
    """Add a rule from outside the package. Built-in rules are listed above and in `market/settings.py`."""
    RULES[name] = rule
    settings.RULES.append(name)
