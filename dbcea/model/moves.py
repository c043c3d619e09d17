"""A planner's changes to a plan by hand. Each gives a plan that the checker accepts, or a reason."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.checker import ScheduleError, check
from dbcea.model.coverage import missing_rate
from dbcea.model.giving_way import Draft, Place
from dbcea.model.keeping_rules import within_rules
from dbcea.model.problem import MAX_TICKS, Lock, Problem
from dbcea.model.rerouting import Manner, Rerouting
from dbcea.model.rules.retiming import with_locks
from dbcea.model.schedule import Schedule

Route = tuple[Place, ...]


class Move(NamedTuple):
    """A job's operation on `source` goes to a machine and start. If that is in another factory, the job follows."""

    job: int
    source: int
    machine: int
    start: int


class Send(NamedTuple):
    """A whole job goes to another factory."""

    job: int
    factory: int


class Refusal(Exception):
    """Why a move cannot be made. Where there is a tick, that time ends the sentence."""

    def __init__(self, reason: str, tick: int | None = None) -> None:
        super().__init__(reason)
        self.reason, self.tick = reason, tick


class Edited(NamedTuple):
    schedule: Schedule
    moved: frozenset[tuple[int, int]] = frozenset()  # the job and stage of each operation that was placed by hand

    def after(self, move: Move | Send) -> Edited:
        """Raises Refusal."""
        plan = moved(self.schedule, move) if isinstance(move, Move) else sent(self.schedule, move)
        if missing_rate(plan):
            raise Refusal("Work would fall in hours for which the table Prices has no rate")
        stages = plan.problem.stage_of[plan.machine[plan.job == move.job]].tolist()
        placed = [int(plan.problem.stage_of[move.machine])] if isinstance(move, Move) else stages
        kept = {(job, stage) for job, stage in self.moved if job != move.job or stage in stages}
        return Edited(plan, frozenset(kept | {(move.job, stage) for stage in placed}))

    @property
    def moved_rows(self) -> list[int]:
        plan, width = self.schedule, len(self.schedule.problem.stages)
        wanted = [job * width + stage for job, stage in self.moved]
        return [int(r) for r in np.flatnonzero(np.isin(plan.job * width + plan.problem.stage_of[plan.machine], wanted))]

    def with_locks(self) -> Problem:
        """The problem with the moved operations locked where they are. Raises ValueError if the locks conflict."""
        plan = self.schedule
        locks = (Lock(int(plan.job[row]), int(plan.machine[row]), int(plan.start[row])) for row in self.moved_rows)
        return replace(plan.problem, locks=(*plan.problem.locks, *locks))


def moved(plan: Schedule, move: Move) -> Schedule:
    """A start in non-working time, in a changeover or against a further rule slides to when work can begin."""
    _require_movable(plan, move)
    problem, stage = plan.problem, int(plan.problem.stage_of[move.machine])
    routing = Rerouting(plan, move.job, int(problem.factory_of[move.machine]))
    earlier, later = [s for s in routing.stages if s < stage], [s for s in routing.stages if s > stage]
    slots = _slots(routing, move)
    start, end = slots[0].start, routing.ready_after(slots[0])
    if start < (ready := routing.soonest_ready(earlier)):
        job, stage_name = problem.jobs[move.job].name, problem.stages[stage].name
        raise Refusal(f"Its earlier stages keep {job} from starting {stage_name} before", ready)
    heads = dict.fromkeys(routing.backward(earlier, start, manner) for manner in Manner)
    tails = dict.fromkeys(routing.onward(later, end, manner) for manner in Manner)
    return _least_change(plan, move.job, [(*head, slot, *tail) for head, slot, tail in product(heads, slots, tails)])


def sent(plan: Schedule, send: Send) -> Schedule:
    """The job starts about when it did, or as early as it can."""
    if plan.factory[send.job] == send.factory:
        raise Refusal(f"{plan.problem.jobs[send.job].name} is made in {plan.problem.factories[send.factory]} already")
    _require_welcome(plan, send)
    routing = Rerouting(plan, send.job, send.factory)
    starts = int(plan.start[plan.job == send.job].min()), routing.earliest
    routes = (routing.onward(routing.stages, start, manner) for start in starts for manner in Manner)
    return _least_change(plan, send.job, list(dict.fromkeys(routes)))


def _require_welcome(plan: Schedule, send: Send) -> None:
    problem, job, factory = plan.problem, plan.problem.jobs[send.job], plan.problem.factories[send.factory]
    if len(starts := plan.start[plan.locked & (plan.job == send.job)]):
        state = "has started" if starts.min() < problem.now_tick else "is locked"
        raise Refusal(f"{job.name} {state} in {problem.factories[plan.factory[send.job]]}, so it stays there")
    if not problem.possible[send.job, send.factory]:
        raise Refusal(f"{job.name} is tied to {job.factory}" if job.factory else f"{factory} cannot make {job.name}")


def _require_movable(plan: Schedule, move: Move) -> None:
    problem, job = plan.problem, plan.problem.jobs[move.job]
    source, target = problem.machines[move.source], problem.machines[move.machine]
    (row,) = np.flatnonzero((plan.job == move.job) & (plan.machine == move.source))
    if plan.locked[row]:
        state = "has already started" if plan.start[row] < problem.now_tick else "is locked"
        raise Refusal(f"{job.name} {state} at {source.stage}")
    if target.factory != source.factory:
        _require_welcome(plan, Send(move.job, int(problem.factory_of[move.machine])))
    stages = {machine.stage for machine in problem.machines if machine.factory == target.factory}
    if source.stage != target.stage and source.stage in stages:
        raise Refusal(f"This operation of {job.name} is {source.stage}, and {target.name} does {target.stage}")
    if not problem.usable[move.job, move.machine]:
        raise Refusal(f"{target} cannot run {job.name}")
    if move.start < job.release_tick and job.release_tick > problem.now_tick:
        raise Refusal(f"{job.name} is not released until", job.release_tick)
    if move.start < problem.now_tick:
        raise Refusal(f"Nothing can start before {'Now' if problem.now_tick else 'the plan does'},", problem.now_tick)
    if move.start > MAX_TICKS:
        raise Refusal("That is too far ahead")


def _slots(routing: Rerouting, move: Move) -> list[Place]:
    """The operation at its start: before all those in its way, after them all, or after the earlier half."""
    plan, calendar = routing.plan, routing.problem.machines[move.machine].calendar
    rows, work = routing.neighbours(move.machine), int(calendar.worked(move.start))
    before, after = routing.reach(move.machine, rows)
    if done := int((calendar.worked(plan.end[rows]) <= work).sum()):
        work = max(work, int(after[done - 1]))
    if plan.problem.rules:
        work = with_locks(plan.sequences).earliest(move.job, move.machine, work)
    start, in_the_way = int(calendar.begins(work)), (before < work) & (work < after)
    for row in rows[in_the_way & routing.locked[rows]]:
        other, machine = routing.problem.jobs[plan.job[row]].name, routing.problem.machines[move.machine].name
        raise Refusal(f"{other} is locked on {machine} until", int(plan.end[row]))
    starts = plan.start[rows[in_the_way]]
    ranks = [*(starts - 0.5).tolist(), int(starts[-1]) + 0.5] if len(starts) else [start]
    half = int((before + after < 2 * work)[in_the_way].sum())
    return [Place(move.machine, start, rank, True) for rank in dict.fromkeys((ranks[0], ranks[half], ranks[-1]))]


def _least_change(plan: Schedule, job: int, routes: list[Route]) -> Schedule:
    """The route that adds the least weighted delay, and then shifts the fewest hours of work."""
    for held in _held_rows(plan):
        drafts = [Draft(plan, job, route, held) for route in routes]
        for draft in drafts:
            draft.settle()
        ranked = sorted(drafts, key=lambda draft: _change(plan, job, draft))
        if found := _first_valid(schedule for draft in ranked for schedule in _outcomes(draft)):
            return found
    name, rules = plan.problem.jobs[job].name, plan.problem.rules
    if rules:
        raise Refusal(
            f"There is no room for {name} there, given {', '.join(('locks', *rules) if plan.locked.any() else rules)}"
        )
    raise Refusal(f"Locked work leaves no room for {name} there")


def _outcomes(draft: Draft) -> Iterator[Schedule]:
    first = draft.schedule
    draft.settle()  # takes back what was drawn earlier for a sequence that did not come about
    yield from (draft.schedule, first)
    if draft.problem.rules:
        yield within_rules(draft.problem, draft.job, draft.machine, draft.start, draft.fixed)


def _held_rows(plan: Schedule) -> Iterator[NDArray[np.bool_]]:
    """The locked operations and, if the plan cannot give way around those, also the ones that lead up to them."""
    yield plan.locked
    last_lock = np.full(len(plan.problem.jobs), -1)
    np.maximum.at(last_lock, plan.job[plan.locked], plan.machine[plan.locked])
    if ((leading := plan.machine <= last_lock[plan.job]) != plan.locked).any():
        yield leading


def _change(plan: Schedule, job: int, draft: Draft) -> tuple[float, int]:
    """Delay that some jobs lose does not make up for what others gain: nobody asked for it."""
    new, own = draft.schedule, draft.job == job
    added = np.maximum(0, new.delay - plan.delay) @ plan.problem.weights
    shifts = np.abs(draft.start - draft.wanted)[~own].sum() + abs(new.finish[job] - plan.finish[job])
    shifts += abs(draft.start[own].min() - plan.start[plan.job == job].min())
    return float(added), int(shifts)


def _first_valid(schedules: Iterable[Schedule]) -> Schedule | None:
    for schedule in schedules:
        with suppress(ScheduleError):
            return check(schedule)
    return None
