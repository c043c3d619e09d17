"""A schedule as tables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dbcea.analysis import figures
from dbcea.analysis.choice import EDITED, Choice
from dbcea.analysis.differences import changes
from dbcea.analysis.measure import listed, rated
from dbcea.analysis.own_steps import has_own_steps
from dbcea.analysis.safety_margin import with_margin
from dbcea.files.export.grid import Entry, Grid, timed, unique, until, when
from dbcea.files.export.rule_tables import job_rules, operation_rules
from dbcea.files.sheet import as_text
from dbcea.model.calendar import HOUR
from dbcea.model.operation_texts import texts_of
from dbcea.model.problem import Machine
from dbcea.model.schedule import Schedule

LATE, ON_TIME, CANCELLED, HELD = "LATE", "on time", "cancelled", "on hold"
AFTERWARDS = "Afterwards"
_JOB_FACTS = ("Priority", "Product", "Quantity", "Family")  # each is the field of a Job by that name


def status(schedule: Schedule) -> list[str]:
    """Return the word for each job's state: on time, late, cancelled or on hold."""
    delays = zip(schedule.problem.jobs, schedule.delay.tolist(), strict=True)
    return [HELD if job.held else CANCELLED if job.cancelled else LATE if delay else ON_TIME for job, delay in delays]


def jobs(schedule: Schedule) -> Grid:
    """Return a row for each job, with the planner's own columns at its end."""
    problem, factory, delay = schedule.problem, schedule.factory, (schedule.delay / HOUR).tolist()
    start = np.full(len(problem.jobs), schedule.end.max())
    np.minimum.at(start, schedule.job, schedule.start)
    statuses, past_target = status(schedule), (schedule.past_target / HOUR).tolist()
    weighted = f"Weighted delay{with_margin(problem)} (h)"
    ends = {"Finish": schedule.finish} | ({"Arrival": schedule.arrival} if problem.deliveries else {})
    times, rules = (timed(problem, header) for header in ("Start", *ends, "Due")), job_rules(problem)
    headers = ("Job", "Factory", *times, "Status", "Delay (h)", "Weight", weighted, *_JOB_FACTS, *rules.headers)
    rows = [
        [
            *(
                job.name,
                problem.factories[factory[index]],
                when(problem, start[index]),
                *(when(problem, ticks[index]) for ticks in ends.values()),
            ),
            *(until(problem, job.due_tick), statuses[index], delay[index], job.weight),
            *(
                past_target[index] * job.weight,
                *(getattr(job, fact.lower()) for fact in _JOB_FACTS),
                *rules.rows[index],
                *job.details,
            ),
        ]
        for index, job in enumerate(problem.jobs)
    ]
    own = [f"{header} (yours)" if header in headers else header for header in problem.detail_columns]
    return Grid("Jobs", unique([*headers, *own]), rows).without_empty(*_JOB_FACTS)


def operations(schedule: Schedule) -> Grid:
    """Return a row for each of the schedule's, and so machine by machine. Stage is the operation's own."""
    problem, rules = schedule.problem, operation_rules(schedule)
    own_jobs, machines = schedule.job.tolist(), [problem.machines[index] for index in schedule.machine.tolist()]
    flags = ["" if text == ON_TIME else text for text in status(schedule)]
    dues = [until(problem, job.due_tick) for job in problem.jobs]
    columns: dict[str, Sequence[Entry]] = {
        "Factory": [machine.factory for machine in machines],
        "Stage": [problem.stages[stage].name for stage in schedule.stage.tolist()],
        "Machine": [machine.name for machine in machines],
        "Job": [problem.jobs[job].name for job in own_jobs],
        **({"Step": problem.routing.step[schedule.operation].tolist()} if has_own_steps(problem) else {}),
        timed(problem, "Start"): [when(problem, tick) for tick in schedule.start.tolist()],
        timed(problem, "End"): [when(problem, tick) for tick in schedule.end.tolist()],
        "Working hours": (schedule.work / HOUR).tolist(),
        "Changeover before (h)": (schedule.changeover / HOUR).tolist(),
        timed(problem, "Due"): [dues[job] for job in own_jobs],
        "Late": [flags[job] for job in own_jobs],
        "Locked": ["yes" if is_locked else "" for is_locked in schedule.locked.tolist()],
        **{header: [getattr(problem.jobs[job], header.lower()) for job in own_jobs] for header in _JOB_FACTS},
        **({AFTERWARDS: _switching(schedule)} if problem.can_restart.any() else {}),
    }
    grid = Grid("Operations", list(columns), list(zip(*columns.values(), strict=True))).beside(rules)
    if not problem.operation_texts:
        return grid
    return grid.beside(Grid("", ["Operation"], [[text] for text in texts_of(schedule)]))


def dispatch_lists(schedule: Schedule) -> list[Grid]:
    """Return each factory's part of `operations`, without the optional columns that are empty there."""
    problem, (_, headers, rows) = schedule.problem, operations(schedule)
    optional = ("Changeover before (h)", *headers[headers.index("Locked") :])
    first = np.searchsorted(problem.factory_of[schedule.machine], np.arange(len(problem.factories) + 1)).tolist()
    parts = zip(problem.factories, pairwise(first), strict=True)
    return [Grid(name, headers, rows[begin:end]).without_empty(*optional) for name, (begin, end) in parts]


def stages_in_words(machine: Machine) -> str:
    """Return the names of all the stages that a machine is in."""
    return ", ".join(machine.stages)


def _switching(schedule: Schedule) -> list[str]:
    """Return, for each operation after which its machine is switched off, when to switch it off and on."""
    problem, words = schedule.problem, [""] * len(schedule.job)
    for row, _, off_tick, on_tick in schedule.switch_offs:
        off, on = problem.date(off_tick), problem.date(on_tick)
        if off and on:
            day = "" if on.date() == off.date() else f" on {on:%a} {on.day} {on:%b}"
            words[row - 1] = f"switch off at {off:%H:%M}, on at {on:%H:%M}{day}"
        else:
            off_hour, on_hour = (as_text(round(tick / HOUR, 2)) for tick in (off_tick, on_tick))
            words[row - 1] = f"switch off at hour {off_hour}, on at hour {on_hour}"
    return words


def energy(schedule: Schedule) -> Grid:
    """Return a row for each machine. Time off includes the restart. Cost and CO2 show if they depend on the hour."""
    problem, use, kwh = schedule.problem, schedule.use, schedule.energy
    off = np.bincount(schedule.machine, (schedule.gap - schedule.changeover) * schedule.is_off, len(problem.machines))
    columns = {
        "Processing (h)": use.processing / HOUR,
        "Changeover (h)": use.changeover / HOUR,
        "Idle (h)": (use.idle - off) / HOUR,
        "Off (h)": off / HOUR,
        "Utilisation (%)": 100 * use.processing / np.maximum(1, figures.available(schedule)),
        "Processing (kWh)": kwh.processing,
        "Changeover (kWh)": kwh.changeover,
        "Idle (kWh)": kwh.idle - schedule.restart_kwh,
        "Restarts (kWh)": schedule.restart_kwh,
        "Total (kWh)": np.sum(kwh, axis=0),
    }
    for measure, curves in rated(problem).items():
        if measure in listed(problem) and measure.knows(schedule):
            load = schedule.load
            columns[measure.header] = np.bincount(load.machine, load.each([c.filled for c in curves]), len(off))
    numbers = np.column_stack(list(columns.values())).tolist()
    rows = [[m.factory, stages_in_words(m), m.name, *row] for m, row in zip(problem.machines, numbers, strict=True)]
    grid = Grid("Energy by machine", ["Factory", "Stage", "Machine", *columns], rows)
    return grid.without_empty("Changeover (h)", "Changeover (kWh)", "Off (h)", "Restarts (kWh)")


def front(choice: Choice) -> Grid:
    """Return a row for each plan of the front, and then any edited one. The objectives are in columns 2 and 3."""
    problem, points = choice.problem, [*choice.points, *[choice.point] * choice.off_front]
    pick = len(choice.points) if choice.off_front else choice.index
    first, *others = (measure for measure in listed(problem) if measure.knows(*points))
    rows: list[list[Entry]] = [
        [
            *(index + 1, first.of(point), point.twd, *(measure.of(point) for measure in others), point.late_jobs),
            *(when(problem, point.finish_tick), "chosen" if index == pick else ""),
        ]
        for index, point in enumerate(points)
    ]
    if choice.off_front:
        rows[pick][0] = EDITED
    delay = f"Weighted delay{with_margin(problem)}, TWD (weighted h)"
    headers = ["Plan", first.header, delay, *(measure.header for measure in others)]
    return Grid("Front", (*headers, "Late jobs", timed(problem, "Last finish"), "Pick"), rows)


def changed(old: Schedule, new: Schedule) -> Grid:
    """Return a row for each job that differs between two plans."""
    problem = new.problem
    rows = [
        [
            c.job,
            ", ".join(c.kinds),
            c.old_factory,
            c.new_factory,
            *(None if t is None else when(problem, t) for t in c[4:]),
        ]
        for c in changes(old, new, shifts_apart=True)
    ]
    headers = (
        "Job",
        "Change",
        "Factory before",
        "Factory now",
        timed(problem, "Finish before"),
        timed(problem, "Finish now"),
    )
    return Grid("Changes", headers, rows)
