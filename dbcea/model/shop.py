"""Jobs, machines and processing times, validated once and then frozen."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import DAY, WEEK, Calendar, Ticks
from dbcea.model.rules.needs import Hold, Need

CANNOT = -1
SKIPS = 0
MAX_TICKS = 100 * 366 * DAY  # of any one time or date; keeps sums over a schedule far inside int64
NEVER_DUE = MAX_TICKS  # the due date of a job that has none
MAX_PLAN_YEARS = 5_000  # for all the work, done one operation after another; keeps every date before the year 9999
DEFAULT_WEIGHTS = {1: 2.5, 2: 1.5, 3: 1.0}

Value = str | int | float | bool | datetime | None


class Timing(NamedTuple):
    """Working ticks of a started operation, whose time in the problem is no longer the planned one."""

    stage: str
    planned: int
    real: int | None = None  # if its start and end were reported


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


@dataclass(frozen=True)
class Machine:
    factory: str
    stage: str
    name: str
    processing_kw: float = 4.0
    idle_kw: float = 1.0
    calendar: Calendar = field(default_factory=Calendar)
    restart_kwh: float | None = None  # with either of these, it can be switched off in a gap
    restart_ticks: int | None = None
    wait_ticks: int = 0  # by the wall clock, from an operation's end until its job can go on
    can_pause: bool = True  # whether an operation may span non-working time
    holds: tuple[Hold, ...] = ()

    def __str__(self) -> str:
        return f"{self.factory} / {self.stage} / {self.name}"


@dataclass(frozen=True)
class Changeover:
    """Working ticks between two families on a stage's machines. `*` is any other family."""

    factory: str
    stage: str
    from_family: str
    to_family: str
    ticks: int


@dataclass(frozen=True)
class Stage:
    factory: int  # index into Problem.factories
    name: str
    machines: range  # indices into Problem.machines

    @property
    def columns(self) -> slice:
        return slice(self.machines.start, self.machines.stop)


@dataclass(frozen=True, eq=False)
class Shop:
    """Jobs, machines and the time that each job takes on each. A tick is a second after the plan's start.

    `machines` are grouped by factory, then by stage in running order. `ticks[job, machine]` is a
    processing time, 0 where the job skips the machine's stage, or -1 where it cannot run.
    """

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    ticks: Ticks
    changeovers: tuple[Changeover, ...] = ()

    def __post_init__(self) -> None:
        ticks = np.array(self.ticks, np.int64, order="C")
        ticks.flags.writeable = False
        object.__setattr__(self, "ticks", ticks)
        self._validate_machines()
        self._validate_jobs()
        self._validate_length()

    def _validate_machines(self) -> None:
        require(bool(self.machines), "There are no machines.")
        names = {(m.factory, m.stage, m.name) for m in self.machines}
        require(len(names) == len(self.machines), "A machine is listed twice.")
        grouped = len({(s.factory, s.name) for s in self.stages}) == len(self.stages)
        in_order = [s.factory for s in self.stages] == sorted(s.factory for s in self.stages)
        require(grouped and in_order, "Machines must be grouped by factory, then by stage.")
        for m in self.machines:
            valid = all(0 <= kw < math.inf for kw in (m.processing_kw, m.idle_kw))
            require(valid, f"Machine {m.name} of {m.factory} / {m.stage} needs a power of 0 kW or more.")
            valid = 0 <= (m.restart_kwh or 0) < math.inf and 0 <= (m.restart_ticks or 0) <= MAX_TICKS
            require(valid, f"Machine {m.name} of {m.factory} / {m.stage} needs restart figures of 0 or more.")
        require(all(0 <= c.ticks <= MAX_TICKS for c in self.changeovers), "A changeover time is out of range.")

    def _validate_jobs(self) -> None:
        require(bool(self.jobs), "There are no jobs.")
        require(len({job.name for job in self.jobs}) == len(self.jobs), "A job is listed twice.")
        require(self.ticks.shape == (len(self.jobs), len(self.machines)), "Times need a row a job, a column a machine.")
        require(self.ticks.min() >= CANNOT and self.ticks.max() <= MAX_TICKS, "A processing time is out of range.")
        for stage in self.stages:
            skips = self.ticks[:, stage.columns] == SKIPS
            require(bool((skips.any(1) == skips.all(1)).all()), f"A job skips only some machines of {stage.name}.")
        for job, possible in zip(self.jobs, np.ravel(self.capable.any(axis=1)), strict=True):
            require(bool(possible), f"No factory can make job {job.name}.")
            require(0 <= job.weight < math.inf, f"Job {job.name} needs a weight of 0 or more.")
            in_range = abs(job.due_tick) <= MAX_TICKS and 0 <= job.release_tick <= MAX_TICKS
            require(in_range, f"A date of job {job.name} is out of range.")

    def _validate_length(self) -> None:
        """Even the worst schedule must stay within the kernels' ticks. A short working week stretches it."""
        setups = [self.changeover_ticks[s].max() if s in self.changeover_ticks else 0 for s in range(len(self.stages))]
        stretch = [max(WEEK / self.machines[m].calendar.week_work for m in stage.machines) for stage in self.stages]
        longest = np.array([self.ticks[:, stage.columns].max(axis=1) for stage in self.stages], float)
        walls = (longest + np.array(setups)[:, None]) * np.array(stretch)[:, None] * (longest > 0)
        worst = np.max(
            [walls[self.stages_of(factory)].sum(axis=0) for factory in range(len(self.factories))], axis=0
        ).sum()
        message = f"Within the working times given, the work is over the limit of {MAX_PLAN_YEARS:,} years."
        require(worst <= MAX_PLAN_YEARS * 365 * DAY, f"{message} Check the times, their unit and the shifts.")

    @cached_property
    def factories(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(machine.factory for machine in self.machines))

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """Every factory's stages, factory by factory."""
        stages, first = [], 0
        for (factory, name), group in groupby(self.machines, lambda m: (m.factory, m.stage)):
            count = len(list(group))
            stages.append(Stage(self.factories.index(factory), name, range(first, first + count)))
            first += count
        return tuple(stages)

    @cached_property
    def stage_of(self) -> Ticks:
        """Each machine's index into `stages`."""
        return np.repeat(np.arange(len(self.stages), dtype=np.int64), [len(s.machines) for s in self.stages])

    @cached_property
    def factory_of(self) -> Ticks:
        """Each machine's index into `factories`."""
        return np.array([stage.factory for stage in self.stages], np.int64)[self.stage_of]

    @cached_property
    def due(self) -> Ticks:
        return np.array([NEVER_DUE if job.cancelled else job.due_tick for job in self.jobs], np.int64)

    @cached_property
    def release(self) -> Ticks:
        return np.array([job.release_tick for job in self.jobs], np.int64)

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        return np.array([job.weight for job in self.jobs], np.float64)

    @cached_property
    def processing_kw(self) -> NDArray[np.float64]:
        return np.array([machine.processing_kw for machine in self.machines], np.float64)

    @cached_property
    def idle_kw(self) -> NDArray[np.float64]:
        return np.array([machine.idle_kw for machine in self.machines], np.float64)

    @cached_property
    def can_restart(self) -> NDArray[np.bool_]:
        return np.array([m.restart_kwh is not None or m.restart_ticks is not None for m in self.machines])

    @cached_property
    def restart_kwh(self) -> NDArray[np.float64]:
        return np.array([machine.restart_kwh or 0.0 for machine in self.machines], np.float64)

    @cached_property
    def restart_ticks(self) -> Ticks:
        return np.array([machine.restart_ticks or 0 for machine in self.machines], np.int64)

    @cached_property
    def stage_ticks(self) -> Ticks:
        """[stage, job]: the time on the quickest machine, SKIPS or CANNOT."""
        usable = np.where(self.ticks == CANNOT, MAX_TICKS + 1, self.ticks)
        quickest = np.array([usable[:, stage.columns].min(axis=1) for stage in self.stages])
        return np.where(quickest > MAX_TICKS, CANNOT, quickest)

    def stages_of(self, factory: int) -> list[int]:
        return [index for index, stage in enumerate(self.stages) if stage.factory == factory]

    @cached_property
    def capable(self) -> NDArray[np.bool_]:
        """[job, factory]: whether the factory has a route for the job, and the job is tied to no other."""
        routes = [self.stage_ticks[self.stages_of(factory)] for factory in range(len(self.factories))]
        has_route = np.column_stack([(route != CANNOT).all(axis=0) & (route > 0).any(axis=0) for route in routes])
        allowed = [[job.factory in ("", factory) for factory in self.factories] for job in self.jobs]
        return np.asarray(has_route & np.array(allowed))

    @cached_property
    def calendars(self) -> dict[Calendar, NDArray[np.bool_]]:
        """Each distinct calendar, with a mask of the machines that follow it."""
        numbers: dict[Calendar, int] = {}
        followed = np.array([numbers.setdefault(m.calendar, len(numbers)) for m in self.machines])
        return {calendar: followed == number for calendar, number in numbers.items()}

    @cached_property
    def meters(self) -> list[tuple[int, Calendar]]:
        """Each pair of a factory and a calendar. Its machines pay the same for the same working hour."""
        return list(dict.fromkeys(zip(self.factory_of.tolist(), (m.calendar for m in self.machines), strict=True)))

    @cached_property
    def meter_of(self) -> Ticks:
        """Each machine's index into `meters`."""
        numbers = {meter: number for number, meter in enumerate(self.meters)}
        return np.array([numbers[int(f), m.calendar] for f, m in zip(self.factory_of, self.machines, strict=True)])

    def worked(self, machine: Ticks, wall: Ticks) -> Ticks:
        """Each machine's working ticks from the plan's start to the matching wall-clock time."""
        work = wall.copy()
        for calendar, machines in self.calendars.items():
            if not calendar.always:
                work[machines[machine]] = calendar.worked(wall[machines[machine]])
        return work

    @cached_property
    def family_of(self) -> Ticks:
        """Each job's family as a number, in order of first appearance."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(job.family, len(numbers)) for job in self.jobs], np.int64)

    @cached_property
    def changeover_ticks(self) -> dict[int, Ticks]:
        """For each stage that has changeovers: [family before, family after]."""
        families = {name: n for n, name in enumerate(dict.fromkeys(job.family for job in self.jobs))}
        rules: dict[tuple[str, str], list[Changeover]] = {}
        for rule in self.changeovers:
            rules.setdefault((rule.factory, rule.stage), []).append(rule)
        keys = [(self.factories[stage.factory], stage.name) for stage in self.stages]
        return {index: _changeover_matrix(rules[key], families) for index, key in enumerate(keys) if key in rules}

    def changeover(self, machine: int, before: int, after: int) -> int:
        """The working ticks between two jobs on a machine."""
        matrix = self.changeover_ticks.get(self.stage_of.item(machine))
        return 0 if matrix is None else matrix.item(self.family_of.item(before), self.family_of.item(after))

    def end_of(self, job: int, machine: int, start: int) -> int:
        """When an operation ends if it is worked on from then."""
        calendar = self.machines[machine].calendar
        return int(calendar.ends(calendar.worked(start) + self.ticks[job, machine]))


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _changeover_matrix(rules: list[Changeover], families: dict[str, int]) -> Ticks:
    """The most exact rule wins: a named pair, then `from → *`, then `* → to`, then `* → *`."""
    matrix = np.zeros((len(families), len(families)), np.int64)
    index: dict[str, int | slice] = {**families, "*": slice(None)}
    known = [rule for rule in rules if rule.from_family in index and rule.to_family in index]
    for rule in sorted(known, key=lambda rule: (rule.from_family != "*", rule.to_family != "*")):
        matrix[index[rule.from_family], index[rule.to_family]] = rule.ticks
    np.fill_diagonal(matrix, 0)
    for rule in known:
        if rule.from_family == rule.to_family != "*":
            matrix[index[rule.from_family], index[rule.to_family]] = rule.ticks
    return matrix
