"""What a search returns: a front of checked schedules, and the facts of the run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from dbcea.analysis import figures
from dbcea.analysis.choice import Choice
from dbcea.analysis.recommendation import recommended
from dbcea.model.front import Point, balanced
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse, Proof

PICKS = ("recommended", "balanced", "energy", "delay")


@dataclass(frozen=True)
class Result:
    """The outcome of a search. Its `solutions` are mutually non-dominated, and rise in what their problem minimises."""

    solutions: tuple[Schedule, ...]
    algorithm: str
    seed: int
    evaluations: int
    search_seconds: float
    workers: int = 1
    operators: tuple[OperatorUse, ...] = ()
    proof: Proof | None = None
    by_due_date: Schedule | None = None  # the plan made by hand, unless that misses a lock

    @property
    def problem(self) -> Problem:
        return self.solutions[0].problem

    @property
    def front(self) -> list[Point]:
        """The pair (TEC, TWD) of each solution."""
        return [(schedule.tec, schedule.twd) for schedule in self.solutions]

    @property
    def trade_offs(self) -> list[Point]:
        """The pair (objective, TWD) of each solution. It equals `front` where energy is minimised."""
        return [(schedule.objective, schedule.twd) for schedule in self.solutions]

    @cached_property
    def points(self) -> list[figures.Point]:
        return [figures.point_of(schedule) for schedule in self.solutions]

    @property
    def _due_date_point(self) -> figures.Point | None:
        return figures.point_of(self.by_due_date) if self.by_due_date else None

    def index(self, pick: str | int = "recommended") -> int:
        """Return the place in `solutions` of "recommended", "balanced", "energy", "delay" or an index from 0."""
        last = len(self.solutions) - 1
        if pick == "recommended":
            return recommended(self.problem, self.points, self._due_date_point)
        named = {"balanced": balanced(self.trade_offs), "energy": 0, "delay": last}
        index = named.get(pick, -1) if isinstance(pick, str) else pick
        if not 0 <= index <= last:
            raise ValueError(f"Cannot pick {pick!r}: choose {', '.join(PICKS)} or an index from 0 to {last}.")
        return index

    def pick(self, pick: str | int = "recommended") -> Schedule:
        """Return the schedule that `pick` names, as in `index`."""
        return self.solutions[self.index(pick)]

    def choice(self, pick: str | int = "recommended") -> Choice:
        index = self.index(pick)
        return Choice(self.solutions[index], self.points, index, self._due_date_point)
