"""The Crews table, and the cells of other tables that name its crews."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from dbcea.files.findings import Place, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.holds import hold_in
from dbcea.files.tables.cells.lists import is_dash, split_list
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.cells.weekdays import Days, read_weekdays
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.calendars import is_clock, read_periods, shift_of
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.factories import rows_by_factory
from dbcea.files.tables.rules.lifted import MAX_PEOPLE
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import is_word
from dbcea.model.problem import Crew, Hold, Machine

Holds = tuple[Hold, ...]
_When = tuple[tuple[int, ...], int, int]  # as in a Crew


class Crews:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context = context
        self.rows: list[Crew] = []
        self.places: dict[tuple[str, str], Place] = {}  # of each crew's first size, by factory and name
        spellings: dict[tuple[str, str], str] = {}
        for table in context.tables_of("Crews"):
            times = _times(context, table)
            for row, factories in rows_by_factory(context, table, layout):
                text, size = context.text(table, row, "Crew", required=True), self._count(table, row, "Size", True)
                for factory in factories if text else ():
                    name = spellings.setdefault((factory, loose(text)), text)
                    self.places.setdefault((factory, name), table.place(row, "Size"))
                    if size is not None and row.number in times:
                        self.rows.append(Crew(factory, name, size, *times[row.number]))
        self.names = {f: Names(name for own, name in self.places if own == f) for f in layout.index}
        always = Counter(row[:2] for row in self.rows if not row.days and not row.is_dated)
        if repeated := dict.fromkeys(quoted(name) for (_, name), count in always.items() if count > 1):
            context.findings.caution(f"In Crews, the sizes of several rows are added up for {some(list(repeated))}.")

    def _count(self, table: Table, row: Row, field: str, required: bool = False) -> int | None:
        if not required and is_dash(table.text(row, field)):
            return None
        number = self.context.number(table, row, field, required, suffix=r"[^\W\d]+")
        if number is not None and (number % 1 or number > MAX_PEOPLE):
            message = (
                f"{quoted(table.text(row, field))} is not a whole number up to {MAX_PEOPLE:,}. If one person tends "
                "two machines, count in halves: 1 under People, and twice the Size."
            )
            self.context.findings.fault(table.place(row, field), "people", message)
            return None
        return None if number is None else int(number)

    def holds(self, table: Table, row: Row, machine: Machine) -> Holds | None:
        """What a row's Crew and People say of work on a machine. None leaves the machine's own."""
        text, people = self.context.text(table, row, "Crew"), self._count(table, row, "People")
        names = self.names[machine.factory]
        if is_dash(text):
            return None if people is None else self._unnamed(table, row, machine, people)
        if is_word("nobody", text) and not names.find(text):
            return ()
        parts = split_list(text, lambda part: hold_in(part, names))
        holds = [hold for part in parts if (hold := hold_in(part, names) or self._refuse(table, row, part, machine))]
        is_counted = any(not names.find(part) for part in parts)
        if people is None or not holds or (people == 1 and not is_counted) or [people] == [h.people for h in holds]:
            return tuple(hold for hold in holds if hold.people)
        return self._with_people(table, row, [] if is_counted else [hold.crew for hold in holds], people)

    def _unnamed(self, table: Table, row: Row, machine: Machine, people: int) -> Holds | None:
        """People alone are of the machine's crew, or in a table that names no crews, of the factory's only one."""
        crews, all_crews = [hold.crew for hold in machine.holds], self.names[machine.factory].names
        if not crews and "Crew" not in table.columns and len(all_crews) == 1:
            self.context.findings.note(f"{table}: {table.header('People')} counts members of the only crew there is.")
            crews = all_crews
        if not crews and people:
            self.context.findings.caution(f"{table}: {table.header('People')} is not used where no crew is named.")
        return self._with_people(table, row, crews, people) if crews else None

    def _with_people(self, table: Table, row: Row, crews: list[str], people: int) -> Holds:
        if len(crews) != 1 and people:
            message = 'It is not clear whom this counts. Leave it blank, and type under Crew: "2 × Fitters, Mould".'
            self.context.findings.fault(table.place(row, "People"), "whose people", message)
        return tuple(Hold(crew, people) for crew in crews if people)

    def _refuse(self, table: Table, row: Row, text: str, machine: Machine) -> Hold | None:
        names = self.names[machine.factory]
        if "Crews" not in self.context.in_doubt:
            advice = f"Add it to Crews, or correct it. {names.hint(text)}" if names.names else "Add it to Crews."
            message = f"There is no crew {quoted(text)} in {machine.factory}. {advice}"
            self.context.findings.fault(table.place(row, "Crew"), "unknown crew", message, cause=message[:80])
        return None


def _times(context: Context, table: Table) -> dict[int, _When]:
    """By row. One at fault is not there."""
    days = read_weekdays({table.text(row, "Days") for row in table.rows} - {""})
    times: dict[int, _When] = {}
    dated: dict[bool, list[Row]] = {True: [], False: []}  # by whether they have a Date
    for row in table.rows:
        text, ends = table.text(row, "Days"), [table.cell(row, field) for field in ("From", "To")]
        has_date = table.cell(row, "Date") is not None
        if not has_date and (text or any(map(is_clock, ends))):
            times |= _shift(context, table, row, days[text] if text else list(range(7)))
        elif has_date or ends != [None, None]:
            dated[has_date].append(row)
        else:
            times[row.number] = (), 0, 0
    for has_date, rows in dated.items():
        columns = {field: column for field, column in table.columns.items() if has_date or field != "Date"}
        if rows and _has_both_ends(context, table, rows[0], has_date):
            periods = read_periods(context, replace(table, rows=rows, columns=columns), "period")
            times |= {row.number: ((), *span) for row, span in zip(rows, periods, strict=True) if span}
    return times


def _shift(context: Context, table: Table, row: Row, days: Days | None) -> dict[int, _When]:
    """Days with no times of day are whole days."""
    is_all_day = table.cell(row, "From") is None and table.cell(row, "To") is None
    shift = _has_both_ends(context, table, row, is_all_day) and shift_of(context, table, row, days, is_all_day)
    return {row.number: (tuple(sorted(set(days))), *shift)} if shift and days else {}


def _has_both_ends(context: Context, table: Table, row: Row, needs_none: bool) -> bool:
    if needs_none or {"From", "To"} <= table.columns.keys():
        return True
    place = table.place(row, "From" if "From" in table.columns else "To")
    context.findings.fault(place, "half a period", "This needs both a From and a To. Add the column that is missing.")
    return False
