"""Each participant's schedule beside its best answer, at the published prices."""

from collections.abc import Iterator, Sequence

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Floats, as_series
from market_engine.clearing.model.blocks import Blocks
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import COST, IS_ON, MW, RESERVE_MW, UNIT_FIELDS
from market_engine.clearing.model.storage_model import levels_mwh
from market_engine.clearing.model.thermal import ON, Thermal
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.pricing.posting import Posting
from market_engine.clearing.responders.fleet import twins
from market_engine.clearing.responders.smooth import Consumer
from market_engine.clearing.rules import PLUG_IN, STORAGE, THERMAL
from market_engine.clearing.scheduling.schedule import Schedule
from market_engine.market.offers import SYSTEM_BUS, Offer
from market_engine.market.result import Plan, UnitResult, WeightedPlan
from market_engine.market.series import Series, by_period

Mixed = Sequence[tuple[float, Floats]]


class Accounts:
    """`true` holds the offers' own best answers, and `settled` those at which demand was scheduled."""

    def __init__(
        self, day: Day, schedule: Schedule, pricing: Pricing, true: Posting, settled: Posting
    ) -> None:
        self.day, self.schedule, self.pricing, self.true, self.settled = day, schedule, pricing, true, settled

    def units(self, mixed_thermals: Sequence[Thermal]) -> dict[str, UnitResult]:
        """`mixed_thermals` are the units as the pricing rule saw them, in the day's order."""
        units = [
            *self._thermal(mixed_thermals),
            *self._storage(),
            *self._blocks(),
            *self._consumers(),
            *self._plug_ins(),
        ]
        return {unit.name: unit for unit in sorted(units, key=lambda unit: unit.name)}

    def _mix(self, group: int, member: int) -> Mixed:
        mixes = self.pricing.mixes
        return mixes[group][member] if mixes and mixes[group] else ()

    def _thermal(self, mixed_thermals: Sequence[Thermal]) -> Iterator[UnitResult]:
        day = self.day
        member, mixed_member = twins(day.thermals)[1], twins(mixed_thermals)[1]
        for number, (offer, unit) in enumerate(zip(day.thermal_offers, day.thermals, strict=True)):
            plan, best = self.schedule.thermal[number], self.true.plans[THERMAL][member[number]]
            mix = self._mix(THERMAL, mixed_member[number])
            if unit.min_up == unit.min_down == 1 and unit.is_convex:
                plan, best = _off_when_idle(unit, plan), _off_when_idle(unit, best)
                mix = [(weight, _off_when_idle(unit, mixed)) for weight, mixed in mix]
            chose_to_run = any(by_period(offer.must_run, day.periods))
            yield self._offered(offer, plan, best, mix, made_whole=not chose_to_run)

    def _storage(self) -> Iterator[UnitResult]:
        for number, offer in enumerate(self.day.storage):
            plan, best = self.schedule.storage[number], self.true.plans[STORAGE][number]
            level_mwh = as_series(levels_mwh(offer, plan[MW], self.day.case.period_h))
            mix = [(weight, _on_when_active(mixed)) for weight, mixed in self._mix(STORAGE, number)]
            yield self._offered(offer, _on_when_active(plan), _on_when_active(best), mix, level_mwh=level_mwh)

    def _blocks(self) -> Iterator[UnitResult]:
        first = 0
        for offer, blocks in zip(self.day.block_offers, self.day.offered, strict=True):
            block_mw = self.schedule.block_mw[first : first + len(blocks.cell)]
            first += len(blocks.cell)
            yield self._offered(
                offer,
                self._of_blocks(blocks, block_mw),
                self._of_blocks(blocks, blocks.answer(self.true.prices)),
            )

    def _of_blocks(self, blocks: Blocks, block_mw: Floats) -> Floats:
        periods = self.day.periods
        return self._simple(
            block_mw.reshape(-1, periods).sum(axis=0),
            (block_mw * blocks.price).reshape(-1, periods).sum(axis=0),
        )

    def _simple(self, net_mw: Floats, cost: Floats) -> Floats:
        plan = np.zeros((UNIT_FIELDS, self.day.periods))
        plan[MW], plan[COST] = net_mw, cost
        return _on_when_active(plan)

    def _consumers(self) -> Iterator[UnitResult]:
        for consumer in self.day.consumers:
            curve = Consumer(consumer, self.day.grid.bus(consumer.bus), self.day.periods)
            taken = (curve.net_mw(posting.prices[curve.bus]) for posting in (self.settled, self.true))
            plan, best = (self._simple(net_mw, curve.cost(net_mw)) for net_mw in taken)
            yield self._unit(
                consumer.name, consumer.participant, "responsive", consumer.bus, plan, best, made_whole=False
            )

    def _plug_ins(self) -> Iterator[UnitResult]:
        for number, responder in enumerate(self.day.plug_ins):
            plan, best = (posting.plans[PLUG_IN][number] for posting in (self.settled, self.true))
            name = responder.name
            yield self._unit(
                name, name, "responder", SYSTEM_BUS, plan, best, self._mix(PLUG_IN, number), made_whole=False
            )

    def _offered(
        self,
        offer: Offer,
        plan: Floats,
        best: Floats,
        mix: Mixed = (),
        made_whole: bool = True,
        level_mwh: Series | None = None,
    ) -> UnitResult:
        return self._unit(
            offer.name, offer.participant, offer.kind, offer.bus, plan, best, mix, made_whole, level_mwh
        )

    def _unit(
        self,
        name: str,
        participant: str,
        kind: str,
        bus: str,
        plan: Floats,
        best: Floats,
        mix: Mixed = (),
        made_whole: bool = True,
        level_mwh: Series | None = None,
    ) -> UnitResult:
        grid, everywhere = self.day.grid, kind == "responder"
        prices = (
            self.true.prices[: grid.reserve_node + 1]
            if everywhere
            else self.true.prices[[grid.bus(bus), grid.reserve_node]]
        )
        (profit, crumb), (best_profit, _) = self._profit(plan, prices), self._profit(best, prices)
        scheduled = self._plan(plan)
        # Where the schedule is as good as the best answer, it is a best answer.
        content = best_profit <= profit + crumb
        best_profit = profit if content else best_profit
        # An earlier day can force a loss on a thermal unit. Any other chose the limits that force one.
        unavoidable_loss = 0.0 if kind == "thermal" else max(0.0, -best_profit)
        return UnitResult(
            name=name,
            participant=participant,
            kind=kind,
            bus=bus if everywhere else self.day.case.priced_at(bus),
            schedule=scheduled,
            best=scheduled if content else self._plan(best),
            profit=profit,
            best_profit=best_profit,
            make_whole=max(0.0, -profit - unavoidable_loss) if made_whole else 0.0,
            mix=tuple(WeightedPlan(round(weight, 12), self._plan(mixed)) for weight, mixed in mix),
            level_mwh=level_mwh,
            net_mw=dict(zip(grid.buses, map(as_series, plan[MW:-1]), strict=True)) if everywhere else None,
        )

    def _profit(self, plan: Floats, prices: Floats) -> tuple[float, float]:
        """The plan's profit, and the size of its floating-point error."""
        revenue, period_h = plan[MW:] * prices, self.day.case.period_h
        crumb = 1e-12 * float(np.abs(revenue).sum() + np.abs(plan[COST]).sum()) * period_h
        profit = float(revenue.sum() - plan[COST].sum()) * period_h
        return round(profit, 9) + 0.0 if abs(profit) > crumb else 0.0, crumb

    def _plan(self, plan: Floats) -> Plan:
        on = tuple((plan[IS_ON] > 1e-9).astype(int).tolist())
        cost = round(float(plan[COST].sum()) * self.day.case.period_h, 9) + 0.0
        return Plan(on, as_series(plan[MW:-1].sum(axis=0)), as_series(plan[-1]), cost)


def _on_when_active(plan: Floats) -> Floats:
    marked = plan.copy()
    marked[IS_ON] = np.abs(plan[MW]) > CRUMB_MW
    return marked


def _off_when_idle(unit: Thermal, plan: Floats) -> Floats:
    """A unit with nothing to commit is solved as always on, and shown off where that changes nothing."""
    busy = (plan[MW] > CRUMB_MW) | (plan[RESERVE_MW] > CRUMB_MW) | (np.array(unit.status) == ON)
    used_mw = plan[MW] + plan[RESERVE_MW]
    busy[:-1] |= used_mw[1:] > unit.start_limit_mw + CRUMB_MW
    busy[1:] |= used_mw[:-1] > unit.stop_limit_mw + CRUMB_MW
    marked = plan.copy()
    marked[IS_ON] *= busy
    return marked
