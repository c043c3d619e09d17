"""The tables of a plant, built from what a planner confirms or types into a form."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dbcea.files import limits
from dbcea.files.editing import Edits, moved_down, typed_cell
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.reader import Reading
from dbcea.files.sheet import Row, Sheet, as_text, tidy
from dbcea.files.tables.cells.names import loose
from dbcea.files.tables.plant.from_routings import NamedMachines, machines_of
from dbcea.files.tables.schema import SOLE_FACTORY
from dbcea.files.tables.table import Table
from dbcea.model.problem import Machine

Form = list[list[str]]  # the headers, then a text for each in every row: so an index is a row's number
Faults = dict[tuple[int, int], str]  # by row and column

SHIFTS = {
    "One shift, Mon–Fri 8–16": ("Mon-Fri", "08:00", "16:00"),
    "Two shifts, Mon–Fri 6–22": ("Mon-Fri", "06:00", "22:00"),
    "Three shifts, Mon 6 to Sat 6": ("Mon-Fri", "06:00", "06:00"),
    "Round the clock, every day": None,
}
UNITS = {"Minutes": "min", "Hours": "h", "Seconds": "s"}

_HEADERS = ("Stage", "Machines", "Processing kW", "Idle kW")
_USUAL = ("1", f"{Machine.processing_kw:g}", f"{Machine.idle_kw:g}")
_DECIMAL = re.compile(r"\d{1,6}([.,]\d{1,2})?|0[.,]\d+")


def edited(form: Form, edits: Edits) -> Form:
    rows = [list(row) for row in form]
    for (row, column), text in edits.items():
        rows += [[""] * len(form[0]) for _ in range(row + 1 - len(rows))]
        rows[row][column] = tidy(text)
    return rows


def filled(form: Form) -> dict[int, list[str]]:
    return {number: row for number, row in enumerate(form) if number and any(row)}


def named(reading: Reading, kind: str, field: str) -> list[str]:
    """Return the different names in a column of the tables of one kind."""
    rows = ((table, row) for table in reading.tables if table.kind == kind for row in table.rows)
    texts = (table.job_name(row) if field == "Job" else table.text(row, field) for table, row in rows)
    return [text for text in dict.fromkeys(texts) if text]


def routes(reading: Reading) -> dict[str, tuple[str, ...]]:
    """Return each factory's stages, as far as the files tell. The job list may name further factories."""
    proposal = reading.proposal or _routes_in_headers(reading) or {SOLE_FACTORY: ()}
    if list(proposal) == [SOLE_FACTORY] and (factories := named(reading, "Jobs", "Factory")):
        return dict.fromkeys(factories[: limits.MAX_FACTORIES], proposal[SOLE_FACTORY])
    return proposal


def _routes_in_headers(reading: Reading) -> dict[str, tuple[str, ...]]:
    """A job list may hold its times under headers such as "North / Saw (min)" or "Saw (min)"."""
    found: dict[str, dict[str, None]] = {}
    for table in (table for table in reading.tables if table.kind == "Jobs"):
        for column in table.other_columns():
            header = table.headers[column]
            name = re.sub(r"\s*[(\[](s|min|h)[)\]]$", "", header)
            timed = any(as_text(row.cells.get(column))[:1].isdecimal() for row in table.rows)
            if timed and (name != header or " / " in name):
                factory, stage = name.split(" / ")[:2] if " / " in name else (SOLE_FACTORY, name)
                found.setdefault(factory, {})[stage] = None
    return {factory: tuple(stages) for factory, stages in found.items()} if sum(map(len, found.values())) > 1 else {}


def plant_form(stages: Mapping[str, Sequence[str]], machines: NamedMachines | None = None) -> Form:
    """Return a row for each stage, with as many machines as the routings name. One factory needs no column."""
    rows = [
        [factory, stage, str(len(machines_of(machines or {}, factory, stage)) or 1), *_USUAL[1:]]
        for factory, route in stages.items()
        for stage in route or [""] * (len(stages) > 1)
    ]
    return [row[len(stages) == 1 :] for row in (["Factory", *_HEADERS], *rows)]


def with_usual_values(form: Form, edits: Edits) -> Form:
    """Return the form as edited. A row that has just been begun gets one machine of the usual power."""
    begun = {row for (row, _), text in edits.items() if text} - filled(form).keys()
    first = form[0].index("Machines")
    usual = {(row, column): text for row in begun for column, text in enumerate(_USUAL, first)}
    return edited(form, usual | dict(edits))


def plant_faults(form: Form) -> Faults:
    faults, seen, stage = {}, set(), form[0].index("Stage")
    for number, row in filled(form).items():
        for column, (header, text) in enumerate(zip(form[0], row, strict=True)):
            if fault := _plant_fault(header, text):
                faults[number, column] = fault
        names = tuple(text.casefold() for text in row[: stage + 1])
        if row[stage] and names in seen:
            faults[number, stage] = "This stage is listed twice."
        seen.add(names)
    return faults


def _plant_fault(header: str, text: str) -> str:
    if header in ("Factory", "Stage"):
        return "" if text else f"Name the {header.lower()}."
    if header == "Machines":
        whole = re.fullmatch(r"[0-9]{1,4}", text) and 1 <= int(text) <= limits.MAX_MACHINES
        return "" if whole else f"Type a whole number from 1 to {limits.MAX_MACHINES}."
    return "" if _DECIMAL.fullmatch(text) else "Type the power of one machine in kW, such as 7.5."


def plant_sheets(
    form: Form, factory: str, shifts: str, file: str, machines: NamedMachines | None = None
) -> list[Sheet]:
    """Return the plant of a form that has no faults. `factory` is the name for a form that has no such column.

    The `machines` that the routings name keep their names.
    """
    rows = [row if form[0][0] == "Factory" else [factory, *row] for row in filled(form).values()]
    stages: list[list[Entry]] = []
    for own, stage, count, *power in rows:
        kw, names = [typed_cell(text.replace(",", ".")) for text in power], machines_of(machines or {}, own, stage)
        names += [f"{stage} {n}" for n in range(1, 2 * int(count)) if names and f"{stage} {n}" not in names]
        stages += [[own, stage, None, *kw, name] for name in names[: int(count)]] or [
            [own, stage, float(count), *kw, None]
        ]
    grids = [Grid("Factories", ("Factory", *_HEADERS, "Machine"), stages).without_empty("Machines", "Machine")]
    if hours := SHIFTS[shifts]:
        factories = dict.fromkeys(row[0] for row in rows)
        grids.append(Grid("Shifts", ("Factory", "Days", "From", "To"), [(name, *hours) for name in factories]))
    return [grid.as_sheet(file) for grid in grids]


def new_products(reading: Reading) -> list[str]:
    """Return the job list's products that have no row among the times, where these go by product alone."""
    known = set(map(loose, named(reading, "Times", "Product")))
    if not known or named(reading, "Times", "Job"):
        return []
    return [product for product in reading.products if loose(product) not in known]


def times_form(reading: Reading, field: str, names: Sequence[str]) -> Form:
    """Return a row for each product or job, and a column for each stage."""
    stages = named(reading, "Factories", "Stage")
    return [[field, *stages], *([name, *[""] * len(stages)] for name in names)]


def times_faults(form: Form) -> Faults:
    faults = {}
    for number, (name, *times) in filled(form).items():
        if not name:
            faults[number, 0] = f"Name the {form[0][0].lower()}."
        for column, text in enumerate(times, 1):
            if text and not re.match(r"[.,]?\d", text):
                faults[number, column] = "Type a number, or a time such as 90 min or 1:30."
    return faults


def timed(form: Form) -> Form:
    """Return the form without the rows that hold only a name. The reader says which of them are needed."""
    return [row for row in form if any(row[1:])]


def times_sheet(form: Form, unit: str, file: str) -> Sheet:
    headers = [form[0][0], *(f"{stage} ({UNITS[unit]})" for stage in form[0][1:])]
    rows = [[name, *map(typed_cell, times)] for name, *times in timed(form)[1:]]
    return Grid("Times", headers, rows).as_sheet(file)


def lacking_stages(table: Table, proposal: Mapping[str, Sequence[str]]) -> list[str]:
    """Return the routings' stages that a Factories table of one factory does not list."""
    if len(proposal) != 1 or len({table.cell(row, "Factory") for row in table.rows}) != 1:
        return []
    listed = {loose(table.text(row, "Stage")) for row in table.rows}
    return [stage for route in proposal.values() for stage in route if loose(stage) not in listed]


def with_stages(table: Table, proposal: Mapping[str, Sequence[str]]) -> Sheet:
    """Return the table's sheet with each of `lacking_stages` in its place on the route, with one machine."""
    (route,), lacking = proposal.values(), lacking_stages(table, proposal)
    starts = {loose(table.text(row, "Stage")): row.number for row in reversed(table.rows)}
    sheet, before = table.sheet, table.rows[-1].number + 1
    for stage in reversed(route):
        if stage in lacking:
            count = {"Machines": 1.0} if "Machines" in table.columns else {"Machine": "M1"}
            values = {"Factory": table.cell(table.rows[0], "Factory"), "Stage": stage, **count}
            row = Row(before, {table.columns[field]: cell for field, cell in values.items() if cell is not None})
            sheet = moved_down(sheet, before, 1)
            sheet = replace(sheet, rows=sorted([*sheet.rows, row], key=lambda row: row.number))
        else:
            before = min(before, starts[loose(stage)])
    return sheet
