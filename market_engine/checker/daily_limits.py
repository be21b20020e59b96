"""The limits on a plan's energy and starts in each day."""

import numpy as np

from market_engine.checker.plans import Plans, Problems
from market_engine.checker.tolerance import MW, MW_PER_VARIABLE, over, shown


def broken_daily_limits(plans: Plans) -> Problems:
    case = plans.case
    slack_mwh = (MW + MW_PER_VARIABLE * case.periods) * case.period_h
    for row, unit in enumerate(plans.offers):
        for day, limits in unit.days(case.periods) if unit.has_daily_limits else ():
            when = f"in periods {day.start + 1} to {day.stop}"
            mwh = plans.output_mw[row, day].sum() * case.period_h
            if over(limits.min_energy_mwh, mwh, slack_mwh):
                yield row, f"{when} it gives {shown(mwh)} MWh, short of {shown(limits.min_energy_mwh)}"
            if limits.max_energy_mwh is not None and over(mwh, limits.max_energy_mwh, slack_mwh):
                yield row, f"{when} it gives {shown(mwh)} MWh, past its {shown(limits.max_energy_mwh)}"
            if limits.max_starts is not None:
                starts = np.diff(plans.on[row], prepend=float(unit.initial.on))[day].clip(0).sum()
                if over(starts, limits.max_starts):
                    yield row, f"{when} its starts come to {shown(starts)}, past its {limits.max_starts:g}"
