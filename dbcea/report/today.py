"""The issued plan's day in words and tables."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from dbcea.analysis.outlook import Outlook
from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.views import stages_in_words
from dbcea.files.findings import counted, some
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import Problem
from dbcea.report.text import brief, deadline, moment

_RUNS_OUT = 2 * DAY  # with less work than this left, the next job list is wanted


class Action(Enum):
    """What the planner should do next."""

    PRINT = auto()
    REPORT = auto()
    REPLAN = auto()
    NEW_LIST = auto()
    REVIEW = auto()
    NONE = auto()


class Advice(NamedTuple):
    action: Action
    text: str


def headline(outlook: Outlook) -> str:
    count, late, at_risk = int(outlook.open_jobs.sum()), len(outlook.late), len(outlook.at_risk)
    if not count:
        return "By this plan, every job is finished."
    risk = f"{at_risk:,} {'more ' if late else ''}{'is' if at_risk == 1 else 'are'} at risk"
    if late:
        return f"{late:,} of {counted(count, 'open job')} will be late{f', and {risk}' if at_risk else ''}."
    on_time = "The one open job is" if count == 1 else f"All {count:,} open jobs are"
    return f"{on_time} planned on time{f', but {risk}' if at_risk else ''}."


def advice(outlook: Outlook, waiting: str = "", orders: Sequence[str] = ()) -> Advice:
    """Return the one thing to do next. `waiting` names a re-plan that is not issued, and `orders` are in no plan."""
    plan, now = outlook.plan, outlook.now_tick
    problem, first, last = plan.problem, int(plan.start.min()), int(plan.end.max())
    if waiting:
        return Advice(Action.REVIEW, f"A newer plan is waiting to be issued: {waiting}.")
    if orders:
        return Advice(Action.REPLAN, f"Re-plan, to take in {counted(len(orders), 'new order')}: {some(orders)}.")
    if newly_late := len(outlook.newly_late):
        return Advice(
            Action.REPLAN, f"The delays reported make {counted(newly_late, 'more job')} late. Re-plan to mend that."
        )
    if now < first:
        return Advice(Action.PRINT, f"Work begins {moment(problem, first)}. Send the dispatch lists to the floor.")
    if now >= last:
        return Advice(Action.NEW_LIST, f"The plan ran out {moment(problem, last)}. Bring in the new job list.")
    if now - max(first, problem.now_tick) >= DAY:
        since = moment(problem, max(first, problem.now_tick))
        return Advice(Action.REPORT, f"Report progress. This page assumes that all has gone to plan since {since}.")
    if last - now < min(_RUNS_OUT, now - first):
        return Advice(Action.NEW_LIST, f"The plan runs out {moment(problem, last)}. Bring in the new job list.")
    if outlook.reported:
        return Advice(
            Action.NONE, f"The progress reported for {moment(problem, problem.now_tick)} makes no further job late."
        )
    return Advice(Action.PRINT, "Send the dispatch lists to the floor, if you have not yet.")


def jobs_to_watch(outlook: Outlook) -> Grid:
    plan, problem = outlook.plan, outlook.plan.problem
    verdicts = {job: f"{brief(plan.delay[job] / HOUR)} h late" for job in outlook.late}
    verdicts |= {job: f"{outlook.risk[job]:.0%} risk" for job in outlook.at_risk}
    rows: list[list[Entry]] = [
        [
            problem.jobs[job].name,
            verdict,
            _short(problem, int(plan.arrival[job]), outlook.now_tick),
            _short_deadline(problem, int(problem.due[job]), outlook.now_tick),
        ]
        for job, verdict in verdicts.items()
    ]
    return Grid("Late or at risk", ("Job", "Outlook", "Arrives" if problem.delivery.any() else "Finishes", "Due"), rows)


def machines(outlook: Outlook) -> Grid:
    """Return a row for each machine that has work left: the operation that it is at, and its next one."""
    plan, problem, now = outlook.plan, outlook.plan.problem, outlook.now_tick
    shows_steps = has_own_steps(problem)

    def work(row: int) -> str:
        name = problem.jobs[plan.job.item(row)].name
        return f"{name}, step {problem.step_of(plan.mode.item(row))}" if shows_steps else name

    rows: list[list[Entry]] = []
    for index, current, following, working in outlook.at_machines:
        machine = problem.machines[index]
        rows.append([machine.factory, stages_in_words(machine), machine.name, None, None, None, None])
        if current is not None:
            name = work(current)
            rows[-1][3:5] = name if working else f"{name} (paused)", _short(problem, int(plan.end[current]), now)
        if following is not None:
            rows[-1][5:] = work(following), _short(problem, int(plan.start[following]), now)
    grid = Grid(
        f"On the machines, {moment(problem, now)}",
        ("Factory", "Stage", "Machine", "Running", "Until", "Next", "From"),
        rows,
    )
    if len(problem.factories) == 1:
        grid = Grid(grid.name, grid.headers[1:], [row[1:] for row in rows])
    return grid.without_empty("Running", "Until", "Next", "From")


def _short(problem: Problem, tick: int, now_tick: int) -> str:
    """Return a time in words, without the year if it is near."""
    date = problem.date(tick) if abs(tick - now_tick) < 180 * DAY else None
    return f"{date:%a} {date.day} {date:%b %H:%M}" if date else moment(problem, tick)


def _short_deadline(problem: Problem, tick: int, now_tick: int) -> str:
    """Return a deadline in words. One at midnight goes by the day that it ends."""
    ends_a_day = deadline(problem, tick) != moment(problem, tick)
    return _short(problem, tick - 1, now_tick).removesuffix(" 23:59") if ends_a_day else _short(problem, tick, now_tick)
