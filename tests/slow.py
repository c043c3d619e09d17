"""Slow, obvious twins of the kernels. They step through the clock hour by hour, and share no code with the product."""

from collections import defaultdict
from itertools import pairwise

HOUR, WEEK = 3600, 168


def works(machine, hour):
    tick = hour * HOUR
    on_shift = any(a <= tick % (WEEK * HOUR) < b for a, b in machine.calendar.weekly)
    return on_shift and not any(a <= tick < b for a, b in machine.calendar.downtime)


def never_stops(machine):
    return machine.calendar.weekly == ((0, WEEK * HOUR),) and not machine.calendar.downtime


def next_working(machine, hour):
    while not never_stops(machine) and not works(machine, hour):
        hour += 1
    return hour


def forward(machine, hour, work):
    """When so many working hours from this one are over."""
    if never_stops(machine):
        return hour + work
    while work:
        work -= works(machine, hour)
        hour += 1
    return hour


def backward(machine, hour, work):
    """The latest start for so many working hours that are over by this one."""
    if never_stops(machine):
        return hour - work
    while work:
        hour -= 1
        work -= works(machine, hour)
    return hour


def worked(machine, begin, end):
    return end - begin if never_stops(machine) else sum(works(machine, hour) for hour in range(begin, end))


def setup(problem, machine, before, after):
    one, other = problem.jobs[before].family, problem.jobs[after].family
    rules = {
        (c.from_family, c.to_family): c.ticks
        for c in problem.changeovers
        if (c.factory, c.stage) == (machine.factory, machine.stage)
    }
    pairs = [(one, other)] if one == other else [(one, other), (one, "*"), ("*", other), ("*", "*")]
    return next((rules[pair] // HOUR for pair in pairs if pair in rules), 0)


def stages(problem, factory):
    found = defaultdict(list)
    for index, machine in enumerate(problem.machines):
        if machine.factory == factory:
            found[machine.stage].append(index)
    return list(found.values())


def decode(problem, sequence, factories):
    """The paper's decoder. Returns {(job, machine): (start, end)} in hours."""
    operations, last, times = {}, {}, problem.ticks.tolist()
    routes = [stages(problem, name) for name in problem.factories]
    for job in sequence:
        ready = problem.jobs[job].release_tick // HOUR
        for machines in routes[factories[job]]:
            usable = [m for m in machines if times[job][m] > 0]
            if not usable:
                continue
            free = {m: operations[last[m], m][1] if m in last else 0 for m in usable}
            index = min(usable, key=lambda m: next_working(problem.machines[m], free[m]))
            machine = problem.machines[index]
            set_up = forward(machine, free[index], setup(problem, machine, last[index], job) if index in last else 0)
            start = next_working(machine, max(ready, set_up))
            ready = forward(machine, start, times[job][index] // HOUR)
            operations[job, index], last[index] = (start, ready), job
    return operations


def lanes(operations):
    found = defaultdict(list)
    for job, machine in sorted(operations, key=operations.get):
        found[machine].append(job)
    return found


def right_shift(problem, operations):
    """The paper's shift: from the last stage back, all but each machine's last operation go as late as they can."""
    shifted = dict(operations)
    limit = {job: problem.jobs[job].due_tick // HOUR for job, _ in operations}
    for (job, _), (_, end) in operations.items():
        limit[job] = max(limit[job], end)
    for index, jobs in sorted(lanes(operations).items(), reverse=True):
        machine = problem.machines[index]
        for job, following in reversed(list(pairwise(jobs))):
            latest = backward(machine, shifted[following, index][0], setup(problem, machine, job, following))
            work = int(problem.ticks[job, index]) // HOUR
            start = backward(machine, min(latest, limit[job]), work)
            shifted[job, index] = (start, forward(machine, start, work))
        for job in jobs:
            limit[job] = shifted[job, index][0]
    return shifted


def figures(problem, operations):
    tec, finish = 0.0, defaultdict(int)
    for index, jobs in lanes(operations).items():
        machine = problem.machines[index]
        tec += machine.processing_kw * sum(worked(machine, *operations[job, index]) for job in jobs)
        tec += machine.idle_kw * sum(
            worked(machine, operations[a, index][1], operations[b, index][0]) for a, b in pairwise(jobs)
        )
        for job in jobs:
            finish[job] = max(finish[job], operations[job, index][1])
    return tec, sum(problem.jobs[j].weight * max(0, end - problem.jobs[j].due_tick / HOUR) for j, end in finish.items())


def in_hours(schedule):
    rows = zip(
        schedule.job.tolist(), schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist(), strict=True
    )
    return {(job, machine): (start // HOUR, end // HOUR) for job, machine, start, end in rows}
