"""A series' records as spans of time, in order and with no overlap."""

from contextlib import suppress
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from market_engine.intake.problems import Problems, listed
from market_engine.intake.tables.numbers import is_number
from market_engine.intake.timeseries import words
from market_engine.intake.timeseries.clock_changes import WallClock, count_from_midnight, place
from market_engine.intake.timeseries.forms import Floats, Ints
from market_engine.intake.timeseries.notation import DAY_S, HOUR_S
from market_engine.intake.timeseries.scan import MOST_ROWS_NAMED, Scan
from market_engine.intake.timeseries.spans import Spacing, record_lengths
from market_engine.intake.timeseries.stamps import UNKNOWN, Readings, Stamps
from market_engine.market.errors import InputError
from market_engine.market.validation.values import figure, shown

AEMO_LABELS = ("SETTLEMENTDATE", "INTERVAL_DATETIME")
"""Australia's market operator heads the ends of its records so, and keeps UTC+10 all year."""

_CLOCK_ADVICE = (
    "if the file keeps another time than {zone}, such as standard time all year, give --timezone "
    "(a name, or an offset such as UTC-5); if its times mark the ends of records, give --stamps end"
)


class Spans(NamedTuple):
    """`kept` indexes the records that have a value. `extent_s` spans them all, with a value or not."""

    kept: Ints
    starts_s: Ints
    ends_s: Ints
    extent_s: tuple[int, int]
    spacing: Spacing
    warnings: list[str]

    @property
    def gaps(self) -> Ints:
        return np.flatnonzero(self.starts_s[1:] > self.ends_s[:-1])


class Timeline:
    """A file's times under one order of day and month. Its longest series sets the conventions."""

    def __init__(
        self,
        scan: Scan,
        longest: tuple[Ints, Floats],
        order: str,
        zone: tzinfo,
        stated: str | None,
        period_s: int,
        is_plain: bool,
        is_strict: bool,
    ) -> None:
        self._is_strict = is_strict
        self.scan, self.period_s, self.problems = scan, period_s, Problems(scan.problems.file)
        self._times, self._step_s, self.warning = np.frombuffer(scan.times, np.int32), 0, ""
        self.readings = readings = scan.stamps.read(order, zone, stated, self.problems)
        self.clock = WallClock(zone, np.append(readings.wall_s[readings.readable], 0))
        if readings.at_ends is None:
            self._end_days_at_24(readings.of(self._times[longest[0]]))
            readings.at_ends, reason = (
                (stated == "end", "from --stamps") if stated else self._at_ends(order, is_plain)
            )
            readings.form = f"the {'end' if readings.at_ends else 'start'} of each record ({reason})"
        self.longest = self.spans(*longest)
        self._step_s = self.longest.spacing.steps_s[0]

    def spans(self, records: Ints, values: Floats) -> Spans:
        readings, has_value, scan = self.readings.of(self._times[records]), ~np.isnan(values), self.scan
        if readings.is_counted:
            count_from_midnight(readings, self.clock, has_value)
        if len(unreadable := records[~readings.readable & has_value]):
            scan.report(
                unreadable, lambda i: f"{scan.time_text(i)} is not a valid date and time", self.problems
            )
            if readings.is_counted:
                self.problems.add(
                    f"it was read as {readings.form} in {self.clock.zone}; --timezone gives another zone"
                )
            self.problems.raise_any()
        wall_s, on_wall, at_ends = readings.wall_s, readings.offsets_s == UNKNOWN, bool(readings.at_ends)
        local, is_real, warnings = np.flatnonzero(readings.readable & on_wall), readings.readable, []
        readings.offsets_s[local], skipped, guessed = place(
            self.clock, wall_s[local], readings.marks[local], at_ends
        )
        is_real[local[skipped]] = False
        kept, times_s = np.flatnonzero(is_real), wall_s - readings.offsets_s
        if guessed:
            rows = self._rows(records[local[guessed]])
            warnings.append(f"rows {rows} lie in a repeated hour, and were taken in the file's order")
        if len(copies := self._padding(records, local[skipped], kept, wall_s, values)):
            warnings.append(
                f"left out as copies that pad the hour which the clocks skip: row {self._rows(copies)}"
            )

        kept = self._without_duplicates(records, kept, times_s, values)
        apart = np.diff(np.flatnonzero(has_value[kept]))
        is_sparse = len(apart) >= 20 and apart.min() > 1 and not readings.lengths_s[kept].any()
        # As where half-hourly load shares its table with quarter-hourly figures.
        if is_sparse and apart.min() * np.median(np.diff(wall_s[kept])) <= HOUR_S:
            kept = kept[has_value[kept]]
            warnings.append("no two rows running have a value, so the empty ones were taken for a finer grid")
        spacing = record_lengths(
            times_s[kept],
            readings.lengths_s[kept],
            on_wall[kept],
            at_ends,
            self.clock,
            self.period_s,
            self._step_s,
        )
        starts_s = times_s[kept] - spacing.lengths_s * at_ends
        ends_s, valued = starts_s + spacing.lengths_s, has_value[kept]
        extent_s = int(starts_s[0]), int(ends_s[-1])
        spans = Spans(kept[valued], starts_s[valued], ends_s[valued], extent_s, spacing, warnings)
        self._refuse_overlaps(records[spans.kept], spans)
        return spans

    def _end_days_at_24(self, series: Readings) -> None:
        """Some files close each day with a row at 00:00 under that same day's date."""
        days, seconds, midnights = series.days, series.seconds, np.flatnonzero(series.seconds == 0)
        # A whole timestamp is taken at its word, unless day after day says otherwise.
        if len(midnights) < (2 if self.scan.stamps.columns.clock is None else 1) or midnights[0] < 2:
            return
        follow_the_evening = (seconds[midnights - 1] >= DAY_S - HOUR_S) & (seconds[midnights - 2] > DAY_S / 2)
        if (follow_the_evening & (days[midnights - 1] == days[midnights])).all():
            self.readings.seconds[self.readings.seconds == 0] = DAY_S

    def _at_ends(self, order: str, is_plain: bool) -> tuple[bool, str]:
        """Whether the times mark the ends of their records, and how that is known."""
        readings, columns = self.readings, self.scan.stamps.columns
        if words.marks_ends(columns.label) or words.START(columns.label):
            return words.marks_ends(columns.label), "from the header"
        if columns.label.upper() in AEMO_LABELS:
            return True, f"as in AEMO's {columns.label}"
        if (readings.seconds == DAY_S).any() and not (readings.seconds == 0).any():
            return True, "as days run to 24:00"
        wall_s = np.unique(readings.wall_s[readings.readable])
        step_s = int(np.median(np.diff(wall_s))) if len(wall_s) > 1 else 0
        if columns.witness and (at_ends := self._witnessed(order, step_s)) is not None:
            return at_ends, f"as {shown(columns.witness.label)} shows"
        # Midnight in UTC is nobody's end of day, so rows stamped in UTC show nothing.
        may_show = not is_plain and len(wall_s) > 2 and not (readings.offsets_s == 0).any()
        if may_show and wall_s[0] % DAY_S == wall_s[1] - wall_s[0] <= HOUR_S:
            if wall_s[-1] % DAY_S == 0:
                reason = "as the file runs from one step after midnight to midnight"
                self.warning = f"times were read as ends, {reason}; --stamps start reads them as starts"
                return True, reason
            self.warning = "times start one step after midnight; if they mark ends, give --stamps end"
        return False, "assumed; --stamps changes it"

    def _witnessed(self, order: str, step_s: int) -> bool | None:
        """Compare the first rows with another column, whose times are known to be ends."""
        ours, layout = self.scan.stamps.columns, self.scan.layout
        assert ours.witness
        rows, ends = [[*cells, ""] for cells in zip(*layout.sample, strict=True)], []
        with suppress(InputError):
            for columns, zone in ((ours, self.clock.zone), (ours.witness, self.scan.local_zone)):
                stamps = Stamps(columns)
                numbers = np.array([stamps.number(*stamps.cells(cells)) for cells in rows])
                if numbers.max() < 0:
                    return None
                read = stamps.read(order, zone, None, Problems("")).of(numbers)
                wall_s = np.where(read.readable & (numbers >= 0), read.wall_s, 0)
                offsets_s = np.where(
                    read.offsets_s == UNKNOWN, WallClock(zone, wall_s).first_offset(wall_s), read.offsets_s
                )
                ends.append(wall_s - offsets_s)
        if len(ends) < 2 or not step_s:
            return None
        lead_s = int(np.median(ends[1] - ends[0]))
        for period_s in (DAY_S, HOUR_S):  # Whole hours apart may be only another zone.
            if (lead_s % period_s == 0) != ((lead_s - step_s) % period_s == 0):
                return lead_s % period_s == 0
        raise self.problems.refusal(
            f"{shown(ours.label)} and {shown(ours.witness.label)} do not agree in {self.scan.local_zone},"
            " so the first may mark starts or ends; give --stamps, or --timezone for the local times"
        )

    def _rows(self, records: Ints) -> str:
        return listed(self.scan.rows[record] for record in records)

    def _padding(self, records: Ints, skipped: Ints, others: Ints, wall_s: Ints, values: Floats) -> Ints:
        """A skipped hour may be padded with nothing, zeros or copies. Real values mean another time zone."""
        valued = skipped[np.abs(values[skipped]) > 0]
        are_copies = all(
            values[i] in values[others[np.abs(wall_s[others] - wall_s[i]) <= HOUR_S]] for i in valued
        )
        if not are_copies or np.isnan(values[others]).all():
            cause = f"does not exist in {self.clock.zone}, where the clocks skip it"
            self.scan.report(records[valued], lambda i: f"{self.scan.time_text(i)} {cause}", self.problems)
            self.problems.refuse(_CLOCK_ADVICE.format(zone=self.clock.zone))
        return records[valued]

    def _without_duplicates(self, records: Ints, kept: Ints, times_s: Ints, values: Floats) -> Ints:
        """One record for each time, in order of time. Records that disagree are refused."""
        kept = kept[np.lexsort((np.isnan(values[kept]), times_s[kept]))]
        is_first = np.diff(times_s[kept], prepend=times_s[kept[0]] - 1) > 0
        firsts = kept[is_first][np.cumsum(is_first) - 1]
        is_clash = ~is_first if self._is_strict else values[kept] != values[firsts]
        clashing = np.flatnonzero(is_clash & ~np.isnan(values[kept]))
        if not len(clashing):
            return kept[is_first]
        pairs, scan = np.column_stack([firsts, kept])[clashing[:MOST_ROWS_NAMED]], self.scan
        advice = self._where_advice(*records[pairs[0]]) if len(clashing) >= len(kept) / 10 else None
        for pair in pairs[: 1 if advice else None]:
            one, other = map(figure, values[pair])
            cause = f"has two different values, {one} and {other}" if one != other else "is given twice"
            cause = f"{scan.time_text(records[pair[1]])} {cause}"
            self.problems.add(cause, "rows " + " and ".join(str(scan.rows[i]) for i in records[pair]))
        if not advice and len(clashing) > len(pairs):
            self.problems.add(f"and {len(clashing) - len(pairs):,} more rows like these")
        if not advice and any(abs(c.at_s - times_s[pairs[0, 0]]) <= 2 * HOUR_S for c in self.clock.changes):
            advice = f"the clocks change there; {_CLOCK_ADVICE.format(zone=self.clock.zone)}"
        raise self.problems.refusal(advice or "remove or correct the rows that are wrong")

    def _where_advice(self, first: int, second: int) -> str | None:
        """Name the column that tells two rows of one time apart, such as their zone."""
        layout, cells = self.scan.layout, self.scan.cells_of([first, second])
        one, other, read = cells[first], cells[second], {*self.scan.columns, *self.scan.stamps.columns.own}
        differing = [i for i in range(len(layout.labels)) if one[i] != other[i] and i not in read]
        telling = [i for i in differing if len(set(layout.sample[i])) <= max(len(layout.sample[i]) / 2, 2)]
        if not telling:
            return None
        i = min(telling, key=lambda i: is_number(one[i]))
        found = listed(map(shown, dict.fromkeys(map(str.strip, (*layout.sample[i], one[i], other[i])))), 15)
        choice = shown(f"{layout.labels[i]}={one[i].strip()}")
        label = shown(layout.labels[i])
        return f"the file has a row for each {label} ({found}); choose one, as in --where {choice}"

    def _refuse_overlaps(self, records: Ints, spans: Spans) -> None:
        at, scan = np.flatnonzero(spans.ends_s[:-1] > spans.starts_s[1:]), self.scan
        following = dict(zip(records[at].tolist(), records[at + 1].tolist(), strict=True))
        scan.report(
            records[at],
            lambda i: f"the record of {scan.time_text(i)} overlaps that of row {scan.rows[following[i]]}",
            self.problems,
        )
        after_gaps = records[spans.gaps + 1] if self._is_strict else records[:0]
        scan.report(after_gaps, lambda i: f"its series has a gap before {scan.time_text(i)}", self.problems)
        self.problems.raise_any()
