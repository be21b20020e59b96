"""Whether a file's times mark the starts of its records, or their ends."""

from typing import NamedTuple

import numpy as np

from market_engine.intake.demand import words
from market_engine.intake.demand.clocks import DAY_S, HOUR_S
from market_engine.intake.demand.readings import UNKNOWN, Readings
from market_engine.intake.demand.scan import Scan
from market_engine.intake.tables.sheet import folded


class Stamps(NamedTuple):
    at_ends: bool
    text: str
    warning: str = ""


def settle_stamps(readings: Readings, scan: Scan, stated: str | None) -> Stamps:
    if readings.at_ends is not None:
        return Stamps(readings.at_ends, readings.form)
    label, seconds = scan.times.label(scan.layout), readings.seconds
    if stated:
        return _because(stated == "end", "from --stamps")
    if words.marks_ends(label) or words.START(label):
        return _because(words.marks_ends(label), "from the header")
    if (seconds == DAY_S).any() and not (seconds == 0).any():
        return _because(True, "as days run to 24:00")
    is_plain_file = (folded(label), folded(scan.layout.labels[scan.column])) == ("time", "demandmw")
    if not is_plain_file and _runs_like_ends(readings):
        reason = "as the file runs from one step after midnight to midnight"
        warning = f"times were read as ends, {reason}; --stamps start reads them as starts"
        return _because(True, reason)._replace(warning=warning)
    return _because(False, "assumed; --stamps changes it")


def _because(at_ends: bool, reason: str) -> Stamps:
    return Stamps(at_ends, f"the {'end' if at_ends else 'start'} of each record ({reason})")


def _runs_like_ends(readings: Readings) -> bool:
    """Midnight in UTC is nobody's end of day, so rows stamped in UTC show nothing."""
    wall_s = np.unique(readings.wall_s[readings.readable])
    if len(wall_s) < 3 or (readings.offsets_s[readings.offsets_s != UNKNOWN] == 0).any():
        return False
    return wall_s[-1] % DAY_S == 0 and wall_s[0] % DAY_S == wall_s[1] - wall_s[0] <= HOUR_S
