"""Read a new job list for a plan that is under way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.export.grid import Grid
from dbcea.files.export.inputs import input_grids
from dbcea.files.export.route_tables import job_times
from dbcea.files.findings import Findings, Place
from dbcea.files.list_rules import PLANS_OWN, planned_needs, refuse_impossible, with_planned_terms, without_rule_tables
from dbcea.files.reader import Reading, read_sheets
from dbcea.files.sheet import Sheet, as_text, column_letters
from dbcea.files.tables.answers import NO_TABLE, Answers
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.recognise.headers import fields_of
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.recognise.rules import withdraw_guesses
from dbcea.files.tables.rules.lifted import lifted
from dbcea.files.tables.schema import BY_FACTORIES, STAGE_ORDER
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import key, look_up
from dbcea.model.problem import NEVER_DUE, Job, Problem, Routing

CURRENT_PLAN = "The current plan"  # what messages call the tables that the plan fills in


def read_job_list(sheets: Sequence[Sheet], answers: Answers, findings: Findings, planned: Problem) -> Reading:
    """Read a job list. The plan's machines, product times and settings fill in for those that the sheets lack."""
    tables = [table for sheet in sheets for table in locate(sheet, answers, Findings())]
    withdraw_guesses(tables, answers, Findings())
    plant = _tables_of_plan(planned, tables, answers)
    if all(table.kind != "Factories" for table in tables):
        answers = answers.with_answer(STAGE_ORDER, BY_FACTORIES)
    answers = _without_prices(_with_planned_lines(answers, tables, planned), tables, findings)
    own = without_rule_tables(sheets, tables, findings)
    reading = read_sheets(
        [*own, *(grid.as_sheet(CURRENT_PLAN) for grid in plant)], answers, findings, [job.name for job in planned.jobs]
    )
    if reading.problem is None:
        return reading
    if (listed := _on_planned_machines(reading.problem, planned)) is None:
        findings.fault(
            Place(sheets[0].file), "plant", "Its machines differ from the plan's. Upload the job list alone."
        )
        return replace(reading, problem=None)
    if unused := {table.kind for table in tables if table.rows} & {"Shifts", "Downtime", "Changeovers", "Locked"}:
        findings.caution(
            f"Only the jobs and their times are taken; {' and '.join(sorted(unused))} stay as in the plan."
        )
    later = planned.tick_of(listed.plan_start)
    refuse_impossible(listed, reading.tables, planned, findings)
    jobs = tuple(moved(job, later) for job in with_planned_terms(listed, reading.tables, planned))
    return replace(reading, problem=None if findings.blocked else replace(listed, jobs=jobs, locks=()))


def _tables_of_plan(planned: Problem, tables: list[Table], answers: Answers) -> list[Grid]:
    """Return the plan's tables and settings that the list's own tables do not replace."""
    given = {table.kind for table in tables if table.kind != "Times" or "Product" in table.columns}
    named = {_setting(t.text(row, "Setting")) for t in tables if t.kind == "Settings" for row in t.rows}
    named |= {"now", "delaycost", *[key(STAGE_ORDER)] * ("Factories" in given)}
    grids = []
    for grid in input_grids(replace(planned, **lifted(planned.machines, planned.crews)) if planned.rules else planned):
        if grid.name == "Settings":
            grids.append(grid._replace(rows=[row for row in grid.rows if _setting(as_text(row[0])) not in named]))
        elif grid.name == "Needs":
            grids.append(planned_needs(grid, tables, answers))
        elif grid.name in PLANS_OWN or (grid.name in ("Factories", "Times") and grid.name not in given):
            grids.append(grid)
        elif grid.name == "Times":
            grids += _other_products(grid, tables)
    if not planned.products and not any(t.kind == "Times" or "/" in "".join(t.headers.values()) for t in tables):
        grids.append(job_times(planned))
    return grids


def _other_products(times: Grid, tables: list[Table]) -> list[Grid]:
    """Return the plan's times for those products that the list brings none for."""
    own = Names(table.text(row, "Product") for table in tables if table.kind == "Times" for row in table.rows)
    rows = [row for row in times.rows if not own.find(as_text(row[0]))]
    return [times._replace(rows=rows)] if rows else []


def _on_planned_machines(listed: Problem, planned: Problem) -> Problem | None:
    """Return the list with its machines in the plan's order, or None if they are not the plan's.

    Where jobs have routes of their own, the order of a plant's stages depends on the jobs that are listed.
    """
    old, new = ([(m.factory, m.stages, m.name) for m in problem.machines] for problem in (planned, listed))
    if old == new:
        return listed
    old_keys, new_keys = ([(f, frozenset(stages), name) for f, stages, name in each] for each in (old, new))
    if set(old_keys) != set(new_keys) or not (has_own_steps(planned) or has_own_steps(listed)):
        return None
    pairs = zip(planned.machines, (listed.machines[new_keys.index(each)] for each in old_keys), strict=True)
    machines = tuple(replace(own, stage=model.stage, other_stages=model.other_stages) for model, own in pairs)
    place, rows = [old_keys.index(each) for each in new_keys], listed.routing.rows
    modes = zip(rows.machine.tolist(), rows.nth_stage.tolist(), strict=True)
    nth_stage = [machines[place[m]].stages.index(listed.machines[m].stages[nth]) for m, nth in modes]
    machine = np.array(place)[rows.machine]
    rows = rows._replace(route=planned.factory_of[machine], machine=machine, nth_stage=np.array(nth_stage))
    return replace(listed, machines=machines, routing=Routing.of_rows(len(listed.jobs), rows), products=(), locks=())


def _without_prices(answers: Answers, tables: list[Table], findings: Findings) -> Answers:
    """Return answers that leave out the list's prices. The plan keeps its own, so nothing about them is asked."""
    for table in (table for table in tables if table.kind == "Prices" and table.rows):
        findings.caution(f"{table}: only the jobs and their times are taken; the prices stay as in the plan.")
        answers = answers.with_answer("Table", NO_TABLE, table.layout)
    return answers.with_answer("Minimise", "energy").with_answer("Price surcharge", "0")


def _setting(text: str) -> str:
    return key(look_up("settings", text) or text)


def moved(job: Job, later: int) -> Job:
    """Return a job in the plan's ticks, from a list whose own start is that much later."""
    due = job.due_tick if job.due_tick == NEVER_DUE else job.due_tick + later
    return replace(job, due_tick=due, release_tick=max(0, job.release_tick + later) if job.release_tick else 0)


def _with_planned_lines(answers: Answers, tables: list[Table], planned: Problem) -> Answers:
    """Return answers by which a job keeps its name, such as S-7/20, when it is the last line of its order."""
    names = {job.name for job in planned.jobs}
    for table in (table for table in tables if table.kind == "Jobs" and "Line" not in table.columns):
        for column in fields_of(table, answers).get("Line", ()):
            if any(f"{table.text(row, 'Job')}/{as_text(row.cells.get(column))}" in names for row in table.rows):
                answers = answers.with_answer("Line column", f"column {column_letters(column)}", table.layout)
    return answers
