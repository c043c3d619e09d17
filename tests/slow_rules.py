"""The further rules, checked by stepping through the clock an hour at a time. It reads only the problem's rows."""

from dataclasses import replace
from datetime import timedelta

from dbcea.model.calendar import HOUR, WEEK


def works(machine, tick):
    calendar = machine.calendar
    in_shift = any(a <= tick % WEEK < b for a, b in calendar.weekly)
    return in_shift and not any(a <= tick < b for a, b in calendar.downtime)


def rows_of(plan):
    """Start, end, job and machine, the last as if it were only in the stage that it works as."""
    columns = plan.start.tolist(), plan.end.tolist(), plan.job.tolist(), plan.machine.tolist(), plan.operations
    rows = sorted(zip(*columns, strict=True))
    return [(a, b, job, replace(plan.problem.machines[machine], stage=each.stage)) for a, b, job, machine, each in rows]


def own(problem, job, machine, field):
    values = [getattr(need, field) for need in problem.jobs[job].needs if need.stage == machine.stage]
    return next((value for value in values if value is not None), getattr(machine, field))


def crew_size(problem, factory, name, tick):
    rows = [row for row in problem.crews if (row.factory, row.name) == (factory, name)]
    dated = [row.size for row in rows if not row.days and row.start <= tick < row.end]
    date = problem.plan_start and problem.plan_start + timedelta(seconds=tick)
    weekly = [
        row.size for row in rows if row.days and date.weekday() in row.days and row.start <= date.hour * HOUR < row.end
    ]
    return sum(dated or weekly or [row.size for row in rows if not row.days and row.start == row.end])


def broken_rules(plan):
    problem, found = plan.problem, set()
    rows = rows_of(plan)
    finish = finishes(plan)
    ready = {}
    for start, end, job, machine in rows:
        if start < ready.get(job, 0):
            found.add("wait")
        ready[job] = end + own(problem, job, machine, "wait_ticks")
        if any(start < finish[name] for name in problem.jobs[job].after):
            found.add("after")
    return found | broken_on_machines(plan)


def broken_on_machines(plan):
    """The rules that a part of a plan can break too."""
    problem, rows, found = plan.problem, rows_of(plan), set()
    for start, end, _, machine in rows:
        if not machine.can_pause and not all(works(machine, tick) for tick in range(start, end, HOUR)):
            found.add("pause")
    for tick in {tick for start, end, _, _ in rows for tick in range(start, end, HOUR)}:
        running = [(job, machine) for start, end, job, machine in rows if start <= tick < end and works(machine, tick)]
        for factory, name in {(row.factory, row.name) for row in problem.crews}:
            holds = [hold for job, m in running if m.factory == factory for hold in own(problem, job, m, "holds")]
            if sum(people for crew, people in holds if crew == name) > crew_size(problem, factory, name, tick):
                found.add("crew")
        for factory, most in problem.power_limits:
            idle = sum(m.idle_kw for m in problem.machines if m.factory == factory)
            if idle + sum(max(0, m.processing_kw - m.idle_kw) for _, m in running if m.factory == factory) > most:
                found.add("power")
    return found


def finishes(plan):
    problem, found = plan.problem, {}
    for _, end, job, machine in rows_of(plan):
        found[problem.jobs[job].name] = end + own(problem, job, machine, "wait_ticks")
    return found


def twd(plan):
    problem, finish, total = plan.problem, finishes(plan), 0
    factory = {operation.job: operation.factory for operation in plan.operations}
    for job in problem.jobs:
        times = {row.destination: row.ticks for row in problem.deliveries if row.factory == factory[job.name]}
        total += job.weight * max(0, finish[job.name] + times.get(job.destination, times.get("", 0)) - job.due_tick)
    return total / HOUR
