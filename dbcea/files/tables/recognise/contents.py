"""Whether a column's values are what a field holds. Most of them must be: the rest are then faults."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

from dbcea.files.sheet import Cell, as_text
from dbcea.files.tables.cells import dates, values
from dbcea.files.tables.cells.labels import may_pause, priority_of, status_of, yes_or_no
from dbcea.files.tables.cells.lists import is_dash, split_alternatives
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import step_rank
from dbcea.files.tables.schema import AS_LISTED, COLUMNS, KINDS, Holds
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import meanings
from dbcea.files.tables.vocabulary.units import is_unit, measure_of
from dbcea.files.tables.vocabulary.words import has_stem, is_word, key

SAMPLE = 300  # rows


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def is_number(cell: Cell) -> bool:
    return values.rough_number(cell) is not None


def is_time(cell: Cell) -> bool:
    return is_number(cell) or values.own_seconds(cell, lambda _: ".") is not None or bool(values.with_measure(cell))


def is_time_unit(cell: Cell) -> bool:
    measure = measure_of(cell) if isinstance(cell, str) else None
    return bool(measure and measure.seconds)


def _is_date(cell: Cell) -> bool:
    if dates.clock_seconds(cell) is not None and not is_number(cell):
        return False
    return not isinstance(cell, str) or any(map(str.isdecimal, cell))


_CELL_TESTS: dict[Holds, Callable[[Cell], object]] = {
    Holds.NUMBER: lambda cell: is_number(cell) or (isinstance(cell, str) and measure_of(cell)),
    Holds.TIME: is_time,
    Holds.UNIT: lambda cell: isinstance(cell, str) and measure_of(cell),
    Holds.DATE: _is_date,
    Holds.CLOCK: lambda cell: dates.clock_seconds(cell) is not None,
    Holds.PRIORITY: lambda cell: priority_of(as_text(cell)),
    Holds.YES_NO: lambda cell: yes_or_no(cell) is not None,
}


def fits(table: Table, field: str, column: int) -> bool:
    holds, cells = COLUMNS[field], table.filled(column, SAMPLE) or table.filled(column)[:SAMPLE]
    if holds == Holds.STATUS:
        return any(status_of(as_text(cell)) for cell in set(table.filled(column)))
    if field == "Restart kWh":
        return mostly(lambda cell: is_number(values.without_suffix(cell, "kwh")) or cell == "-", cells)
    if field == "Pause":  # it may also head the minutes of a break
        answers = [may_pause(text) for text in set(map(as_text, cells)) - {"0"}]
        return bool(answers) and 2 * answers.count(None) <= len(answers)
    if field == "Max kW":
        return mostly(lambda cell: is_number(values.without_suffix(cell, "kw")), cells)
    if field in ("Wait after", "People"):
        cells = [cell for cell in cells if not is_dash(as_text(cell))] or [0]
    if holds == Holds.PIECES:
        return _are_pieces(table, column)
    if field == "Whole route":
        return mostly(lambda cell: cell == AS_LISTED or yes_or_no(cell) is not None, cells)
    if holds == Holds.STEP:
        is_own_name = table.knows_routes and key(table.headers[column]) == key(field)
        if is_own_name and "Whole route" in table.headers.values():
            return True
        return mostly(step_rank, cells) and (is_own_name or _numbers_routes(table, column))
    if holds == Holds.LINE:
        return _parts_orders(table, column)
    if holds == Holds.YES_NO:
        return all(yes_or_no(cell) is not None for cell in cells if cell != table.headers[column])
    return mostly(_CELL_TESTS.get(holds, lambda _: True), cells)


def is_mass(table: Table, column: int) -> bool:
    """Return whether a weight has a unit of mass: in its cells, in the next column, or in a column of units."""
    texts = [as_text(cell).lstrip("0123456789.,' ") for cell in table.filled(column, SAMPLE)]
    named = [c for c, header in table.headers.items() if c != column and has_stem("weight", header)]
    if _may_hold_units(table, column + 1):
        named.append(column + 1)
    units = [texts, *([as_text(cell) for cell in table.filled(other, SAMPLE)] for other in named)]
    return any(mostly(lambda text: is_unit("mass", str(text)), cells) for cells in units)


def _may_hold_units(table: Table, column: int) -> bool:
    """G and T may be families or grades, so single letters count only under a header for units."""
    header = table.headers.get(column, "")
    if not header or has_stem("unit", header) or "Unit" in meanings(header):
        return True
    is_spelt_out = any(
        len(text := as_text(cell)) > 1 and is_unit("mass", text) for cell in table.filled(column, SAMPLE)
    )
    return is_spelt_out and not meanings(header).keys() & set(KINDS["Jobs"].usual)


def names_workplaces(table: Table, column: int, known: Mapping[str, Names], is_sure: bool) -> bool:
    """Return whether a column names stages or machines. `is_sure` says that its header leaves no doubt."""
    cells = [cell for cell in table.filled(column) if not is_dash(as_text(cell))][:SAMPLE]
    if not is_sure and mostly(is_number, cells):  # the number of an alternative routing
        return False
    own = (as_text(cell) for field in ("Stage", "Machine") for cell in set(table.filled(table.columns.get(field, -1))))
    names = Names([*own, *(name for field in ("Stage", "Machine") if field in known for name in known[field].names)])
    if any(names.find(part) for cell in cells for part in split_alternatives(as_text(cell), names.find)):
        return True
    return is_sure and not mostly(lambda cell: yes_or_no(cell) is not None, cells)


def _are_pieces(table: Table, column: int) -> bool:
    """Return whether a column holds pieces, and not a percentage, a sum of money or more than was ordered."""
    if re.search(r"(?i)[%€$£¥]|\b(eur|usd|gbp|chf|cny|lcy|value)\b", table.headers[column]) or has_stem(
        "money", table.headers[column]
    ):
        return False
    rows = [row for row in table.rows if column in row.cells][:SAMPLE]
    pairs = [(values.rough_number(row.cells[column]), values.rough_number(table.cell(row, "Quantity"))) for row in rows]
    parts = [part for part, _ in pairs if part is not None]
    if (
        all(0 <= part <= 1 for part in parts)
        and any(part % 1 for part in parts)
        and any((q or 0) > 1 for _, q in pairs)
    ):
        return False
    return 2 * sum(part is not None and (whole is None or part <= 1.2 * whole) for part, whole in pairs) > len(pairs)


def _numbers_routes(table: Table, column: int) -> bool:
    """Return whether the stages of most routes have numbers of their own."""
    routes: dict[tuple[object, ...], tuple[set[object], set[object]]] = {}
    parent: tuple[object, ...] = ()
    for row in table.rows[:SAMPLE]:
        named = (table.cell(row, "Job"), table.cell(row, "Product"))
        parent = named if named != (None, None) else parent
        if column in row.cells:
            numbers, stages = routes.setdefault((*parent, table.cell(row, "Factory")), (set(), set()))
            numbers.add(row.cells[column])
            stages.add(table.cell(row, "Stage"))
    cells = table.filled(column, SAMPLE)
    if is_word("row_number", table.headers[column]) and len(set(cells)) == len(cells):
        return False
    verdicts = [len(numbers) > 1 for numbers, stages in routes.values() if len(stages) > 1 or len(numbers) > 1]
    return 2 * sum(verdicts) >= len(verdicts)


def _parts_orders(table: Table, column: int) -> bool:
    """Return whether the column tells apart rows of one order. In a list of operations their products must differ."""
    rows = [row for row in table.rows if column in row.cells and row.cells[column] != table.headers[column]]
    orders = [table.text(row, "Job") for row in rows]
    num_lines = len({(order, row.cells[column]) for order, row in zip(orders, rows, strict=True)})
    if table.kind == "Jobs":
        return num_lines > len(set(orders)) or "" in orders
    made = {(order, table.cell(row, "Product")) for order, row in zip(orders, rows, strict=True)}
    return len(set(orders)) < len(made) <= num_lines
