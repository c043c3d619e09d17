"""From a price file's clock to the plant's. Times here are seconds since 1970 on one clock or the other."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, tzinfo

from dbcea.files.findings import Question
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells import zones
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.recognise.tariffs import role_of, titles
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, HOUR, Span

TIME_ZONE = "Time zone"
_EPOCH = datetime(1970, 1, 1)


def midnight(day: date) -> int:
    return (day.toordinal() - _EPOCH.toordinal()) * DAY


def seconds_of(moment: datetime) -> int:
    return round((moment - _EPOCH).total_seconds())


def numbered_period(number: int, count: int, usual: int) -> int:
    """When the nth of a day's periods begins. A day with an hour more or less is one on which the clock changes.

    It does so at 01:00 in Britain, whose market counts half hours, and at 02:00 on the continent.
    """
    length = DAY // usual
    start, extra, change = (number - 1) * length, (count - usual) * length, HOUR if usual == 48 else 2 * HOUR
    return start - extra if abs(extra) == HOUR and start >= change + max(0, extra) else start


class WallClock:
    def __init__(self, context: Context, name: str) -> None:
        """`name` is the plant's time zone, or "" if that is not known."""
        self.context, self.name = context, name
        self.zone = zones.plant_zone(name) if name else None
        self._sources: dict[Table, tuple[tzinfo | None, int | None]] = {}

    def skips(self, seconds: int) -> bool:
        return abs(seconds) < 10 * MAX_SECONDS and zones.is_skipped(_EPOCH + timedelta(seconds=seconds), self.zone)

    def repeats(self, seconds: int) -> bool:
        return abs(seconds) < 10 * MAX_SECONDS and zones.is_repeated(_EPOCH + timedelta(seconds=seconds), self.zone)

    def stated(self, table: Table, row: Row | None = None) -> tzinfo | None:
        """The zone that a row has in a column of zones, or else that a header or a title gives."""
        if table not in self._sources:
            headers = [table.headers[table.columns[field]] for field in ("From", "Date") if field in table.columns]
            named = [zones.split_zone(header)[1] for header in headers]
            named += [UTC for title in titles(table) if "UTC" in title.replace("(", " ").replace(")", " ").split()]
            column = next((c for c, header in table.headers.items() if role_of(header) == "zone"), None)
            self._sources[table] = next(filter(None, named), None), column
        zone, column = self._sources[table]
        return (zones.stamped_zone(as_text(row.cells.get(column))) if row and column is not None else None) or zone

    def can_convert(self, table: Table, firsts: Mapping[tzinfo | None, int]) -> bool:
        """`firsts` has the index of the first row in each of the table's zones."""
        fixed = [index for zone, index in firsts.items() if zones.is_fixed(zone)]
        if fixed and not self.zone:
            how = "in UTC" if set(firsts) == {UTC} else "with offsets from UTC"
            text = f"These times are given {how}. In which time zone is the plant?"
            place = table.place(table.rows[min(fixed)], "From")
            if TIME_ZONE not in self.context.settings_given:
                self.context.findings.ask(Question(place, text, TIME_ZONE, (), example="Europe/Berlin"))
            return False
        if any(map(self._is_foreign, firsts)):
            self.context.findings.note(f"{table}: the times are converted to the plant's clock, {self.name}.")
        elif any(firsts) and not self.zone:
            self.context.findings.note(
                f'{table}: the times are read as they stand. If the plant keeps another time, set "{TIME_ZONE}".'
            )
        return True

    def _is_foreign(self, zone: tzinfo | None) -> bool:
        if zone is None or self.zone is None:
            return False
        year = (self.context.plan_start or _EPOCH).year
        days = (datetime(year, month, 20) for month in (1, 3, 7))
        return zones.is_fixed(zone) or any(zone.utcoffset(day) != self.zone.utcoffset(day) for day in days)

    def in_ticks(
        self, spans: Mapping[int, Span], stated: Mapping[int, tzinfo | None], plan_start: datetime
    ) -> dict[int, Span]:
        """A short row keeps its length, so the autumn's hour is there twice and the spring's is missing."""
        origin, ticks, seen = seconds_of(plan_start), {}, set()
        named = [zone for zone in set(stated.values()) if zone and not zones.is_fixed(zone)]
        foreign = {zone for zone in {*stated.values()} if self._is_foreign(zone)}
        for index, span in spans.items():
            start, end = (min(max(time, origin - MAX_SECONDS), origin + MAX_SECONDS) for time in span)
            zone = stated[index] or (named[0] if named else None)  # ENTSO-E labels only the rows near a change
            if zone and zone in foreign:
                is_second = start in seen
                seen.add(start)
                wall = self._converted(start, zone, is_second)
                start, end = wall, wall + end - start if end - start <= HOUR else self._converted(end, zone, False)
            if start < end:
                ticks[index] = start - origin, end - origin
        return ticks

    def _converted(self, seconds: int, zone: tzinfo, is_second: bool) -> int:
        moment = (_EPOCH + timedelta(seconds=seconds)).replace(
            tzinfo=UTC if zones.is_fixed(zone) else zone, fold=int(is_second)
        )
        return seconds_of(moment.astimezone(self.zone).replace(tzinfo=None))
