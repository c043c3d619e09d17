"""What was understood, in figures that a planner can check at a glance."""

from __future__ import annotations

import numpy as np
import streamlit as st

from dbcea.files.export.grid import Grid
from dbcea.files.findings import counted, some
from dbcea.model import figures
from dbcea.model.lateness import finish_alone
from dbcea.model.problem import Problem
from dbcea.report.text import amount, deadline, moment
from dbcea.ui.common import widgets
from dbcea.ui.common.markdown import plain


def render(problem: Problem) -> None:
    start = moment(problem, 0) if problem.plan_start else "Hour 0"
    facts = {
        "Jobs": f"{len(problem.jobs):,}",
        "Factories": len(problem.factories),
        "Machines": len(problem.machines),
        "Plan starts": start,
    }
    dues = (deadline(problem, int(due)).removeprefix("the end of ") for due in (problem.due.min(), problem.due.max()))
    facts |= {
        "First due": next(dues),
        "Last due": next(dues),
        "Least possible energy": f"{amount(problem.energy_floor)} kWh",
    }
    with st.container(horizontal=True, gap="medium"):
        for label, value in facts.items():
            st.metric(label, str(value), width="content")
    _warn_of_hopeless(problem)
    widgets.table(_factories(problem), height="content")
    st.caption(
        "Load: the busiest stage's work against its working time until the "
        "last due date, with each job shared evenly among its factories."
    )


def _warn_of_hopeless(problem: Problem) -> None:
    alone = finish_alone(problem)
    late = np.flatnonzero(alone > problem.due)
    if len(late):
        jobs = some([f"{problem.jobs[job].name} (at the earliest {moment(problem, alone[job])})" for job in late], 4)
        st.warning(
            plain(f"{counted(len(late), 'job')} will be late whatever the plan, even alone in the plant: {jobs}.")
        )


def _factories(problem: Problem) -> Grid:
    rows = []
    only = problem.possible & (problem.possible.sum(axis=1, keepdims=True) == 1)
    for factory, (name, load) in enumerate(zip(problem.factories, figures.loads(problem), strict=True)):
        stages = " → ".join(
            f"{problem.stages[s].name} ×{len(problem.stages[s].machines)}" for s in problem.stages_of(factory)
        )
        share = round(100 * load.work_hours / load.available_hours) if load.available_hours else None
        rows.append(
            (
                name,
                stages,
                int(problem.possible[:, factory].sum()),
                int(only[:, factory].sum()),
                load.stage,
                load.work_hours,
                share,
            )
        )
    headers = (
        "Factory",
        "Stages and machines",
        "Jobs it can make",
        "Only here",
        "Busiest stage",
        "Its work (h)",
        "Load (%)",
    )
    return Grid("", headers, rows)
