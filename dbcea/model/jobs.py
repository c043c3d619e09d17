"""A job's terms: when it is due, what it counts for and what it waits for. Its work is in the problem's routing."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from dbcea.model.limits import MAX_TICKS
from dbcea.model.needs import Need
from dbcea.model.routing import Step

NEVER_DUE = MAX_TICKS  # the due date of a job that has none
DEFAULT_WEIGHTS = {1: 2.5, 2: 1.5, 3: 1.0}

Value = str | int | float | bool | datetime | None


class Timing(NamedTuple):
    """Marks an operation as started in fact, and keeps its working ticks as they were planned and reported."""

    stage: str
    planned: int
    real: int | None = None  # if its start and end were reported
    step: Step | None = None  # needed only where the job visits the stage twice

    def is_for(self, stage: str, step: Step) -> bool:
        return self.stage == stage if self.step is None else self.step == step


@dataclass(frozen=True)
class Job:
    name: str
    due_tick: int
    weight: float = 1.0
    priority: int | None = None
    release_tick: int = 0
    family: str = ""
    factory: str = ""  # if it must be made there
    product: str = ""
    quantity: Value = None
    details: tuple[Value, ...] = ()  # one for each of Problem.detail_columns
    cancelled: bool = False  # it stays for the work that it has had, and is never late
    timings: tuple[Timing, ...] = ()
    after: tuple[str, ...] = ()  # the jobs that must be finished before it starts
    destination: str = ""
    needs: tuple[Need, ...] = ()
    held: bool = False  # it is `cancelled` only until it is released again
