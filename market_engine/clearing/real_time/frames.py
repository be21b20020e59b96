"""A horizon's commodities and coupling constraints, which are kept while the grid stays the same."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from market_engine.clearing.arrays import Entries, Ints, stacked
from market_engine.clearing.constraints.reserve import Requirement
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.real_time.day_ahead import DayAhead
from market_engine.market.attributes import in_periods
from market_engine.market.availability import capped_lines
from market_engine.market.case import Case
from market_engine.market.series import picked


class Frame:
    """A `Day` with no offers or loads, and where each unit, load and award trades in it."""

    def __init__(self, ahead: DayAhead, case: Case, deadline: Deadline) -> None:
        self.day = day = Day(case, deadline)
        commodities, bus = day.commodities, day.grid.bus
        self.legs = commodities.legs(ahead.units)
        self.load_buses = np.array([bus(at) for _, at in ahead.loads], dtype=int)
        buses = np.array([bus(at) for _, at in ahead.awards], dtype=int)
        self.award_legs = np.column_stack([buses, commodities.reserve_at[:, buses].T])
        self.stores: tuple[list[Any], list[Any]] = [], []
        """The stores' last offers, and their models, which serve again while the stores rest."""
        rows = day.constraints.first_rows.tolist()
        self._requirement_rows = [
            row for row in rows if isinstance(day.constraints.rows[row].key, Requirement)
        ]
        names = [each.name for each in commodities.requirements]
        self._required_mw = ahead.by_period(ahead.required_mw[name] for name in names)
        reserves = self.legs[:, 1:] - commodities.reserves.start
        self.counts_toward = commodities.counts_toward.T[:, reserves] > 0
        """By requirement, unit and product, whether an award counts."""
        self.reserve_caps_mw = ahead.reserve_mw.copy()
        """By unit, product and day-ahead period: what is offered, and can be reached in time."""
        for k, product in enumerate(case.products):
            if product.response_minutes is not None:
                ramp_mw = ahead.ramp_mw_per_h[product.direction] * product.response_minutes / 60
                self.reserve_caps_mw[:, k] = np.minimum(self.reserve_caps_mw[:, k], ramp_mw[:, None])
        self._converted = [
            (number, bus(at), ahead.by_period([ratio])[0])
            for number, unit in enumerate(ahead.units)
            for at, ratio in unit.other_buses.items()
        ]

    def move_to(self, periods: Ints) -> None:
        """Take the requirements and the converters' ratios of these day-ahead periods."""
        self.required_mw = self._required_mw[:, periods]
        self.day.constraints.rhs_mw[self._requirement_rows] = self.required_mw.ravel()
        t = np.arange(len(periods))
        self.conversions = stacked(
            *(
                Entries(number * len(t) + t, bus * len(t) + t, -ratios[periods])
                for number, bus, ratios in self._converted
            )
        )
        """What each MW of a unit's output supplies at its other buses, by unit and period, and cell."""


class Frames:
    """The frames of a day. One serves as long as lines, limits and penalties are the same."""

    def __init__(self, ahead: DayAhead, deadline: Deadline) -> None:
        case = ahead.case
        products = tuple(
            # Between five-minute intervals there would be little ramp to share.
            replace(each, shares_ramp=False, response_minutes=case.period_minutes)
            if each.shares_ramp and ahead.ratio > 1
            else each
            for each in case.products
        )
        # Every requirement has a row in every period, whose MW `Frame.move_to` sets.
        requirements = tuple(replace(each, mw=1.0) for each in case.requirements)
        self._case = replace(
            case,
            domain_buses=case.flow_based_buses,
            offers=(),
            loads=(),
            available_mw={},
            products=products,
            requirements=requirements,
        )
        self._ahead, self._deadline = ahead, deadline
        self._distinct: list[tuple[Case, int]] = []
        self._first_alike = cache(self._find_first_alike)
        self._frame = lru_cache(maxsize=2)(self._new_frame)

    def of(self, periods: Ints, line_outages_mw: Mapping[str, float]) -> Frame:
        alike = tuple(map(self._first_alike, periods.tolist()))
        frame = self._frame(alike, tuple(sorted(line_outages_mw.items())))
        frame.move_to(periods)
        return frame

    def _find_first_alike(self, period: int) -> int:
        own = self._part([period])
        for other, first in self._distinct:
            if other == own:
                return first
        self._distinct.append((own, period))
        return period

    def _part(self, periods: list[int]) -> Case:
        penalty = picked(self._case.reserve_penalty_per_mwh, periods)
        case = self._case
        lines = tuple(in_periods(line, periods) for line in case.lines)
        requirements = tuple(
            replace(each, shortage=tuple((mw, picked(price, periods)) for mw, price in each.shortage))
            for each in case.requirements
        )
        return replace(
            case,
            periods=len(periods),
            lines=lines,
            interfaces=tuple(interface.in_periods(periods) for interface in case.interfaces),
            reserve_penalty_per_mwh=penalty,
            requirements=requirements,
        )

    def _new_frame(self, periods: tuple[int, ...], outages_mw: tuple[tuple[str, float], ...]) -> Frame:
        case = self._part(list(periods))
        caps_mw = {name: (mw,) * len(periods) for name, mw in outages_mw if mw < math.inf}
        minutes = self._ahead.settings.period_minutes
        case = replace(case, period_minutes=minutes, lines=capped_lines(case.lines, caps_mw))
        return Frame(self._ahead, case, self._deadline)
