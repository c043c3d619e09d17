"""Times in columns headed Factory / Stage or Factory / Stage / Machine, in one row or stacked in several."""

from __future__ import annotations

import re
from itertools import permutations
from typing import NamedTuple

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, Stations
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings, split_unit


class StageColumn(NamedTuple):
    stations: Stations
    is_one_machine: bool  # it overrules a column for the whole stage
    unit: str = ""
    is_setup: bool = False


def _stage(layout: Layout, text: str) -> str | None:
    return layout.stages.find(text) or layout.stages.find(split_unit(text)[0])


def join_header_rows(table: Table, layout: Layout) -> None:
    """Turn factories over stages, and those perhaps over machines, into one row of headers."""
    rows = table.sheet.rows
    at = next(index for index, row in enumerate(rows) if row.number == table.header_row)
    names = {machine.name for machine in layout.machines}
    id_column = table.columns.get("Job", table.columns.get("Product", -1))

    def heads(row: Row) -> bool:
        return as_text(row.cells.get(id_column)) in ("", table.headers.get(id_column))

    for middle in range(max(1, at - 1), min(len(rows), at + 2)):
        top, stages = rows[middle - 1], rows[middle]
        columns = [
            c for c, cell in stages.cells.items() if c not in table.columns.values() and _stage(layout, as_text(cell))
        ]
        named = [
            as_text(cell)
            for c, cell in top.cells.items()
            if columns and c >= min(columns) and c not in table.columns.values()
        ]
        if not (heads(stages) and any(layout.factories.nearest(split_unit(text)[0], 0.8) for text in named)):
            continue
        levels = [top, stages]
        if (
            middle + 1 < len(rows)
            and heads(rows[middle + 1])
            and names & set(map(as_text, rows[middle + 1].cells.values()))
        ):
            levels.append(rows[middle + 1])
        if levels[-1].number >= table.header_row:
            _join(table, levels)
            return


def _join(table: Table, levels: list[Row]) -> None:
    """A blank above a filled cell repeats its left neighbour, as a merged cell saved to CSV does."""
    above = [""] * len(levels)
    for column in sorted({column for row in levels for column in row.cells} - set(table.columns.values())):
        texts = [as_text(row.cells.get(column)) for row in levels]
        first = next(level for level, text in enumerate(texts) if text)
        above = [*above[:first], *texts[first:]]
        if len(set(texts) - {""}) == 1 and (first == 0 or not above[0]):
            table.headers[column], above = texts[first], [""] * len(levels)
        else:
            unit = split_unit(above[0])[1] if not split_unit(above[-1] or above[1])[1] else ""
            parts = [split_unit(above[0])[0] if unit else above[0], *above[1:]]
            table.headers[column] = " / ".join(dict.fromkeys(filter(None, parts))) + (f" ({unit})" if unit else "")
    table.headers = dict(sorted(table.headers.items()))
    table.rows = [row for row in table.rows if row.number > levels[-1].number]


def _paths(layout: Layout) -> dict[str, tuple[Stations, bool]]:
    paths: dict[str, tuple[Stations, bool]] = {}
    for (factory, stage), stations in layout.stations_by_stage.items():
        paths |= {str(layout.stations[station]): ((station,), True) for station in stations}
        paths[f"{factory} / {stage}"] = stations, False
    return paths


def stage_columns(context: Context, table: Table, layout: Layout, bare_stages: bool) -> dict[int, StageColumn]:
    """With `bare_stages` and no other time columns, a stage's name alone heads its time in every factory."""
    paths = _paths(layout)
    names, found = Names(paths), _headed_by(context, table, paths)
    for column in (c for c in table.other_columns() if c not in found and "/" in table.headers[c]):
        _refuse_near_miss(context, table, column, layout, names)
    if bare_stages and not found:
        stages = dict.fromkeys(layout.stages.names, Stations())
        for (_, stage), stations in layout.stations_by_stage.items():
            stages[stage] += stations
        found = _headed_by(context, table, {stage: (stations, False) for stage, stations in stages.items()})
        if found and len(layout.index) > 1:
            context.findings.note(f"{table}: a column headed by a stage alone gives its time in every factory.")
    if found and bare_stages:
        _refuse_lost_stages(context, table, layout, found)
    return found


def _headed_by(context: Context, table: Table, paths: dict[str, tuple[Stations, bool]]) -> dict[int, StageColumn]:
    names, found, seen = Names(paths), {}, set[tuple[str, bool]]()
    by_plainness = sorted(table.other_columns(), key=lambda c: not names.find(split_unit(table.headers[c])[0]))
    for column in by_plainness:
        header = table.headers[column]
        name, unit = (header, "") if names.find(header) else split_unit(header)
        path, part = names.find(name), ""
        if not path and not table.is_format_1:
            path, part = _with_part(name, names)
        if not path or (part == "Time" and (path, False) in seen):
            continue
        if (path, part == "Setup") in seen:
            _refuse(context, table, column, "repeated column", f"There are two columns for {quoted(path)}. Keep one.")
        else:
            seen.add((path, part == "Setup"))
            found[column] = StageColumn(*paths[path], unit, part == "Setup")
    return found


def _with_part(name: str, paths: Names) -> tuple[str | None, str]:
    """Return the stage of "Saw setup" or "Run time Saw", and whether that is its Setup or its Time."""
    for gap in list(re.finditer(r"[\s/_:-]+", name))[:8]:
        for path, word in permutations((name[: gap.start()], name[gap.end() :])):
            parts = [field for field in ("Setup", "Time") if field in meanings(word)]
            if parts and paths.find(path):
                return paths.find(path), parts[0]
    return None, ""


def _refuse(context: Context, table: Table, column: int, kind: str, message: str) -> None:
    if "Factories" not in context.in_doubt:
        context.findings.fault(table.header_place(column), kind, message)
    context.in_doubt.add("Times")


def _refuse_lost_stages(context: Context, table: Table, layout: Layout, found: dict[int, StageColumn]) -> None:
    """A stage with no column would be skipped by every job, so a header that comes near its name is a slip."""
    timed = {layout.stations[column.stations[0]].stage for column in found.values()}
    lost = Names(stage for stage in layout.stages.names if stage not in timed)
    for column in set(table.other_columns()) - found.keys():
        header = table.headers[column]
        if "/" not in header and (stage := lost.nearest(split_unit(header)[0], 0.7)):
            message = f"No column gives the times of {stage}. If {quoted(header)} does, head it like the other stages."
            _refuse(context, table, column, "unknown column", message)


def _refuse_near_miss(context: Context, table: Table, column: int, layout: Layout, paths: Names) -> None:
    """A header such as Customer / Project is the user's own, but one that nearly names a stage is a slip."""
    path = split_unit(table.headers[column])[0]
    factory, stage, *rest = (*re.split(r"\s*/\s*", path), "")
    if layout.factories.nearest(factory, 0.75) or layout.stages.nearest(stage, 0.75):
        known = layout.factories.find(factory)
        what = "factory" if not known else "machine" if rest[0] and Names(layout.index[known]).find(stage) else "stage"
        message = f"{quoted(table.headers[column])} names a {what} that is not in Factories. {paths.hint(path)}"
        _refuse(context, table, column, "unknown column", message)
