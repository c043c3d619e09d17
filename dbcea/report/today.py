"""The current plan's day in words and tables."""

from __future__ import annotations

from collections import defaultdict
from enum import Enum, auto
from typing import NamedTuple

from dbcea.analysis.outlook import Outlook
from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.export.grid import Entry, Grid, unique
from dbcea.files.export.views import stages_in_words
from dbcea.files.findings import counted, some
from dbcea.model.calendar import DAY, HOUR
from dbcea.progress.news import MachineName, name_of
from dbcea.report.news import machines_in_words
from dbcea.report.text import brief, moment, short_deadline, short_moment

_RUNS_OUT = 2 * DAY  # with less work than this left, the next job list is wanted


class Action(Enum):
    """What the planner should do next."""

    PRINT = auto()
    REPORT = auto()
    REPLAN = auto()
    NEW_LIST = auto()
    REVIEW = auto()


class Advice(NamedTuple):
    action: Action
    text: str


def headline(outlook: Outlook, with_risk: bool = True) -> str:
    """Return the count of late jobs, which is that of every page and export, and how many of them are still open."""
    count, late, all_late = int(outlook.open_jobs.sum()), len(outlook.late), int((outlook.plan.delay > 0).sum())
    at_risk = len(outlook.at_risk) if with_risk and count else 0
    risk = f"{at_risk:,} {'more ' if late else ''}{'is' if at_risk == 1 else 'are'} at risk"
    if not count:
        return f"By this plan, every job is finished{f', {all_late:,} of them late' * bool(all_late)}."
    if all_late > late:
        still = f"{late:,} of the {count:,} open ones" if late else f"none of the {count:,} open ones"
        return (
            f"{counted(all_late, 'late job')}: {all_late - late:,} finished, and {still}.{f' {risk}.' * bool(at_risk)}"
        )
    if late:
        return f"{late:,} of {counted(count, 'open job')} will be late{f', and {risk}' if at_risk else ''}."
    on_time = "The one open job is" if count == 1 else f"All {count:,} open jobs are"
    return f"{on_time} planned on time{f', but {risk}' if at_risk else ''}."


def down(outlook: Outlook) -> list[str]:
    """Return words on the machines that are down, by the time at which they are back."""
    problem, by_end = outlook.plan.problem, defaultdict[int, list[MachineName]](list)
    for at in outlook.at_machines:
        if at.down_until is not None:
            by_end[at.down_until].append(name_of(problem.machines[at.machine]))
    return [
        f"{machines_in_words(problem, names)} down until {short_moment(problem, end)}" for end, names in by_end.items()
    ]


def advice(outlook: Outlook, waiting: str = "") -> Advice:
    """Return the one thing to do next. `waiting` names a re-plan that is not issued."""
    plan, now = outlook.plan, outlook.now_tick
    problem, first, last = plan.problem, int(plan.start.min()), int(plan.end.max())
    if waiting:
        return Advice(Action.REVIEW, f"A newer plan is waiting to be issued: {waiting}.")
    if newly_late := len(outlook.newly_late):
        return Advice(Action.REPLAN, f"The news makes {counted(newly_late, 'more job')} late. Re-plan to mend that.")
    if orders := [problem.jobs[job].name for job in outlook.new_jobs]:
        return Advice(Action.REPLAN, f"Re-plan, to fit in {counted(len(orders), 'new order')}: {some(orders, 3)}.")
    if now < first:
        return Advice(Action.PRINT, f"Work begins {moment(problem, first)}. Send the dispatch lists to the floor.")
    if now >= last:
        return Advice(Action.NEW_LIST, f"The plan ran out {moment(problem, last)}. Bring in the new job list.")
    if now - max(first, problem.now_tick) >= DAY:
        since = moment(problem, max(first, problem.now_tick))
        return Advice(Action.REPORT, f"Report progress. This page assumes that all has gone to plan since {since}.")
    if last - now < min(_RUNS_OUT, now - first):
        return Advice(Action.NEW_LIST, f"The plan runs out {moment(problem, last)}. Bring in the new job list.")
    if plan is not outlook.issued:
        return Advice(Action.PRINT, "The news makes no further job late. Print the lists again if times have moved.")
    return Advice(Action.PRINT, "Send the dispatch lists to the floor, if you have not yet.")


def jobs_to_watch(outlook: Outlook) -> Grid:
    """Return the jobs that are late or at risk, with their products and the planner's own columns."""
    plan, problem = outlook.plan, outlook.plan.problem
    verdicts = {job: f"{brief(plan.delay[job] / HOUR)} h late" for job in outlook.late}
    verdicts |= {job: f"{outlook.risk[job]:.0%} risk" for job in outlook.at_risk}
    rows: list[list[Entry]] = []
    for index, verdict in verdicts.items():
        job, times = problem.jobs[index], (plan.arrival.item(index), problem.due.item(index))
        dates = short_moment(problem, times[0]), short_deadline(problem, times[1])
        rows.append([job.name, verdict, *dates, job.product, job.quantity, job.priority, *job.details])
    ends = "Arrives" if problem.delivery.any() else "Finishes"
    headers = unique(
        ("Job", "Late or at risk", ends, "Due", "Product", "Quantity", "Priority", *problem.detail_columns)
    )
    return Grid("Late or at risk", headers, rows).without_empty(*headers[4:])


def machines(outlook: Outlook) -> Grid:
    """Return a row for each machine that has work left or is down: what it is at, and its next operation."""
    plan, problem = outlook.plan, outlook.plan.problem
    shows_steps = has_own_steps(problem)

    def work(row: int) -> str:
        name = problem.jobs[plan.job.item(row)].name
        return f"{name}, step {problem.step_of(plan.mode.item(row))}" if shows_steps else name

    rows: list[list[Entry]] = []
    for index, current, following, working, down_until in outlook.at_machines:
        machine, back = problem.machines[index], down_until and short_moment(problem, down_until)
        rows.append([machine.factory, stages_in_words(machine), machine.name, back, None, None, None, None])
        if current is not None:
            name = work(current)
            rows[-1][4:6] = name if working else f"{name} (paused)", short_moment(problem, plan.end.item(current))
        if following is not None:
            rows[-1][6:] = work(following), short_moment(problem, plan.start.item(following))
    grid = Grid("Machines", ("Factory", "Stage", "Machine", "Down until", "Running", "Until", "Next", "From"), rows)
    if len(problem.factories) == 1:
        grid = Grid(grid.name, grid.headers[1:], [row[1:] for row in rows])
    return grid.without_empty("Down until", "Running", "Until", "Next", "From")
