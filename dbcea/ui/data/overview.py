"""What was understood, in figures that a planner can check at a glance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import streamlit as st

from dbcea.analysis.load import Load
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.files.export.grid import Grid
from dbcea.files.findings import counted, some
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.report.text import deadline, moment
from dbcea.ui.common import widgets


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


def factories(problem: Problem, found: Sequence[Load]) -> None:
    widgets.table(_factories(problem, found), height="content")
    if found:
        shared = " Jobs are shared among the factories so that it is lowest." * (len(problem.factories) > 1)
        st.caption(f"Load: the work that is due by the tightest date, against the working time until then.{shared}")


def _factories(problem: Problem, found: Sequence[Load]) -> Grid:
    rows, by_factory = [], {load.factory: load for load in found}
    for factory, name in enumerate(problem.factories):
        stages = [problem.stages[stage] for stage in problem.stages_of(factory)]
        route = (", " if problem.route_features else " → ").join(
            f"{stage.name} ×{len(stage.machines)}" for stage in stages
        )
        rows.append((name, route, int(problem.possible[:, factory].sum()), *_busiest(problem, by_factory.get(name))))
    headers = ("Factory", "Stages and machines", "Jobs it can make", "Busiest", "Load", "Until")
    if len(rows) == 1:
        return Grid("", [headers[1], *headers[3:]], [[rows[0][1], *rows[0][3:]]]).without_empty(*headers[3:])
    return Grid("", headers, rows).without_empty(*headers[3:])


def _busiest(problem: Problem, load: Load | None) -> tuple[str | None, ...]:
    if load is None:
        return None, None, None
    share = f"{max(load.share, 1.01) if load.share > 1 else load.share:,.0%}" if load.available else "no time"
    return load.name, share, deadline(problem, load.until).removeprefix("the end of ")
