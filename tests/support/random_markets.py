"""Whole markets drawn from a seed: every kind of offer, odd sizes, outages and forecasts."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

from market_engine.market.calendar import calendar_of
from market_engine.market.errors import InputError
from market_engine.market.kinds import (
    DemandBid,
    Order,
    OrderRow,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.network import Line
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.settings import DemandResponse, NetworkSettings, PricingSettings, ScheduleSettings
from market_engine.operation.audit.verification import verify_day
from market_engine.operation.day.clearing_day import solve_case
from market_engine.operation.inputs.forecasts import UnitForecast, plan_forecasts
from market_engine.operation.inputs.network import plan_network
from market_engine.operation.inputs.outages import add_outage
from market_engine.operation.inputs.periods import day_records
from market_engine.store.billing.ledger import read_ledger
from market_engine.store.day.flags import flags_by_day
from market_engine.store.day.versions import load_case, load_day
from tests.support.stored import DAY, clear_day, make_market, put_demand, put_offers

PERIODS = 24
PRODUCTS = (
    ReserveProduct("spin", response_minutes=10),
    ReserveProduct("down", direction="down"),
    ReserveProduct("standby", offline=True),
)


class Draw(random.Random):
    def chance(self, share):
        return self.random() < share

    def odd(self, low, high, lowest_power, highest_power):
        """Mostly a round figure in the usual range, and now and then one of any magnitude."""
        if self.chance(0.07):
            return self.choice([0.0, 1.0, self.uniform(1, 10)]) * 10.0 ** self.randint(
                lowest_power, highest_power
            )
        return round(self.uniform(low, high), self.choice([0, 0, 3]))

    def mw(self):
        return self.odd(10, 150, -7, 7)

    def price(self):
        return (
            self.choice([-500, -30, 0, 20, 20, 3000]) if self.chance(0.3) else round(self.uniform(5, 120), 2)
        )

    def varied(self, value, is_for_a_day, share=0.3):
        if not (is_for_a_day and self.chance(share)):
            return value
        turn, factor = self.randrange(PERIODS), self.choice([0, 0.3, 0.9, 1.5])
        return tuple(value * (factor if turn <= t < turn + 8 else 1) for t in range(PERIODS))

    def flags(self, share, is_for_a_day):
        if not self.chance(share):
            return False
        start, length = self.randrange(PERIODS), self.randint(1, 12)
        return tuple(start <= t < start + length for t in range(PERIODS)) if is_for_a_day else True

    def some(self, share, **fields):
        return {name: value for name, value in fields.items() if self.chance(share)}


def thermal(draw, name, is_for_a_day):
    max_mw, price = draw.mw(), draw.price()
    min_mw, top_mw = max_mw * draw.choice([0, 0.2, 0.5, 1]), draw.varied(max_mw, is_for_a_day)
    steps = (Step(top_mw, price),)
    if top_mw == max_mw and draw.chance(0.4):
        steps = (Step(max_mw / 2, price), Step(max_mw, price + draw.choice([0, 1e-6, 15])))
    is_on = draw.chance(0.5)
    return ThermalUnit(
        name,
        steps,
        min_mw=draw.varied(min_mw, is_for_a_day, 0.1),
        must_run=draw.flags(0.1, is_for_a_day),
        must_stop=draw.flags(0.15, is_for_a_day),
        initial=UnitState(is_on, draw.choice([0.5, 2, 100]), is_on * draw.uniform(min_mw, max_mw)),
        **draw.some(
            0.4,
            no_load_cost_per_h=draw.odd(-20, 600, -4, 11),
            start_costs=(StartCost(cost := draw.odd(0, 3000, -4, 11)), StartCost(2 * cost, 5))[
                : draw.randint(1, 2)
            ],
            min_up_h=draw.choice([1.5, 4, 8, 30, 1000]),
            min_down_h=draw.choice([2, 6, 30]),
            ramp_up_mw_per_h=max_mw * draw.choice([0, 0.05, 0.4]),
            ramp_down_mw_per_h=max_mw * draw.choice([0, 0.05, 0.4]),
        ),
        **draw.some(
            0.1,
            start_limit_mw=draw.uniform(0.9 * min_mw, max_mw),
            stop_limit_mw=draw.uniform(0.9 * min_mw, max_mw),
            quadratic_cost=draw.odd(0.001, 0.05, -8, 1) or 0.01,
            strict_limits=True,
            ramps_total_output=True,
        ),
    )


def profiled(draw, name, is_for_a_day):
    max_mw = draw.mw()
    return ProfiledUnit(
        name, draw.varied(max_mw, is_for_a_day), draw.price(), **draw.some(0.2, min_mw=max_mw / 4)
    )


def bid(draw, name, is_for_a_day):
    max_mw, price = draw.mw(), draw.price()
    if draw.chance(0.5):
        return DemandBid(name, (Step(max_mw / 3, price), Step(max_mw, price - 10)))
    return DemandBid(name, (Step(draw.varied(max_mw, is_for_a_day), price),))


def storage(draw, name, is_for_a_day):
    mw = draw.mw() / 3
    mwh = mw * draw.choice([0.5, 2, 4, 100]) if draw.chance(0.9) else draw.odd(10, 100, -7, 9)
    return StorageUnit(
        name,
        max_charge_mw=mw * draw.choice([0, 0.7, 1, 1, 1]),
        max_discharge_mw=draw.varied(mw, is_for_a_day),
        max_level_mwh=draw.varied(mwh, is_for_a_day, 0.1),
        initial_level_mwh=mwh * draw.choice([0, 0.5, 1]),
        **draw.some(0.5, charge_efficiency=draw.choice([0.87, 0.9, 0.5, 0.01])),
        **draw.some(
            0.15,
            discharge_efficiency=draw.choice([0.9, 0.01]),
            loss_per_period=draw.choice([1e-6, 0.003, 0.1, 0.9]),
            min_charge_mw=mw * draw.choice([0.2, 0.7]),
            min_discharge_mw=mw * draw.choice([0.2, 1]),
            min_level_mwh=mwh * draw.choice([0.1, 0.5]),
            min_final_level_mwh=mwh * draw.choice([0, 0.37, 1]),
            charge_cost_per_mwh=draw.price(),
            discharge_cost_per_mwh=draw.price(),
        ),
    )


def family(draw, name, bus):
    """One order of any type, or a block with children and rivals."""

    def order(name, type, **terms):
        mw, price, start = draw.mw(), draw.price(), draw.randint(1, PERIODS)
        periods = range(start, min(start + draw.choice([1, 4, 24]), PERIODS + 1))
        least_mw = mw * draw.choice([0, 0.3, 1]) * (type == "complex")
        rows = tuple(OrderRow(period, mw, price, least_mw) for period in periods)
        side = draw.choice(["buy", "sell", "sell"])
        return Order(name, side, rows, participant="trader", bus=bus, type=type, **terms)

    if draw.chance(0.3):
        return [order(name, "step")]
    if draw.chance(0.3):
        return [order(name, "complex", fixed_cost=draw.odd(0, 3000, -4, 11))]
    return [
        order(
            f"{name}.{k}",
            "block",
            **draw.some(0.4, min_ratio=draw.choice([0.0, 0.3]), exclusive_group=name),
            **draw.some(0.6 * bool(k), parent=f"{name}.0"),
        )
        for k in range(draw.randint(1, 3))
    ]


KINDS = (thermal, thermal, thermal, profiled, bid, storage, storage)


def settings_of(draw, has_grid):
    settings = {"price_cap": 3000.0, "price_floor": -500.0} if draw.chance(0.7) else {}
    settings |= draw.some(0.2, uplift="make_whole", congestion_rent="buyers")
    settings |= draw.some(0.07, look_ahead_h=6.0, demand_response=DemandResponse(utility=2000))
    settings |= draw.some(0.2, pricing=PricingSettings(rule=draw.choice(["ip", "dispatchable"])))
    if has_grid and draw.chance(0.3):
        settings["network"] = NetworkSettings(contingencies="all")
    if draw.chance(0.2):
        settings["products"] = PRODUCTS
        settings["requirements"] = (
            ReserveRequirement("up", ("spin", "standby"), 15.0),
            ReserveRequirement("down", ("down",), 5.0),
        )
    elif draw.chance(0.3):
        settings["reserve_share"] = 0.05
    return settings | {"schedule": ScheduleSettings(time_limit_s=60)}


def grid_of(draw):
    lines = [
        Line(a + b, a, b, draw.choice([0.05, 0.1, 0.3]), draw.odd(20, 200, -3, 6))
        for a, b in ("12", "23", "13")
    ]
    return lines + [Line("link", "1", "3", 0.0, 30.0, kind="link")] * draw.chance(0.3)


def try_market(exchange, seed):
    """Each offer is refused by name or taken; each day then clears, passes its check, and sums to zero."""
    draw, tally = Draw(seed), Counter()
    buses = "123" if draw.chance(0.35) else [SYSTEM_BUS]
    days = [DAY, DAY + timedelta(1)][: 1 + draw.chance(0.3)]
    settings = settings_of(draw, len(buses) > 1)
    if seed % 8 == 6:
        settings |= {"pricing": PricingSettings(rule="european"), "demand_response": None}
    market = make_market(exchange, (), name=f"seed {seed}", **settings)
    lines = grid_of(draw) if len(buses) > 1 else []
    if lines:
        with exchange.changing(market.id) as change:
            plan_network(change, lines).store(change)
    units = _offer(exchange, market, draw, buses, days, tally)
    if seed % 4 == 2:
        units += _order(exchange, market, draw, buses, days[-1], tally)
    for day in days:
        for bus in buses[-2:]:
            level_mw = draw.choice([0, 30, 100, 100, 250])
            put_demand(
                exchange,
                market,
                [round(level_mw * draw.uniform(0.6, 1.2), 1) for _ in range(PERIODS)],
                day,
                bus=bus,
            )
    caps_mw = _cap(exchange, market, draw, units, [line.name for line in lines], days)

    for number, day in enumerate(days):
        cases = []
        outcome = clear_day(
            exchange, market, day, solve=lambda case, cases=cases: cases.append(case) or solve_case(case)
        )
        assert outcome.error is None, f"{day} failed: {outcome.error}"
        with exchange.database.reading() as connection:
            assert verify_day(connection, market, day) == []
            assert load_case(connection, load_day(connection, market, day)) == cases[-1]
            assert sum(entry.amount_cents for entry in read_ledger(connection, market.id, day, day)) == 0
            flags = flags_by_day(connection, market.id, day, day).get(day, [])
        for (name, t), cap_mw in caps_mw.items():
            if t // PERIODS == number and (unit := outcome.result.units.get(name)):
                assert abs(unit.output_mw[t % PERIODS]) <= cap_mw + 1e-5, f"{name} passes its cap"
        tally.update(["days", *(flag.flag for flag in flags)])
        tally["solver failed first"] += any("could not be solved" in flag.message for flag in flags)
    return tally


def _offer(exchange, market, draw, buses, days, tally):
    """The units that were taken. One ordinary unit always is."""
    put_offers(exchange, market, [ThermalUnit("P", (Step(200.0, 150.0),), bus=buses[-1])])
    units = ["P"]
    for number in range(draw.randint(2, 7)):
        kind, bus = draw.choice(KINDS), draw.choice(buses)
        for day in [draw.choice([None, *days]), days[-1]][: 1 + draw.chance(0.2)]:
            offer = replace(kind(draw, f"U{number}", day is not None), bus=bus)
            if market.settings.products and kind is not bid and draw.chance(0.7):
                products = draw.sample(PRODUCTS[: 2 + (kind is thermal)], 2)
                offer = replace(
                    offer,
                    reserves=tuple(
                        ReserveOffer(p.name, draw.mw() / 4, draw.choice([0.0, 4.0])) for p in products
                    ),
                )
            try:
                put_offers(exchange, market, [offer], day=day)
            except InputError as refusal:
                assert all(repr(offer.name) in problem for problem in refusal.problems), refusal
                tally["refused"] += 1
            else:
                units.append(offer.name)
                tally["taken"] += 1
    return sorted(set(units))


def _order(exchange, market, draw, buses, day, tally):
    """The orders that were taken."""
    names = []
    for number in range(draw.randint(2, 6)):
        orders = family(draw, f"O{number}", draw.choice(buses))
        try:
            put_offers(exchange, market, orders, day=day)
        except InputError as refusal:
            assert all(f"'O{number}" in problem for problem in refusal.problems), refusal
            tally["refused"] += 1
        else:
            names += [order.name for order in orders]
            tally["orders taken"] += len(orders)
    return names


def _cap(exchange, market, draw, units, lines, days):
    """By unit and period from the first day's start: a cap that it must keep."""
    calendar, caps_mw = calendar_of(market.settings, days[0]), {}
    with exchange.changing(market.id) as change:
        for _ in range(draw.randint(0, 3)):
            name, max_mw = draw.choice([*units, *lines]), draw.choice([0.0, draw.mw() % 1e6])
            start = draw.randint(-300, 60 * PERIODS * len(days))
            end = start + draw.choice([12, 180, 720, 6000])
            add_outage(
                change, name, *(calendar.starts_at + timedelta(minutes=m) for m in (start, end)), max_mw
            )
            for t in range(max(0, start // 60), (end - 1) // 60 + 1):
                caps_mw[name, t] = min(max_mw, caps_mw.get((name, t), max_mw))
        if draw.chance(0.3):
            name, forecast_mw = (
                draw.choice(units),
                [draw.choice([0.0, 20.0, draw.uniform(0, 150)]) for _ in range(PERIODS)],
            )
            plan_forecasts(change, [UnitForecast(name, day_records(calendar, forecast_mw))]).store(change)
            caps_mw |= {(name, t): min(mw, caps_mw.get((name, t), mw)) for t, mw in enumerate(forecast_mw)}
    return caps_mw
