"""Small plans under the further rules, for the tests of what is done with a plan."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from dbcea import check
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.carrying_over import carried_over
from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Crew, Hold, Job, Lock, PowerLimit
from dbcea.model.schedule import Schedule
from dbcea.planning import quoting
from dbcea.planning.following import follow
from dbcea.planning.quote import Enquiry
from tests.problems import line, random_problem, with_random_locks, with_random_routes, with_random_rules

MONDAY = datetime(2027, 3, 1)


DAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(7)))


WELDER = {"holds": (Hold("Welder"),)}


ONE_WELDER = (Crew("F", "Welder", 1),)


EFFORT = quoting.SearchLimit(evaluations=2000)


def plant(hours, dues, *machines, after=None, **more):
    """A line with one machine a stage. `machines` are the rules of each; `after` is by job."""
    problem = line(hours, dues, len(machines))
    jobs = tuple(replace(job, after=tuple((after or {}).get(job.name, ""))) for job in problem.jobs)
    machines = tuple(replace(machine, **rules) for machine, rules in zip(problem.machines, machines, strict=True))
    return replace(problem, jobs=jobs, machines=machines, **more)


def from_nothing(problem):
    return check(follow(Schedule(problem, *np.zeros((4, 0))), problem).plan)


def random_plan(seed, num_jobs=None):
    """Half are shifted right, and a third have locks."""
    plan = from_nothing(with_random_rules(random_problem(seed, num_jobs), seed))
    plan = right_shifted(plan) if seed % 2 else plan
    return check(carried_over(plan, with_random_locks(plan, seed, 0.15))) if seed % 3 == 0 else plan


def random_routed_plan(seed, num_jobs=None):
    """Routes in any order. Three quarters have further rules, half are shifted right, and a third have locks."""
    problem = with_random_routes(random_problem(seed, num_jobs), seed)
    plan = from_nothing(with_random_rules(problem, seed) if seed % 4 else problem)
    plan = right_shifted(plan) if seed % 2 else plan
    return check(carried_over(plan, with_random_locks(plan, seed, 0.15))) if seed % 3 == 0 else plan


def hours_by_job(plan):
    """Each job's starts and ends, in the order of its route."""
    spans = {}
    for operation in sorted(plan.operations, key=lambda operation: operation.start):
        spans.setdefault(operation.job, []).append((operation.start, operation.end))
    return spans


def like(problem, job, name, due, **terms):
    return WorkOrder(
        Job(name, due, family="red", needs=problem.jobs[job].needs, **terms), problem.routing.of_jobs([job])
    )


DRYING = from_nothing(plant([2, 1], [7, 13], {"wait_ticks": 5 * HOUR}, after={"B": "A"}))


WELDING = from_nothing(plant([[2, 0], [0, 2]], [2, 4], WELDER, WELDER, crews=ONE_WELDER))


def quoted(plan, *hours, **terms):
    routing = routing_of_matrix(np.array([hours]) * HOUR, plan.problem.machines)
    return quoting.earliest(Enquiry(plan, WorkOrder(Job("New", NEVER_DUE, **terms), routing)), EFFORT)


def locking(plan, *lock):
    return replace(plan, problem=replace(plan.problem, locks=(Lock(*lock),)))


FITS = ". The next start that fits is"


LIMITED = from_nothing(plant([[2, 0], [0, 2]], [2, 4], {}, {}, power_limits=(PowerLimit("F", 6),)))
