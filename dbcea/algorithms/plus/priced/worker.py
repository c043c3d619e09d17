"""One core's anneals of timelines."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.allowance import Allowance, Pace
from dbcea.algorithms.plus.kernels.archiving import merge
from dbcea.algorithms.plus.priced.kernels import moves
from dbcea.algorithms.plus.priced.kernels.anneal import TimelineAnnealer, anneal_timeline, start_from_accepted
from dbcea.algorithms.plus.priced.kernels.timeline import new_timeline
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.scales import Range, Scales, between
from dbcea.algorithms.search import Task
from dbcea.engine.archive import empty_like
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.struct import Ints, ints
from dbcea.model.calendar import WEEK
from dbcea.model.problem import NEVER_DUE

_TURNS = {moves.SHIFT: 8, moves.RELOCATE: 4, moves.EXCHANGE: 6, moves.MOVE_JOB: 1, moves.SWAP_JOBS: 1}
_TIE_BREAK = 1e-8  # of an operation's amount, for the whole length of a plan
_QUENCH = 0.95  # from here on, an anneal takes only improvements
_MOVES_A_SLICE, _OPERATIONS_A_MOVE = 4096, 40


class TimelineWorker:
    def __init__(self, task: Task, plant: Plant, scales: Scales, number: int) -> None:
        problem, self.task, self.scales, self.number, self.shared = task.problem, task, scales, number, scales.archive
        self.generator = np.random.default_rng([task.seed, number, 1])
        self.allowance = Allowance(task, number)
        self.pace = Pace(self.allowance)
        self.unit = scales.mean_amount
        end = int(task.by_due_date.end.max()) if task.by_due_date else problem.now_tick + WEEK
        horizon = max(2 * end, int(problem.due[problem.due < NEVER_DUE].max(initial=0))) + WEEK
        kinds = np.repeat(np.array(list(_TURNS), np.int64), list(_TURNS.values()))
        if task.stay_near:  # a re-plan moves no job needlessly
            kinds = kinds[kinds == moves.SHIFT]
        elif plant.max_steps == 1:
            kinds = kinds[kinds < moves.MOVE_JOB]
        timeline = new_timeline(problem, plant, horizon)
        self.annealer = TimelineAnnealer(
            timeline=timeline,
            rng=new_rng(self.generator),
            shared=self.shared,
            found=empty_like(self.shared),
            kinds=kinds,
            num_kinds=len(kinds),
            in_order=ints(timeline.num_operations),
            tie_break=_TIE_BREAK * self.unit / end,
            drift_ticks=max(1, end - problem.now_tick),
            tried=ints(len(moves.NAMES)),
            improved=ints(len(moves.NAMES)),
        )

    @property
    def fraction(self) -> float:
        return self.allowance.fraction

    @property
    def operations_timed(self) -> int:
        return _OPERATIONS_A_MOVE * self.allowance.evaluations

    def hand_in(self) -> None:
        merge(self.annealer.found, self.shared)

    def start_from(self, row: Ints) -> None:
        """Make an archive's row the current timeline, and offer that."""
        annealer, (machine, begin) = self.annealer, np.split(row, 2)
        accepted = annealer.timeline.accepted
        accepted.machine[: len(machine)], accepted.begin[: len(begin)] = machine, begin
        annealer.in_order[:] = np.argsort(begin, kind="stable")
        start_from_accepted(annealer)

    def anneal(self, row: Ints, delay_price: float, heat: Range, length: float) -> Work:
        """`heat` is from and to, in shares of what an operation comes to."""
        self.start_from(row)
        self.annealer.delay_price = delay_price
        for done in self.pace.slices(length):
            self.annealer.temperature = self.unit * between(heat, done) if done < _QUENCH else 0.0
            anneal_timeline(self.annealer, self.allowance.take(_MOVES_A_SLICE))
            yield
