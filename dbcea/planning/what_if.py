"""Copies of a problem with one thing changed: a job's terms, or the plant for a what-if."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from dbcea.model.calendar import DAY, WEEK, Calendar, Span, into_week, merged, shift_spans, within
from dbcea.model.problem import Changeover, Crew, Job, Lock, Machine, Need, Problem
from dbcea.model.product import Product
from dbcea.model.routing import Indices, Routing, firsts, items_of
from dbcea.model.schedule import Schedule

Needs = tuple[Need, ...]


def with_job(problem: Problem, plan: Schedule, index: int, job: Job, locked: bool | None) -> Problem:
    """Return the problem with new terms for a job.

    What the job has not begun is locked as in the plan, or freed, or with None left alone.
    """
    has_begun = problem.locked.has_begun.tolist()
    locks = [
        lock
        for lock, begun in zip(problem.locks, has_begun, strict=True)
        if locked is None or lock.job != index or begun
    ]
    if locked:
        rows = np.flatnonzero((plan.job == index) & (plan.start >= problem.now_tick) & ~plan.begun)
        locks += map(problem.lock, plan.mode[rows].tolist(), plan.start[rows].tolist())
    if any(job.factory not in ("", problem.machines[lock.machine].factory) for lock in locks if lock.job == index):
        raise ValueError(f"Job {job.name} is locked or has started, so it cannot go to another factory.")
    return replace(problem, jobs=(*problem.jobs[:index], job, *problem.jobs[index + 1 :]), locks=tuple(locks))


def with_twin(problem: Problem, machine: int) -> Problem:
    """Return the problem with one more machine like this one.

    It has the same stages, times, needs, changeovers and shifts, and the downtime that its whole factory has.
    """
    model, name = problem.machines[machine], _free_name(problem, machine)
    shared = set.intersection(*(set(m.calendar.downtime) for m in problem.machines if m.factory == model.factory))
    place = 1 + int(np.flatnonzero(problem.stage_of == problem.stage_of[machine])[-1])
    sources, machines = list(range(len(problem.machines))), list(problem.machines)
    sources.insert(place, machine)
    machines.insert(place, replace(model, name=name, calendar=replace(model.calendar, downtime=tuple(shared))))

    def is_for_model(row: Need | Changeover) -> bool:
        return row.factory in ("", model.factory) and row.stage in model.stages and row.machine == model.name

    def for_both(needs: Needs) -> Needs:
        return *needs, *(need._replace(factory=model.factory, machine=name) for need in filter(is_for_model, needs))

    changeovers = (replace(row, machine=name) for row in filter(is_for_model, problem.changeovers))
    return _with_machines(problem, machines, sources, for_both, changeovers=(*problem.changeovers, *changeovers))


def _free_name(problem: Problem, machine: int) -> str:
    """Return a name for a machine's twin that no machine, need or changeover of its stages has."""
    model = problem.machines[machine]
    taken = {m.name for m in problem.machines if m.factory == model.factory and set(m.stages) & set(model.stages)}
    needs = [need for job in problem.jobs for need in job.needs]
    needs += [need for product in problem.products for need in product.needs]
    taken |= {need.machine for need in needs if need.stage in model.stages}
    taken |= {row.machine for row in problem.changeovers if row.stage in model.stages}
    first = len(problem.stages[problem.stage_of[machine]].machines) + 1
    return next(f"M{number}" for number in count(first) if f"M{number}" not in taken)


def without_factory(problem: Problem, factory: str) -> Problem:
    number = problem.factories.index(factory)
    stuck = problem.possible[:, number] & (problem.possible.sum(axis=1) == 1)
    if stuck.any():
        names = [job.name for job, only_here in zip(problem.jobs, stuck, strict=True) if only_here]
        listed = ", ".join(names[:5]) + ("…" if len(names) > 5 else "")
        raise ValueError(f"{factory} cannot close: {len(names):,} of the jobs can be made only there ({listed}).")
    sources = [index for index, machine in enumerate(problem.machines) if machine.factory != factory]
    return _with_machines(
        problem,
        [problem.machines[index] for index in sources],
        sources,
        lambda needs: tuple(need for need in needs if need.factory != factory),
        changeovers=tuple(row for row in problem.changeovers if row.factory != factory),
        deliveries=tuple(row for row in problem.deliveries if row.factory != factory),
        crews=tuple(row for row in problem.crews if row.factory != factory),
        power_limits=tuple(row for row in problem.power_limits if row.factory != factory),
    )


def _with_machines(
    problem: Problem, machines: Sequence[Machine], sources: list[int], needs: Callable[[Needs], Needs], **changes: Any
) -> Problem:
    """Return the problem on other machines, each with the modes of the old one that `sources` gives.

    A product that none of them can make is left out.
    """
    products = []
    for product in problem.products:
        routing, modes = _on_machines(product.routing, sources)
        seconds, setup = (tuple(np.array(times)[modes].tolist()) for times in (product.seconds, product.setup))
        products += [Product(product.name, routing, seconds, setup, needs(product.needs))] * bool(len(modes))
    return replace(
        problem,
        jobs=tuple(replace(job, needs=needs(job.needs)) for job in problem.jobs),
        machines=tuple(machines),
        routing=_on_machines(problem.routing, sources)[0],
        products=tuple(products),
        locks=tuple(lock._replace(machine=sources.index(lock.machine)) for lock in problem.locks),
        **changes,
    )


def _on_machines(routing: Routing, sources: list[int]) -> tuple[Routing, Indices]:
    """Return a routing on the new machines, and the old mode that each of its modes copies."""
    by_machine = np.argsort(routing.machine, kind="stable")
    first = firsts(np.bincount(routing.machine, minlength=max(sources) + 1))
    modes, machine = by_machine[items_of(first, sources)], np.repeat(np.arange(len(sources)), np.diff(first)[sources])
    order = np.lexsort((machine, routing.operation_of[modes]))
    rows = routing.rows.only(modes[order])._replace(machine=machine[order])
    return Routing.of_rows(routing.num_jobs, rows), modes[order]


def with_one_more(problem: Problem, factory: str, crew: str) -> Problem:
    """Return the problem with one more in each of a crew's shifts and periods, except those that have no one."""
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
    """Return the problem with one more weekly shift for a factory's machines.

    Monday is 0, and `begin` and `end` are seconds after midnight. The shift is worked only from Now on.
    Where a crew has no one at that time, it gets as many as in its smallest shift.
    """
    if problem.plan_start is None:
        raise ValueError("Shifts need a plan start.")
    spans = shift_spans(problem.plan_start, weekday, begin, end)
    machines = tuple(
        replace(m, calendar=_with_weekly(m.calendar, spans, problem.now_tick)) if m.factory == factory else m
        for m in problem.machines
    )
    crews = (*problem.crews, *_staffed(problem, factory, spans, into_week(problem.plan_start)))
    return replace(problem, machines=machines, crews=crews, locks=tuple(_resumed(problem, machines)))


def _with_weekly(calendar: Calendar, spans: Sequence[Span], now_tick: int) -> Calendar:
    """Return the calendar with more weekly hours. Those that it would gain before Now are downtime."""
    longer = replace(calendar, weekly=(*calendar.weekly, *spans))
    return longer.closed(within(longer.working(0, now_tick), calendar.resting(0, now_tick)))


def _resumed(problem: Problem, machines: Sequence[Machine]) -> Iterator[Lock]:
    """Yield the locks. Begun work that waits for its machine to open goes on when the changed machine does."""
    for lock, has_begun in zip(problem.locks, problem.locked.has_begun.tolist(), strict=True):
        calendar = machines[lock.machine].calendar
        opens = int(calendar.begins(calendar.work_at(problem.now_tick))) if has_begun else lock.start_tick
        yield lock._replace(start_tick=min(lock.start_tick, opens))


def _staffed(problem: Problem, factory: str, spans: Sequence[Span], week_start: int) -> Iterator[Crew]:
    for crew in problem.resources if problem.crews else ():
        regular = int(crew.capacity.edges[-1])
        edges = crew.capacity.edges_between(regular, regular + WEEK)
        sizes, times = crew.capacity.at(edges[:-1]), (edges - regular).tolist()
        if crew.name and problem.factories[crew.factory] == factory and sizes.any():
            empty = [(times[step], times[step + 1]) for step in np.flatnonzero(sizes == 0)]
            for first, last in merged((max(a, c), min(b, d)) for a, b in spans for c, d in empty):
                day, start = divmod((week_start + first) % WEEK, DAY)
                yield Crew(factory, crew.name, int(sizes[sizes > 0].min()), (day,), start, (start + last - first) % DAY)
