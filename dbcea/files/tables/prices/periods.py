"""When each row of prices holds: on days of the week, between two dates, or in times after the plan's start."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import date, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.weekdays import read_weekdays
from dbcea.files.tables.cells.zones import is_fixed
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.days import read_days
from dbcea.files.tables.prices.time_columns import Ends, Period, TimeColumns
from dbcea.files.tables.prices.wall_clock import WallClock
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, HOUR

EVERY_DAY = tuple(range(7))
_QUARTER = 900


class _Span(NamedTuple):
    """In seconds on the file's own clock, or in UTC if it gives offsets from that."""

    start: int
    end: int | None
    zone: tzinfo | None = None


def read_periods(context: Context, table: Table, clock: WallClock) -> list[Period | None]:
    """None for a row that is at fault or waits for an answer."""
    reader = _Reader(context, table, clock)
    written = [reader.times.read(row) for row in table.rows]
    periods = {index: period for index, period in enumerate(written) if isinstance(period, Period)}
    ends = {index: own for index, own in enumerate(written) if isinstance(own, Ends)}
    periods = reader.counted(periods)
    periods |= reader.weekly({index: own for index, own in ends.items() if own.begin.day is None})
    periods |= reader.dated({index: own for index, own in ends.items() if own.begin.day is not None})
    return [periods.get(index) for index in range(len(table.rows))]


class _Reader:
    def __init__(self, context: Context, table: Table, clock: WallClock) -> None:
        self.context, self.table, self.clock = context, table, clock
        self.weekdays = read_weekdays({table.text(row, "Days") for row in table.rows} - {""})
        self.times = TimeColumns(context, table)

    def counted(self, periods: dict[int, Period]) -> dict[int, Period]:
        """Of the rows in times after the plan's start."""
        if periods and not self.times.unit:
            self.context.note_offsets(self.table, "From", is_dated=True)
        if self.times.has_ends:
            return periods
        ends = self._until_next({index: period.start for index, period in periods.items()}, HOUR)
        return {index: period._replace(end=ends[index]) for index, period in periods.items()}

    def weekly(self, rows: dict[int, Ends]) -> dict[int, Period]:
        table, found = self.table, {}
        if rows and not self.context.plan_start:
            self.context.ask_plan_start(table.place(table.rows[min(rows)], "From"), "Prices follow the clock")
        if rows and is_fixed(self.clock.stated(table)):
            self.context.findings.caution(f"{table}: rows that repeat each week are read as the plant's wall clock.")
        starts = {index: (ends.begin.clock or 0) % DAY for index, ends in rows.items()}
        taken, later = set(starts.values()), {} if self.times.has_ends else self._until_next(starts, None)
        for index, (_, end) in rows.items():
            text = table.text(table.rows[index], "Days")
            days = self.weekdays[text] if text else EVERY_DAY
            if not days:
                message = f"{quoted(text)} does not name days of the week. Type Mon-Fri, Sat, or Mon, Wed."
                self.context.findings.fault(table.place(table.rows[index], "Days"), "days", message)
            else:
                until = _whole(end.clock or 0, taken) if end else later[index]
                found[index] = Period(tuple(sorted(set(days))), starts[index], until % DAY)
        if found and "Days" not in table.columns:
            self.context.findings.note(f"{table}: times of day with no Days or date hold on every day.")
        return found

    def dated(self, rows: dict[int, Ends]) -> dict[int, Period]:
        if not rows:
            return {}
        table, plan_start = self.table, self.context.plan_start
        days = read_days(self.context, table, {i: [stamp for stamp in own if stamp] for i, own in rows.items()})
        if not plan_start:
            self.context.ask_plan_start(table.place(table.rows[min(rows)], "From"), "The prices have dates")
        zones = {index: own.begin.zone or self.clock.stated(table, table.rows[index]) for index, own in rows.items()}
        if not self.clock.can_convert(table, {zone: index for index, zone in reversed(zones.items())}):
            return {}
        if not plan_start or not days:
            return {}
        spans = self._spans(rows, days, zones)
        walls = self.clock.in_ticks(self._closed(spans), zones, plan_start)
        return {i: Period((), *walls[i]) for i in walls if self._agrees_with_days(table.rows[i], *walls[i])}

    def _spans(
        self, rows: dict[int, Ends], days: dict[date | str | None, int], zones: dict[int, tzinfo | None]
    ) -> dict[int, _Span]:
        starts = {i: days[begin.day] + (begin.clock or 0) for i, (begin, _) in rows.items() if begin.day in days}
        taken, spans = set(starts.values()), {}
        bare = [(i, days[end.day]) for i, (_, end) in rows.items() if end and end.clock is None and end.day in days]
        begins = {(self._series(i), start) for i, start in starts.items()} if bare else set()
        ends_at_midnight = any(0 < day - starts.get(i, day) and (self._series(i), day) in begins for i, day in bare)
        for index, start in starts.items():
            (begin, end), zone, until = rows[index], zones[index], None
            if end and end.day is not None and end.day not in days:
                continue
            if end:
                until = days[end.day or begin.day] + (end.clock or 0)
                is_whole_day = end.clock is None and not ends_at_midnight and not 0 < until - start <= HOUR
                until = _whole(until, taken) + (DAY if is_whole_day else 0)
                until -= _offset(end.zone or zone)
            start -= _offset(zone)
            if end and until is not None and until <= start:
                until = self._past_midnight(index, start, until, has_day=end.day is not None)
                if until is None:
                    continue
            spans[index] = _Span(start, until, zone)
        return spans

    def _past_midnight(self, index: int, start: int, end: int, has_day: bool) -> int | None:
        """Of a row that seems to end before it begins."""
        if start - end < HOUR and self.clock.repeats(start):
            return end + HOUR
        if not has_day or (start == end and not start % DAY):
            return end + DAY
        self.times.refuse_backwards(self.table.rows[index], "Correct it.")
        return None

    def _closed(self, spans: dict[int, _Span]) -> dict[int, tuple[int, int]]:
        """A row that reaches across the spring's skipped hour ends where that begins."""
        starts = {index: span.start for index, span in spans.items()}
        later = self._until_next(starts, DAY) if any(span.end is None for span in spans.values()) else {}
        closed = {index: (span.start, later[index] if span.end is None else span.end) for index, span in spans.items()}
        usual = _commonest(end - start for start, end in closed.values())
        for index, (start, end) in closed.items():
            is_long = end - start == usual + HOUR and usual <= HOUR and not is_fixed(spans[index].zone)
            if is_long and self.clock.skips(end - HOUR):
                closed[index] = start, end - HOUR
        return closed

    def _series(self, index: int) -> Hashable:
        return self.table.cell(self.table.rows[index], "Factory")

    def _until_next(self, starts: dict[int, int], alone: int | None) -> dict[int, int]:
        """Each row lasts until the next, and the last as long as most do, or as `alone` if it is the only one.

        With None, the rows are those of a day, and the last runs on to the first.
        """
        rows, series = self.table.rows, dict[Hashable, list[int]]()
        for index in starts:
            days = self.table.cell(rows[index], "Days") if alone is None else None
            series.setdefault((self._series(index), days), []).append(index)
        ends: dict[int, int] = {}
        for indices in series.values():
            times = sorted({starts[index] for index in indices})
            step = _commonest(b - a for a, b in pairwise(times)) or alone or 0
            following = dict(pairwise([*times, times[0] if alone is None else times[-1] + step]))
            ends |= {index: following[starts[index]] for index in indices}
        return ends

    def _agrees_with_days(self, row: Row, start: int, end: int) -> bool:
        """A weekday may stand beside a date, but cannot pick days out of a season."""
        text = self.table.text(row, "Days") if self.weekdays and end - start > DAY else ""
        if text and len(self.weekdays[text] or ()) != len(EVERY_DAY):
            message = "A row has Days and times of day, or else dates. Keep only the weekly rows for this season."
            self.context.findings.fault(self.table.place(row, "Days"), "days and dates", message)
            return False
        return True


def _offset(zone: tzinfo | None) -> int:
    return int((zone.utcoffset(None) or timedelta(0)).total_seconds()) if zone and is_fixed(zone) else 0


def _whole(end: int, starts: set[int]) -> int:
    """Suppliers end a band at 06:59 or 06:59:59."""
    return end + -end % _QUARTER if -end % _QUARTER in (1, 60) and end not in starts else end


def _commonest(lengths: Iterable[int]) -> int:
    return next((length for length, _ in Counter(lengths).most_common(1)), 0)
