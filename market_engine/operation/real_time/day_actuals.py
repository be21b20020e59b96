"""All that is known of a day as it unfolds: its actuals and its outages, by real-time interval."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from market_engine.market.calendar import DayCalendar
from market_engine.market.ledger import Meter
from market_engine.market.real_time import Actuals

if TYPE_CHECKING:
    from market_engine.store.inputs.availability import Outage


class DayActuals(NamedTuple):
    """`mw` has `None` for an actual that has not come. Intervals are counted from 0."""

    calendar: DayCalendar
    mw: Mapping[Meter, Sequence[float | None]]
    outages: Sequence["Outage"] = ()

    def missing(self, t: int) -> list[Meter]:
        return [meter for meter, series in self.mw.items() if series[t] is None]

    def is_whole(self, t: int) -> bool:
        return bool(self.mw) and not self.missing(t)

    def has_load(self, t: int) -> bool:
        return any(not meter.unit and series[t] is not None for meter, series in self.mw.items())

    def at(self, t: int) -> Actuals:
        """An outage counts in every interval that it touches, and is unknown before the first."""
        load_mw: dict[str, dict[str, float]] = {}
        available_mw, caps_mw = {}, {"unit": dict[str, float](), "line": dict[str, float]()}
        for (participant, unit, bus), series in self.mw.items():
            if (mw := series[t]) is not None and unit:
                available_mw[unit] = float(mw)
            elif mw is not None:
                load_mw.setdefault(participant, {})[bus] = float(mw)
        starts_at = self.calendar.starts_at + t * self.calendar.period
        for outage in self.outages:
            if outage.starts_at < starts_at + self.calendar.period and starts_at < outage.ends_at:
                own = caps_mw[outage.kind]
                own[outage.name] = min(outage.max_mw, own.get(outage.name, outage.max_mw))
        return Actuals(
            load_mw=load_mw,
            available_mw=available_mw,
            unit_outages_mw=caps_mw["unit"],
            line_outages_mw=caps_mw["line"],
        )
