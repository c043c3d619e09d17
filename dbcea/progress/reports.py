"""What the floor says about operations, and what of that cannot be true."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from dbcea.model.problem import Problem

START, END = "Actual start", "Actual end"


class State(Enum):
    WAITING = auto()
    RUNNING = auto()
    FINISHED = auto()


@dataclass(frozen=True)
class Report:
    """One for each operation at most. `job`, `stage` and `machine` index into the problem."""

    job: int
    stage: int
    state: State
    machine: int | None = None
    start: int | None = None
    end: int | None = None
    left: float | None = None  # the share of a running operation's work
    is_timed: bool = True  # its start and end are more than days

    @property
    def has_started(self) -> bool:
        return self.state != State.WAITING


class Contradiction(NamedTuple):
    """Each side is an index into the reports, and the fact that is meant."""

    message: str
    one: tuple[int, str]
    other: tuple[int, str] | None = None


def completed(reports: Sequence[Report]) -> list[Report]:
    """The stages before any that has started are finished, whatever is said of them."""
    reached = furthest_stages(reports)
    return [replace(r, state=State.FINISHED) if r.stage < reached.get(r.job, 0) else r for r in reports]


def furthest_stages(reports: Sequence[Report]) -> dict[int, int]:
    """By job, for those that have started."""
    return {r.job: r.stage for r in sorted(reports, key=lambda r: r.stage) if r.has_started}


def contradictions(problem: Problem, reports: Sequence[Report]) -> list[Contradiction]:
    """Those that leave the state at the problem's now in doubt."""
    found = []
    for index, report in enumerate(reports):
        what = f"Job {problem.jobs[report.job].name} at {problem.stages[report.stage].name}"
        for fact, verb, tick in ((START, "starts", report.start), (END, "ends", report.end)):
            if tick is not None and tick > problem.now_tick:
                found.append(Contradiction(f"{what} {verb} after Now. Correct this time, or Now.", (index, fact)))
        if report.start is not None and report.end is not None and report.end < report.start:
            found.append(Contradiction(f"{what} ends before it starts. Correct a time.", (index, END), (index, START)))
    return [*found, *_crowded(problem, completed(reports))]


def _crowded(problem: Problem, reports: Sequence[Report]) -> Iterator[Contradiction]:
    running: dict[int, list[int]] = defaultdict(list)
    for index in (index for index, report in enumerate(reports) if report.state == State.RUNNING):
        report, others = reports[index], running[reports[index].stage]
        stage = problem.stages[report.stage]
        machine = stage.machines[0] if len(stage.machines) == 1 else report.machine
        rivals = [i for i in others if len(stage.machines) == 1 or reports[i].machine == machine]
        name, advice = problem.jobs[report.job].name, "Give the end of one that is finished."
        if machine is not None and rivals:
            jobs = f"Jobs {problem.jobs[reports[rivals[0]].job].name} and {name}"
            message = f"{jobs} are both running on {problem.machines[machine]}. {advice}"
            yield Contradiction(message, (index, START), (rivals[0], START))
        elif len(others) == len(stage.machines):
            where = f"{problem.factories[stage.factory]} / {stage.name}"
            message = f"With job {name}, more jobs are running at {where} than its {len(others)} machines. {advice}"
            yield Contradiction(message, (index, START), (others[-1], START))
        else:
            others.append(index)
