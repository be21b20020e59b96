"""The branches of a DC power flow."""

import math
from dataclasses import KW_ONLY, dataclass

from market_engine.market.series import FlagPerPeriod, PerPeriod, by_period

LINE_KINDS = ("line", "link")

ALL_LINES = "all"
"""As `contingencies`: the loss of each line in turn."""


@dataclass(frozen=True)
class Line:
    """An AC line, or with `kind="link"` a branch whose flow the market chooses: HVDC, or a zone's border.

    Flow is positive from `from_bus` to `to_bus`. On a line it is the difference in voltage angle over
    `reactance`, plus `phase_shift_mw`; a link's reactance is not used. The reverse limit is by default
    the limit. The emergency limit holds both ways after a contingency, and by default the normal ones do.
    With no penalty the limits are never passed. A link delivers `efficiency` of what is sent, in either
    direction, and costs `cost_per_mwh` of that; its limits are on what is sent.
    """

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit_mw: PerPeriod = math.inf
    penalty_per_mwh: PerPeriod | None = None
    _: KW_ONLY
    kind: str = "line"
    reverse_limit_mw: PerPeriod | None = None
    emergency_limit_mw: PerPeriod | None = None
    in_service: FlagPerPeriod = True
    phase_shift_mw: float = 0.0
    efficiency: PerPeriod = 1.0
    cost_per_mwh: PerPeriod = 0.0

    @property
    def is_lossy(self) -> bool:
        """Whether carrying power loses or costs anything."""
        return self.kind == "link" and (
            min(by_period(self.efficiency, 1)) < 1 or any(by_period(self.cost_per_mwh, 1))
        )

    def limits_mw(self, emergency: bool = False) -> tuple[PerPeriod, PerPeriod]:
        """The most that it may carry forward, and in reverse."""
        if emergency and self.emergency_limit_mw is not None:
            return self.emergency_limit_mw, self.emergency_limit_mw
        return self.limit_mw, self.limit_mw if self.reverse_limit_mw is None else self.reverse_limit_mw

    def limit_in(self, t: int, reverse: bool, emergency: bool) -> float:
        """One limit in one period, in MW. It is zero while the line is out."""
        in_service, limit_mw = (
            by_period(v, t + 1)[t] for v in (self.in_service, self.limits_mw(emergency)[reverse])
        )
        return limit_mw if in_service else 0.0
