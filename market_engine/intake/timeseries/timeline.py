"""A series' records as spans of time, in order and with no overlap."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from market_engine.intake import words
from market_engine.intake.problems import Problems, listed, quoted
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.tables.sheet import folded
from market_engine.intake.timeseries.clock_changes import WallClock, count_from_midnight, place
from market_engine.intake.timeseries.forms import Ints
from market_engine.intake.timeseries.notation import (
    DAY_FIRST,
    DAY_S,
    HOUR_S,
    MONTH_FIRST,
    day_number,
    day_text,
    possible_orders,
)
from market_engine.intake.timeseries.scan import MOST_ROWS_NAMED, Records, Scan
from market_engine.intake.timeseries.spans import Spacing, record_lengths
from market_engine.intake.timeseries.stamps import UNKNOWN, Stamps
from market_engine.intake.timeseries.time_columns import AEMO_LABELS, TimeColumns
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.values import figure, shown

_CLOCK_ADVICE = (
    f"if the file keeps another time than {{zone}}, such as standard time all year, give"
    f" {Option('timezone')} (a name, or an offset such as UTC-5); if its times mark the ends of records,"
    f" give {Option('stamps', 'end')}"
)


class Spans(NamedTuple):
    """A series' time spans. `kept` indexes the records with a value; `extent_s` covers empty ones too."""

    kept: Ints
    starts_s: Ints
    ends_s: Ints
    extent_s: tuple[int, int]
    spacing: Spacing
    warnings: list[str]

    @property
    def gaps(self) -> Ints:
        return np.flatnonzero(self.starts_s[1:] > self.ends_s[:-1])


def find_timeline(scan: Scan, longest: Records, zone: tzinfo) -> tuple["Timeline", str]:
    """The timeline, and the order of day and month where that was in question."""
    texts, stated = [date for date, _ in scan.stamps.dates], scan.table.request.options.dates
    telling = next((t for t in texts if day_number(t, DAY_FIRST) != day_number(t, MONTH_FIRST)), "")
    orders, timelines, errors = [stated] if stated else possible_orders(texts, scan.table.times.label), {}, []
    for order in orders:
        try:
            timelines[order] = Timeline(scan, longest, zone, order)
        except InputError as error:
            errors.append(error)
    if not timelines:
        raise errors[0]
    # Days that follow one another, and a clock change on the right day, leave fewer gaps.
    (fewest, best), *others = sorted((len(each.longest.gaps), order) for order, each in timelines.items())
    if len(orders) == 1 or fewest < (others[0][0] if others else 1):
        reason = ", as only then do the days and hours follow one another" if len(orders) > 1 else ""
        return timelines[best], best + reason if telling else ""
    both = " or ".join(day_text(day_number(telling, order) or 0) for order in orders)
    row = next(
        n for n, cells in scan.table.layout.sheet.rows() if n >= scan.rows[0] and telling in "".join(cells)
    )
    cause = f"{shown(telling)} could be {both}, and nothing in the file says which"
    raise scan.problems.refusal(
        f"{cause}; give {Option('dates', 'day-first')} or {Option('dates', 'month-first')}", f"row {row}"
    )


class Timeline:
    """A file's times under one order of day and month. Its longest series sets the conventions."""

    def __init__(self, scan: Scan, longest: Records, zone: tzinfo, order: str) -> None:
        self.scan, self.order, self.request = scan, order, scan.table.request
        self.problems = Problems(scan.problems.file)
        self._times, self._step_s, self.warnings = np.frombuffer(scan.times, np.int32), 0, list[str]()
        self.readings = readings = scan.stamps.read(order, zone, self.request.options.stamps, self.problems)
        self.clock = WallClock(zone, np.append(readings.wall_s[readings.readable], 0))
        if readings.at_ends is None:
            self._end_days_at_24(self._times[longest.numbers])
            readings.at_ends, reason = self._at_ends()
            readings.form = f"the {'end' if readings.at_ends else 'start'} of each record ({reason})"
        self.longest = self.spans(longest)
        self._step_s = self.longest.spacing.steps_s[0]

    def spans(self, records: Records) -> Spans:
        scan, clock, numbers, problems = self.scan, self.clock, records.numbers, self.problems
        readings, has_value, warnings = self.readings.of(self._times[numbers]), ~np.isnan(records.values), []
        if readings.is_counted:
            count_from_midnight(readings, clock, has_value)
        unreadable = numbers[~readings.readable & has_value]
        scan.report(unreadable, lambda i: f"{scan.time_text(i)} is not a valid date and time", problems)
        if len(unreadable) and readings.is_counted:
            problems.add(
                f"it was read as {readings.form} in {clock.zone}; {Option('timezone')} gives another zone"
            )
        problems.raise_any()

        wall_s, on_wall, at_ends = readings.wall_s, readings.offsets_s == UNKNOWN, bool(readings.at_ends)
        local, is_real = np.flatnonzero(readings.readable & on_wall), readings.readable
        readings.offsets_s[local], skipped, guessed = place(
            clock, wall_s[local], readings.marks[local], at_ends
        )
        is_real[local[skipped]] = False
        kept, times_s = np.flatnonzero(is_real), wall_s - readings.offsets_s
        if rows := listed(scan.rows[i] for i in numbers[local[guessed]]):
            warnings.append(f"rows {rows} lie in a repeated hour, and were taken in the file's order")
        if rows := listed(scan.rows[i] for i in self._padding(records, local[skipped], kept, wall_s)):
            warnings.append(f"left out as copies that pad the hour which the clocks skip: row {rows}")
        kept = self._without_duplicates(records, kept, times_s)

        # Half-hourly load may share its table with quarter-hourly figures.
        apart = np.diff(np.flatnonzero(has_value[kept]))
        is_sparse = len(apart) >= 20 and apart.min() > 1 and not readings.lengths_s[kept].any()
        if is_sparse and apart.min() * np.median(np.diff(wall_s[kept])) <= HOUR_S:
            kept = kept[has_value[kept]]
            warnings.append("no two rows running have a value, so the empty ones were taken for a finer grid")
        stated = times_s[kept], readings.lengths_s[kept], on_wall[kept], at_ends
        spacing = record_lengths(*stated, clock, self.request.period_s, self._step_s)
        starts_s = times_s[kept] - spacing.lengths_s * at_ends
        ends_s, valued = starts_s + spacing.lengths_s, has_value[kept]
        spans = Spans(
            kept[valued], starts_s[valued], ends_s[valued], (starts_s[0], ends_s[-1]), spacing, warnings
        )
        self._refuse_misfits(numbers[spans.kept], spans)
        return spans

    def _end_days_at_24(self, stamps: Ints) -> None:
        """Read 00:00 as 24:00 in a file that ends each day with it under that day's date."""
        days, seconds = self.readings.days[stamps], self.readings.seconds[stamps]
        midnights = np.flatnonzero(seconds == 0)
        # A whole timestamp is taken at its word, unless day after day says otherwise.
        if len(midnights) < (2 if self.scan.table.times.clock is None else 1) or midnights[0] < 2:
            return
        follow_the_evening = (seconds[midnights - 1] >= DAY_S - HOUR_S) & (seconds[midnights - 2] > DAY_S / 2)
        if (follow_the_evening & (days[midnights - 1] == days[midnights])).all():
            self.readings.seconds[self.readings.seconds == 0] = DAY_S

    def _at_ends(self) -> tuple[bool, str]:
        """Whether the times mark the ends of their records, and how that is known."""
        readings, table, label = self.readings, self.scan.table, self.scan.table.times.label
        wall_s = np.unique(readings.wall_s[readings.readable])
        if stated := self.request.options.stamps:
            return stated == "end", f"from {Option('stamps')}"
        if words.marks_ends(label) or words.START(label):
            return words.marks_ends(label), "from the header"
        if label.upper() in AEMO_LABELS:
            return True, f"as in AEMO's {label}"
        if self.request.options.values == "cumulative":
            return True, "as a running total counts up to its time"
        if (readings.seconds == DAY_S).any() and not (readings.seconds == 0).any():
            return True, "as days run to 24:00"
        if (witness := table.times.witness) and (at_ends := self._witnessed(witness, wall_s)) is not None:
            return at_ends, f"as {shown(witness.label)} shows"
        value_label = table.layout.labels[table.values[0]]
        is_usual = table.is_across or folded(value_label) == folded(self.request.form.column)
        # Midnight in UTC is nobody's end of day, so rows stamped in UTC show nothing.
        may_show = not (is_usual and folded(label) == "time") and len(wall_s) > 2 and readings.offsets_s.all()
        if may_show and wall_s[0] % DAY_S == wall_s[1] - wall_s[0] <= HOUR_S:
            if wall_s[-1] % DAY_S == 0:
                reason = "as the file runs from one step after midnight to midnight"
                self.warnings.append(
                    f"times were read as ends, {reason}; {Option('stamps', 'start')} reads them as starts"
                )
                return True, reason
            self.warnings.append(
                f"times start one step after midnight; if they mark ends, give {Option('stamps', 'end')}"
            )
        return False, f"assumed; {Option('stamps')} changes it"

    def _witnessed(self, witness: TimeColumns, wall_s: Ints) -> bool | None:
        """Whether the first rows' times are ends, going by another column that is known to hold ends."""
        own, zone = self.scan.table.times, self.request.local_zone
        try:
            (ends_s, form), (own_s, _) = self._sampled(witness, zone), self._sampled(own, self.clock.zone)
        except InputError:
            return None
        lead_s, step_s = np.median(ends_s - own_s), np.median(np.diff(wall_s, append=wall_s[-1:]))
        if len(wall_s) < 3 or np.mean(ends_s - own_s == lead_s) < 0.6:
            return None
        for span_s in (DAY_S, HOUR_S):  # Whole hours between them may be only another zone.
            if (lead_s % span_s == 0) != ((lead_s - step_s) % span_s == 0):
                return bool(lead_s % span_s == 0)
        if "numbered from 0" in form:
            return None
        raise self.problems.refusal(
            f"{shown(own.label)} and {shown(witness.label)} do not agree in {zone}, so the first may mark"
            f" starts or ends; give {Option('stamps')}, or {Option('timezone')} for the local times"
        )

    def _sampled(self, columns: TimeColumns, zone: tzinfo) -> tuple[Ints, str]:
        stamps, rows = Stamps(columns), zip(*self.scan.table.layout.sample, strict=True)
        numbers = np.array([stamps.number(*stamps.cells([*cells, ""])) for cells in rows])
        read = stamps.read(self.order, zone, None, Problems("")).of(numbers)
        wall_s, on_wall = np.where(read.readable, read.wall_s, 0), read.offsets_s == UNKNOWN
        offsets_s = np.where(on_wall, WallClock(zone, wall_s).first_offset(wall_s), read.offsets_s)
        return wall_s - offsets_s, read.form

    def _padding(self, records: Records, skipped: Ints, others: Ints, wall_s: Ints) -> Ints:
        """The records that pad a skipped hour with copies. Other values there mean a wrong zone: refused."""
        values, scan, zone = records.values, self.scan, self.clock.zone
        valued = skipped[np.abs(values[skipped]) > 0]
        near = (values[others[np.abs(wall_s[others] - wall_s[i]) <= HOUR_S]] for i in valued)
        if not all(map(np.isin, values[valued], near)) or np.isnan(values[others]).all():
            cause = f"does not exist in {zone}, where the clocks skip it"
            scan.report(records.numbers[valued], lambda i: f"{scan.time_text(i)} {cause}", self.problems)
            self.problems.refuse(_CLOCK_ADVICE.format(zone=zone))
        return records.numbers[valued]

    def _without_duplicates(self, records: Records, kept: Ints, times_s: Ints) -> Ints:
        """One record for each time, in order of time. Records that disagree are refused."""
        values, numbers, scan = records.values, records.numbers, self.scan
        kept = kept[np.lexsort((np.isnan(values[kept]), times_s[kept]))]
        is_first = np.diff(times_s[kept], prepend=times_s[kept[0]] - 1) > 0
        firsts = kept[is_first][np.cumsum(is_first) - 1]
        is_clash = ~is_first if self.request.form.is_strict else values[kept] != values[firsts]
        if not len(pairs := np.column_stack([firsts, kept])[is_clash & ~np.isnan(values[kept])]):
            return kept[is_first]
        advice = self._where_advice(numbers[pairs[0]]) if len(pairs) >= len(kept) / 10 else None
        for pair in pairs[: 1 if advice else MOST_ROWS_NAMED]:
            (one, other), (first, second) = map(figure, values[pair]), numbers[pair]
            cause = f"has two different values, {one} and {other}" if one != other else "is given twice"
            self.problems.add(
                f"{scan.time_text(second)} {cause}", f"rows {scan.rows[first]} and {scan.rows[second]}"
            )
        if not advice and len(pairs) > MOST_ROWS_NAMED:
            self.problems.add(f"and {len(pairs) - MOST_ROWS_NAMED:,} more rows like these")
        if not advice and any(abs(c.at_s - times_s[pairs[0, 0]]) <= 2 * HOUR_S for c in self.clock.changes):
            advice = f"the clocks change there; {_CLOCK_ADVICE.format(zone=self.clock.zone)}"
        raise self.problems.refusal(advice or "remove or correct the rows that are wrong")

    def _where_advice(self, pair: Ints) -> str | None:
        """Name the column that tells two rows of one time apart, such as their zone."""
        table, sample, cells = self.scan.table, self.scan.table.layout.sample, self.scan.cells_of(pair)
        one, other = cells[pair[0]], cells[pair[1]]
        differing = [i for i in table.others if one[i] != other[i] and i not in table.values]
        telling = (i for i in differing if len(set(sample[i])) <= max(len(sample[i]) / 2, 2))
        # Advice is sound only if that one column tells all the rows of a time apart.
        times = list(zip(*(sample[i] for i in (*table.times.own, *table.keys) if i >= 0), strict=True))
        chosen = [sample[i] for i in table.filters]
        sound = (
            i for i in telling if len(set(zip(times, sample[i], *chosen, strict=True))) >= 0.9 * len(times)
        )
        if (i := min(sound, key=lambda i: is_number(one[i]), default=-1)) < 0:
            cause = "its layout is not understood: no one column tells the rows of a time apart"
            return f"{cause}, among {quoted(table.layout.labels, 15)}" if differing else None
        label, found = table.layout.labels[i], dict.fromkeys(map(str.strip, (*sample[i], one[i], other[i])))
        example = shown(f"{label}={one[i].strip()}")
        choice = f"choose one, as in {Option('where', example)}, or several to add them up"
        return f"the file has a row for each {shown(label)} ({quoted(found, 15)}); {choice}"

    def _refuse_misfits(self, numbers: Ints, spans: Spans) -> None:
        at, scan = np.flatnonzero(spans.ends_s[:-1] > spans.starts_s[1:]), self.scan
        causes = {
            i: f"overlaps that of row {scan.rows[j]}"
            for i, j in zip(numbers[at], numbers[at + 1], strict=True)
        }
        if self.request.form.is_strict:
            causes |= dict.fromkeys(numbers[spans.gaps + 1], "follows a gap in its series")
        scan.report(
            np.array([*causes]), lambda i: f"the record of {scan.time_text(i)} {causes[i]}", self.problems
        )
        self.problems.raise_any()
