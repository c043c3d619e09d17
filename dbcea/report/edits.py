"""What a move by hand did, or why it could not be made, in sentences."""

from __future__ import annotations

import numpy as np

from dbcea.analysis import measure as measures
from dbcea.files.findings import counted, some
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.dragging import Move, Send
from dbcea.planning.refusals import Refusal
from dbcea.report.text import brief, labelled, moment, number

_NAMED = 4  # jobs


def refusal(problem: Problem, why: Refusal) -> str:
    return f"Not moved. {why.reason}{'' if why.tick is None else f' {moment(problem, why.tick)}'}."


def action(old: Schedule, new: Schedule, move: Move | Send) -> str:
    """Return what was moved and where to, and how many other jobs gave way."""
    problem = new.problem
    job = problem.routing.job_of.item(move.operation) if isinstance(move, Move) else move.job
    name, factory = problem.jobs[job].name, problem.factories[new.factory[job]]
    done = f"Sent {name} to {factory}"
    if isinstance(move, Move):
        step = f"step {problem.routing.step[move.operation]} of " if problem.route_features else ""
        where = f"{factory}, " if new.factory[job] != old.factory[job] else ""
        start = moment(problem, new.start[new.row_of[move.operation]])
        done = f"Moved {step}{name} to {where}{problem.machines[move.machine].name}, {start}"
    others = _jobs_shifted(old, new, job)
    return f"{done}; {counted(others, 'other job')} gave way." if others else f"{done}; no other job moved."


def _jobs_shifted(old: Schedule, new: Schedule, moved_job: int) -> int:
    rows = [set(zip(plan.job.tolist(), plan.machine.tolist(), plan.start.tolist(), strict=True)) for plan in (old, new)]
    return len({job for job, _, _ in rows[1] - rows[0]} - {moved_job})


def effect(old: Schedule, new: Schedule) -> str:
    """Return the changes in energy, cost and delay, and then the jobs whose lateness has changed."""
    problem, parts = new.problem, []
    for measure in dict.fromkeys([measures.ENERGY, measures.cost(problem), measures.minimised(problem)]):
        if measure.knows(old, new):
            change = round(measure.of(new) - measure.of(old), 6)
            text = f"{_sign(change)}{labelled(measure, number(measure, abs(change)))}"
            parts.append(f"{measure.name} {text if change else 'unchanged'}")
    if change := round(new.twd - old.twd, 6):
        parts.append(f"delay {_sign(change)}{brief(abs(change))} weighted h")
    figures = ", ".join(parts)
    return f"{figures[0].upper()}{figures[1:]}. {_lateness(old, new)}"


def _sign(change: float) -> str:
    return "+" if change > 0 else "−"


def _lateness(old: Schedule, new: Schedule) -> str:
    was, now, jobs = old.delay > 0, new.delay > 0, new.problem.jobs
    lists = (("Now late", now & ~was), ("Now on time", was & ~now))
    found = [f"{title}: {some([jobs[j].name for j in np.flatnonzero(of)], _NAMED)}." for title, of in lists if of.any()]
    return " ".join(found) or "No job became late."
