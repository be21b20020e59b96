"""What every part of a UnitCommitment.jl file refers to: its time steps and its buses."""

from dataclasses import dataclass

from market_engine.intake.cases.entry import Entry
from market_engine.intake.problems import did_you_mean
from market_engine.market.limits import MOST_PERIODS
from market_engine.market.series import PerPeriod
from market_engine.market.values import figure, shown

_HORIZON_MINUTES = {"Time horizon (h)": 60, "Time horizon (min)": 1, "Time (h)": 60}
_MOST_BUSES_TO_SUGGEST = 200


@dataclass(frozen=True)
class CaseShape:
    periods: int
    period_minutes: int
    buses: set[str]

    @property
    def steps_per_h(self) -> int:
        return 60 // self.period_minutes

    def per_hour(self, per_step: PerPeriod) -> PerPeriod:
        if isinstance(per_step, int | float):
            return per_step * self.steps_per_h
        return tuple(value * self.steps_per_h for value in per_step)

    def bus(self, entry: Entry, key: str = "Bus") -> str:
        name = entry.text(key)
        if name not in self.buses and isinstance(entry.values.get(key), str):
            hint = did_you_mean(name, sorted(self.buses)) if len(self.buses) < _MOST_BUSES_TO_SUGGEST else ""
            entry.problem(f"{key!r} is {shown(name)}, which is not under 'Buses'{hint}")
        return name


def read_horizon(parameters: Entry) -> tuple[int, int]:
    """The number of periods, and their length in minutes."""
    step_minutes = parameters.count("Time step (min)", 60, 60.0)
    stated = {parameters.number(key, 0.0) * minutes for key, minutes in _HORIZON_MINUTES.items()} - {0.0}
    periods = max(stated, default=0.0) / step_minutes
    if 60 % step_minutes:
        parameters.problem(f"'Time step (min)' is {step_minutes}, which does not divide an hour")
    elif len(stated) != 1:
        parameters.problem("needs one length above zero: either 'Time horizon (h)' or 'Time horizon (min)'")
    elif not 1 <= periods <= MOST_PERIODS or abs(periods - round(periods)) > 1e-6:
        parameters.problem(
            f"the time horizon holds {figure(periods)} periods of {step_minutes} minutes, "
            f"but must hold a whole number from 1 to the limit of {MOST_PERIODS:,}"
        )
    if not parameters.sound:
        parameters.reading.raise_any()
    return round(periods), step_minutes
