"""One core's anneals of priority lists."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.allowance import Pace
from dbcea.algorithms.plus.archive_search import Worker
from dbcea.algorithms.plus.lists.kernels import moves
from dbcea.algorithms.plus.lists.kernels.anneal import ListAnnealer, anneal_list, start_from_genes
from dbcea.algorithms.plus.lists.kernels.decoder import ListDecoder, new_outcomes
from dbcea.algorithms.plus.lists.kernels.priority_list import new_priority_list
from dbcea.algorithms.plus.lists.solutions import Solution
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.rows import row_of, schedule_of
from dbcea.algorithms.plus.scales import Range, Scales, between
from dbcea.algorithms.search import Task
from dbcea.engine.core.shop import Shop
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.rng import new_rng
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

WHOLE_JOBS = {moves.MOVE_BLOCK: 5, moves.SWAP_JOBS: 4, moves.CHANGE_FACTORY: 1, moves.CHANGE_MACHINE: 1}
OPERATIONS = {
    moves.MOVE_BLOCK: 1,
    moves.MOVE_JOB: 3,
    moves.SWAP_JOBS: 3,
    moves.CHANGE_FACTORY: 1,
    moves.MOVE_OPERATION: 6,
    moves.CHANGE_MACHINE: 2,
}
_OVERRUN, _MOVED = 1e3, 0.05  # in mean delays: a lock missed by an operation's time, and an operation that is moved
_LOOK_AHEAD = 2.5  # jobs
_LOOK_BACK, _LEAST_LOOK_BACK = 2, 8  # operations on a machine: for each step of the mean route, and at least
_FINISH = 0.01  # what an earlier finish is worth, beside as much less delay
_OPERATIONS_A_SLICE = 200_000


class ListWorker(Worker):
    def __init__(self, task: Task, problem: Problem, shop: Shop, scales: Scales, number: int) -> None:
        """`problem` and `shop` have the rules to keep."""
        super().__init__(task, scales, number, 2)
        self.problem, self.pace, size = problem, Pace(self.allowance), scales.num_operations
        mean_route = size / shop.num_jobs
        self.decoder = ListDecoder(
            board=WorkingPlan(problem, shop).board,
            listed=new_priority_list(problem, shop),
            now=new_outcomes(size),
            accepted=new_outcomes(size),
            depth=ints(shop.num_factories),
            stack=[ints(n) for n in np.bincount(shop.factory[shop.route], minlength=shop.num_factories)],
            placed=ints(size),
            look_back=max(_LEAST_LOOK_BACK, int(_LOOK_BACK * mean_route)),
            not_before=ints(shop.num_operations),
            overrun_price=_OVERRUN * scales.mean_delay / scales.mean_ticks,
            finish_price=_FINISH * scales.mean_delay / scales.mean_ticks,
            old_mode=row_of(task.stay_near)[:size] if task.stay_near else ints(size, fill=NONE),
            move_price=_MOVED * scales.mean_delay,
        )
        self.annealer = ListAnnealer(
            decoder=self.decoder,
            rng=new_rng(self.generator),
            shared=self.shared,
            found=self.found,
            locked_kwh=_locked_kwh(task.problem),
            kinds=ints(64),
            look_ahead=int(_LOOK_AHEAD * mean_route),
            tried=ints(len(moves.NAMES)),
            improved=ints(len(moves.NAMES)),
        )

    @property
    def operations_timed(self) -> int:
        return 4 * self.decoder.operations_timed

    @property
    def plan(self) -> Schedule:
        """The current list's plan. It may miss locks."""
        return schedule_of(np.append(self.decoder.now.mode, self.decoder.now.begin), self.task.problem)

    def start_from(self, solution: Solution) -> None:
        """Make it the current list, and offer that."""
        genes = self.decoder.listed.now
        genes.order[:], genes.forced_mode[:], genes.route[:] = solution
        start_from_genes(self.annealer)

    def anneal(self, turns: dict[int, int], tec_weight: Range, heat: Range, length: float) -> Work:
        """Anneal from the current list. `heat` is from and to, in mean delays."""
        annealer, kinds = self.annealer, np.repeat(list(turns), list(turns.values()))
        if len(self.problem.factories) == 1:
            kinds = kinds[kinds != moves.CHANGE_FACTORY]
        annealer.kinds[: len(kinds)], annealer.num_kinds = kinds, len(kinds)
        at_once = int(np.clip(_OPERATIONS_A_SLICE // self.scales.num_operations, 8, 1000))
        for done in self.pace.slices(length):
            annealer.temperature = self.scales.mean_delay * between(heat, done)
            self.decoder.tec_weight = between(tec_weight, done)
            anneal_list(annealer, self.allowance.take(at_once))
            yield


def _locked_kwh(problem: Problem) -> float:
    """Return what the machines draw with nothing but locked work."""
    return Schedule.of_modes(problem, problem.locked.mode, problem.locked.start).tec if problem.locks else 0.0
