"""Running a day's real-time market in memory."""

from collections.abc import Sequence
from dataclasses import replace

from market_engine import ThermalUnit, clear
from market_engine.clearing.real_time.dispatcher import Dispatcher
from market_engine.market.real_time import Actuals, Interval
from market_engine.market.series import by_period
from market_engine.market.settings import RealTimeSettings

HOURLY = RealTimeSettings(60, 0)


def dispatched(case, actuals, settings=HOURLY, following=None):
    """Clear the day, and dispatch as many intervals as there are actuals."""
    dispatcher, intervals = Dispatcher(settings, case, clear(case), following), []
    state = dispatcher.opening_state()
    for each in actuals:
        interval, state = dispatcher.dispatch(state, each)
        intervals.append(interval)
    return intervals


def load(mw: float, bus: str = "system", **others: object) -> Actuals:
    return Actuals(load_mw={"load": {bus: mw}}, **others)


def outputs_mw(intervals: Sequence[Interval], name: str) -> list[float]:
    return [round(interval.units[name].output_mw, 5) for interval in intervals]


def prices(intervals: Sequence[Interval], bus: str = "system") -> list[float]:
    return [round(interval.price_per_mwh[bus], 5) for interval in intervals]


def with_notice(random, case):
    """Most thermal units become able to start in real time."""
    offers = (
        replace(offer, notice_minutes=random.choice([0, 0, 30, None]))
        if isinstance(offer, ThermalUnit)
        else offer
        for offer in case.offers
    )
    return replace(case, offers=tuple(offers))


def random_actuals(random, case, settings, outages=True):
    """For each interval: loads and wind that stray from their forecasts, and at times an outage."""
    ratio, actuals, out, lines_out = case.period_minutes // settings.period_minutes, [], {}, {}
    for k in range(case.periods * ratio):
        if outages and random.random() < 0.2:
            out = (
                {random.choice(case.offers).name: random.choice([0, 0, 15])} if random.random() < 0.6 else {}
            )
            lines_out = {line.name: random.choice([0, 10]) for line in case.lines if random.random() < 0.1}
        load_mw = {
            each.participant: {
                each.bus: max(
                    0, by_period(each.demand_mw, case.periods)[k // ratio] + random.randint(-25, 35)
                )
            }
            for each in case.loads
        }
        wind_mw = {"wind": random.choice([0, 15, 60])}
        actuals.append(
            Actuals(load_mw=load_mw, available_mw=wind_mw, unit_outages_mw=out, line_outages_mw=lines_out)
        )
    return actuals
