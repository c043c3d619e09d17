"""Dates that are written as a calendar week or a bare number: KW 11, 11.2027, 270315, or Excel's 46461."""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from dbcea.files.containers.formats import from_serial
from dbcea.files.findings import Mend, Place, Question, quoted
from dbcea.files.sheet import Cell, as_text
from dbcea.files.tables.cells import dates, values
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.units import time_unit
from dbcea.files.tables.vocabulary.words import has_stem, is_word
from dbcea.model.calendar import DAY, HOUR, WEEK

Cells = dict[int, Cell]  # by the index of their row
Dates = dict[int, date | None]  # None: at fault, or waiting for an answer

_SERIALS = (42_005, 55_000)  # the years 2015 to 2050
_NEAR = timedelta(days=730)  # to the plan's start
_NEAR_WEEKS = (timedelta(weeks=-8), timedelta(weeks=26))
_IMPLAUSIBLE = 5 * 365 * DAY
_WEEKS, _MONTHS, _TIMES = _PERIODS = ("calendar weeks", "months", "times after the start")
_DIGIT_ORDERS = {"year first": "%y%m%d", "day first": "%d%m%y", "month first": "%m%d%y"}
_PERIOD_FORMS = (r"(?P<n>\d\d?)[./, -](?P<year>20[1-4]\d)", r"(?P<year>20[1-4]\d)[./ -]?(?P<n>\d\d)")
_WEEK_FORMS = (
    *_PERIOD_FORMS,
    r"(?P<n>\d\d?)/(?P<year>[2-4]\d)",
    r"(?P<year>[2-4]\d)(?P<n>\d\d)",
    r"(?P<n>\d\d?)(?P<year>)",
)


def coded_dates(context: Context, table: Table, field: str, cells: Cells, *, has_dates: bool, day_ends: bool) -> Dates:
    """Of the cells that are no ordinary dates, those that are no times after the plan's start either."""
    column = _Column(context, table, field, has_dates, day_ends)
    readers = [column.named_weeks, column.periods, column.packed, column.serials, column.implausible]
    found: Dates = {}
    for read in [column.serials] if table.is_format_1 or field == "Value" else readers:
        if rest := {index: cell for index, cell in cells.items() if index not in found}:
            found |= read(rest)
    return found


class _Column:
    def __init__(self, context: Context, table: Table, field: str, has_dates: bool, day_ends: bool) -> None:
        self.context, self.table, self.field, self.day_ends = context, table, field, day_ends
        self.header, self.unit = table.headers[table.columns[field]], time_unit(table.unit(field))
        self.has_dates, self.is_dated = has_dates, has_dates or has_stem("date", self.header)
        self.large_numbers = context.choice(table, "Large numbers", ("dates", "times"))

    def named_weeks(self, cells: Cells) -> Dates:
        weeks = {i: week for i, cell in cells.items() if isinstance(cell, str) and (week := dates.week_of(cell))}
        return self._weeks(weeks)

    def periods(self, cells: Cells) -> Dates:
        """11.2027 is a week under a header that says so. Elsewhere it may as well be a month."""
        is_weekly = (dates.names_weeks(self.header) or has_stem("week", self.header)) and self._may_be_calendar()
        if self.unit and not is_weekly:
            return {}
        parts = _periods(cells, _WEEK_FORMS if is_weekly else _PERIOD_FORMS)
        if not parts:
            return {}
        meaning = self.context.choice(self.table, "Periods", _PERIODS)
        if is_weekly and not meaning:
            meaning = self._weeks_or_offsets(parts) if self.unit else _WEEKS
        if not meaning:
            first = min(parts)
            text = f"Is {quoted(as_text(cells[first]))} a calendar week, a month, or a time after the plan's start?"
            self._ask(first, text, "Periods", _PERIODS)
            return dict.fromkeys(parts)
        if meaning == _MONTHS:
            return {index: self._month(index, year, month) for index, (year, month) in parts.items()}
        return self._weeks({i: (year, week, None) for i, (year, week) in parts.items()}) if meaning == _WEEKS else {}

    def _may_be_calendar(self) -> bool:
        """A Due week may be a calendar week, but a Due in weeks counts from the start."""
        is_singular = self.unit == WEEK and is_word("week", self.table.unit(self.field))
        return not self.unit or (is_singular and self.context.plan_start is not None)

    def _weeks_or_offsets(self, parts: dict[int, tuple[int | None, int]]) -> str:
        start = (self.context.plan_start or datetime.min).date()
        days = [(year, _week_day(year, week, 7, start)) for year, week in parts.values()]
        are_near = all(day and (year or _NEAR_WEEKS[0] <= day - start <= _NEAR_WEEKS[1]) for year, day in days)
        meaning, other = (_WEEKS, _TIMES) if are_near else (_TIMES, _WEEKS)
        self.context.findings.caution(
            f"{self.table}: the numbers under {quoted(self.header)} are read as {meaning}.",
            Mend(f"Read them as {other}", "Periods", other, self.table.layout),
        )
        return meaning

    def _weeks(self, weeks: dict[int, tuple[int | None, int, int | None]]) -> Dates:
        start = self.context.plan_start
        if weeks and not start:
            self.context.ask_plan_start(self._place(min(weeks)), "This is a calendar week")
        if not weeks or not start:
            return dict.fromkeys(weeks)
        weekday, end = (7, "the end of its Sunday") if self.day_ends else (1, "the beginning of its Monday")
        found = {i: _week_day(year, week, day or weekday, start.date()) for i, (year, week, day) in weeks.items()}
        for index in (index for index, day in found.items() if day is None):
            self._refuse(index, "is no calendar week. Type one such as 2027-W11, or a date.")
        self.context.findings.note(f"{self.table}: a calendar week under {quoted(self.header)} means {end}.")
        return found

    def _month(self, index: int, year: int | None, month: int) -> date | None:
        if not year or not 1 <= month <= 12:
            self._refuse(index, "is no month. Type a date such as 2027-03-31.")
            return None
        return date(year, month, monthrange(year, month)[1] if self.day_ends else 1)

    def packed(self, cells: Cells) -> Dates:
        """270315 or 15032027. The order is the only one that puts all of them near the plan's start."""
        texts = {index: text for index, cell in cells.items() if re.fullmatch(r"\d{5,8}", text := as_text(cell))}
        start = self.context.plan_start
        if (
            not texts
            or self.unit
            or self.large_numbers == "times"
            or not (self.is_dated or self.context.time_unit >= HOUR)
        ):
            return {}
        readings = {order: _unpacked(texts, form) for order, form in _DIGIT_ORDERS.items()}
        possible = {order: days for order, days in readings.items() if days}
        near = [
            o for o, days in possible.items() if start and all(abs(d - start.date()) < _NEAR for d in days.values())
        ]
        if not possible or not (near or all(len(text) > 5 for text in texts.values())):
            return {}
        if not start:
            self.context.ask_plan_start(self._place(min(texts)), f"{texts[min(texts)]} looks like a date")
            return dict.fromkeys(texts)
        order, first = self.context.choice(self.table, "Digit order", list(possible)), min(texts)
        if not order and len({tuple(possible[order].values()) for order in near}) == 1:
            order = near[0]
        if not order:
            options = " or ".join(f"{days[first]:%Y-%m-%d} ({order})" for order, days in possible.items())
            self._ask(first, f"Is {texts[first]} the date {options}?", "Digit order", possible)
            return dict.fromkeys(texts)
        example = f"{texts[first]} is {possible[order][first]:%Y-%m-%d}"
        self.context.findings.note(f"{self.table}: numbers under {quoted(self.header)} are read {order}: {example}.")
        return dict(possible[order])

    def serials(self, cells: Cells) -> Dates:
        """Numbers such as 46400 may be Excel's day numbers, which a lost format leaves behind."""
        given = {index: number for index, cell in cells.items() if not self.unit and (number := _number(cell))}
        likely = {index: number for index, number in given.items() if _SERIALS[0] <= number <= _SERIALS[1]}
        if not likely or (len(likely) < len(given) / 2 and not self.has_dates):
            return {}
        moments = {index: from_serial(number, self.table.sheet.from_1904) for index, number in likely.items()}
        first, start = min(likely), self.context.plan_start
        is_near = start is not None and abs(moments[first] - start) < _NEAR and self.context.time_unit >= HOUR
        if not (self.large_numbers or self.is_dated or is_near or self.field == "Value"):
            text = (
                f"Is {likely[first]:g} Excel's number for {moments[first]:%Y-%m-%d}, or a time after the plan's start?"
            )
            self._ask(first, text, "Large numbers", ("dates", "times"))
            return dict.fromkeys(likely)
        if self.large_numbers == "times":
            return {}
        example = f"{likely[first]:g} is {moments[first]:%Y-%m-%d}"
        self.context.findings.note(
            f"{self.table}: numbers under {quoted(self.header)} are read as Excel dates: {example}."
        )
        return {index: moment if likely[index] % 1 else moment.date() for index, moment in moments.items()}

    def implausible(self, cells: Cells) -> Dates:
        """Under a header for dates, a number of many years is a date in some other code. All nines stand for never."""
        if self.unit or not self.is_dated or self.large_numbers == "times":
            return {}
        far = [
            i
            for i, c in cells.items()
            if (_number(c) or 0) * self.context.time_unit > _IMPLAUSIBLE and as_text(c).strip("9")
        ]
        for index in far:
            self._refuse(
                index, "is no date, and too long a time after the plan's start. Type a date such as 2027-03-31."
            )
        return dict.fromkeys(far)

    def _place(self, index: int) -> Place:
        return self.table.place(self.table.rows[index], self.field)

    def _ask(self, index: int, text: str, setting: str, choices: Iterable[str]) -> None:
        self.context.findings.ask(Question(self._place(index), text, setting, tuple(choices), self.table.layout))

    def _refuse(self, index: int, what: str) -> None:
        text = quoted(self.table.text(self.table.rows[index], self.field))
        self.context.findings.fault(self._place(index), f"date {self.field}", f"{text} {what}")


def _number(cell: Cell) -> float | None:
    return values.number(cell, lambda text: "," if "." in text else ".")  # a serial has five whole digits


def _periods(cells: Cells, forms: Iterable[str]) -> dict[int, tuple[int | None, int]]:
    """The year and the number of each week or month, if most cells are such."""
    pattern = [re.compile(form) for form in forms]
    found = {}
    for index, cell in cells.items():
        text = f"{cell:.4f}" if isinstance(cell, float) and cell < 54 and cell % 1 else as_text(cell)
        match = next(filter(None, (form.fullmatch(text) for form in pattern)), None)
        is_rounded = isinstance(cell, float) and round(cell, 4) != cell
        if match and 1 <= int(match["n"]) <= 53 and not is_rounded:
            found[index] = (2000 + int(match["year"]) % 100 if match["year"] else None, int(match["n"]))
    return found if 2 * len(found) > len(cells) else {}


def _week_day(year: int | None, week: int, weekday: int, start: date) -> date | None:
    """By ISO 8601. With no year, the week that is nearest to the coming months."""
    days = []
    for number in [year] if year else range(start.year - 1, start.year + 2):
        if 1 <= week <= date(number, 12, 28).isocalendar().week:
            days.append(date.fromisocalendar(number, week, weekday))
    return min(days, key=lambda day: abs(day - start - timedelta(weeks=13)), default=None)


def _unpacked(texts: dict[int, str], form: str) -> dict[int, date]:
    """Empty unless all are dates in this form. A number has lost its leading zero."""
    try:
        return {index: _unpack(text, form) for index, text in texts.items()}
    except ValueError:
        return {}


def _unpack(text: str, form: str) -> date:
    digits, form = (text.zfill(6), form) if len(text) < 7 else (text.zfill(8), form.replace("y", "Y"))
    return datetime.strptime(digits, form).date()
