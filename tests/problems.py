"""Small problems: written by hand, or drawn at random with every feature."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.machines import stages_of
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import (
    CANNOT,
    SKIPS,
    Changeover,
    Crew,
    Delivery,
    Hold,
    Job,
    Machine,
    Need,
    PowerLimit,
    Price,
    Problem,
)
from dbcea.model.routing import ModeRows, Routing
from dbcea.model.schedule import Schedule


def line(hours, dues, stages=1, calendar=None, **more):
    """One factory with one machine a stage. Jobs are named A, B…"""
    machines = tuple(Machine("F", f"S{s + 1}", "M1", calendar=calendar or Calendar()) for s in range(stages))
    jobs = tuple(Job(chr(65 + j), due * HOUR) for j, due in enumerate(dues))
    return Problem(jobs, machines, np.array(hours).reshape(len(dues), stages) * HOUR, **more)


def order_on_line(job, *hours):
    """An order for a `line`, with its hours at each stage."""
    return WorkOrder(job, line(hours, [0], len(hours)).routing)


def schedule(problem, *operations):
    """From (job, machine, start, end), in hours."""
    job, machine, start, end = np.array(operations).T
    return Schedule(problem, job, machine, start * HOUR, end * HOUR)


def random_calendar(rng):
    if rng.random() < 0.25:
        return Calendar()
    opens = [
        day * DAY + int(rng.integers(24)) * HOUR for day in rng.choice(7, rng.integers(2, 8), replace=False).tolist()
    ]
    weekly = [(at, min(WEEK, at + int(rng.integers(3, 20)) * HOUR)) for at in opens]
    down = [
        (at * HOUR, (at + int(rng.integers(1, 40))) * HOUR) for at in rng.integers(0, 200, rng.integers(3)).tolist()
    ]
    return Calendar(tuple(weekly), tuple(down))


def random_machines(rng, calendars):
    machines = []
    for factory in range(rng.integers(1, 4)):
        shared = random_calendar(rng) if calendars else Calendar()
        for stage in range(rng.integers(1, 4)):
            unequal = rng.random() < 0.5
            for number in range(rng.choice([1, 2, 2, 3, 5])):
                power = (float(rng.integers(1, 9)), float(rng.integers(0, 4))) if unequal else (4.0, 1.0)
                own = random_calendar(rng) if calendars and unequal and rng.random() < 0.4 else shared
                machines.append(Machine(f"F{factory + 1}", f"S{stage + 1}", f"M{number + 1}", *power, own))
    return tuple(machines)


def random_ticks(rng, machines, num_jobs):
    frame = Problem((Job("J", 0),), machines, np.ones((1, len(machines))))
    ticks = np.zeros((num_jobs, len(machines)), np.int64)
    home = rng.integers(len(frame.factories), size=num_jobs)
    for index, stage in enumerate(frame.stages):
        width = len(stage.machines) if rng.random() < 0.4 else 1
        hours = rng.integers(1, 10, (num_jobs, width)) * HOUR
        hours[:, 1:][rng.random((num_jobs, width - 1)) < 0.25] = CANNOT
        if index != frame.stages_of(stage.factory)[0] or len(frame.stages_of(stage.factory)) == 3:
            hours[(rng.random(num_jobs) < 0.2) & (stage.name != "S3")] = SKIPS
        hours[(home != stage.factory) & (rng.random(num_jobs) < 0.1)] = CANNOT
        ticks[:, list(stage.machines)] = hours
    return ticks


def random_problem(seed, num_jobs=None, calendars=None, changeovers=None):
    """In whole hours, so that the slow twins can step through the clock."""
    rng = np.random.default_rng(seed)
    num_jobs = num_jobs or int(rng.integers(1, 13))
    calendars, changeovers = (rng.random() < 0.5 if flag is None else flag for flag in (calendars, changeovers))
    machines = random_machines(rng, calendars)
    jobs = []
    for number in range(num_jobs):
        priority, release = int(rng.integers(1, 4)), int(rng.integers(0, 20) * (rng.random() < 0.4))
        due, family = int(rng.integers(-2, 120 if calendars else 40)), str(rng.choice(["red", "white", "blue"]))
        jobs.append(Job(f"J{number + 1}", due * HOUR, (2.5, 1.5, 1.0)[priority - 1], priority, release * HOUR, family))
    stages = [
        stage for stage in dict.fromkeys((m.factory, m.stage) for m in machines) if changeovers and rng.random() < 0.6
    ]
    pairs = [(a, b) for a in ("red", "white", "*") for b in ("red", "blue", "*")]
    rules = tuple(
        Changeover(*s, *pair, int(rng.integers(6)) * HOUR) for s in stages for pair in pairs if rng.random() < 0.5
    )
    start = (
        datetime(2027, 1, 4 + int(rng.integers(7)), int(rng.integers(24))) if calendars or rng.random() < 0.5 else None
    )
    return Problem(tuple(jobs), machines, random_ticks(rng, machines, num_jobs), rules, start)


def with_random_locks(plan, seed, share=0.3):
    """Some of a valid plan's operations as locks, where they leave time for direct changeovers."""
    rng, problem = np.random.default_rng(seed), plan.problem
    for row in np.flatnonzero(rng.random(len(plan.job)) < share):
        lock = problem.lock(plan.mode[row], plan.start[row])
        try:
            problem = replace(problem, locks=(*problem.locks, lock))
        except ValueError as error:
            assert "changeover" in str(error)  # noqa: PT017
    return problem


def with_random_prices(problem, seed, minimise="cost"):
    """Weekly and dated rows in whole hours, some negative and some for one factory, and restarts on most machines."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(rng.integers(1, 12)):
        factory = str(rng.choice(["", "", *problem.factories]))
        figures = int(rng.integers(-2, 9)) / 10, int(rng.integers(9)) / 10
        if problem.plan_start and rng.random() < 0.5:
            days = tuple(rng.choice(7, rng.integers(1, 8), replace=False).tolist())
            rows.append(Price(factory, days, *(rng.integers(24, size=2) * HOUR).tolist(), *figures))
        else:
            start = int(rng.integers(-5, 60))
            rows.append(Price(factory, (), start * HOUR, (start + int(rng.integers(1, 30))) * HOUR, *figures))
    restarts = [(None, None), (3.0, HOUR), (0.0, 4 * HOUR), (5.0, 2 * HOUR)]
    drawn = [restarts[number] for number in rng.integers(4, size=len(problem.machines))]
    machines = tuple(
        replace(m, restart_kwh=a, restart_ticks=b) for m, (a, b) in zip(problem.machines, drawn, strict=True)
    )
    rates = {"energy_price": 0.3, "co2_per_kwh": 0.4, "price_surcharge": 0.05}
    return replace(problem, machines=machines, prices=tuple(rows), minimise=minimise, **rates)


def with_random_rules(problem, seed):
    """Some of every further rule, in whole hours. A draw that leaves a job impossible is repeated."""
    rng = np.random.default_rng(seed)
    while True:
        with suppress(ImpossibleWork):
            return _with_rules(problem, rng)


def _with_rules(problem, rng):
    def hours(most, chance):
        return int(rng.integers(1, most + 1) * (rng.random() < chance)) * HOUR

    def holds():
        drawn = (Hold("Fitters", int(rng.integers(1, 3))), Hold("Mould"))
        return tuple(hold for hold, chance in zip(drawn, (0.6, 0.2), strict=True) if rng.random() < chance)

    def job_with_rules(index, job):
        after = tuple(problem.jobs[part].name for part in rank[: rank.index(index)] if rng.random() < 1 / len(rank))
        needs = (Need("", "S1", "", hours(4, 0.8), holds()),) if rng.random() < 0.2 else ()
        return replace(job, after=after, destination=str(rng.choice(["", "Rome", "Oslo"])), needs=needs)

    rank, crews, limits = rng.permutation(len(problem.jobs)).tolist(), [], []
    for factory in problem.factories:
        crews += [Crew(factory, "Fitters", int(rng.integers(1, 4))), Crew(factory, "Mould", 1)]
        if problem.plan_start and rng.random() < 0.5:
            crews.append(Crew(factory, "Fitters", int(rng.integers(5)), (0, 1, 2, 3, 4), 6 * HOUR, 18 * HOUR))
        if rng.random() < 0.3:
            crews.append(Crew(factory, "Fitters", int(rng.integers(3)), (), 5 * HOUR, 5 * HOUR + hours(30, 1)))
        if rng.random() < 0.4:
            idle = sum(m.idle_kw for m in problem.machines if m.factory == factory)
            limits.append(PowerLimit(factory, idle + float(rng.integers(6, 14))))
    machines = [
        replace(m, wait_ticks=hours(6, 0.3), can_pause=bool(rng.random() < 0.8), holds=holds())
        for m in problem.machines
    ]
    return replace(
        problem,
        jobs=tuple(job_with_rules(index, job) for index, job in enumerate(problem.jobs)),
        machines=tuple(machines),
        deliveries=tuple(Delivery(f, to, hours(9, 0.7)) for f in problem.factories for to in ("", "Rome")),
        crews=tuple(crews),
        power_limits=tuple(limits),
    )


def any_problem(seed, **more):
    """A flow shop, or for over half of the seeds one with routes of its own."""
    problem = random_problem(seed, **more)
    return with_random_routes(problem, seed) if seed % 4 > 1 or seed % 8 == 4 else problem


def job_shop(*routes, dues=None, machines=None, **more):
    """Jobs A, B… in one factory. A route lists (machine, hours), or for alternatives a dict of hours by machine.

    By default, machine m is the only one of stage S(m + 1).
    """
    steps = [[step if isinstance(step, dict) else dict([step]) for step in route] for route in routes]
    count = 1 + max(machine for route in steps for step in route for machine in step)
    machines = machines or tuple(Machine("F", f"S{m + 1}", "M1") for m in range(count))
    jobs = tuple(Job(chr(65 + j), due * HOUR) for j, due in enumerate(dues or [0] * len(routes)))
    routing = Routing.of([[[{m: hours * HOUR for m, hours in step.items()} for step in route]] for route in steps])
    return Problem(jobs, machines, routing=routing, **more)


def with_random_routes(problem, seed):
    """Routes in any order, with returns, alternatives in other stages, machines that are in two stages, and
    changeovers by machine. Steps are 10, 20… Apply this before any locks or rules.
    """
    rng, machines, rows = np.random.default_rng(seed), [], []
    for machine in problem.machines:
        others = sorted({m.stage for m in problem.machines if m.factory == machine.factory} - {machine.stage})
        is_shared = others and rng.random() < 0.15
        shared = {"name": f"{machine.stage}{machine.name}", "other_stages": tuple(others[:1])} if is_shared else {}
        machines.append(replace(machine, **shared))
    stages = stages_of(machines)
    for job, factory in np.argwhere(problem.capable).tolist():
        own = [stage for stage in stages if stage.factory == factory]
        for position in range(rng.integers(1, 6)):
            chosen = [own[index] for index in rng.integers(len(own), size=1 + (rng.random() < 0.2))]
            modes = {m: machines[m].stages.index(stage.name) for stage in chosen for m in stage.machines}
            usual = int(rng.integers(1, 8))
            for machine in [m for m in modes if rng.random() < 0.8] or list(modes)[:1]:
                hours = usual if rng.random() < 0.6 else int(rng.integers(1, 8))
                rows.append((job, factory, position, 10 * position + 10, machine, modes[machine], hours * HOUR))
    own_rules = tuple(
        Changeover(m.factory, m.stage, "*", "*", int(rng.integers(3)) * HOUR, m.name)
        for m in machines
        if problem.changeovers and rng.random() < 0.2
    )
    routing = Routing.of_rows(len(problem.jobs), ModeRows.of(rows))
    return replace(problem, machines=tuple(machines), routing=routing, changeovers=problem.changeovers + own_rules)
