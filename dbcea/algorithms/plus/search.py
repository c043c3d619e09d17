"""dbcea-plus: workers on every core, in rounds, around one archive."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from typing import ClassVar

from dbcea.algorithms.plus.ingredients import Ingredients
from dbcea.algorithms.plus.kernels import permutation_moves
from dbcea.algorithms.plus.kernels.anneal import anneal, start_from_candidate
from dbcea.algorithms.plus.kernels.archiving import merge
from dbcea.algorithms.plus.kernels.construction import assign_jobs
from dbcea.algorithms.plus.kernels.full_decoding import decode_genes
from dbcea.algorithms.plus.kernels.genes import new_genes
from dbcea.algorithms.plus.kernels.left_shift import left_shift
from dbcea.algorithms.plus.kernels.moves import NAMES
from dbcea.algorithms.plus.kernels.permutation_anneal import anneal_permutation
from dbcea.algorithms.plus.kernels.state import new_state
from dbcea.algorithms.plus.kernels.window import open_window
from dbcea.algorithms.plus.phases import phases
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.schedules import schedule_of
from dbcea.algorithms.plus.worker import Worker
from dbcea.algorithms.search import Budget, Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.bandit import operator_uses
from dbcea.engine.compiler import compile_entries
from dbcea.engine.plant import new_plant
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.recommendation import delay_margin
from dbcea.model.result import OperatorUse
from dbcea.model.schedule import Schedule
from dbcea.model.timing import right_shifted

_ROUND_SECONDS = 0.025
_ROUND_OPERATIONS = 1_000_000  # instead, when the budget is a count: about as long, in a measure that repeats


class DbceaPlus(Search):
    """Workers run in rounds. Their finds enter the archive in between, in a fixed order, so a run repeats."""

    resumes = True
    ingredients: ClassVar[Ingredients] = Ingredients()

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        if task.by_due_date:
            self.fallbacks = (right_shifted(task.by_due_date),)
        self.plant = new_plant(task.problem)
        self.archive = new_archive(front_capacity(task.problem), len(new_genes(self.plant)))
        scales = Scales(task, self.plant, self.archive)
        self.archive.yardstick_twd = scales.by_due_date.twd if scales.by_due_date else 0.0
        self.archive.twd_margin, self.archive.tec_weight = delay_margin(task.problem), scales.priced_weight
        self.workers = [Worker(task, self.plant, scales, number, self.ingredients) for number in range(task.workers)]

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(seconds=5.0)

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        entries = (
            anneal,
            start_from_candidate,
            decode_genes,
            assign_jobs,
            left_shift,
            merge,
            open_window,
            anneal_permutation,
        )
        compile_entries(entries, on_compile, effort=1)  # more only compiles longer

    def steps(self) -> Iterator[None]:
        with ThreadPoolExecutor(len(self.workers)) as threads:
            for phase in phases(self.workers, self.ingredients):
                slices = [phase(worker) for worker in self.workers]
                busy = True
                while busy:
                    busy = self._round(threads, slices)
                    yield
                if self.fraction >= 1:
                    return

    def _round(self, threads: ThreadPoolExecutor, slices: list[Iterator[None]]) -> bool:
        """Let all workers run for a while, and merge their finds. Return whether any has more to do."""
        until, spent = time.perf_counter() + _ROUND_SECONDS, self.evaluations
        for worker in self.workers:
            worker.allowance.begin_round(spent)
        busy = list(threads.map(_work_for_a_round, self.workers, slices, repeat(until)))
        for worker in self.workers:
            merge(worker.annealer.found, self.archive)
            if worker.plan:
                worker.plan.merge()
        return any(busy)

    @property
    def evaluations(self) -> int:
        return sum(worker.allowance.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        state, archive = new_state(self.plant), self.archive
        found = (schedule_of(self.task.problem, state, archive.genes[archive.slot[index]]) for index in indices)
        return [_no_worse_than_shifted(schedule) for schedule in found if schedule]

    def operators(self) -> tuple[OperatorUse, ...]:
        uses = operator_uses(NAMES, [worker.annealer.selector.bandit for worker in self.workers])
        annealers = [worker.windows.annealer for worker in self.workers if worker.plan]
        for kind, name in enumerate(permutation_moves.NAMES):
            if tried := sum(int(annealer.tried[kind]) for annealer in annealers):
                uses += (OperatorUse(name, tried, sum(int(annealer.improved[kind]) for annealer in annealers)),)
        return uses


def _no_worse_than_shifted(schedule: Schedule) -> Schedule:
    """Now and then a machine that opens late costs more than it saves. The paper's shift never adds delay."""
    shifted = right_shifted(schedule.before_shift())
    return shifted if shifted.tec < schedule.tec else schedule


def _work_for_a_round(worker: Worker, slices: Iterator[None], until: float) -> bool:
    """Return whether the worker has more to do. A budget of seconds never ends before the first solution."""
    allowance, most_operations = worker.allowance, worker.operations_timed + _ROUND_OPERATIONS
    while worker.fraction < 1 or (allowance.quota is None and not allowance.evaluations):
        try:
            next(slices)
        except StopIteration:
            return False
        round_is_over = worker.operations_timed >= most_operations if allowance.quota else time.perf_counter() >= until
        if round_is_over:
            return True
    return False
