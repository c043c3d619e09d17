"""Keep the old plan's machines and order, and put single jobs elsewhere for as long as that mends enough delay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dbcea.engine.retiming import as_late_as
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.repair.harm import FINISH, KWH, MOST_MOVED, Costs, Harm
from dbcea.planning.repair.queues import NONE, Placings, Queues, Timed
from dbcea.planning.repair.reinsertion import reinserted

EFFORT = 20_000_000  # operations timed
_FORBIDDEN = 1e9
_PLACINGS, _REACH = 48, 8  # tried in each factory at first; and places either way, for one operation of the best


def repair(old: Schedule, problem: Problem, hint: Schedule | None = None, effort: int = EFFORT) -> Schedule | None:
    """A checked plan in which, as far as few moves allow, no job is later past its due date than in `old`.

    `hint` is another plan to start from, on which dates were promised. The repair does no more harm than that, however
    many moves it would save. None if a lock cannot be met in this way.
    """
    found = _searched(old, problem, [old, hint] if hint else [old], effort)
    with suppress(ScheduleError):
        promised = check(follow(hint, problem).plan) if hint else None
        if promised and not _is_as_good(found, promised, old):
            return promised
    return found


def _is_as_good(found: Schedule | None, promised: Schedule, old: Schedule) -> bool:
    """No more harm in all, nor to any new job."""
    if found is None:
        return False
    jobs, harm, known = found.problem.jobs, Harm(promised, old), {job.name for job in old.problem.jobs}
    more = harm.of(found.arrival) - harm.of(promised.arrival)
    return bool(max(more.sum(), more[[job.name not in known for job in jobs]].max(initial=0)) <= FINISH)


def _searched(old: Schedule, problem: Problem, starts: list[Schedule], effort: int) -> Schedule | None:
    if problem.rules:
        return reinserted(old, problem, starts, effort)
    searches = [_Search(follow(start, problem).plan, old) for start in starts]
    for search in searches:
        search.improve(effort // len(starts))
    with suppress(ScheduleError):
        return min(searches, key=lambda search: search.cost).near_old_times()
    return None


class _Search:
    def __init__(self, plan: Schedule, old: Schedule) -> None:
        problem, self.harm = plan.problem, Harm(plan, old)
        self.problem, self.queues, self.generator = problem, Queues(plan, old), np.random.default_rng(0)
        self.placed = np.zeros(len(problem.jobs), bool)  # anew, so that their old times mean nothing
        self.costs, self.moved = np.zeros(len(problem.factories)), np.zeros(len(problem.factories), np.int64)
        self.timed = [self._retimed(factory) for factory in range(len(problem.factories))]
        others = np.count_nonzero(self.queues.is_old & self.queues.is_open)
        self.most_moved = max(2, int(MOST_MOVED * others), int(self.moved.sum()))

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def _members(self, factory: int) -> Ticks:
        return np.flatnonzero((self.queues.factory == factory) & self.queues.is_open)

    def _costs(self, timed: Timed, jobs: Ticks) -> Costs:
        finish, moved = timed.finish[:, jobs], timed.moved.sum(axis=1)
        costs = self.harm.of(finish, jobs).sum(axis=1) + FINISH * finish.sum(axis=1) / HOUR
        costs += moved * self.harm.of_a_move
        return np.asarray(costs + _FORBIDDEN * np.sqrt(timed.overrun / HOUR))

    def _retimed(self, factory: int) -> Timed:
        timed = self.queues.timed(factory)
        self.costs[factory], self.moved[factory] = self._costs(timed, self._members(factory))[0], timed.moved.sum()
        return timed

    def improve(self, effort: int) -> None:
        """First the new jobs, then one suspect after another. A job is tried again once another has been moved."""
        queues, tried = self.queues, set[int]()
        new = sorted(np.flatnonzero(queues.is_open & ~queues.is_old).tolist(), key=lambda job: self.problem.due[job])
        while queues.effort < effort:
            job = next((job for job in self._suspects() if job not in tried and (job in new or not new)), None)
            job = new[0] if job is None and new else job
            if job is None:
                return
            new = [other for other in new if other != job]
            before = self.cost
            self._place_anew(job)
            tried = {job} if self.cost < before - KWH else {*tried, job}

    def _suspects(self) -> Iterator[int]:
        """The jobs that are harmed, and in turn with them those that hold up the most harm."""
        harms, blame = Counter[int](), Counter[int]()
        for factory, timed in enumerate(self.timed):
            jobs = self._members(factory)
            harm = self.harm.of(timed.finish[0, jobs], jobs)
            for index in np.argsort(-harm)[: min(10, np.count_nonzero(harm))]:
                harms[int(jobs[index])] = int(harm[index] * HOUR)
                blame.update(dict.fromkeys(self._chain(factory, int(jobs[index])), harms[int(jobs[index])]))
            if timed.overrun[0]:
                blame.update(dict.fromkeys(jobs.tolist(), 1 << 40))
        harmed = [job for job, _ in harms.most_common()]
        for rank, (job, _) in enumerate(blame.most_common()):
            yield from (*harmed[rank : rank + 1], job)

    def _chain(self, factory: int, job: int) -> list[int]:
        """The critical path to a job's finish, backwards."""
        queues, spans, chain = self.queues, self.timed[factory].spans, [job]
        visits = {(m, j): at for m in spans for at, j in enumerate(queues.jobs[m].tolist())}
        machine = max(m for m in spans if (m, job) in visits)
        while True:
            at = visits[machine, job]
            source = max((m for m in spans if m < machine and (m, job) in visits), default=NONE)
            arrival = queues.ready[job] if source == NONE else spans[source][1][visits[source, job]]
            if at and self.problem.machines[machine].calendar.between(int(arrival), int(spans[machine][0][at])):
                chain.append(job := int(queues.jobs[machine][at - 1]))
            elif source == NONE:
                return chain
            else:
                machine = source

    def _place_anew(self, job: int) -> None:
        queues, home = self.queues, int(self.queues.factory[job])
        was = queues.take_out(job)
        self.timed[home] = self._retimed(home)
        factories = np.flatnonzero(self.problem.possible[job]).tolist()
        first = min((self._best(self._first_placings(job, factory)) for factory in factories), key=lambda pair: pair[0])
        stay = self._best(was)
        found = [self._descended(*first), *([self._descended(*stay)] if queues.is_old[job] else [])]
        cost, placing = min(found, key=lambda pair: pair[0])
        is_worth_it = cost < stay[0] - (self.harm.of_a_move / 4) * queues.is_old[job]
        queues.put_in(placing if is_worth_it else was)
        self.placed[job] |= is_worth_it
        self.timed[queues.factory[job]] = self._retimed(int(queues.factory[job]))

    def _best(self, placings: Placings) -> tuple[float, Placings]:
        """By what each adds to the cost."""
        problem, factory = self.problem, self.problem.stages[placings.stages[0]].factory
        timed = self.queues.timed(factory, placings)
        costs = self._costs(timed, np.append(self._members(factory), placings.job)) - self.costs[factory]
        costs += KWH * (problem.ticks[placings.job] * problem.processing_kw / HOUR)[placings.machine].sum(axis=1)
        costs += _FORBIDDEN * (self.moved.sum() - self.moved[factory] + timed.moved.sum(axis=1) > self.most_moved)
        return float(costs.min()), placings.only(int(costs.argmin()))

    def _first_placings(self, job: int, factory: int) -> Placings:
        """It enters at one of many times. At each stage it cuts in, takes its turn or waits."""
        queues, spans, random = self.queues, self.timed[factory].spans, self.generator
        stages, none = queues.route(job, factory), np.zeros(0, np.int64)
        starts = np.concatenate(
            [[queues.ready[job]], *(spans.get(m, (none, none))[1] for m in queues.usable(job, stages[0]))]
        )
        in_time = np.sort(starts[starts <= max(self.harm.allowed[job], queues.ready[job])])
        arrival = np.where(
            np.arange(_PLACINGS) % 4, random.choice(in_time, _PLACINGS), random.choice(starts, _PLACINGS)
        )
        arrival[:4], arrival[4] = queues.ready[job], starts.max()
        arrival, steps = np.maximum(arrival, queues.ready[job]), []
        for stage in stages:
            manner = random.choice([-1, 0, 0, 2], _PLACINGS) * random.exponential(self.harm.mean_ticks, _PLACINGS)
            manner[0] = 0
            options = np.array(
                [self._slot(job, m, spans.get(m, (none, none)), arrival, manner) for m in queues.usable(job, stage)]
            )
            noise = random.exponential(self.harm.mean_ticks, options[:, 0].shape) * (np.arange(_PLACINGS) % 2)
            arrival, *step = options[(options[:, 0] + noise).argmin(axis=0), :, np.arange(_PLACINGS)].T
            steps.append(step)
        return Placings(job, stages, *np.array(steps).transpose(1, 2, 0))

    def _slot(self, job: int, machine: int, spans: tuple[Ticks, Ticks], arrival: Ticks, lag: Costs) -> list[Ticks]:
        """Roughly its end, the machine and the position, behind what starts within `lag` of its arrival."""
        calendar, position = self.problem.machines[machine].calendar, np.searchsorted(spans[0], arrival + lag)
        begin = np.maximum(
            calendar.worked(np.maximum(arrival, np.append(0, spans[1])[position])), self.queues.free[machine]
        )
        return [calendar.ends(begin + self.problem.ticks[job, machine]), np.full(len(arrival), machine), position]

    def _descended(self, cost: float, placing: Placings) -> tuple[float, Placings]:
        """One operation after another goes to the best of the places near it, on any machine."""
        queues, spans = self.queues, self.timed[self.problem.stages[placing.stages[0]].factory].spans
        for step, stage in enumerate(placing.stages):
            machine, position = int(placing.machine[0, step]), int(placing.position[0, step])
            moment = spans[machine][1][position - 1] if position else 0
            places = []
            for other in queues.usable(placing.job, stage):
                middle = int(np.searchsorted(spans[other][1], moment, "right")) if other in spans else 0
                places += [
                    (other, at)
                    for at in range(max(0, middle - _REACH), min(len(queues.jobs[other]), middle + _REACH) + 1)
                ]
            machines, positions = (np.repeat(column, len(places), axis=0) for column in placing[2:])
            machines[:, step], positions[:, step] = np.array(places).T
            varied = self._best(placing._replace(machine=machines, position=positions))
            cost, placing = varied if varied[0] < cost else (cost, placing)
        return cost, placing

    def near_old_times(self) -> Schedule:
        """Each operation keeps its old start, unless it must be later, or earlier for a job to be in time."""
        queues, earliest = self.queues, check(self.queues.schedule())
        at = self.problem.stage_of[earliest.machine], earliest.job
        is_free = self.placed[earliest.job] | (queues.old_machine[at] != earliest.machine)
        pushed = earliest.as_early_as(np.where(is_free, 0, queues.old_start[at])).end
        closed_up = np.where(is_free & np.roll(earliest.follows, -1), pushed.max(), pushed)
        deadline = np.maximum(earliest.arrival, self.harm.allowed)
        plans = [check(as_late_as(ends, earliest, deadline)) for ends in (pushed, closed_up)]
        return min(plans, key=lambda plan: (plan.twd, plan.objective))
