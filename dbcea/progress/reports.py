"""What the floor says about operations, and what of that cannot be true."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from dbcea.model.problem import Problem, Stage

START, END = "Actual start", "Actual end"


class Status(Enum):
    WAITING = auto()
    RUNNING = auto()
    FINISHED = auto()


@dataclass(frozen=True)
class Report:
    """What is said of one operation. A job's reports are all for one of its routes."""

    operation: int  # an index into the problem's routing
    status: Status
    machine: int | None = None  # any of the route's factory, whether the operation has a mode on it or not
    start: int | None = None
    end: int | None = None
    left: float | None = None  # the share of a running operation's work
    is_timed: bool = True  # its start and end are more than days
    stage: int | None = None  # where it was done, if that is said: an index into the problem's stages
    is_unbroken: bool = True  # its start and end are those of one confirmation, and so tell how long the work took

    @property
    def has_started(self) -> bool:
        return self.status != Status.WAITING


class Contradiction(NamedTuple):
    """Each side is an index into the reports, and the fact that is meant."""

    message: str
    one: tuple[int, str]
    other: tuple[int, str] | None = None


def stages_for(problem: Problem, report: Report) -> list[Stage]:
    """Return the stage that a report names, or else all at which its operation has a mode."""
    if report.stage is not None:
        return [problem.stages[report.stage]]
    stages = problem.stage_of_modes(np.array(problem.routing.modes(report.operation)))
    return [problem.stages[stage] for stage in dict.fromkeys(stages.tolist())]


def machines_for(problem: Problem, report: Report) -> list[int]:
    """Return all machines of those stages, whether the operation has a mode on them or not."""
    return sorted({machine for stage in stages_for(problem, report) for machine in stage.machines})


def furthest_operations(problem: Problem, reports: Sequence[Report]) -> dict[int, int]:
    """Return the last operation that has started, by job."""
    started = sorted(report.operation for report in reports if report.has_started)
    return dict(zip(problem.routing.job_of[started].tolist(), started, strict=True))


def completed(problem: Problem, reports: Sequence[Report]) -> list[Report]:
    """Return the reports with those as finished that come before one that has started, whatever they say."""
    furthest, job_of = furthest_operations(problem, reports), problem.routing.job_of
    return [
        replace(r, status=Status.FINISHED) if r.operation < furthest.get(job_of.item(r.operation), 0) else r
        for r in reports
    ]


def contradictions(problem: Problem, reports: Sequence[Report]) -> list[Contradiction]:
    """Return the faults that leave the state at the problem's now in doubt."""
    found = []
    for index, report in enumerate(reports):
        for fact, verb, tick in ((START, "starts", report.start), (END, "ends", report.end)):
            if tick is not None and tick > problem.now_tick:
                message = f"{_named(problem, report)} {verb} after Now. Correct this time, or Now."
                found.append(Contradiction(message, (index, fact)))
        if report.start is not None and report.end is not None and report.end < report.start:
            message = f"{_named(problem, report)} ends before it starts. Correct a time."
            found.append(Contradiction(message, (index, END), (index, START)))
    return [*found, *_crowded(problem, completed(problem, reports))]


def _job_name(problem: Problem, report: Report) -> str:
    return problem.jobs[problem.routing.job_of.item(report.operation)].name


def _stage_names(problem: Problem, report: Report) -> str:
    return " or ".join(stage.name for stage in stages_for(problem, report))


def _named(problem: Problem, report: Report) -> str:
    return f"Job {_job_name(problem, report)} at {_stage_names(problem, report)}"


def _crowded(problem: Problem, reports: Sequence[Report]) -> Iterator[Contradiction]:
    """Yield a fault for each running operation for which the earlier ones leave no machine."""
    running: dict[int, set[int]] = {}  # by report: the machines that it may be on
    for index, report in enumerate(reports):
        if report.status != Status.RUNNING:
            continue
        pool = set(machines_for(problem, report))
        own = pool if report.machine is None else {report.machine}
        rivals = [other for other, machines in running.items() if machines == own]
        others = [other for other, machines in running.items() if machines <= pool]
        name, advice = _job_name(problem, report), "Give the end of one that is finished."
        if len(own) == 1 and rivals:
            jobs = f"Jobs {_job_name(problem, reports[rivals[0]])} and {name}"
            message = f"{jobs} are both running on {problem.machines[min(own)]}. {advice}"
            yield Contradiction(message, (index, START), (rivals[0], START))
        elif own <= pool and len(others) >= len(pool):
            where = f"{problem.machines[min(own)].factory} / {_stage_names(problem, report)}"
            message = f"With job {name}, more jobs are running at {where} than its {len(pool)} machines. {advice}"
            yield Contradiction(message, (index, START), (others[-1], START))
        else:
            running[index] = own
