"""A schedule is its operations. Every figure is derived from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.load import Load, SwitchOff, gap_loads, spent_off
from dbcea.model.problem import Problem
from dbcea.model.rules.retiming import Sequences, earliest_times
from dbcea.model.tariff import Curve

DECIMALS = 6  # of TEC and TWD: far below one tick's worth, and far above float error


class Operation(NamedTuple):
    """One job on one machine. `start` and `end` are wall-clock hours after the plan's start."""

    job: str
    factory: str
    stage: str
    machine: str
    start: float
    end: float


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

    `job` and `machine` index into the problem; `start` and `end` are ticks.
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

    def __repr__(self) -> str:
        return f"Schedule(tec={self.tec}, twd={self.twd}, operations={len(self.job)})"

    @property
    def operations(self) -> list[Operation]:
        jobs, machines = self.problem.jobs, self.problem.machines
        rows = zip(self.job.tolist(), self.machine.tolist(), self.start.tolist(), self.end.tolist(), strict=True)
        return [
            Operation(jobs[j].name, machines[m].factory, machines[m].stage, machines[m].name, start / HOUR, end / HOUR)
            for j, m, start, end in rows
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
        """Of the energy. None if a price is lacking for any hour that needs one."""
        return self._total(self.problem.price_curves)

    @cached_property
    def co2(self) -> float | None:
        """kg. None likewise."""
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
        if self.problem.rules:
            last = self.end == finish[self.job]
            finish[self.job[last]] += self.problem.wait[self.job[last], self.machine[last]]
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
        """The same against the due dates less the safety margin."""
        return np.asarray(np.maximum(0, self.arrival - self.problem.target))

    @property
    def factory(self) -> Ticks:
        """Where each job is made."""
        factory = np.zeros(len(self.problem.jobs), np.int64)
        factory[self.job] = self.problem.factory_of[self.machine]
        return factory

    @property
    def starts_by_stage(self) -> Ticks:
        """[stage, job]; 0 where the job has no operation."""
        starts = np.zeros(self.problem.stage_ticks.shape, np.int64)
        starts[self.problem.stage_of[self.machine], self.job] = self.start
        return starts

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
        """The operations of each machine that has any. A job's stages come in this order."""
        return np.split(np.arange(len(self.job)), np.flatnonzero(~self.follows)[1:])

    @property
    def locked(self) -> NDArray[np.bool_]:
        """Whether a lock names each operation's job and machine."""
        width = len(self.problem.machines)
        return np.isin(
            self.job * width + self.machine, [job * width + machine for job, machine, _ in self.problem.locks]
        )

    @property
    def begun(self) -> NDArray[np.bool_]:
        """Whether each operation is locked, and starts by the problem's now or goes on straight after it."""
        now = self.problem.worked(self.machine, np.full_like(self.start, self.problem.now_tick))
        return self.locked & (self.problem.worked(self.machine, self.start) <= now)

    @property
    def is_history(self) -> NDArray[np.bool_]:
        """Whether each operation has begun in fact."""
        return self.locked & self.problem.is_history(self.job, self.machine, self.start)

    @property
    def gap(self) -> Ticks:
        """The working ticks on each operation's machine since the operation before it."""
        since = self.problem.worked(self.machine, np.roll(self.end, 1))
        return np.where(self.follows, self.problem.worked(self.machine, self.start) - since, 0)

    @property
    def changeover(self) -> Ticks:
        """The changeover that each operation needs before it. One that has started had what time there was."""
        ticks = np.zeros(len(self.job), np.int64)
        for stage, matrix in self.problem.changeover_ticks.items():
            rows = np.flatnonzero(self.follows & (self.problem.stage_of[self.machine] == stage))
            ticks[rows] = matrix[self.problem.family_of[self.job[rows - 1]], self.problem.family_of[self.job[rows]]]
        if self.problem.locks and self.problem.changeover_ticks:
            return np.where(self.begun, np.clip(self.gap, 0, ticks), ticks)
        return ticks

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
        """Of every machine."""
        return np.bincount(self.machine[self.is_off], minlength=len(self.problem.machines)) * self.problem.restart_kwh

    @property
    def _idle_spans(self) -> tuple[Ticks, Ticks]:
        """On the work clock: from the end of the operation before each one, up to its changeover."""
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

    @property
    def sequences(self) -> Sequences:
        return Sequences(self.problem, self.job, self.machine, self.start, self.end, self.changeover, self.locked)

    def before_shift(self) -> Schedule:
        """The same machine sequences with each operation as early as it can be, row for row."""
        return self.as_early_as(np.zeros_like(self.start))

    def as_early_as(self, not_before: Ticks) -> Schedule:
        """Each operation as early as it can be from its own time on."""
        if self.problem.rules:
            return Schedule(self.problem, self.job, self.machine, *earliest_times(self.sequences, not_before))
        ready = self.problem.release.copy()
        start, end = np.empty_like(self.start), np.empty_like(self.end)
        work, changeover, locked = self.work, self.changeover, self.locked
        not_before = np.maximum(not_before, self.problem.now_tick)
        for rows in self.rows_by_machine:
            calendar = self.problem.machines[self.machine[rows[0]]].calendar
            back_to_back = np.cumsum(work[rows] + changeover[rows]) - work[rows]
            arrival = np.where(locked[rows], self.start[rows], np.maximum(ready[self.job[rows]], not_before[rows]))
            waited = np.maximum.accumulate(calendar.worked(arrival) - back_to_back)
            start[rows] = calendar.begins(back_to_back + waited)
            end[rows] = ready[self.job[rows]] = calendar.ends(back_to_back + waited + work[rows])
        return Schedule(self.problem, self.job, self.machine, start, end)
