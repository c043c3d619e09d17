"""One plan of a front, with the plans that pages and exports compare it with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from dbcea.analysis import recommendation
from dbcea.analysis.figures import Point, point_of
from dbcea.analysis.measure import Measure, minimised
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

RECOMMENDED, WITHIN_DUE_DATE = "Recommended", "with no more delay than by due date"
EDITED = "Edited"
_FEWEST_SHOWN = 3


class Stamp(NamedTuple):
    """The revision, time and author of an issued plan."""

    revision: int
    issued: datetime  # by the planner's clock
    note: str = ""
    by: str = ""
    news: datetime | None = None  # when the last fact was recorded that the plan has taken in since

    def __str__(self) -> str:
        issued = f"Revision {self.revision}, issued {self.issued:%a} {self.issued.day} {self.issued:%b %Y %H:%M}"
        return f"{issued}, with news of {self.news:%a} {self.news.day} {self.news:%b %H:%M}" if self.news else issued


@dataclass(frozen=True)
class Choice:
    """A chosen schedule, its front, and the plans that it is compared with."""

    schedule: Schedule
    points: Sequence[Point]  # the front, rising in what is minimised
    index: int  # of the schedule's own point
    by_due_date: Point | None = None
    previous: Schedule | None = None  # the plan that this one replaces
    stamp: Stamp | None = None
    edited: bool = False  # by hand, so that its times owe nothing to right-shifting or holding back
    off_front: bool = False  # `index` is then that of the plan that it was made from

    @property
    def problem(self) -> Problem:
        return self.schedule.problem

    @property
    def measure(self) -> Measure:
        """The measure that the front trades against delay."""
        return minimised(self.problem)

    @property
    def point(self) -> Point:
        return point_of(self.schedule) if self.off_front else self.points[self.index]

    @property
    def mark(self) -> str:
        """The words on each printed page that say whether and when the plan was issued."""
        return str(self.stamp or "Not issued")

    @property
    def named_plans(self) -> dict[int, str]:
        """The names of the front's notable plans, by index. A plan that has two names goes by the first."""
        names = {recommendation.recommended(self.problem, self.points, self.by_due_date): RECOMMENDED}
        if self.by_due_date and (index := recommendation.leanest_within(self.points, self.by_due_date.twd)) is not None:
            names.setdefault(index, f"{self.measure.best.capitalize()} {WITHIN_DUE_DATE}")
        names.setdefault(0, f"Least {self.measure.name}")
        return names

    @property
    def first_acceptable(self) -> int:
        """The index from which the plans have a delay that a planner could accept. They include the recommended one."""
        most_delay = recommendation.acceptable_delay(self.problem, self.points[-1].twd, self.by_due_date)
        first = recommendation.leanest_within(self.points, most_delay) or 0
        return max(0, min(first, next(iter(self.named_plans)), len(self.points) - _FEWEST_SHOWN))
