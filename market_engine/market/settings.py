"""How a market is run: the contents of `market.toml`."""

from dataclasses import dataclass
from datetime import date, time

from market_engine.market.budgets import Budget
from market_engine.market.reserves import ReserveProduct, ReserveRequirement

RULES = ["chp", "ip", "dispatchable", "convex", "european"]
METHODS = ("exact", "subgradient")
ORACLES = ("compiled", "pulp")
UPLIFT_POLICIES = ("lost_opportunity", "make_whole")
RENT_RECIPIENTS = ("operator", "buyers")

DEFAULT_PRICE_CAP = 10_000.0
DEFAULT_PRICE_FLOOR = -1_000.0
DEFAULT_SCHEDULE_GAP = 0.0005
DEFAULT_TOLERANCE = 1e-6

NO_PRICE_LIMIT = 1e6
"""Stands in for the cap, floor or penalty of a case file that has none."""


@dataclass(frozen=True, kw_only=True)
class PricingSettings:
    """`initial_price`, `step` and `iterations` belong to the subgradient method alone.

    The exact method closes its gap entirely, unless a `tolerance` above the default lets it stop sooner.
    It asks private units up to `price_sets` questions a round, in `most_rounds` for prices and schedule.
    """

    rule: str = "chp"
    method: str = "exact"
    initial_price: float = 100.0
    step: float = 0.1
    iterations: int = 100
    tolerance: float = DEFAULT_TOLERANCE
    oracle: str = "compiled"
    convex_cost: float = 0.1
    curve_error_per_mwh: float = 0.1
    price_sets: int = 16
    most_rounds: int = 60


@dataclass(frozen=True, kw_only=True)
class ScheduleSettings:
    """A stated `gap` is pursued until it is proved or time runs out.

    With none, the search stops at 0.05%, or when a fixed amount of work brings no gain.
    `time_limit_s` covers the whole clearing.
    """

    gap: float | None = None
    time_limit_s: float = 1800.0


@dataclass(frozen=True, kw_only=True)
class NetworkSettings:
    """`contingencies` are the lines whose loss the grid must withstand, or "all"."""

    contingencies: tuple[str, ...] | str = ()


@dataclass(frozen=True, kw_only=True)
class RoundSettings:
    """A stored market's price rounds. Each waits up to `answer_s`. The others are as in `PricingSettings`."""

    price_sets: int = PricingSettings.price_sets
    most_rounds: int = PricingSettings.most_rounds
    answer_s: float = 30.0


ROUND_LIMITS = ("price_sets", "most_rounds")
"""The pricing settings that a stored market has under `rounds` instead."""


@dataclass(frozen=True)
class RealTimeSettings:
    """`period_minutes` divides the day-ahead period. The look-ahead follows the interval itself."""

    period_minutes: int = 5
    look_ahead_minutes: int = 60


@dataclass(frozen=True, kw_only=True)
class DemandResponse:
    """The paper's consumer. `noise` is a standard deviation."""

    fixed_share: float = 0.8
    responsive_share: float = 0.2
    utility: float = 39_000.0
    noise: float = 0.0
    seed: int = 0
    constant: float = 0.0


@dataclass(frozen=True, kw_only=True)
class MarketSettings:
    """A market with no `gate_closure` is a study market: it clears when asked."""

    name: str
    timezone: str = "UTC"
    period_minutes: int = 60
    currency: str = "USD"
    gate_closure: time | None = None
    first_day: date | None = None
    price_cap: float = DEFAULT_PRICE_CAP
    price_floor: float = DEFAULT_PRICE_FLOOR
    uplift: str = "lost_opportunity"
    uplift_tolerance: float = 0.9
    congestion_rent: str = "operator"
    invoice_due_days: int = 14
    reserve_share: float = 0.0
    products: tuple[ReserveProduct, ...] = ()
    requirements: tuple[ReserveRequirement, ...] = ()
    budgets: tuple[Budget, ...] = ()
    look_ahead_h: float = 0.0
    pricing: PricingSettings = PricingSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    network: NetworkSettings = NetworkSettings()
    rounds: RoundSettings = RoundSettings()
    demand_response: DemandResponse | None = None
    real_time: RealTimeSettings | None = None


@dataclass(frozen=True)
class Market:
    """A stored market, with the settings that were in force when it was read."""

    id: int
    settings_id: int
    settings: MarketSettings

    @property
    def name(self) -> str:
        return self.settings.name
