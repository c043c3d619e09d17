"""One core's anneals of priority lists."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.allowance import Allowance, Pace
from dbcea.algorithms.plus.kernels.archiving import merge
from dbcea.algorithms.plus.priced.rows import row_of
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.ruled.kernels import moves
from dbcea.algorithms.plus.ruled.kernels.anneal import ListAnnealer, anneal_list, start_from_genes
from dbcea.algorithms.plus.ruled.kernels.board import new_board, new_placements
from dbcea.algorithms.plus.ruled.kernels.decoder import Decoder
from dbcea.algorithms.plus.ruled.kernels.priority_list import new_priority_list
from dbcea.algorithms.plus.ruled.lists import Solution
from dbcea.algorithms.plus.scales import Range, Scales, between
from dbcea.algorithms.search import Task
from dbcea.engine.archive import empty_like
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.rules import Rules
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import ints
from dbcea.model.carrying_over import started_at
from dbcea.model.problem import Problem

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
_FINISH = 0.01  # what an earlier finish is worth, beside as much less delay
_OPERATIONS_A_SLICE = 200_000


class ListWorker:
    def __init__(self, task: Task, plant: Plant, rules: Rules, scales: Scales, number: int) -> None:
        self.task, self.plant, self.scales, self.number, self.shared = task, plant, scales, number, scales.archive
        self.generator = np.random.default_rng([task.seed, number, 2])
        self.allowance = Allowance(task, number)
        self.pace = Pace(self.allowance)
        board = new_board(task.problem, plant, rules)
        size = board.num_operations
        self.decoder = Decoder(
            board=board,
            listed=new_priority_list(plant, rules, board.job),
            accepted=new_placements(size),
            placed=ints(size),
            overrun_price=_OVERRUN * scales.mean_delay / plant.mean_ticks,
            finish_price=_FINISH * scales.mean_delay / plant.mean_ticks,
            old_machine=row_of(task.stay_near, plant)[:size] if task.stay_near else ints(size, fill=NONE),
            move_price=_MOVED * scales.mean_delay,
        )
        self.annealer = ListAnnealer(
            decoder=self.decoder,
            rng=new_rng(self.generator),
            shared=self.shared,
            found=empty_like(self.shared),
            locked_kwh=_locked_kwh(task.problem),
            kinds=ints(64),
            look_ahead=int(_LOOK_AHEAD * plant.max_steps),
            tried=ints(len(moves.NAMES)),
            improved=ints(len(moves.NAMES)),
        )

    @property
    def fraction(self) -> float:
        return self.allowance.fraction

    @property
    def operations_timed(self) -> int:
        return 4 * self.decoder.operations_timed

    def hand_in(self) -> None:
        merge(self.annealer.found, self.shared)

    def start_from(self, solution: Solution) -> None:
        """Make it the current list, and offer that."""
        genes = self.decoder.listed.now
        genes.order[:], genes.forced_machine[:], genes.factory[:] = solution
        start_from_genes(self.annealer)

    def anneal(self, turns: dict[int, int], tec_weight: Range, heat: Range, length: float) -> Work:
        """From the current list. `heat` is from and to, in mean delays."""
        annealer, kinds = self.annealer, np.repeat(list(turns), list(turns.values()))
        if self.plant.num_factories == 1:
            kinds = kinds[kinds != moves.CHANGE_FACTORY]
        annealer.kinds[: len(kinds)], annealer.num_kinds = kinds, len(kinds)
        at_once = int(np.clip(_OPERATIONS_A_SLICE // self.decoder.board.num_operations, 8, 1000))
        for done in self.pace.slices(length):
            annealer.temperature = self.scales.mean_delay * between(heat, done)
            self.decoder.tec_weight = between(tec_weight, done)
            anneal_list(annealer, self.allowance.take(at_once))
            yield


def _locked_kwh(problem: Problem) -> float:
    """What the machines draw with nothing but locked work."""
    return started_at(problem, *np.array(problem.locks, np.int64).T).tec if problem.locks else 0.0
