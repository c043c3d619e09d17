"""A planner's changes to a plan by hand. Each gives a plan that the checker accepts, or a reason."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.price_coverage import missing_rate
from dbcea.legacy.giving_way import Draft, Place
from dbcea.legacy.hindrances import lack_of_room, tie_to_other_work
from dbcea.legacy.keeping_rules import within_rules
from dbcea.legacy.rerouting import Manner, Rerouting
from dbcea.model.checker import ScheduleError, check
from dbcea.model.feasibility import misfit
from dbcea.model.identification import modes_on
from dbcea.model.problem import MAX_TICKS, Lock, Problem
from dbcea.model.schedule import Schedule

Route = tuple[Place, ...]
_COMPARED = 2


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
    """A start in non-working time, or in the changeover after another job, slides to when work can begin."""
    _require_movable(plan, move)
    routing = Rerouting(plan, move.job, int(plan.problem.factory_of[move.machine]))
    slots = _slots(routing, move)
    try:
        return _into_a_slot(routing, move, slots)
    except Refusal:
        if plan.problem.rules and (tie := tie_to_other_work(plan, move.job, move.machine, slots[0].start)):
            raise Refusal(*tie) from None
        raise


def _into_a_slot(routing: Rerouting, move: Move, slots: list[Place]) -> Schedule:
    plan, problem, stage = routing.plan, routing.problem, int(routing.problem.stage_of[move.machine])
    earlier, later = [s for s in routing.stages if s < stage], [s for s in routing.stages if s > stage]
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
    if problem.ticks[move.job, move.machine] <= 0:
        raise Refusal(f"{target} cannot run {job.name}")
    if not problem.usable[move.job, move.machine]:
        raise Refusal(
            f"On {target}, {job.name} {misfit(problem, modes_on(problem, problem.route_in[move.job, problem.factory_of[move.machine]], move.machine)[0])[0]}"
        )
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
    start, in_the_way = int(calendar.begins(work)), (before < work) & (work < after)
    for row in rows[in_the_way & routing.locked[rows]]:
        other, machine = routing.problem.jobs[plan.job[row]].name, routing.problem.machines[move.machine].name
        raise Refusal(f"{other} is locked on {machine} until", int(plan.end[row]))
    if plan.problem.rules and (lack := lack_of_room(plan, move.job, move.machine, work)):
        raise Refusal(*lack)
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
        ranked = sorted(drafts, key=lambda draft: _change(plan, job, draft.schedule))
        outcomes = (
            _under_rules(plan, job, ranked) if plan.problem.rules else chain.from_iterable(map(_outcomes, ranked))
        )
        if found := _first_valid(outcomes):
            return found
    cause = "Locked work leaves" if plan.locked.any() else "The work that it waits for leaves"
    raise Refusal(f"{cause} no room for {plan.problem.jobs[job].name} there")


def _outcomes(draft: Draft) -> tuple[Schedule, Schedule]:
    first = draft.schedule
    draft.settle()  # takes back what was drawn earlier for a sequence that did not come about
    return draft.schedule, first


def _under_rules(plan: Schedule, job: int, drafts: list[Draft]) -> Iterator[Schedule]:
    """A draft knows nothing of crews or parts. So a few at a time are made to keep them, and only then compared."""
    distinct = list({draft.start.tobytes(): draft for draft in reversed(drafts)}.values())
    distinct.sort(key=drafts.index)
    for first in range(0, len(distinct), _COMPARED):
        plans: list[Schedule] = []
        for draft in distinct[first : first + _COMPARED]:
            plans += _outcomes(draft)
            terms = draft.problem, draft.job, draft.machine, draft.start, draft.fixed
            plans += [within_rules(*terms, pushes) for pushes in (True, False)]
        yield from sorted(plans, key=lambda new: _change(plan, job, new))


def _held_rows(plan: Schedule) -> Iterator[NDArray[np.bool_]]:
    """The locked operations and, if the plan cannot give way around those, also the ones that lead up to them."""
    yield plan.locked
    last_lock = np.full(len(plan.problem.jobs), -1)
    np.maximum.at(last_lock, plan.job[plan.locked], plan.machine[plan.locked])
    if ((leading := plan.machine <= last_lock[plan.job]) != plan.locked).any():
        yield leading


def _change(plan: Schedule, job: int, new: Schedule) -> tuple[float, int]:
    """Delay that some jobs lose does not make up for what others gain: nobody asked for it."""
    added = np.maximum(0, new.delay - plan.delay) @ plan.problem.weights
    shifts = np.delete(np.abs(new.starts_by_stage - plan.starts_by_stage), job, axis=1).sum()
    shifts += abs(new.start[new.job == job].min() - plan.start[plan.job == job].min())
    shifts += abs(new.finish[job] - plan.finish[job])
    return float(added), int(shifts)


def _first_valid(schedules: Iterable[Schedule]) -> Schedule | None:
    for schedule in schedules:
        with suppress(ScheduleError):
            return check(schedule)
    return None
