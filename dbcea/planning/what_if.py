"""Copies of a problem with one thing changed: a job's terms, or the plant for a what-if."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from dbcea.legacy.matrices import product_row
from dbcea.model.calendar import DAY, WEEK, Calendar, Span, into_week, merged, shift_spans
from dbcea.model.problem import Crew, Job, Lock, Machine, Need, Problem
from dbcea.model.product import Product
from dbcea.model.schedule import Schedule

Needs = tuple[Need, ...]


def with_job(problem: Problem, plan: Schedule, index: int, job: Job, locked: bool | None) -> Problem:
    """New terms for a job. What it has not started is locked as in the plan, freed, or with None left alone."""
    locks = [
        lock for lock in problem.locks if locked is None or lock.job != index or lock.start_tick < problem.now_tick
    ]
    if locked:
        rows = np.flatnonzero((plan.job == index) & (plan.start >= problem.now_tick))
        locks += [Lock(index, int(plan.machine[row]), int(plan.start[row])) for row in rows]
    if any(job.factory not in ("", problem.machines[lock.machine].factory) for lock in locks if lock.job == index):
        raise ValueError(f"Job {job.name} is locked or has started, so it cannot go to another factory.")
    return replace(problem, jobs=(*problem.jobs[:index], job, *problem.jobs[index + 1 :]), locks=tuple(locks))


def with_twin(problem: Problem, machine: int) -> Problem:
    """One more machine like this one, with its shifts and the downtime that its whole factory has."""
    model, stage = problem.machines[machine], problem.stages[problem.stage_of[machine]]
    taken = {problem.machines[index].name for index in stage.machines}
    taken |= {need.machine for job in problem.jobs for need in job.needs if need.stage == model.stage}
    name = next(f"M{number}" for number in count(len(stage.machines) + 1) if f"M{number}" not in taken)
    shared = set.intersection(*(set(m.calendar.downtime) for m in problem.machines if m.factory == model.factory))
    twin = replace(model, name=name, calendar=Calendar(model.calendar.weekly, tuple(shared)))
    sources = list(range(len(problem.machines)))
    sources.insert(stage.machines[-1] + 1, machine)
    machines = list(problem.machines)
    machines.insert(stage.machines[-1] + 1, twin)

    def for_both(needs: Needs) -> Needs:
        own = (need for need in needs if need[:3] in ((f, model.stage, model.name) for f in ("", model.factory)))
        return (*needs, *(need._replace(factory=model.factory, machine=name) for need in own))

    return _with_machines(_with_needs(problem, for_both), machines, sources)


def without_factory(problem: Problem, factory: str) -> Problem:
    number = problem.factories.index(factory)
    stuck = problem.possible[:, number] & (problem.possible.sum(axis=1) == 1)
    if stuck.any():
        names = [job.name for job, only_here in zip(problem.jobs, stuck, strict=True) if only_here]
        listed = ", ".join(names[:5]) + ("…" if len(names) > 5 else "")
        raise ValueError(f"{factory} cannot close: {len(names):,} of the jobs can be made only there ({listed}).")
    sources = [index for index, machine in enumerate(problem.machines) if machine.factory != factory]
    problem = _with_machines(problem, [problem.machines[index] for index in sources], sources)
    return replace(
        _with_needs(problem, lambda needs: tuple(need for need in needs if need.factory != factory)),
        changeovers=tuple(row for row in problem.changeovers if row.factory != factory),
        deliveries=tuple(row for row in problem.deliveries if row.factory != factory),
        crews=tuple(row for row in problem.crews if row.factory != factory),
        power_limits=tuple(row for row in problem.power_limits if row.factory != factory),
    )


def _with_needs(problem: Problem, changed: Callable[[Needs], Needs]) -> Problem:
    return replace(
        problem,
        jobs=tuple(replace(job, needs=changed(job.needs)) for job in problem.jobs),
        products=tuple(replace(product, needs=changed(product.needs)) for product in problem.products),
    )


def _with_machines(problem: Problem, machines: Sequence[Machine], sources: list[int]) -> Problem:
    """`sources` gives, for each machine, the old one whose times it has."""
    return replace(
        problem,
        machines=tuple(machines),
        ticks=problem.ticks[:, sources],
        products=tuple(
            Product.in_flow_shop(
                product.name,
                machines,
                *(
                    product_row(product, problem, v)[sources].clip(low).tolist()
                    for v, low in ((product.seconds, -1), (product.setup, 0))
                ),
                product.needs,
            )
            for product in problem.products
        ),
        locks=tuple(lock._replace(machine=sources.index(lock.machine)) for lock in problem.locks),
    )


def with_one_more(problem: Problem, factory: str, crew: str) -> Problem:
    """One more in each of a crew's shifts and periods, except those that have no one."""
    rows, raised = [], set()
    for row in problem.crews:
        times = (row.days, row.start, row.end) if row.days or row.is_dated else None
        grows = (row.factory, row.name) == (factory, crew) and row.size > 0 and times not in raised
        if grows:
            raised.add(times)
        rows.append(row._replace(size=row.size + grows))
    return replace(problem, crews=tuple(rows))


def with_power_limit(problem: Problem, factory: str, kw: float) -> Problem:
    limits = (limit._replace(kw=kw) if limit.factory == factory else limit for limit in problem.power_limits)
    return replace(problem, power_limits=tuple(limits))


def with_shift(problem: Problem, factory: str, weekday: int, begin: int, end: int) -> Problem:
    """One more weekly shift for a factory's machines. Monday is 0; `begin` and `end` are seconds after midnight.

    Where a crew has no one at that time, it gets as many as in its smallest shift.
    """
    if problem.plan_start is None:
        raise ValueError("Shifts need a plan start.")
    spans = shift_spans(problem.plan_start, weekday, begin, end)
    machines = [
        replace(m, calendar=Calendar((*m.calendar.weekly, *spans), m.calendar.downtime)) if m.factory == factory else m
        for m in problem.machines
    ]
    crews = _staffed(problem, factory, spans, into_week(problem.plan_start))
    return replace(problem, machines=tuple(machines), crews=(*problem.crews, *crews))


def _staffed(problem: Problem, factory: str, spans: Sequence[Span], week_start: int) -> Iterator[Crew]:
    for crew in problem.sharing.resources if problem.crews else ():
        regular = int(crew.capacity.edges[-1])
        edges = crew.capacity.edges_between(regular, regular + WEEK)
        sizes, times = crew.capacity.at(edges[:-1]), (edges - regular).tolist()
        if crew.name and problem.factories[crew.factory] == factory and sizes.any():
            empty = [(times[step], times[step + 1]) for step in np.flatnonzero(sizes == 0)]
            for first, last in merged((max(a, c), min(b, d)) for a, b in spans for c, d in empty):
                day, start = divmod((week_start + first) % WEEK, DAY)
                yield Crew(factory, crew.name, int(sizes[sizes > 0].min()), (day,), start, (start + last - first) % DAY)
