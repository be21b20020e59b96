"""Limits on a generator's whole day: its energy, and for a thermal unit its starts."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self, TypeAlias

from market_engine.market import values
from market_engine.market.attributes import MWH, Attribute
from market_engine.market.errors import ImpossibleOffers
from market_engine.market.kinds.base import Offer
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.market.values import figure, number_problem, order_problems, shown

if TYPE_CHECKING:
    from market_engine.market.case import Case

LeastEnergy: TypeAlias = Annotated[float, Attribute("Least energy in a day", MWH, on_form=True)]
MostEnergy: TypeAlias = Annotated[float | None, Attribute("Most energy in a day", MWH, on_form=True)]

_ROUNDING_MWH = 1e-6
_MET_WITHIN_MWH = 1e-4


class DailyLimits(NamedTuple):
    """The limits of one day of a case, which `begins` with that period, counted from 0."""

    begins: int
    min_energy_mwh: float = 0.0
    max_energy_mwh: float | None = None
    max_starts: int | None = None

    @property
    def limits_anything(self) -> bool:
        return self != DailyLimits(self.begins)

    @property
    def text(self) -> str:
        """The limits by name, as in "max_energy_mwh 120 and max_starts 1"."""
        stated = zip(self._fields, self, DailyLimits(self.begins), strict=True)
        return " and ".join(f"{name} {figure(value or 0)}" for name, value, usual in stated if value != usual)


class DailyLimitedOffer(Offer):
    """The base of kinds that declare these fields.

    The limits hold over the whole case. Where a look-ahead has joined several days, they hold over the
    first, and `later_limits` has those of the others.
    """

    min_mw: PerPeriod
    min_energy_mwh: float
    max_energy_mwh: float | None
    later_limits: Sequence[DailyLimits]

    @property
    def daily_limits(self) -> tuple[DailyLimits, ...]:
        first = DailyLimits(0, self.min_energy_mwh, self.max_energy_mwh, getattr(self, "max_starts", None))
        return first, *self.later_limits

    @property
    def has_daily_limits(self) -> bool:
        if self.min_energy_mwh or self.max_energy_mwh is not None:
            return True
        if getattr(self, "max_starts", None) is not None:
            return True
        return bool(self.later_limits) and any(day.limits_anything for day in self.later_limits)

    def days(self, periods: int) -> list[tuple[slice, DailyLimits]]:
        """The periods of each day, with its limits."""
        ends = (*(limits.begins for limits in self.later_limits), periods)
        return [(slice(day.begins, end), day) for day, end in zip(self.daily_limits, ends, strict=True)]

    def day_of(self, t: int, periods: int) -> tuple[slice, DailyLimits]:
        return next((day, limits) for day, limits in self.days(periods) if t < day.stop)

    def output_range_mw(self, periods: int) -> tuple[Series, Series]:
        """The least and the most that it can give in each period, taken alone."""
        return by_period(self.min_mw, periods), by_period(self.size_mw, periods)

    def value_problems(self, periods: int | None) -> Iterator[str]:
        yield from super().value_problems(periods)
        if self.later_limits != () and not _are_later_days(self.later_limits, periods or 0):
            yield f"later_limits must be the DailyLimits of later days, not {shown(self.later_limits)}"

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        yield from super().conflicts(in_a_case)
        if self.max_energy_mwh is not None:
            yield from order_problems(
                "min_energy_mwh", self.min_energy_mwh, "max_energy_mwh", self.max_energy_mwh
            )
        if self.later_limits and not in_a_case:
            yield "later_limits is for a case; an offer has the limits of its own day"

    def why_infeasible(self, periods: int, period_h: float) -> str | None:
        if not self.has_daily_limits:
            return None
        day, limits = self.days(periods)[0]
        least_mwh, most_mwh = (math.fsum(mw[day]) * period_h for mw in self.output_range_mw(periods))
        if limits.min_energy_mwh > most_mwh + _ROUNDING_MWH:
            return (
                f"min_energy_mwh is {figure(limits.min_energy_mwh)},"
                f" but max_mw allows only {figure(most_mwh)} MWh"
            )
        if limits.max_energy_mwh is not None and limits.max_energy_mwh < least_mwh - _ROUNDING_MWH:
            return (
                f"max_energy_mwh is {figure(limits.max_energy_mwh)},"
                f" but min_mw forces {figure(least_mwh)} MWh"
            )
        return None

    @property
    def may_be_infeasible(self) -> bool:
        return self.has_daily_limits

    def resolved(self, case: "Case") -> Self:
        if self.has_daily_limits and (why := self.why_infeasible(case.periods, case.period_h)):
            raise ImpossibleOffers({self.name: why})
        return super().resolved(case)

    def _within_reach(self, low_mw: Sequence[float], high_mw: Sequence[float], period_h: float) -> Self:
        """The offer with each day's energy limits widened, if need be, to meet this range of output."""
        return self._with_limits(
            [
                limits._replace(
                    min_energy_mwh=min(limits.min_energy_mwh, math.fsum(high_mw[day]) * period_h),
                    max_energy_mwh=_at_least(limits.max_energy_mwh, math.fsum(low_mw[day]) * period_h),
                )
                for day, limits in self.days(len(low_mw))
            ]
        )

    def in_periods(self, periods: Sequence[int]) -> Self:
        offer = super().in_periods(periods)
        if not self.later_limits:
            return offer
        days = self.daily_limits
        numbers = [bisect_right(days, t, key=lambda day: day.begins) - 1 for t in periods]
        return offer._with_limits([days[k]._replace(begins=numbers.index(k)) for k, _ in groupby(numbers)])

    def part_of(self, case: "Case", periods: range, pro_rata: bool) -> Self:
        if not self.has_daily_limits:
            return self.in_periods(periods)
        ranges_mw, days = self.output_range_mw(case.periods), []
        for day, limits in self.days(case.periods):
            kept = slice(max(day.start, periods.start), min(day.stop, periods.stop))
            whole, part = ([math.fsum(mw[s]) * case.period_h for mw in ranges_mw] for s in (day, kept))
            if kept == day:
                days.append(limits)
            elif pro_rata:
                days.append(_pro_rata(limits, whole, part))
            else:
                days.append(
                    limits._replace(min_energy_mwh=max(0.0, limits.min_energy_mwh - whole[1] + part[1]))
                )
        return self._with_limits(days).in_periods(periods)

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        following = (limits._replace(begins=limits.begins + sizes[0]) for limits in later.daily_limits)
        return super().followed_by(later, sizes)._with_limits([*self.daily_limits, *following])

    def idle(self, t: int) -> Self:
        return super().idle(t)._with_limits([DailyLimits(0)])

    def _with_limits(self, days: Sequence[DailyLimits]) -> Self:
        first, *later = days if any(day.limits_anything for day in days) else days[:1]
        if (first, *later) == self.daily_limits:
            return self
        fields = {name: value for name, value in first._asdict().items() if hasattr(self, name)}
        return replace(self, **fields, later_limits=tuple(later))  # type: ignore[call-arg]


def energy_limit_met(
    offer: DailyLimitedOffer, output_mw: Sequence[float], period_h: float, t: int, upward: bool
) -> str | None:
    """The name of the limit, if any, that keeps it from giving more, or less, in the day of period `t`."""
    day, limits = offer.day_of(t, len(output_mw))
    limit_mwh = limits.max_energy_mwh if upward else limits.min_energy_mwh or None
    if limit_mwh is None or abs(math.fsum(output_mw[day]) * period_h - limit_mwh) > _MET_WITHIN_MWH:
        return None
    return "maximum energy" if upward else "minimum energy"


def _at_least(limit: float | None, least: float) -> float | None:
    return None if limit is None else max(limit, least)


def _pro_rata(limits: DailyLimits, whole_mwh: Sequence[float], part_mwh: Sequence[float]) -> DailyLimits:
    """Each energy limit lies as far along the part's range of energy as it did along the whole day's."""

    def share(mwh: float) -> float:
        along = (mwh - whole_mwh[0]) / (whole_mwh[1] - whole_mwh[0] or 1.0)
        return max(0.0, part_mwh[0] + along * (part_mwh[1] - part_mwh[0]))

    return limits._replace(
        min_energy_mwh=limits.min_energy_mwh and share(limits.min_energy_mwh),
        max_energy_mwh=limits.max_energy_mwh and share(limits.max_energy_mwh),
    )


def _are_later_days(days: Any, periods: int) -> bool:
    if not isinstance(days, Sequence) or not all(isinstance(day, DailyLimits) for day in days):
        return False
    figures = [value for day in days for value in (day[1], day[2] or 0, day[3] or 0)]
    begins = [day.begins for day in days]
    return begins == [t for t in range(1, periods) if t in begins] and not any(
        number_problem(value, values.SIZE) for value in figures
    )
