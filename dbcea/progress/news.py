"""The news of a plant in use, in terms that outlast any one plan.

Machines, jobs and steps go by their names. A time is a *moment*: seconds on the plant's clock since 1970 or, in a plant
with no dates, since its plans' start.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from dbcea.model.calendar import WEEK, Span
from dbcea.model.operation_texts import OperationText
from dbcea.model.problem import Job, Machine, Need, Problem, Value
from dbcea.model.routing import Step
from dbcea.progress.reports import Status

MachineName = tuple[str, str, str]  # factory, stage and name
OPEN, FINISHED, CANCELLED, HELD = "open", "finished", "cancelled", "on hold"
_EPOCH = datetime(1970, 1, 1)


def origin(problem: Problem) -> int:
    """Return the moment of a problem's tick 0."""
    return int((problem.plan_start - _EPOCH).total_seconds()) if problem.plan_start else 0


def name_of(machine: Machine) -> MachineName:
    return machine.factory, machine.stage, machine.name


# Hours


@dataclass(frozen=True, kw_only=True)
class Period:
    start: int
    end: int
    weeks: int = 1  # in which it holds, from its start
    reason: str = ""

    @property
    def spans(self) -> list[Span]:
        return [(self.start + week * WEEK, self.end + week * WEEK) for week in range(self.weeks)]


@dataclass(frozen=True, kw_only=True)
class Downtime(Period):
    machines: tuple[MachineName, ...]


@dataclass(frozen=True, kw_only=True)
class ExtraHours(Period):
    """Overtime or an extra shift. A crew that has no one then gets as many as in its smallest shift."""

    machines: tuple[MachineName, ...]


@dataclass(frozen=True, kw_only=True)
class CrewChange(Period):
    """A crew has `size` people throughout or, with no size, so many fewer than it would have."""

    factory: str
    crew: str
    absent: int = 0
    size: int | None = None


# Progress


class Confirmation(NamedTuple):
    """What is said of one operation. The fields from `status` on are as in a Report."""

    job: str
    factory: str
    step: Step
    stage: str  # this and the machine are "" if none is named
    machine: str
    status: Status
    start: int | None = None
    end: int | None = None
    left: float | None = None
    is_timed: bool = True
    is_unbroken: bool = True


@dataclass(frozen=True)
class Progress:
    operations: tuple[Confirmation, ...] = ()
    rest_as_planned: bool = True  # otherwise other work has not started since the last report


# Orders


class NamedMode(NamedTuple):
    machine: MachineName  # with the stage that it works as
    position: int  # in its route
    step: Step
    ticks: int


@dataclass(frozen=True)
class Order:
    job: Job  # its due date and release are moments, and it has neither details nor timings
    details: Mapping[str, Value]  # by the planner's own columns
    modes: tuple[NamedMode, ...] = ()
    texts: tuple[OperationText, ...] = ()  # those that name its job; it has them only beside modes


@dataclass(frozen=True)
class NewOrder:
    order: Order
    promise: str = ""  # the run that holds the plan on which its date was quoted


@dataclass(frozen=True)
class OrderChange:
    """Only what differs between the two is changed. They have modes only if the work differs."""

    order: Order
    before: Order


@dataclass(frozen=True, kw_only=True)
class OrderClosed:
    """An order is finished, cancelled or on hold. The rest is what it takes to open it again."""

    order: Order
    status: str
    since: int = 0
    factory: str = ""  # where it was planned
    finished_steps: tuple[Step, ...] = ()
    running_step: Step | None = None
    assemblies: tuple[str, ...] = ()  # the jobs that came after it
    was_held: bool = False


@dataclass(frozen=True)
class OrderReopened:
    closed: OrderClosed

    @property
    def order(self) -> Order:
        return self.closed.order


@dataclass(frozen=True)
class NewProduct:
    name: str
    modes: tuple[NamedMode, ...]
    seconds: tuple[float, ...]  # by mode, as in a Product
    setup: tuple[float, ...]
    needs: tuple[Need, ...] = ()
    texts: tuple[OperationText, ...] = ()


OrderNews = NewOrder | OrderChange | OrderClosed | OrderReopened


@dataclass(frozen=True)
class Withdrawal:
    news: News


News = Period | Progress | OrderNews | NewProduct | Withdrawal


class Fact(NamedTuple):
    """A piece of news as it was recorded. Those of one report have the same `recorded`."""

    id: int  # rises with each fact
    at: int  # the Now of the report
    news: News
    recorded: datetime  # by its author's clock
    author: str = ""
    replaces: int = 0  # the fact that it corrects or withdraws


def standing(facts: Iterable[Fact]) -> list[Fact]:
    """Return the facts that none of these corrects or withdraws, without the withdrawals."""
    own = list(facts)
    replaced = {fact.replaces for fact in own}
    return [fact for fact in own if fact.id not in replaced and not isinstance(fact.news, Withdrawal)]


def periods_in(facts: Iterable[Fact]) -> list[Period]:
    return [fact.news for fact in facts if isinstance(fact.news, Period)]


def subject(news: News) -> News:
    """Return the news itself, or what it withdraws."""
    return news.news if isinstance(news, Withdrawal) else news


def opposite(news: OrderNews) -> OrderNews:
    """Return the news that undoes this one in a plan that has taken it in."""
    if isinstance(news, NewOrder):
        return OrderClosed(order=news.order, status=CANCELLED)
    if isinstance(news, OrderChange):
        return OrderChange(news.before, news.order)
    if isinstance(news, OrderReopened):
        return news.closed
    return replace(news, status=HELD, was_held=False) if news.was_held else OrderReopened(news)
