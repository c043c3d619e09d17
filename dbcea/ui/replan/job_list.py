"""Next week's job list, which takes over the work that is under way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

import streamlit as st

from dbcea.files.findings import counted
from dbcea.files.job_list import read_job_list
from dbcea.model.carrying_over import offset
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.runs import floor, revisions, usual_plant
from dbcea.runs.database import StoreError
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import current, frame, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import findings, mapping, sources
from dbcea.ui.replan.draft import Draft

_HOLDS = {True: "All open orders; any others count as done", False: "New or changed orders; the others go on"}


class JobList(NamedTuple):
    is_sound: bool = True
    problem: Problem | None = None
    is_whole: bool = True
    unlisted_parts: Mapping[str, Sequence[str]] = MappingProxyType({})


def render(draft: Draft, plan: Schedule, now: int) -> JobList:
    work = draft.job_list
    sources.uploader(work, "The new job list. Jobs are matched by id, and work under way carries over.")
    if not work.sources:
        return JobList()
    sources.chips(work)
    reading = read_job_list(work.sheets, work.answers, work.opening_findings(), plan.problem)
    findings.settle(work, reading.findings)
    if reading.problem is None:
        mapping.render(work, reading)
        return JobList(is_sound=False)
    known, listed = ({job.name for job in problem.jobs} for problem in (plan.problem, reading.problem))
    unfinished = {job.name for job, finish in zip(plan.problem.jobs, plan.finish, strict=True) if finish > now}
    st.write(f"{counted(len(listed - known), 'new job')}, and {len(listed & known):,} that the plan has already.")
    is_whole = not unfinished - listed or draft.field(
        "list is whole",
        2 * len(unfinished & listed) > len(unfinished),
        lambda first, key: st.radio("The list holds", list(_HOLDS), int(not first), _HOLDS.__getitem__, key),
    )
    notes = [note for note in reading.findings.cautions if not note.startswith("The current plan")]
    findings.cautions(work, [note for note in notes if note != reading.implausible], reading.findings.mends)
    mapping.render(work, reading)
    return JobList(True, reading.problem, is_whole, reading.planned_parts)


def offer_carry_over(work: Workspace, problem: Problem) -> None:
    """Offer, on the Data page, to re-plan instead if the issued plan still has work under way."""
    if work.run_id or not usual_plant.is_own(work) or problem.now_tick or not problem.plan_start:
        return
    stages = frozenset((machine.factory, machine.stage) for machine in problem.machines)
    with suppress(StoreError):
        for revision in [revision for revision in revisions.in_force() if revision.stages == stages][:1]:
            pick = current.issued_pick(revision)
            plan = floor.latest(pick.run.id) or pick.schedule
            now = offset(plan.problem, problem)
            if now >= max(1, plan.problem.now_tick) and (unfinished := int((plan.finish > now).sum())):
                with st.container(horizontal=True, vertical_alignment="center", border=True):
                    text = (
                        f"Revision {revision.number} still has {counted(unfinished, 'unfinished job')} at that start."
                    )
                    st.markdown(f":material/history: **{plain(text)}** A new plan would not know of that work.")
                    if st.button("Carry the work over", type="primary"):
                        _carry_over(Draft(pick), work, None if work.start_assumed else now)


def _carry_over(draft: Draft, work: Workspace, now: int | None) -> None:
    listed = draft.job_list
    listed.sources = {name: source for name, source in work.sources.items() if not source.borrowed}
    listed.answers = work.answers
    listed.changed()
    draft.put("now", now)
    draft.put("tab", "New job list")
    workspace.keep()
    frame.go("Re-plan", **(frame.carried() | {"run": draft.pick.run.id, "point": "0"}))
