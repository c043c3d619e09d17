"""A schedule is its operations. Every figure is derived from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model import matrix_views
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.identification import modes_in_time_order
from dbcea.model.power_draw import Load, SwitchOff, gap_loads, spent_off
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE, Indices, Mask, Step
from dbcea.model.tariff import Curve
from dbcea.model.with_step import WithStep

DECIMALS = 6  # of TEC and TWD: far below one tick's worth, and far above float error


class _Operation(NamedTuple):
    job: str
    factory: str
    stage: str
    machine: str
    start: float
    end: float


class Operation(WithStep, _Operation):  # type: ignore[misc]
    """One step of a job on one machine. `start` and `end` are wall-clock hours after the plan's start.

    It unpacks into six values: `job`, `factory`, `stage`, `machine`, `start` and `end`.
    """

    def __new__(
        cls, job: str, factory: str, stage: str, machine: str, start: float, end: float, step: Step | None = None
    ) -> Operation:
        operation = tuple.__new__(cls, (job, factory, stage, machine, start, end))
        operation.step = step
        return operation


class MachineUse(NamedTuple):
    """Working ticks of every machine between its first and last operation."""

    processing: Ticks
    changeover: Ticks
    idle: Ticks


class Energy(NamedTuple):
    """kWh of every machine. `idle` holds its restarts too."""

    processing: NDArray[np.float64]
    changeover: NDArray[np.float64]
    idle: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Operations as four parallel arrays, kept sorted by machine and start.

    `job` and `machine` index into the problem; `start` and `end` are ticks. An index into them is a *row*.
    """

    problem: Problem
    job: Ticks
    machine: Ticks
    start: Ticks
    end: Ticks

    def __post_init__(self) -> None:
        order = np.lexsort((self.start, self.machine))
        for name in ("job", "machine", "start", "end"):
            column = np.asarray(getattr(self, name), np.int64)[order]
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    @staticmethod
    def of_modes(problem: Problem, mode: Indices, start: Ticks) -> Schedule:
        """Build one from operations that each run from their start until their work is done. It may lack some."""
        routing, order = problem.routing, np.lexsort((start, problem.routing.machine[mode]))
        mode, start = mode[order], start[order]
        job, end = routing.job_of[routing.operation_of[mode]], problem.end_of_modes(mode, start)
        schedule = Schedule(problem, job, routing.machine[mode], start, end)
        vars(schedule)["mode"] = mode
        return schedule

    def only(self, rows: Mask) -> Schedule:
        return Schedule.of_modes(self.problem, self.mode[rows], self.start[rows])

    def __repr__(self) -> str:
        return f"Schedule(tec={self.tec}, twd={self.twd}, operations={len(self.job)})"

    @cached_property
    def mode(self) -> Indices:
        """Each row's mode, or NONE if its job has no work on its machine. A job's rows follow its route in time."""
        return modes_in_time_order(self.problem, self.job, self.machine, self.start)

    @cached_property
    def operation(self) -> Indices:
        """Each row's operation in the problem's routing."""
        return self.problem.routing.operation_of[self.mode]

    @cached_property
    def stage(self) -> Indices:
        """Each row's index into the problem's stages."""
        return self.problem.stage_of_modes(self.mode)

    @property
    def row_of(self) -> Indices:
        """The row of each of the routing's operations, or NONE if the schedule lacks it."""
        rows = np.full(self.problem.routing.num_operations, NONE)
        rows[self.operation] = np.arange(len(self.job))
        return rows

    @cached_property
    def route_order(self) -> Indices:
        """The rows job by job, each job's in the order of its route."""
        return np.argsort(self.operation, kind="stable")

    def rows_of(self, job: int) -> Indices:
        """Return a job's rows in the order of its route."""
        rows = np.flatnonzero(self.job == job)
        return rows[np.argsort(self.operation[rows])]

    @property
    def operations(self) -> list[Operation]:
        jobs, machines, stages = self.problem.jobs, self.problem.machines, self.problem.stages
        steps = self.problem.routing.step[self.operation]
        columns = self.job, self.machine, self.stage, self.start / HOUR, self.end / HOUR, steps
        return [
            Operation(jobs[job].name, machines[machine].factory, stages[stage].name, machines[machine].name, *rest)
            for job, machine, stage, *rest in zip(*(column.tolist() for column in columns), strict=True)
        ]

    @cached_property
    def tec(self) -> float:
        """Total energy consumption, kWh."""
        return round(math.fsum(np.concatenate(self.energy)), DECIMALS)

    @cached_property
    def twd(self) -> float:
        """Total weighted delay, weighted hours. A safety margin counts."""
        return round(math.fsum(self.past_target * self.problem.weights) / HOUR, DECIMALS)

    @cached_property
    def cost(self) -> float | None:
        """The cost of the energy. It is None if a price is lacking for any hour that needs one."""
        return self._total(self.problem.price_curves)

    @cached_property
    def co2(self) -> float | None:
        """The CO2 in kg. It is None if a figure is lacking for any hour that needs one."""
        return self._total(self.problem.co2_curves)

    def _total(self, curves: tuple[Curve, ...] | None) -> float | None:
        if curves is None:
            return None
        total = self.load.total(curves) if self.problem.prices else self.tec * float(curves[0].values[0])
        return None if total is None else round(total, DECIMALS) + 0.0

    @cached_property
    def objective(self) -> float:
        """What the problem minimises beside delay: kWh, cost or CO2."""
        if self.problem.minimise == "energy":
            return self.tec
        return self._total(self.problem.objective_curves) or 0.0

    @cached_property
    def peak_kw(self) -> float:
        """The highest quarter of an hour's mean power in any one factory."""
        return round(self.load.peak_kw, DECIMALS)

    @property
    def makespan(self) -> float:
        """Hours from the plan's start until the last job is finished."""
        return int(self.finish.max()) / HOUR

    @cached_property
    def finish(self) -> Ticks:
        """When each job's last operation ends, and the wait after it."""
        finish = np.zeros(len(self.problem.jobs), np.int64)
        np.maximum.at(finish, self.job, self.end)
        last = self.end == finish[self.job]
        finish[self.job[last]] += self.problem.waits[self.mode[last]]
        return finish

    @cached_property
    def arrival(self) -> Ticks:
        """When each job reaches its customer. Due dates are measured against this."""
        if not self.problem.deliveries:
            return self.finish
        return np.asarray(self.finish + self.problem.delivery[np.arange(len(self.finish)), self.factory])

    @property
    def delay(self) -> Ticks:
        """How long after its due date each job arrives; 0 if on time."""
        return np.asarray(np.maximum(0, self.arrival - self.problem.due))

    @property
    def past_target(self) -> Ticks:
        """How long after its due date, less the safety margin, each job arrives."""
        return np.asarray(np.maximum(0, self.arrival - self.problem.target))

    @property
    def factory(self) -> Ticks:
        """Where each job is made."""
        factory = np.zeros(len(self.problem.jobs), np.int64)
        factory[self.job] = self.problem.factory_of[self.machine]
        return factory

    @property
    def work(self) -> Ticks:
        """Each operation's working ticks."""
        return self.problem.worked(self.machine, self.end) - self.problem.worked(self.machine, self.start)

    @property
    def follows(self) -> NDArray[np.bool_]:
        """Whether each operation has another before it on its machine."""
        return np.asarray(np.diff(self.machine, prepend=-1) == 0)

    @property
    def rows_by_machine(self) -> list[Ticks]:
        """The operations of each machine that has any."""
        return np.split(np.arange(len(self.job)), np.flatnonzero(~self.follows)[1:])

    @property
    def locked(self) -> Mask:
        """Whether a lock names each operation."""
        return np.isin(self.mode, self.problem.locked.mode)

    @property
    def begun(self) -> Mask:
        """Whether each operation has begun in fact."""
        return np.isin(self.mode, self.problem.locked.mode[self.problem.locked.has_begun])

    def started_by(self, tick: int) -> Mask:
        """Return whether each operation has begun in fact, or is planned to start before a tick."""
        return self.begun | (self.start < tick)

    @property
    def gap(self) -> Ticks:
        """The working ticks on each operation's machine since the operation before it."""
        since = self.problem.worked(self.machine, np.roll(self.end, 1))
        return np.where(self.follows, self.problem.worked(self.machine, self.start) - since, 0)

    @property
    def full_changeover(self) -> Ticks:
        """The changeover that the tables give for each operation after the one before it."""
        (tables, table_of), family = self.problem.changeover_tables, self.problem.family_of[self.job]
        ticks, table_of = np.zeros(len(self.job), np.int64), np.where(self.follows, table_of[self.machine], NONE)
        for number, table in enumerate(tables):
            rows = np.flatnonzero(table_of == number)
            ticks[rows] = table[family[rows - 1], family[rows]]
        return ticks

    @property
    def changeover(self) -> Ticks:
        """The changeover before each operation. One that has started had what time there was."""
        ticks = self.full_changeover
        return np.where(self.begun, np.clip(self.gap, 0, ticks), ticks) if self.problem.locks and ticks.any() else ticks

    @cached_property
    def use(self) -> MachineUse:
        changeover = self.changeover
        totals = np.zeros((3, len(self.problem.machines)), np.int64)
        for total, ticks in zip(totals, (self.work, changeover, self.gap - changeover), strict=True):
            np.add.at(total, self.machine, ticks)
        return MachineUse(*totals)

    @property
    def energy(self) -> Energy:
        use, idle_kw = self.use, self.problem.idle_kw
        processing = use.processing * self.problem.processing_kw / HOUR
        idle = use.idle * idle_kw / HOUR
        if self.problem.can_restart.any():
            idling = np.where(self.is_off, 0, self.gap - self.changeover)
            idle = np.bincount(self.machine, idling, len(idle_kw)) * idle_kw / HOUR + self.restart_kwh
        return Energy(processing, use.changeover * idle_kw / HOUR, idle)

    @property
    def restart_kwh(self) -> NDArray[np.float64]:
        """The energy of each machine's restarts."""
        return np.bincount(self.machine[self.is_off], minlength=len(self.problem.machines)) * self.problem.restart_kwh

    @property
    def _idle_spans(self) -> tuple[Ticks, Ticks]:
        """The gap before each operation on the work clock, from the end of the one before it up to its changeover."""
        begin = self.problem.worked(self.machine, self.start)
        return begin - self.gap, begin - self.changeover

    @cached_property
    def is_off(self) -> NDArray[np.bool_]:
        """Whether each operation's machine is switched off in the gap before it."""
        return spent_off(self.problem, self.machine, *self._idle_spans)

    @property
    def switch_offs(self) -> list[SwitchOff]:
        problem, found = self.problem, []
        restart = self._idle_spans[1] - problem.restart_ticks[self.machine]
        for row in np.flatnonzero(self.is_off).tolist():
            machine = int(self.machine[row])
            on = int(problem.machines[machine].calendar.begins(restart[row]))
            found.append(SwitchOff(row, machine, int(self.end[row - 1]), on))
        return found

    @property
    def load(self) -> Load:
        """Each operation's idling or restart before it, its changeover and its work."""
        problem, machine, (idle_from, idle_until) = self.problem, self.machine, self._idle_spans
        idling, restart = gap_loads(problem, machine, idle_from, idle_until)
        begin, end = problem.worked(machine, self.start), problem.worked(machine, self.end)
        kw = (idling.kw * ~self.is_off, restart.kw * self.is_off, idling.kw, problem.processing_kw[machine])
        begins, ends = (idle_from, restart.begin, idle_until, begin), (idle_until, idle_until, begin, end)
        begin, end = np.concatenate(begins), np.concatenate(ends)
        lasts = end > begin
        return Load(problem, np.tile(machine, 4)[lasts], begin[lasts], end[lasts], np.concatenate(kw)[lasts])

    def before_shift(self) -> Schedule:
        """Return the same machine sequences with each operation as early as it can be, row for row."""
        from dbcea.engine.retiming import left_shifted  # the model itself times nothing, and loads without numba

        return left_shifted(self)

    def as_early_as(self, not_before: Ticks) -> Schedule:
        """Return the same machine sequences with each operation as early as it can be from its row's time on."""
        from dbcea.engine.retiming import placed_in_order

        return placed_in_order(self, not_before)

    # For users' programs
    is_history = begun
    starts_by_stage = property(matrix_views.starts_by_stage)
