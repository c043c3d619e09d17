"""What every algorithm is given, and what it must offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from dbcea.algorithms.settings import DbceaSettings
from dbcea.algorithms.stopwatch import Stopwatch
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse, Proof


@dataclass(frozen=True)
class Budget:
    """Wall time from the budget's creation, not counting the computer's sleep, or else a count of evaluations."""

    seconds: float | None = None
    evaluations: int | None = None
    stopwatch: Stopwatch = field(default_factory=Stopwatch, compare=False, repr=False)

    @property
    def elapsed(self) -> float:
        return self.stopwatch.read()

    def part(self, share: float) -> Budget:
        """Return the first part of the budget."""
        evaluations = self.evaluations and max(1, int(share * self.evaluations))
        return Budget(self.seconds and share * self.seconds, evaluations, self.stopwatch)

    def rest(self, evaluations: int) -> Budget | None:
        """Return what is left from now on, once so many evaluations are made."""
        if self.seconds:
            return Budget(left) if (left := self.seconds - self.elapsed) > 0 else None
        return Budget(evaluations=count) if (count := (self.evaluations or 0) - evaluations) > 0 else None

    def fraction(self, evaluations: int) -> float:
        """Return how much is spent, once so many evaluations are made."""
        return min(1.0, self.elapsed / self.seconds if self.seconds else evaluations / (self.evaluations or 1))


@dataclass(frozen=True)
class Task:
    problem: Problem
    budget: Budget
    seed: int
    workers: int
    settings: DbceaSettings
    start_from: tuple[Schedule, ...] = ()
    stay_near: Schedule | None = None  # what is left of an earlier plan; it may lack jobs and be infeasible
    by_due_date: Schedule | None = None


class Search(ABC):
    """One run of an algorithm. Everything but `steps` may be asked for between two steps."""

    default_settings: ClassVar[DbceaSettings | None] = None  # None if it takes no settings
    resumes: ClassVar[bool] = False

    def __init__(self, task: Task) -> None:
        self.task = task
        self.fallbacks: tuple[Schedule, ...] = ()  # they enter the result where the search finds nothing as good

    @staticmethod
    @abstractmethod
    def default_budget(problem: Problem) -> Budget: ...

    @staticmethod
    @abstractmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        """Load or compile the kernels that the problem needs."""

    @staticmethod
    def refusal(problem: Problem) -> str:
        """Return why the algorithm cannot take the problem, or nothing if it can."""
        return ""

    @abstractmethod
    def steps(self) -> Iterator[None]:
        """Search until the budget is spent, pausing often."""

    @property
    @abstractmethod
    def evaluations(self) -> int: ...

    @abstractmethod
    def front(self) -> list[Point]: ...

    @abstractmethod
    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        """Return the schedules of some points of `front`, unchecked."""

    @abstractmethod
    def operators(self) -> tuple[OperatorUse, ...]: ...

    def proof(self, front: Sequence[Point]) -> Proof | None:
        """Return what an exact method has proven about a front."""
        return None

    @property
    def fraction(self) -> float:
        return self.task.budget.fraction(self.evaluations)


def paper_evaluations(problem: Problem) -> int:
    """Return the budget that the authors of the paper's benchmark use. The paper itself names none."""
    return max(20_000, 400 * len(problem.jobs))


def front_capacity(problem: Problem) -> int:
    """Return how many schedules a front may hold: fewer of large ones, so that they are quick to check and store."""
    operations = len(problem.jobs) * problem.routing.num_operations // len(problem.route_factory)
    return max(min(30, 1_000_000 // operations + 1), min(400, 400_000 // operations))


def suits_flow_shop_search(problem: Problem) -> bool:
    """Return whether the problem is a flow shop with no further rules, whose matrices are worth their room."""
    flow_shop = problem.as_flow_shop()
    return flow_shop is not None and flow_shop.is_dense and not problem.rules
