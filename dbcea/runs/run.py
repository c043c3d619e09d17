"""What is known about a run without opening its schedules."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from dbcea.algorithms.solver import DEFAULT_ALGORITHM
from dbcea.analysis.figures import Point
from dbcea.model.search_facts import OperatorUse


class State(StrEnum):
    QUEUED = "queued"
    STARTING = "starting"
    COMPILING = "compiling"
    RUNNING = "running"
    FINISHED = "finished"
    STOPPED = "stopped"
    FAILED = "failed"
    INTERRUPTED = "interrupted"  # never stored: an active state whose worker is gone


ACTIVE = (State.QUEUED, State.STARTING, State.COMPILING, State.RUNNING)


@dataclass(frozen=True, kw_only=True)
class Request:
    algorithm: str = DEFAULT_ALGORITHM
    seconds: float = 5.0
    seed: int = 1
    settings: dict[str, float] = field(default_factory=dict)  # for DbceaSettings


@dataclass(frozen=True, kw_only=True)
class Run:
    id: str
    name: str
    created: datetime
    parent: str  # the run that it was derived from, which may since have been deleted
    jobs: int
    factories: int
    request: Request
    state: State
    stopping: bool
    error: str
    fraction: float
    seconds: float
    evaluations: int
    version: int  # rises whenever `points` changes
    points: tuple[Point, ...]  # of the stored front, rising in what is minimised
    operators: tuple[OperatorUse, ...]

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def front(self) -> list[tuple[float, float]]:
        return [(point.objective, point.twd) for point in self.points]
