"""dbcea-plus: subproblems along the front, annealed on every core around one archive."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar

from dbcea.algorithms.plus.bench import Bench, Ingredients
from dbcea.algorithms.plus.kernels.anneal import anneal
from dbcea.algorithms.plus.kernels.draft import new_genes
from dbcea.algorithms.plus.kernels.moves import NAMES
from dbcea.algorithms.plus.kernels.whole import build, load
from dbcea.algorithms.plus.worker import Worker
from dbcea.algorithms.search import Budget, Search, Task, front_capacity
from dbcea.engine.archive import merge, new_archive, points
from dbcea.engine.bandit import operator_uses
from dbcea.engine.compiler import compile_entries
from dbcea.engine.plant import new_plant
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.result import OperatorUse
from dbcea.model.schedule import Schedule
from dbcea.model.timing import right_shifted

_ROUND_SECONDS = 0.025
_ROUND_WORK = 1_000_000  # instead, when the budget is a count: about as long, in a measure that repeats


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
        self.workers = [
            Worker(task, self.plant, self.archive, number, self.ingredients) for number in range(task.workers)
        ]

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(seconds=5.0)

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        compile_entries("dbcea-plus", (anneal, load, build, merge), on_compile, effort=1)  # more only compiles longer

    def steps(self) -> Iterator[None]:
        with ThreadPoolExecutor(len(self.workers)) as threads:
            for phase in (Worker.first_solutions, Worker.steps):
                work = [phase(worker) for worker in self.workers]
                busy = True
                while busy:
                    until, spent = time.perf_counter() + _ROUND_SECONDS, self.evaluations
                    for worker in self.workers:
                        worker.share_out(spent)
                    busy = any(list(threads.map(self._round, self.workers, work, [until] * len(work))))
                    for worker in self.workers:
                        merge(worker.annealer.found, self.archive)
                    yield

    def _round(self, worker: Worker, work: Iterator[None], until: float) -> bool:
        """Return whether the worker has more to do. A budget of seconds never ends before the first solution."""
        most_work = worker.work + _ROUND_WORK
        while worker.fraction < 1 or (worker.quota is None and not worker.annealer.evaluations):
            if next(work, False) is False:
                return False
            if worker.work >= most_work if worker.quota else time.perf_counter() >= until:
                return True
        return False

    @property
    def evaluations(self) -> int:
        return sum(worker.annealer.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        bench = Bench.alone(self.plant)
        found = (bench.schedule(self.task.problem, self.archive.genes[self.archive.slot[index]]) for index in indices)
        return [schedule for schedule in found if schedule]

    def operators(self) -> tuple[OperatorUse, ...]:
        return operator_uses(NAMES, [worker.annealer.bandit for worker in self.workers])
