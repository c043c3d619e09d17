"""One core's anneals of timelines."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.allowance import Pace
from dbcea.algorithms.plus.archive_search import Worker
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.rows import first_slots
from dbcea.algorithms.plus.scales import Range, Scales, between
from dbcea.algorithms.plus.timelines.kernels import moves
from dbcea.algorithms.plus.timelines.kernels.anneal import TimelineAnnealer, anneal_timeline, start_from_board
from dbcea.algorithms.plus.timelines.kernels.timeline import new_timeline
from dbcea.algorithms.search import Task
from dbcea.engine.core.entries import Batch, put_all
from dbcea.engine.rng import new_rng
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, ints
from dbcea.model.calendar import WEEK
from dbcea.model.problem import NEVER_DUE

_TURNS = {moves.SHIFT: 8, moves.RELOCATE: 4, moves.EXCHANGE: 6, moves.MOVE_JOB: 1, moves.SWAP_JOBS: 1}
_TIE_BREAK = 1e-8  # of an operation's amount, for the whole length of a plan
_QUENCH = 0.95  # from here on, an anneal takes only improvements
_MOVES_A_SLICE, _OPERATIONS_A_MOVE = 4096, 40


class TimelineWorker(Worker):
    def __init__(self, task: Task, scales: Scales, number: int) -> None:
        super().__init__(task, scales, number, 1)
        problem, self.pace, self.unit = task.problem, Pace(self.allowance), scales.mean_amount
        end = int(task.by_due_date.end.max()) if task.by_due_date else problem.now_tick + WEEK
        horizon = max(2 * end, int(problem.due[problem.due < NEVER_DUE].max(initial=0))) + WEEK
        kinds = np.repeat(np.array(list(_TURNS), np.int64), list(_TURNS.values()))
        if task.stay_near:  # a re-plan moves no job needlessly
            kinds = kinds[kinds == moves.SHIFT]
        elif scales.longest_route == 1:
            kinds = kinds[kinds < moves.MOVE_JOB]
        self.annealer = TimelineAnnealer(
            timeline=new_timeline(problem, scales.mean_ticks, horizon),
            rng=new_rng(self.generator),
            shared=self.shared,
            found=self.found,
            kinds=kinds,
            num_kinds=len(kinds),
            first_slot=first_slots(problem),
            tie_break=_TIE_BREAK * self.unit / end,
            drift_ticks=max(1, end - problem.now_tick),
            tried=ints(len(moves.NAMES)),
            improved=ints(len(moves.NAMES)),
        )

    @property
    def operations_timed(self) -> int:
        return _OPERATIONS_A_MOVE * self.allowance.evaluations

    def start_from(self, row: Ints) -> None:
        """Make an archive's row the current timeline, and offer that."""
        board, (mode, begin) = self.annealer.timeline.board, np.split(row, 2)
        old, order = np.flatnonzero(board.now.mode != NONE), np.argsort(begin, kind="stable")
        mode, begin = (column[order[mode[order] != NONE]] for column in (mode, begin))
        put_all(board, Batch(size=len(old), item=old, mode=ints(len(old), fill=NONE), time=old, limit=old))
        end = begin + board.shop.ticks[mode]
        put_all(board, Batch(size=len(mode), item=board.shop.operation[mode], mode=mode, time=begin, limit=end))
        start_from_board(self.annealer)

    def anneal(self, row: Ints, delay_price: float, heat: Range, length: float) -> Work:
        """Anneal from a row. `heat` is from and to, in shares of what an operation comes to."""
        self.start_from(row)
        self.annealer.delay_price = delay_price
        for done in self.pace.slices(length):
            self.annealer.temperature = self.unit * between(heat, done) if done < _QUENCH else 0.0
            anneal_timeline(self.annealer, self.allowance.take(_MOVES_A_SLICE))
            yield
