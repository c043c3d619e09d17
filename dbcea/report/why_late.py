"""Where a job's time went, in words."""

from __future__ import annotations

from typing import NamedTuple

from dbcea.analysis.lateness import Account, Accounts
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.files.export.late_jobs import cause
from dbcea.files.findings import some
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.report.text import deadline, hours, moment


class Explanation(NamedTuple):
    verdict: str
    dates: str
    parts: list[str]
    alone: str  # of a late job


def explanation(schedule: Schedule, index: int) -> Explanation:
    problem, job = schedule.problem, schedule.problem.jobs[index]
    account, delay = Accounts(schedule).of(index), schedule.delay[index]
    verdict = f"Job {job.name} is {'cancelled' if job.cancelled else f'{hours(delay)} late' if delay else 'on time'}."
    ends, end = ("arrives", "arrival") if account.delivery else ("finished", "finish")
    dates = f"It is due by {deadline(problem, job.due_tick)}, and {ends} {moment(problem, schedule.arrival[index])}."
    parts = [f"{hours(ticks)} {what}" for ticks, what in _parts(account, job.destination) if ticks]
    alone = _alone(problem, index) if delay else ""
    return Explanation(verdict, f"{dates} The {hours(account.total)} from its release to its {end}:", parts, alone)


def _parts(account: Account, destination: str) -> list[tuple[int, str]]:
    return [
        (account.for_parts, f"waiting for its part {account.last_part}"),
        (account.processing, "processing"),
        *((wait.ticks, f"waiting for {wait.stage}, behind {some(wait.behind, 4)}") for wait in account.waits),
        *((holdup.ticks, f"waiting at {holdup.stage} for {cause(holdup)}") for holdup in account.holdups),
        *((ticks, f"in the wait after {stage}") for stage, ticks in account.rests),
        (account.changeover, "changeovers"),
        (account.non_working, "non-working time"),
        (account.held_back, "held back with its machine free, to save energy or let other work go first"),
        (account.delivery, f"delivery to {destination}" if destination else "delivery"),
    ]


def _alone(problem: Problem, index: int) -> str:
    alone = int(arrival_alone(problem)[index])
    is_late = alone > problem.jobs[index].due_tick
    given = "If it and each of its parts had the plant to itself," if problem.parts[index] else "Alone in the plant"
    verdict = "It would be late even alone in the plant" if is_late else f"{given} it would be on time"
    end = "arrive" if problem.delivery[index].any() else "finish"
    return f"{verdict}: the earliest it could {end} is {moment(problem, alone)}."
