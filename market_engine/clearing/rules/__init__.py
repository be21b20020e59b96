"""The pricing rules. Each runs the same price loop, and differs in how the offers answer it."""

from market_engine.clearing.rules.base import Rule
from market_engine.clearing.rules.european import European
from market_engine.clearing.rules.standard import Convex, ConvexHull, Dispatchable, Marginal

RULES: dict[str, type[Rule]] = {
    "chp": ConvexHull,
    "ip": Marginal,
    "dispatchable": Dispatchable,
    "convex": Convex,
    "european": European,
}
