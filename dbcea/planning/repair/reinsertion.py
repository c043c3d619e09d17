"""The repair under the further rules: one job at a time is taken out and inserted anew, while that lessens the harm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dbcea.analysis.differences import moved_jobs
from dbcea.legacy.board import Board
from dbcea.legacy.making_room import Room, calm
from dbcea.legacy.matrices import matched
from dbcea.model.assemblies import linked
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.repair.harm import KWH, MOST_MOVED, Harm

_SLIDE = 200  # the effort of one operation's slide, in the queues' operations timed
_MOST_HARMED = 10  # jobs whose critical paths are followed
_PATIENCE = 15  # jobs in a row that are tried in vain


def reinserted(old: Schedule, problem: Problem, starts: Sequence[Schedule], effort: int) -> Schedule | None:
    searches = [_Search(plan, old) for start in starts if (plan := _keeping_locks(start, problem))]
    for search in searches:
        search.improve(effort // len(searches))
    return min(searches, key=lambda search: search.best.cost).near_old_times() if searches else None


def _keeping_locks(start: Schedule, problem: Problem) -> Schedule | None:
    """Jobs that would miss a lock go first."""
    first: dict[int, None] = {}
    while (followed := follow(start, problem, first)).missed:
        if all(lock.job in first for lock in followed.missed):
            return None
        first |= dict.fromkeys(lock.job for lock in followed.missed)
    with suppress(ScheduleError):
        return check(followed.plan)
    return None


class _Found(NamedTuple):
    cost: float
    moved: int
    board: Board  # near the old times
    early: Schedule


class _Search:
    def __init__(self, plan: Schedule, old: Schedule) -> None:
        self.problem, self.old, self.harm, self.effort = plan.problem, old, Harm(plan, old), 0
        job, machine, start = matched(old, plan.problem)
        self.starts = np.zeros(plan.problem.stage_ticks.shape, np.int64)
        self.starts[plan.problem.stage_of[machine], job] = np.maximum(0, start)
        names, self.is_open = {job.name for job in old.problem.jobs}, np.bincount(plan.job, ~plan.locked) > 0
        self.is_old = np.array([job.name in names for job in plan.problem.jobs])
        self.best = self._judged(Board.of(plan))
        others = np.count_nonzero(self.is_old[np.unique(plan.job[~plan.begun])])
        self.most_moved = max(2, int(MOST_MOVED * others), self.best.moved)

    def _judged(self, board: Board) -> _Found:
        early = board.schedule.as_early_as(0)
        moved, kwh = len(moved_jobs(self.old, early)), early.work @ self.problem.processing_kw[early.machine] / HOUR
        self.effort += _SLIDE * len(early.job)
        return _Found(self.harm.of(early.arrival).sum() + moved * self.harm.of_a_move + KWH * kwh, moved, board, early)

    def improve(self, effort: int) -> None:
        """A job is tried again once another has been moved."""
        tried = set[int]()
        while self.effort < effort and len(tried) <= _PATIENCE:
            job = next((job for job in self._suspects() if job not in tried and self.is_open[job]), None)
            if job is None:
                return
            before = self.best
            self._place_anew(job)
            tried = {*tried, job} if self.best is before else {job}

    def _suspects(self) -> Iterator[int]:
        """The jobs that are harmed, the new ones first, and in turn with them those that hold up the most harm."""
        harm = self.harm.of(self.best.early.arrival)
        harmed = np.argsort(-harm, kind="stable")[: np.count_nonzero(harm)].tolist()
        yield from (job for job in harmed if not self.is_old[job])
        blame = Counter[int]()
        for job in harmed[:_MOST_HARMED]:
            blame.update(dict.fromkeys(_critical_path(self.best.early, job), int(harm[job] * HOUR)))
        for rank, (job, _) in enumerate(blame.most_common()):
            yield from (*harmed[rank : rank + 1], job)

    def _place_anew(self, job: int) -> None:
        for board in self._placings(job):
            found = self._judged(board)
            if found.cost < self.best.cost - self.harm.of_a_move / 4 and found.moved <= self.most_moved:
                with suppress(ScheduleError):  # the job may have spared its neighbours a changeover
                    check(board.schedule)
                    self.best = found

    def _placings(self, job: int) -> Iterator[Board]:
        """In each factory: as early as it can be with no harm to others, and then just in time or at their cost."""
        problem, allowed, board = self.problem, self.harm.allowed, self.best.board.copy()
        lifted, starts = linked(job, problem.assemblies), self.starts.copy()
        starts[:, lifted] = 0
        for key in board.unlocked(lifted):
            board.lift(*key)
        deadlines = np.maximum(allowed, (early := board.schedule.as_early_as(0)).arrival)
        board = _meeting(deadlines, board, early, starts)
        self.effort += 3 * _SLIDE * len(early.job)

        def placed(room: Room, not_before: int = 0) -> Board:
            taken = room.taken(not_before)
            calm(taken, room.keys, starts, deadlines)
            self.effort += 3 * _SLIDE * len(room.keys)
            return taken

        for factory in np.flatnonzero(problem.possible[job]).tolist():
            yield (soonest := placed(room := Room(board, job, factory, deadlines)))
            slack = soonest.finish_by(job, allowed) - soonest.finish(job)
            if slack < 0:
                yield placed(Room(board, job, factory, np.full_like(deadlines, NEVER_DUE)))
            elif self.is_old[job]:
                first = min(soonest.placed(key).start for key in soonest.unlocked([job]))
                yield placed(room, first + min(slack, int(early.end.max(initial=0))) * 3 // 4)

    def near_old_times(self) -> Schedule:
        """Each operation keeps its old start, unless it must be later, or earlier for a job to be in time."""
        deadlines = np.maximum(self.best.early.arrival, self.harm.allowed)
        return check(_meeting(deadlines, self.best.board, self.best.early, self.starts).schedule)


def _meeting(deadlines: Ticks, board: Board, early: Schedule, starts: Ticks) -> Board:
    """The board itself if it meets the deadlines. Otherwise its early plan, brought back near the starts."""
    if (board.schedule.arrival > deadlines).any():
        board = Board.of(early)
    calm(board, board.unlocked(), starts, deadlines)
    return board


def _critical_path(early: Schedule, job: int) -> list[int]:
    """Backwards from a job's finish: at each step, the operation that was the last to let go of what it needs."""
    problem, locked = early.problem, early.locked
    ready, kinds = early.end + problem.wait[early.job, early.machine], problem.sharing.kind[early.job, early.machine]
    resources = [{demand.resource for demand in demands} for demands in problem.sharing.demands]
    row, path = int(np.flatnonzero(early.job == job)[-1]), [job]
    while not locked[row]:
        job, shares = early.job.item(row), np.array([bool(each & resources[kinds[row]]) for each in resources])
        rivals = shares[kinds] | (early.machine == early.machine[row])
        lets_go = np.where(np.isin(early.job, (job, *problem.parts[job])), ready, np.where(rivals, early.end, 0))
        lets_go[lets_go > early.start[row]] = 0
        row = int(lets_go.argmax())
        if lets_go[row] <= max(problem.now_tick, problem.release[job]):
            break
        path.append(early.job.item(row))
    return path
