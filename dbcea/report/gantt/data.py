"""A plan as the chart's script reads it. `script/types.d.ts` describes each field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dbcea.analysis import figures
from dbcea.analysis.shift_steps import Steps
from dbcea.files.findings import counted
from dbcea.model.calendar import Calendar, Ticks, merged
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.dragging import Edited
from dbcea.progress.news import origin
from dbcea.report.gantt.strips import Strips, strip_data
from dbcea.report.text import brief

Data = dict[str, Any]

_ROUTINGS: WeakKeyDictionary[Problem, Data] = WeakKeyDictionary()  # every edit of a plan has the same


def chart_data(plan: Schedule | Steps, strips: Strips = lambda _: (), now_tick: int | None = None) -> Data:
    """Return a plan's chart, which can switch between any `Steps`. Dates are numbers that know no time zone.

    With a `now_tick`, the chart opens there.
    """
    timings = _timings(plan)
    schedules = [schedule for _, _, schedule in timings]
    final, problem = schedules[-1], schedules[-1].problem
    calendars = list(problem.calendars)
    return {
        "origin": origin(problem) if problem.plan_start else None,
        "now": problem.now_tick if now_tick is None else now_tick,
        "opensAtNow": now_tick is not None,
        "calendars": [_calendar(calendar) for calendar in calendars],
        "open": _calendar(open_hours(calendars)),
        "factories": [
            {"name": name, "open": _calendar(open_hours(m.calendar for m in problem.machines if m.factory == name))}
            for name in problem.factories
        ],
        "stages": [{"name": stage.name, "factory": stage.factory} for stage in problem.stages],
        "machines": _machines(problem, calendars),
        "jobs": _jobs(problem),
        "job": final.job.tolist(),
        "machine": final.machine.tolist(),
        "operation": final.operation.tolist(),
        "stage": final.stage.tolist(),
        "routeStep": list(map(str, problem.routing.step[final.operation])) if problem.route_features else None,
        "changeover": final.changeover.tolist(),
        "locked": np.flatnonzero(final.locked).tolist(),
        "rules": _rules(final) if problem.rules else None,
        "steps": [
            {"label": label, "name": name, "strips": [strip_data(strip) for strip in strips(schedule)]}
            | _times(schedule, later)
            for (label, name, schedule), later in zip(timings, [*schedules[1:], final], strict=True)
        ],
    }


def editing_data(edited: Edited, version: str) -> Data:
    """Return what lets a chart's operations be moved: every route, and the modes that each operation can take."""
    problem = edited.schedule.problem
    if problem not in _ROUTINGS:
        _ROUTINGS[problem] = _routes(problem) | _modes(problem)
    return {"version": version, "moved": edited.moved_rows} | _ROUTINGS[problem]


def _routes(problem: Problem) -> Data:
    return {
        "firstRoute": problem.routing.first_route.tolist(),
        "firstOperation": problem.routing.first_operation.tolist(),
        "routeFactory": problem.route_factory.tolist(),
    }


def _modes(problem: Problem) -> Data:
    """Return each operation's machines and times. Equal lists of machines are given once, and so are equal times."""
    routing = problem.routing
    is_possible = problem.possible[routing.job_of_route, problem.route_factory][routing.route_of]
    modes = np.flatnonzero(problem.is_usable & is_possible[routing.operation_of])
    places, ticks = (
        np.column_stack((routing.machine[modes], problem.stage_of_modes(modes))),
        routing.ticks[modes].tolist(),
    )
    spans, choices = list(pairwise(np.searchsorted(modes, routing.first_mode).tolist())), dict[bytes, int]()
    choice = [choices.setdefault(places[first:beyond].tobytes(), len(choices)) for first, beyond in spans]
    pairs = (np.frombuffer(each, np.int64).reshape(-1, 2).T.tolist() for each in choices)
    times = (ticks[first:beyond] for first, beyond in spans)
    return {
        "choices": [{"machines": machines, "stages": stages} for machines, stages in pairs],
        "choice": choice,
        "ticks": [own[0] if len(set(own)) == 1 else own for own in times],
    }


def _machines(problem: Problem, calendars: list[Calendar]) -> list[Data]:
    return [
        {"name": m.name, "factory": factory, "stages": m.stages, "calendar": calendars.index(m.calendar)}
        | {"down": [span for span in m.calendar.downtime if span[1] > 0]}
        for m, factory in zip(problem.machines, problem.factory_of.tolist(), strict=True)
    ]


def _timings(plan: Schedule | Steps) -> list[tuple[str, str, Schedule]]:
    if isinstance(plan, Schedule):
        return [("", "", plan)]
    shift = [("Before", "Before right-shifting", plan.before), ("After", "After right-shifting", plan.shifted)]
    return [*shift, ("Final", f"After {plan.last_move}", plan.plan)] if plan.holds_back else shift


def open_hours(calendars: Iterable[Calendar]) -> Calendar:
    """Return the calendar that works whenever any of these does."""
    distinct = set(calendars)
    weekly = merged(span for calendar in distinct for span in calendar.weekly)
    closed = []
    for span in merged(span for calendar in distinct for span in calendar.downtime):
        working = merged(part for calendar in distinct for part in calendar.working(*span))
        closed += Calendar(downtime=working).working(*span)
    return Calendar(weekly, tuple(closed), tuple(span for calendar in distinct for span in calendar.extra))


def _calendar(calendar: Calendar) -> Data | None:
    if calendar.always:
        return None
    opens, before = calendar.table
    return {
        "opens": opens.tolist(),
        "before": before.tolist(),
        "regularFrom": calendar.regular_from,
        "weekWork": calendar.week_work,
    }


def _jobs(problem: Problem) -> Data:
    jobs = problem.jobs
    priorities = [f"Priority {level}" for level in figures.priorities(problem)]
    return {
        "name": [job.name for job in jobs],
        "due": [None if job.due_tick == NEVER_DUE else job.due_tick for job in jobs],
        "release": problem.release.tolist(),
        "cancelled": [index for index, job in enumerate(jobs) if job.cancelled],
        "product": _groups([job.product for job in jobs]),
        "family": _groups([job.family for job in jobs]),
        "priority": _groups(["" if job.priority is None else f"Priority {job.priority}" for job in jobs], priorities),
    }


def _rules(schedule: Schedule) -> Data:
    return {
        "wait": schedule.problem.waits[schedule.mode].tolist(),
        "parts": [list(parts) for parts in schedule.problem.parts],
        "delivery": (schedule.arrival - schedule.finish).tolist(),
    }


def _groups(values: Sequence[str], names: Sequence[str] = ()) -> Data:
    numbers = {name: number for number, name in enumerate(names or sorted(set(values) - {""}))}
    return {"names": list(numbers), "of": [numbers.get(value, -1) for value in values]}


def _times(schedule: Schedule, later: Schedule) -> Data:
    return {
        "start": schedule.start.tolist(),
        "length": (schedule.end - schedule.start).tolist(),
        "delay": schedule.delay.tolist(),
        "arrival": schedule.arrival.tolist(),
        "closed": closed_ticks(schedule, later).tolist(),
        "off": schedule.is_off.astype(int).tolist(),
        "notes": _notes(schedule),
    }


def closed_ticks(schedule: Schedule, later: Schedule) -> Ticks:
    """Return how much of the gap before each operation a later timing removes. A gap that only moves is not closed."""
    closed, shrinks = np.zeros_like(schedule.start), schedule.gap - later.gap
    for rows in schedule.rows_by_machine:
        so_far = np.minimum(np.cumsum(np.maximum(0, shrinks[rows])), max(0, shrinks[rows].sum()))
        closed[rows] = np.diff(so_far, prepend=0)
    return closed


def _notes(schedule: Schedule) -> list[str]:
    """Return a line on each factory's jobs, energy and bottleneck."""
    made_in, late, kwh = schedule.factory, schedule.delay > 0, figures.kwh_by_factory(schedule)
    bottlenecks, notes = figures.bottlenecks(schedule), []
    for factory, name in enumerate(schedule.problem.factories):
        if name not in bottlenecks:
            notes.append("No work in this plan")
            continue
        here, (stage, share) = made_in == factory, bottlenecks[name]
        jobs = f"{counted(int(here.sum()), 'job')}, {f'{late[here].sum():,}' if late[here].any() else 'none'} late"
        notes.append(f"{jobs} · {brief(kwh[factory])} kWh · bottleneck: {stage}, {share:.0%} busy")
    return notes
