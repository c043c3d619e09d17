"""What was understood, in figures that a planner can check at a glance."""

from __future__ import annotations

import numpy as np
import streamlit as st

from dbcea.analysis import figures
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.files.export.grid import Grid
from dbcea.files.findings import counted, some
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.report.text import deadline, moment
from dbcea.ui.common import widgets

_OVERLOAD = 1.5  # times the working hours


def summary(problem: Problem) -> str:
    jobs = f"{counted(len(problem.jobs), 'job')} on {counted(len(problem.machines), 'machine')}"
    if problem.route_features and len(problem.factories) == 1:
        jobs = jobs.replace(" on ", f" with {counted(problem.routing.num_operations, 'operation')} on ")
    where = f" in {len(problem.factories)} factories" if len(problem.factories) > 1 else ""
    start = f", from {moment(problem, 0)}" if problem.plan_start else ""
    return f"{jobs}{where}{start}. {due_dates(problem)}"


def due_dates(problem: Problem) -> str:
    dues = problem.due[problem.due < NEVER_DUE]
    if not len(dues):
        return "No job has a due date."
    first, last = (deadline(problem, int(due)).removeprefix("the end of ") for due in (dues.min(), dues.max()))
    span = first if first == last else f"{first} to {last}"
    parts = {part for job in problem.jobs for part in job.after}
    undated = sum(
        due == NEVER_DUE and job.name not in parts for job, due in zip(problem.jobs, problem.due, strict=True)
    )
    return f"Due {span}; {counted(undated, 'job')} without a due date." if undated else f"Due {span}."


def hopeless(problem: Problem) -> list[str]:
    """Return a caution, if some jobs cannot be on time."""
    alone = arrival_alone(problem)
    late = np.flatnonzero(alone > problem.due)
    if not len(late):
        return []
    jobs = some([f"{problem.jobs[job].name} (at the earliest {moment(problem, alone[job])})" for job in late], 2)
    return [f"{counted(len(late), 'job')} will be late whatever the plan, even alone in the plant: {jobs}."]


def overload(problem: Problem) -> str:
    """Return the busiest stage in words if its work is far more than its time, and otherwise nothing."""
    loads = [load for load in figures.loads(problem) if load.available_hours]
    load = max(loads, key=lambda load: load.work_hours / load.available_hours, default=None)
    if load is None or load.work_hours <= _OVERLOAD * load.available_hours:
        return ""
    hours = f"{load.work_hours:,.0f} h of work and {load.available_hours:,.0f} h"
    return f"{load.stage} has {hours} to do it in."


def factories(problem: Problem) -> None:
    widgets.table(_factories(problem), height="content")
    st.caption("Load: the busiest stage's work against its working time until the last due date.")


def _factories(problem: Problem) -> Grid:
    rows = []
    for factory, (name, load) in enumerate(zip(problem.factories, figures.loads(problem), strict=True)):
        stages = [problem.stages[stage] for stage in problem.stages_of(factory)]
        route = (", " if problem.route_features else " → ").join(
            f"{stage.name} ×{len(stage.machines)}" for stage in stages
        )
        share = f"{load.work_hours / load.available_hours:,.0%}" if load.available_hours else None
        rows.append((name, route, int(problem.possible[:, factory].sum()), load.stage, share))
    headers = ("Factory", "Stages and machines", "Jobs it can make", "Busiest stage", "Load")
    if len(rows) == 1:
        return Grid("", [headers[1], *headers[3:]], [[rows[0][1], *rows[0][3:]]]).without_empty("Load")
    return Grid("", headers, rows).without_empty("Load")
