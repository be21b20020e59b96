"""Values that are not yet one record's own: running totals, and rows that must be added up."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from market_engine.intake import words
from market_engine.intake.timeseries.scan import Records, Scan
from market_engine.intake.timeseries.timeline import Spans
from market_engine.intake.units import Unit
from market_engine.market.remedies import Option
from market_engine.market.values import figure

_FEWEST_RISES, _RISES_FOR_A_FALL = 8, 6
"""A total falls only when its meter is reset, while a load falls about as often as it rises."""


def per_record(scan: Scan, records: Records, spans: Spans, unit: Unit) -> Spans:
    """Turn running totals into differences, in `records`, if the user asks. Otherwise refuse them."""
    stated, problems, values = scan.table.request.options.values, scan.problems, records.values[spans.kept]
    rises, label = np.diff(values), scan.table.name_and_unit(records.column)[1]
    if stated is None:
        ups, downs = int((rises > 0).sum()), int((rises < 0).sum())
        keeps_rising = ups >= max(_FEWEST_RISES, _RISES_FOR_A_FALL * downs)
        # A few records, or an idle meter's, show it only by creeping up.
        creeps = len(rises) > 1 and ups and not downs and values[-1] - values[0] < values[0] / 1000
        if (unit.is_energy and (keeps_rising or creeps)) or words.CUMULATIVE(label):
            cause = f"its values look like a running total, from {figure(values[0])} to {figure(values[-1])}"
            advice = (
                f"give {Option('values', 'cumulative')} to take their differences, or"
                f" {Option('values', 'interval')} to keep them"
            )
            problems.refuse(f"{cause}; {advice}", records.place)
    if stated != "cumulative":
        return spans
    if not unit.is_energy or len(values) < 2:
        problems.refuse(
            f"{Option('values', 'cumulative')} needs two or more totals of energy, such as kWh", records.place
        )
    later, follows = spans.kept[1:], spans.starts_s[1:] == spans.ends_s[:-1]
    cause = "the running total falls at {}; if the meter was reset there, split the file"
    scan.report(records.numbers[later[rises < 0]], lambda i: cause.format(scan.time_text(i)), problems)
    if not follows.any():
        problems.add("no running total follows another without a gap", records.place)
    problems.raise_any()
    records.values[later] = rises
    kept, starts_s, ends_s = (each[1:][follows] for each in spans[:3])
    extent_s = (
        spans.ends_s[0] if spans.starts_s[0] == spans.extent_s[0] else spans.extent_s[0],
        spans.extent_s[1],
    )
    return spans._replace(kept=kept, starts_s=starts_s, ends_s=ends_s, extent_s=extent_s)


def added_up(scan: Scan, records: Records) -> Records:
    """Sum the rows of each time, where a filter selects several values of one column."""
    times = scan.stamps.identities()[np.asarray(scan.times)[records.numbers]]
    # A time that one part has twice, as in a repeated hour, stays two records.
    seen: defaultdict[tuple[int, int], Iterator[int]] = defaultdict(count)
    turns = [next(seen[time, scan.parts[i]]) for time, i in zip(times.tolist(), records.numbers, strict=True)]
    _, firsts, group = np.unique([times, turns], axis=1, return_index=True, return_inverse=True)
    order, group = np.argsort(firsts), group.ravel()
    numbers, counts = records.numbers[firsts[order]], np.bincount(group, ~np.isnan(records.values))[order]
    cause = f"has a value in fewer than the {counts.max():g} rows that are added up at other times"
    lacking = numbers[(counts > 0) & (counts < counts.max())]
    scan.report(lacking, lambda i: f"{scan.time_text(i)} {cause}", scan.problems)
    scan.problems.raise_any()
    sums = np.bincount(group, np.nan_to_num(records.values))[order]
    return records._replace(numbers=numbers, values=np.where(counts > 0, sums, np.nan))
