"""What the news does to the plan, before any search."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dbcea.analysis.differences import finishes_in
from dbcea.files.findings import counted, some
from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule
from dbcea.planning.replanning import PreparedReplan
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief, moment
from dbcea.ui.common.markdown import plain

_NAMED = 4


def render(issued: Schedule, prepared: PreparedReplan) -> None:
    plan, problem = prepared.unchanged, prepared.unchanged.problem
    was, was_late = (
        finishes_in(issued, problem),
        {j.name for j, d in zip(issued.problem.jobs, issued.delay, strict=True) if d},
    )
    counted_jobs = {job.name for job in prepared.problem.jobs}
    rows = [
        row
        for row in zip(problem.jobs, plan.finish.tolist(), plan.delay.tolist(), strict=True)
        if row[0].name in counted_jobs
    ]
    late = sorted(((delay, job.name) for job, _, delay in rows if delay), reverse=True)
    later = [finish - was[job.name] for job, finish, _ in rows if finish > was.get(job.name, finish)]
    before = len(was_late & counted_jobs)
    against = ", as planned" if len(late) == before else f" instead of {before or 'none'}"
    lines = [f"**Without a re-plan: {late_jobs(len(late))}{against}.**"]
    if later:
        lines.append(f"{counted(len(later), 'job')} would finish later, by up to {brief(max(later) / HOUR)} h.")
    if newly := [f"{name} ({brief(delay / HOUR)} h)" for delay, name in late if name not in was_late]:
        lines.append(plain(f"Newly late: {some(newly, _NAMED)}."))
    (st.warning if newly else st.success)("  \n".join(lines))
    _warn(prepared.unfrozen, "cannot keep all frozen or locked times")
    _warn(prepared.cut_off, "unfinished, but no longer listed, and so counted as done")
    _warn(prepared.reopened, "finished by the plan but still listed, and so made again in full unless marked as done")


def _warn(jobs: Sequence[str], remark: str) -> None:
    if jobs:
        st.markdown(f":orange[:material/error:] {counted(len(jobs), 'job')} {remark}: {plain(some(jobs, _NAMED))}.")


def what_stays(prepared: PreparedReplan) -> str:
    plan, left = prepared.unchanged, prepared.problem
    text = f"Nothing else starts before {moment(left, left.now_tick)}."
    dropped = len(plan.problem.jobs) - len(left.jobs)
    weeks = f" Past weeks drop out, with {counted(dropped, 'finished job')}." if dropped else ""
    return f"{counted(len(left.locks), 'operation')} started, frozen or locked. {text}{weeks}"
