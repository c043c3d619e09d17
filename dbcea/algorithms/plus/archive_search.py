"""What the searches of dbcea-plus have in common: a worker for each core, around one archive."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

import numpy as np

from dbcea.algorithms.plus.allowance import Allowance
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.search import Budget, Search, Task
from dbcea.engine.archive import Archive, empty_like, merge, points
from dbcea.engine.struct import Ints
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.search_facts import OperatorUse


class Worker(ABC):
    """One core's part of a search. It only reads the shared archive, and collects its finds in one of its own."""

    def __init__(self, task: Task, scales: Scales, number: int, *stream: int) -> None:
        """`stream` keeps its random numbers apart from those of other searches with the same seed."""
        self.task, self.scales, self.number = task, scales, number
        self.shared, self.found = scales.archive, empty_like(scales.archive)
        self.generator = np.random.default_rng([task.seed, number, *stream])
        self.allowance = Allowance(task, number)

    @property
    def fraction(self) -> float:
        return self.allowance.fraction

    @property
    @abstractmethod
    def operations_timed(self) -> int:
        """A rough measure of the time that it has worked, which repeats from run to run."""

    def hand_in(self) -> None:
        """Share its finds with the others."""
        merge(self.found, self.shared)


AnyWorker = TypeVar("AnyWorker", bound=Worker)


class ArchiveSearch(Search, Generic[AnyWorker]):
    resumes = True
    archive: Archive
    workers: list[AnyWorker]

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(seconds=5.0)

    @property
    def evaluations(self) -> int:
        return sum(worker.allowance.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def rows(self, indices: Sequence[int]) -> list[Ints]:
        """Return the archive's rows for some points of the front."""
        return [self.archive.genes[self.archive.slot[index]] for index in indices]


def uses_of_moves(names: Sequence[str], tried: Iterable[Ints], improved: Iterable[Ints]) -> tuple[OperatorUse, ...]:
    """Return the use of each kind of move that was tried, from each worker's counts."""
    totals = (sum(counts, np.zeros(len(names), np.int64)).tolist() for counts in (tried, improved))
    return tuple(OperatorUse(*use) for use in zip(names, *totals, strict=True) if use[1])
