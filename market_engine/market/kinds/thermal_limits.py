"""Which of a thermal unit's limits a plan meets. Both clearing and explanations name them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from market_engine.market.kinds import ThermalUnit
from market_engine.market.kinds.daily_limits import energy_limit_met
from market_engine.market.series import by_period, whole_periods

_NOTHING_MW = 1e-5


@dataclass(frozen=True)
class LimitsMet:
    """For a resolved offer. `held_mw` is its upward reserve, of which `spinning_mw` shares the ramp."""

    offer: ThermalUnit
    period_minutes: int
    on: Sequence[int]
    output_mw: Sequence[float]
    held_mw: Sequence[float]
    spinning_mw: Sequence[float]

    def from_above(self, t: int) -> Iterator[str]:
        """What keeps it from giving more: "ramp up", "ramp down" to the next period, "start limit" or
        "stop limit".
        """
        offer, top_mw, is_last = self.offer, self.output_mw[t] + self.held_mw[t], t + 1 == len(self.on)
        if self._rises_fully(t):
            yield "ramp up"
        if not is_last and self._falls_fully(t + 1):
            yield "ramp down"
        if not self._was_on(t) and top_mw >= offer.start_limit_mw - _NOTHING_MW:
            yield "start limit"
        if not is_last and not self.on[t + 1] and top_mw >= offer.stop_limit_mw - _NOTHING_MW:
            yield "stop limit"

    def from_below(self, t: int) -> Iterator[str]:
        """What keeps it above its minimum: "ramp down", or "ramp up" to the next period."""
        if self._falls_fully(t):
            yield "ramp down"
        if t + 1 < len(self.on) and self._rises_fully(t + 1):
            yield "ramp up"

    def commitment(self, t: int) -> str | None:
        """What keeps it on, or off: "must run", "must stop", "minimum up time", "minimum down time",
        "stop limit" or "look-ahead".
        """
        offer, on = self.offer, self.on[t]
        if by_period(offer.must_run if on else offer.must_stop, len(self.on))[t]:
            return "must run" if on else "must stop"
        periods, carried_h = self.spell_before(t)
        minimum_h = offer.min_up_h if on else offer.min_down_h
        if (periods or carried_h) and periods < whole_periods(minimum_h - carried_h, self.period_minutes):
            return "minimum up time" if on else "minimum down time"
        opening_mw = offer.initial.output_mw * (offer.initial.on and offer.initial.output_known)
        if t == 0 and on and opening_mw > offer.stop_limit_mw + _NOTHING_MW:
            return "stop limit"
        return "look-ahead" if t + 1 == len(self.on) and offer.final_on is not None else None

    def daily_limit(self, t: int, upward: bool) -> str | None:
        """The limit on its whole day that it has used up: "maximum energy", "minimum energy" or, where it is
        off, "maximum starts".
        """
        offer, period_h = self.offer, self.period_minutes / 60
        if not offer.has_daily_limits:
            return None
        day, limits = offer.day_of(t, len(self.on))
        if upward and not self.on[t]:
            # It may be unable to add even one period at its minimum.
            least_mwh = by_period(offer.min_mw, len(self.on))[t] * period_h
            most_mwh = math.inf if limits.max_energy_mwh is None else limits.max_energy_mwh
            if math.fsum(self.output_mw[day]) * period_h + least_mwh > most_mwh + _NOTHING_MW:
                return "maximum energy"
            starts = sum(self.on[s] and not self._was_on(s) for s in range(day.start, day.stop))
            if starts == limits.max_starts and not (self._was_on(t) or any(self.on[t + 1 : t + 2])):
                return "maximum starts"
        return energy_limit_met(offer, self.output_mw, period_h, t, upward)

    def spell_before(self, t: int) -> tuple[int, float]:
        """How long it has been in that state: in periods of the day, and in hours before the day."""
        since = next((s + 1 for s in reversed(range(t)) if self.on[s] != self.on[t]), 0)
        initial = self.offer.initial
        return t - since, initial.hours if since == 0 and initial.on == self.on[t] else 0.0

    def _was_on(self, t: int) -> bool:
        return bool(self.on[t - 1] if t else self.offer.initial.on)

    def _rises_fully(self, t: int) -> bool:
        most_mw = self.offer.ramp_up_mw_per_h * self.period_minutes / 60
        return self._rise_mw(t) + self.spinning_mw[t] >= most_mw - _NOTHING_MW

    def _falls_fully(self, t: int) -> bool:
        return -self._rise_mw(t) >= self.offer.ramp_down_mw_per_h * self.period_minutes / 60 - _NOTHING_MW

    def _rise_mw(self, t: int) -> float:
        """As its ramps count it: in output above the minimum, or else in all output, between periods on."""
        offer, min_mw = self.offer, by_period(self.offer.min_mw, len(self.on))
        if t:
            before_mw = self.output_mw[t - 1]
        elif offer.initial.on and not offer.initial.output_known:
            return math.nan
        else:
            before_mw = max(min_mw[0], min(offer.initial.output_mw, by_period(offer.steps[-1].max_mw, 1)[0]))
        if offer.ramps_total_output:
            # At a start or a stop no ramp holds, and NaN reaches no limit.
            return self.output_mw[t] - before_mw if self._was_on(t) and self.on[t] else math.nan
        return (
            self.output_mw[t] - min_mw[t] * self.on[t] - (before_mw - min_mw[max(t - 1, 0)]) * self._was_on(t)
        )
