"""The columns that make up an operation's time: Setup + Quantity × Time ÷ Per, and any others that are to be added."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.recognise.contents import SAMPLE, is_number, is_time, is_time_unit, mostly
from dbcea.files.tables.schema import OWN_PREFIX, USE_OF
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings, split_unit
from dbcea.files.tables.vocabulary.headers import header_measure, own_part
from dbcea.files.tables.vocabulary.units import is_unit, names_time_unit, split_measure
from dbcea.files.tables.vocabulary.words import has_stem, is_word

_IGNORE, _ONCE, _EACH, _DIVIDE = "ignore", "add once an order", "add for each piece", "divide the time by it"
_WAIT, _ELSEWHERE = "wait after the operation", "the time on the alternative"


class Part(NamedTuple):
    column: TimeColumn
    is_setup: bool = False
    is_per_piece: bool = False  # even in a job's own row
    is_wait: bool = False
    is_for_alternative: bool = False  # it stands in for Time there


class TimeParts(NamedTuple):
    parts: list[Part]
    per_column: int | None
    used: set[int]  # columns that no field names, and that are read or were asked about
    waits: tuple[TimeColumn, ...] = ()  # they leave the machine free


def long_parts(context: Context, table: Table, taken: Collection[int] = ()) -> TimeParts:
    """Return the parts in a table with a row for each operation. The `taken` columns are its job list's."""
    own = {field: table.columns[field] for field in ("Time", "Setup") if field in table.columns}
    parts = [Part(TimeColumn(context, table, c, table.headers[c]), field == "Setup") for field, c in own.items()]
    if table.is_format_1:
        parts[0].column.unit_column = table.columns.get("Unit")
        return TimeParts(parts, None, set())
    free = [c for c in table.other_columns() if c not in taken and not table.headers[c].startswith(OWN_PREFIX)]
    units = _unit_columns(table, free)
    others = [c for c in free if c not in units and _holds_times(table, c, has_unit=c + 1 in units)]
    if table.kind == "Times" and "Times" not in context.in_doubt:
        parts += filter(None, (_further_part(context, table, column) for column in others))
    if (wait := table.columns.get("Wait after")) is not None:
        parts.append(Part(TimeColumn(context, table, wait, table.headers[wait]), is_setup=True, is_wait=True))
    _give_units(table, parts, units, [c for c in table.headers if c in others or has_stem("time", table.headers[c])])
    waits, parts = tuple(p.column for p in parts if p.is_wait), [p for p in parts if not p.is_wait]
    _doubt_missing_units(context, table, parts)
    for column in waits:
        column.must_ask_unit = any(p.column.must_ask_unit or _has_other_unit(context, p.column) for p in parts)
    per = _per_column(context, table, parts[0].column, free) if table.kind == "Times" else None
    used = {*units, *others} if table.kind == "Times" else set(units)
    return TimeParts(parts, per, used if per is None else {*used, per}, waits)


def _has_other_unit(context: Context, column: TimeColumn) -> bool:
    return column.unit_column is not None or column.measure.seconds not in (None, context.time_unit)


def ask_about_stray_times(context: Context, table: Table, columns: Collection[int]) -> set[int]:
    """Ask about times that no stage heads, in a table with a column for each stage, and return their columns."""
    stray = {c for c in columns if _holds_times(table, c, False) and not table.headers[c].startswith(OWN_PREFIX)}
    for column in () if table.is_format_1 else stray:
        text = 'holds times, but names no stage. To use it, head it like "Saw (min)" or "Saw setup (min)".'
        _use_of(context, table, column, text, (_IGNORE,))
    return stray


def _use_of(context: Context, table: Table, column: int, question: str, choices: tuple[str, ...]) -> str:
    header = table.headers[column]
    use = context.choice(table, USE_OF + header, choices)
    if use:
        context.findings.note(f"{table}: for {quoted(header)} you have chosen: {use}.")
    else:
        text = f"{quoted(header)} {question}"
        context.findings.ask(Question(table.header_place(column), text, USE_OF + header, choices, table.layout))
    return use


def _holds_times(table: Table, column: int, has_unit: bool) -> bool:
    header, cells = table.headers[column], table.filled(column)
    if not mostly(is_time, cells[:SAMPLE]) or all(values.rough_number(cell) == 0 for cell in cells):
        return False
    measure = header_measure(header)
    if has_stem("money", header):
        return False
    is_named = {"Time", "Setup"} & meanings(header).keys() or has_stem("time", header) or names_time_unit(header)
    return bool(has_unit or is_named or (measure and measure.seconds)) or not mostly(is_number, cells[:SAMPLE])


def _further_part(context: Context, table: Table, column: int) -> Part | None:
    question = "holds times that are not used. Do they keep the machine busy as well?"
    uses = (_ONCE, _EACH, _WAIT, *([_ELSEWHERE] if "Alternative" in table.columns else []))
    use = _use_of(context, table, column, question, (_IGNORE, *uses))
    if use not in uses:
        return None
    times = TimeColumn(context, table, column, table.headers[column])
    return Part(times, use in (_ONCE, _WAIT), use == _EACH, use == _WAIT, use == _ELSEWHERE)


def _unit_columns(table: Table, free: list[int]) -> list[int]:
    """S, M and H may be sizes or classes, so single letters count only under a header for units."""
    found = []
    for column in free:
        header, cells = table.headers[column], table.filled(column, SAMPLE)
        is_named = has_stem("unit", header) or "Unit" in meanings(header)
        if mostly(is_time_unit, cells) and (is_named or any(len(as_text(cell)) > 1 for cell in cells)):
            found.append(column)
    if (own := table.columns.get("Unit")) is not None:
        texts = {as_text(cell) for cell in table.filled(own)}
        if not all(any(is_unit(kind, text) for kind in ("piece", "mass", "volume")) for text in texts):
            found.append(own)
    return sorted(found)


def _give_units(table: Table, parts: list[Part], units: list[int], timed: list[int]) -> None:
    """A column of units belongs to the time that its header names, else to the time on its left, or it serves all."""
    columns = {part.column.column: part.column for part in parts}
    if len(units) == 1 and "Unit" in meanings(table.headers[units[0]]):
        for part in parts:
            is_its_own = not part.is_setup and part.column.column < units[0]
            if is_its_own or not part.column.measure.seconds:
                part.column.unit_column, part.column.shares_units = units[0], part.is_setup and len(parts) > 1
        return
    for unit in units:
        likeness = {c: _likeness(table.headers[c], table.headers[unit]) for c in {*columns, *timed} - set(units)}
        owner = max(likeness, key=lambda column: (likeness[column], column == unit - 1))
        if owner in columns and (likeness[owner] or owner == unit - 1):
            columns[owner].unit_column = unit


def _likeness(header: str, unit_header: str) -> int:
    name = split_measure(own_part(header))[0]
    return max((len(key(part)) for part in (name, *name.split()[:1]) if key(part) in key(unit_header)), default=0)


def _doubt_missing_units(context: Context, table: Table, parts: list[Part]) -> None:
    """Hours are the rule for the reader's own headers, but not for an ERP's, nor beside a time with another unit."""
    bare = [part.column for part in parts if not part.column.measure.seconds and part.column.unit_column is None]
    for column in bare:
        header = table.headers[column.column]
        is_own = key(header) == "setup" or "Time" in meanings(header, format_1=True)
        column.must_ask_unit = not is_own or len(bare) < len(parts)
        if len(bare) < len(parts) and "Time unit" in context.settings_given and table.filled(column.column):
            context.findings.caution(f"{table}: {quoted(header)} has no unit, so the settings give it one.")
    if any(column.must_ask_unit for column in bare):
        for column in bare:
            column.must_ask_unit = True


def _may_count_pieces(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.filled(column, SAMPLE)
    is_named = "Quantity" in meanings(header) or is_word("base", header)
    return is_named and mostly(is_number, cells) and any(values.rough_number(cell) not in (0, 1) for cell in cells)


def _per_column(context: Context, table: Table, run: TimeColumn, free: list[int]) -> int | None:
    """Return the column of the pieces that a time is for. A lot size may as well be there for information."""
    is_by_product = "Job" not in table.columns
    quantities = [column for column in free if _may_count_pieces(table, column)]
    column = table.columns.get("Per", quantities[0] if quantities and is_by_product else None)
    if column is None or all(values.rough_number(cell) in (0, 1) for cell in table.filled(column)):
        return column
    header, time_header = table.headers[column], table.headers[run.column]
    if run.measure.is_rate:
        context.findings.caution(f"{table}: {quoted(header)} is not used, since {quoted(time_header)} is a rate.")
        return None
    stated = split_measure(own_part(time_header))[1]
    is_lot_size = is_word("lot_size", split_unit(own_part(header))[0])
    is_contradicted = run.measure.pieces and (is_lot_size or (stated and stated.pieces and key(header) != "per"))
    if "Per" not in table.columns or is_contradicted:
        question = f"may be the number of pieces that {quoted(time_header)} is for. Is it?"
        return column if _use_of(context, table, column, question, (_DIVIDE, _IGNORE)) == _DIVIDE else None
    say = context.findings.caution if is_lot_size else context.findings.note
    say(f"{table}: each time under {quoted(time_header)} is for as many pieces as {quoted(header)} says.")
    return column
