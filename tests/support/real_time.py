"""Running a day's real-time market in memory."""

from collections.abc import Sequence

from market_engine import Case, clear
from market_engine.clearing.real_time.dispatcher import Dispatcher
from market_engine.market.real_time import Actuals, Interval
from market_engine.market.settings import RealTimeSettings

HOURLY = RealTimeSettings(60, 0)


def dispatched(case: Case, actuals: Sequence[Actuals], settings: RealTimeSettings = HOURLY) -> list[Interval]:
    """Clear the day, and dispatch as many intervals as there are actuals."""
    dispatcher, intervals = Dispatcher(settings, case, clear(case)), []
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
