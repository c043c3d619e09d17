"""Reading an exported workbook back with openpyxl, as an outsider would."""

from itertools import groupby, pairwise


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def operations(book):
    return [row for sheet in book if sheet.title.startswith("Dispatch") for row in records(sheet)]


def floor_lists(book):
    """The rows of the lists for the floor, page after page. Under "cells" each has its cells, to fill in."""
    found = []
    for sheet in book:
        headers = next([cell.value for cell in row] for row in sheet.rows if "Done" in (cell.value for cell in row))
        for row in sheet.rows:
            cells = dict(zip(headers, row, strict=True))
            if cells["Job"].value is not None and cells["Done"].value != "Done":
                found.append({header: cell.value for header, cell in cells.items()} | {"cells": cells})
    return found


def working_hours(machine, begin, end):
    """By laying the weekly shifts over the span, and taking downtime out of each."""
    week = 168 * 3600
    shifts = [(max(begin, w + a), min(end, w + b)) for w in range(0, end, week) for a, b in machine.calendar.weekly]
    down = sum(max(0, min(b, d) - max(a, c)) for a, b in shifts if a < b for c, d in machine.calendar.downtime)
    return (sum(b - a for a, b in shifts if a < b) - down) / 3600


def figures_from_operations(book, problem):
    """TEC and TWD from the dispatch sheets' starts and ends alone. No work may lie outside working time."""

    def tick(row, column):
        return round(
            (row[column] - problem.plan_start).total_seconds() if problem.plan_start else row[f"{column} (h)"] * 3600
        )

    machines = {(m.factory, stage, m.name): m for m in problem.machines for stage in m.stages}
    tec, finish = 0.0, {}
    for machine, group in groupby(operations(book), lambda row: machines[row["Factory"], row["Stage"], row["Machine"]]):
        spans = []
        for row in group:
            spans.append((tick(row, "Start"), tick(row, "End")))
            assert abs(working_hours(machine, *spans[-1]) - row["Working hours"]) < 1e-6
            assert working_hours(machine, spans[-1][0], spans[-1][0] + 1) > 0
            assert working_hours(machine, spans[-1][1] - 1, spans[-1][1]) > 0
            tec += machine.processing_kw * row["Working hours"]
            finish[row["Job"]] = max(finish.get(row["Job"], 0), spans[-1][1])
        tec += machine.idle_kw * sum(working_hours(machine, one[1], other[0]) for one, other in pairwise(spans))
    return tec, sum(job.weight * max(0, finish[job.name] - job.due_tick) / 3600 for job in problem.jobs)
