"""dbcea-plus: workers on every core, in rounds, around one archive."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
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
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.schedules import schedule_of
from dbcea.algorithms.plus.worker import Worker
from dbcea.algorithms.search import Budget, Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.bandit import operator_uses
from dbcea.engine.compiler import compile_entries
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.retiming import no_worse_than_shifted, right_shifted
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse


class DbceaPlus(Search):
    resumes = True
    ingredients: ClassVar[Ingredients] = Ingredients()

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        if task.by_due_date:
            self.fallbacks = (right_shifted(task.by_due_date),)
        self.plant = new_plant(task.problem)
        self.archive = new_archive(front_capacity(task.problem), len(new_genes(self.plant)))
        scales = Scales(task, self.plant, self.archive)
        scales.inform_archive()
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
        return in_rounds(self.workers, phases(self.workers, self.ingredients))

    @property
    def evaluations(self) -> int:
        return sum(worker.allowance.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        state, archive = new_state(self.plant), self.archive
        found = (schedule_of(self.task.problem, state, archive.genes[archive.slot[index]]) for index in indices)
        return [no_worse_than_shifted(schedule) for schedule in found if schedule]

    def operators(self) -> tuple[OperatorUse, ...]:
        uses = operator_uses(NAMES, [worker.annealer.selector.bandit for worker in self.workers])
        annealers = [worker.windows.annealer for worker in self.workers if worker.plan]
        for kind, name in enumerate(permutation_moves.NAMES):
            if tried := sum(int(annealer.tried[kind]) for annealer in annealers):
                uses += (OperatorUse(name, tried, sum(int(annealer.improved[kind]) for annealer in annealers)),)
        return uses
