"""A schedule as tables."""

from __future__ import annotations

import numpy as np

from dbcea.analysis import figures
from dbcea.analysis.choice import EDITED, Choice
from dbcea.analysis.differences import changes
from dbcea.analysis.measure import listed, rated
from dbcea.analysis.safety_margin import with_margin
from dbcea.files.export.grid import Entry, Grid, timed, unique, until, when
from dbcea.files.export.rule_tables import job_rules, operation_rules
from dbcea.files.sheet import as_text
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

LATE, ON_TIME, CANCELLED = "LATE", "on time", "cancelled"
AFTERWARDS = "Afterwards"
_JOB_FACTS = ("Priority", "Product", "Quantity", "Family")


def _job_facts(problem: Problem, index: int) -> list[Entry]:
    job = problem.jobs[index]
    return [job.priority, job.product, job.quantity, job.family]


def status(schedule: Schedule) -> list[str]:
    """Of each job."""
    delays = zip(schedule.problem.jobs, schedule.delay.tolist(), strict=True)
    return [CANCELLED if job.cancelled else LATE if delay else ON_TIME for job, delay in delays]


def jobs(schedule: Schedule) -> Grid:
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
            *(past_target[index] * job.weight, *_job_facts(problem, index), *rules.rows[index], *job.details),
        ]
        for index, job in enumerate(problem.jobs)
    ]
    own = [f"{header} (yours)" if header in headers else header for header in problem.detail_columns]
    return Grid("Jobs", unique([*headers, *own]), rows).without_empty(*_JOB_FACTS)


def operations(schedule: Schedule, factory: int | None = None) -> Grid:
    """In machine order: a factory's dispatch list, or all of them."""
    problem, locked = schedule.problem, schedule.locked
    flags = ["" if text == ON_TIME else text for text in status(schedule)]
    work, changeover = (schedule.work / HOUR).tolist(), (schedule.changeover / HOUR).tolist()
    switching, can_switch = _switching(schedule), problem.can_restart.any()
    rules = operation_rules(schedule)
    rows: list[list[Entry]] = []
    for row, (job, index) in enumerate(zip(schedule.job.tolist(), schedule.machine.tolist(), strict=True)):
        if factory is None or problem.factory_of[index] == factory:
            machine, start, end = problem.machines[index], schedule.start[row], schedule.end[row]
            rows.append([machine.factory, machine.stage, machine.name, problem.jobs[job].name])
            rows[-1] += [when(problem, start), when(problem, end), work[row], changeover[row]]
            rows[-1] += [until(problem, problem.jobs[job].due_tick), flags[job], "yes" if locked[row] else ""]
            rows[-1] += _job_facts(problem, job) + ([switching.get(row, "")] if can_switch else [])
            rows[-1] += rules.rows[row]
    headers = ["Factory", "Stage", "Machine", "Job", timed(problem, "Start"), timed(problem, "End"), "Working hours"]
    headers += ["Changeover before (h)", timed(problem, "Due"), "Late", "Locked", *_JOB_FACTS]
    if can_switch:
        headers.append(AFTERWARDS)
    headers += rules.headers
    if factory is None:
        return Grid("Operations", headers, rows)
    optional = ("Changeover before (h)", "Locked", *_JOB_FACTS, AFTERWARDS, *rules.headers)
    return Grid(problem.factories[factory], headers, rows).without_empty(*optional)


def _switching(schedule: Schedule) -> dict[int, str]:
    """By the row of the operation after which the machine is switched off."""
    problem, words = schedule.problem, {}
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
    """Time off includes the restart. Cost and CO2 have columns where they depend on the hour."""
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
    rows = [[m.factory, m.stage, m.name, *row] for m, row in zip(problem.machines, numbers, strict=True)]
    grid = Grid("Energy by machine", ["Factory", "Stage", "Machine", *columns], rows)
    return grid.without_empty("Changeover (h)", "Changeover (kWh)", "Off (h)", "Restarts (kWh)")


def front(choice: Choice) -> Grid:
    """The second and third columns are the two objectives. An edited plan comes after those of the front."""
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
