"""A new job in a plan whose other work keeps its machines and its order, and gives way as far as deadlines allow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.engine.retiming import latest
from dbcea.legacy.board import Board
from dbcea.legacy.making_room import Room, calm
from dbcea.model.assemblies import linked
from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule


class _Slot(NamedTuple):
    end: int
    start: int
    machine: int
    place: int  # how many operations come before it on the machine


def insertions(plan: Schedule, job: int, deadlines: Ticks) -> list[Schedule]:
    """One for each factory that can make the job, the earliest first. `plan` lacks the job and meets the deadlines."""
    if plan.problem.rules:
        return under_rules(plan, job, deadlines)
    early = plan.as_early_as(0)
    late = latest(early, deadlines)
    factories = np.flatnonzero(plan.problem.possible[job]).tolist()
    return sorted((_inserted(early, late, job, factory) for factory in factories), key=lambda s: s.arrival[job])


def under_rules(plan: Schedule, job: int, deadlines: Ticks, overtakes: bool = False) -> list[Schedule]:
    """The same, but the other work ends up near its old times. If it `overtakes`, it may change its order."""
    board, starts, found = Board.of(plan), plan.starts_by_stage, []
    parts = board.unlocked(linked(job, plan.problem.parts))
    starts[tuple(np.array(parts, np.int64).reshape(-1, 2).T[::-1])] = 0
    for factory in np.flatnonzero(plan.problem.possible[job]).tolist():
        room = Room(board, job, factory, deadlines, overtakes)
        calm(taken := room.taken(), [*room.keys, *taken.unlocked([job])], starts, deadlines, overtakes)
        found.append(taken.schedule)
    return sorted(found, key=lambda s: s.arrival[job])


def _inserted(early: Schedule, late: Schedule, job: int, factory: int) -> Schedule:
    """Stage by stage, into the slot that ends first. Work after a slot depends only on the later stages' deadlines."""
    problem, plan = early.problem, early
    ready = max(int(problem.release[job]), problem.now_tick)
    for stage in problem.stages_of(factory):
        if problem.stage_ticks[stage, job] > 0:
            slot = min(_first_slots(plan, late, job, stage, ready))
            plan, ready = _with(plan, late, job, slot), slot.end
    return plan


def _first_slots(early: Schedule, late: Schedule, job: int, stage: int, ready: int) -> Iterator[_Slot]:
    """On each of the stage's machines. The place after its last operation is always free."""
    problem = early.problem
    setups, family = problem.changeover_ticks.get(stage), problem.family_of
    for machine in problem.stages[stage].machines:
        if (ticks := int(problem.ticks[job, machine])) > 0:
            calendar, rows = problem.machines[machine].calendar, np.flatnonzero(early.machine == machine)
            free, needed = calendar.worked(early.end[rows]), calendar.worked(late.start[late.machine == machine])
            if setups is not None:
                free = free + setups[family[early.job[rows]], family[job]]
                needed = needed - setups[family[job], family[early.job[rows]]]
            begins = np.maximum(np.append(0, free), calendar.worked(ready))
            places = np.flatnonzero(np.append(begins[:-1] + ticks <= needed, True))
            place = int(places[begins[places].argmin()])
            begin = begins[place]
            yield _Slot(int(calendar.ends(begin + ticks)), int(calendar.begins(begin)), machine, place)


def _with(plan: Schedule, late: Schedule, job: int, slot: _Slot) -> Schedule:
    """What follows the slot on its machine takes its latest times for a moment, so that it sorts after the slot."""
    start, end = plan.start.copy(), plan.end.copy()
    rows, late_rows = (np.flatnonzero(s.machine == slot.machine)[slot.place :] for s in (plan, late))
    start[rows], end[rows] = late.start[late_rows], late.end[late_rows]
    columns = zip((plan.job, plan.machine, start, end), (job, slot.machine, slot.start, slot.end), strict=True)
    return Schedule(plan.problem, *(np.append(column, value) for column, value in columns)).as_early_as(0)
