"""The mixed-integer model of section 3.2, corrected, on HiGHS. Numbers in brackets are the paper's equations.

Times are in grains: the largest unit of which every time and date of the problem is a multiple.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np

from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.problem import Problem, Stage
from dbcea.model.schedule import Schedule

TEC, TWD = 0, 1
_NO_LIMIT = 2**31 - 1
_PARTS = 24  # of a grain; finer differences between starts are the solver's noise
_FEASIBLE = highspy.SolutionStatus.kSolutionStatusFeasible
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # On models this small, these cost more than they save.
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Effort(NamedTuple):
    seconds: float
    nodes: int
    seed: int


class Answer(NamedTuple):
    schedule: Schedule | None
    bound: float  # no schedule under the caps does better
    nodes: int


def grain_of(problem: Problem) -> int:
    times = (problem.ticks[problem.ticks > 0], problem.target, problem.release, [problem.now_tick])
    return int(np.gcd.reduce(np.concatenate(times)))


def horizon_of(problem: Problem) -> int:
    """Ticks. After the last release, no optimal schedule leaves a whole factory standing."""
    longest = np.array([problem.ticks[:, list(stage.machines)].max(axis=1).clip(0) for stage in problem.stages])
    work = max(longest[problem.stages_of(f)][:, problem.possible[:, f]].sum() for f in range(len(problem.factories)))
    return int(max(problem.release.max(), problem.now_tick) + work)


class Model:
    """The schedules with at most `max_twd`. A low one gives each job a last finish, which tightens the big-M links."""

    def __init__(self, problem: Problem, max_twd: float) -> None:
        self.problem, self.grain = problem, grain_of(problem)
        self.time = (problem.ticks // self.grain).tolist()
        self.earliest, self.latest = _start_windows(problem, max_twd) // self.grain
        self.highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self.made_in = {(j, f): self.highs.addBinary() for j, f in np.argwhere(problem.possible).tolist()}  # A
        self.places: dict[tuple[int, int], list[Any]] = {}  # B, by job and machine, for each position
        self.starts: dict[tuple[int, int], Any] = {}  # T, by job and stage
        energy = [self._add_stage(index, stage) for index, stage in enumerate(problem.stages)]
        delays = [job.weight * self._add_job(index) for index, job in enumerate(problem.jobs)]
        self.objectives = [self.highs.qsum(terms) * (self.grain / HOUR) for terms in (energy, delays)]  # (1), (2)

    def _add_stage(self, index: int, stage: Stage) -> Any:
        """Return its energy. Of two identical machines, the first takes at least as many jobs."""
        problem, add, total = self.problem, self.highs.addConstr, self.highs.qsum
        jobs = np.flatnonzero(
            problem.possible[:, stage.factory] & (problem.require_flow_shop().stage_ticks[index] > 0)
        ).tolist()
        for job in jobs:
            self.starts[job, index] = self.highs.addVariable(0, max(self.earliest[index, job], self.latest[index, job]))
        energy, twins = [], dict[object, list[Any]]()
        for machine in stage.machines:
            traits = (problem.ticks[:, machine].tobytes(), problem.processing_kw[machine], problem.idle_kw[machine])
            before, own = twins.setdefault(traits, []), [job for job in jobs if self.time[job][machine] > 0]
            if num_positions := len(own) // (len(before) + 1):
                energy.append(self._add_machine(machine, own, num_positions))
                before.append(total(place for job in own for place in self.places[job, machine]))
        for counts in twins.values():
            for more, fewer in pairwise(counts):
                add(more >= fewer)
        for job in jobs:
            options = [pair for m in stage.machines for pair in self._options(job, m, jobs)]
            add(total(place for place, _ in options) == self.made_in[job, stage.factory])  # (6)
            add(total(place * start for place, start in options) <= self.starts[job, index])
        return total(energy)

    def _options(self, job: int, machine: int, jobs: list[int]) -> list[tuple[Any, int]]:
        """Each position, with the earliest start that it allows. Stating that helps the solver's bounds."""
        earliest, places = self.earliest[self.problem.stage_of[machine]], self.places.get((job, machine), [])
        others = [other for other in jobs if other != job and self.time[other][machine] > 0]
        waits = np.cumsum(sorted(self.time[other][machine] for other in others)) + min(earliest[others], default=0)
        return list(zip(places, np.maximum([0, *waits], earliest[job]).tolist(), strict=False))

    def _add_machine(self, machine: int, jobs: list[int], num_positions: int) -> Any:
        """Return its energy. Unused positions take no time, so no idling is counted after the last used one."""
        add, total, stage = self.highs.addConstr, self.highs.qsum, int(self.problem.stage_of[machine])
        latest = np.maximum(self.earliest, self.latest)[stage].tolist()
        horizon = max(latest[job] + self.time[job][machine] for job in jobs)
        begins = [self.highs.addVariable(0, horizon) for _ in range(num_positions)]  # PT
        for job in jobs:
            self.places[job, machine] = places = [self.highs.addBinary() for _ in begins]
            for q, begin in enumerate(begins):  # the link that 3.2 lacks; it holds on one side for other positions too
                add(self.starts[job, stage] - begin <= latest[job] * (1 - total(places[: q + 1])))
                add(begin - self.starts[job, stage] <= horizon * (1 - total(places[q:])))
        used = [total(self.places[job, machine][q] for job in jobs) for q in range(num_positions)]
        work = [total(self.time[j][machine] * self.places[j, machine][q] for j in jobs) for q in range(num_positions)]
        add(used[0] <= 1)  # (5), as one job a position
        for q in range(1, num_positions):
            add(used[q] <= used[q - 1])  # (7)
            add(begins[q] - begins[q - 1] >= work[q - 1])  # (10)
        # Idle time (11) is the span to the last start, less the work in it. Each variable is named once, since
        # highspy leaves a residue where terms cancel, and HiGHS rejects so small a coefficient.
        power, span = self.problem.machines[machine], begins[-1] - begins[0] if num_positions > 1 else 0
        before_last = (power.processing_kw - power.idle_kw) * total(work[:-1])
        return before_last + power.processing_kw * work[-1] + power.idle_kw * span

    def _add_job(self, job: int) -> Any:
        """Return its delay."""
        problem, add, total = self.problem, self.highs.addConstr, self.highs.qsum
        factories, finishes = np.flatnonzero(problem.possible[job]).tolist(), []
        add(total(self.made_in[job, factory] for factory in factories) == 1)  # (4)
        for factory in factories:
            ready = None
            for stage in (stage for stage in problem.stages_of(factory) if (job, stage) in self.starts):
                if ready is not None:
                    add(self.starts[job, stage] >= ready)  # (9)
                machines = problem.stages[stage].machines
                times = (self.time[job][m] * place for m in machines for place in self.places.get((job, m), ()))
                ready = self.starts[job, stage] + total(times)  # (8)
            finishes.append(ready)
        delay = self.highs.addIntegral(0)
        add(delay >= total(finishes) - int(problem.target[job]) // self.grain)  # (12); elsewhere the job finishes at 0
        return delay

    def minimise(self, objective: int, caps: Sequence[float], effort: Effort) -> Answer:
        """One objective, with TEC and TWD at most their `caps`."""
        highs = self.highs
        for expression, cap in zip(self.objectives, caps, strict=True):
            highs.addConstr(expression <= cap)
        highs.setOptionValue("time_limit", effort.seconds)
        highs.setOptionValue("mip_max_nodes", min(effort.nodes, _NO_LIMIT))
        highs.setOptionValue("random_seed", effort.seed % _NO_LIMIT)
        highs.minimize(self.objectives[objective])
        info, impossible = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        bound = np.inf if impossible else info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else 0.0
        nodes, found = max(1, info.mip_node_count), info.primal_solution_status == _FEASIBLE
        return Answer(self._schedule() if found else None, bound, nodes)

    def _schedule(self) -> Schedule:
        """Starts may fall between grains. Rounding them all at one fraction keeps every constraint and delay.

        Averaged over the fractions it keeps the energy too, so the best of them loses nothing.
        """
        problem, values = self.problem, np.array(self.highs.getSolution().col_value)
        chosen = [key for key, places in self.places.items() if sum(values[place.index] for place in places) > 0.5]
        job, machine = np.array(chosen).T
        grains = values[[self.starts[j, int(problem.stage_of[m])].index for j, m in chosen]]
        whole, fractions = np.divmod(np.rint(grains * _PARTS).astype(np.int64), _PARTS)
        starts = (self.grain * (whole + (fractions > fraction)) for fraction in np.unique(fractions))
        schedules = (Schedule(problem, job, machine, start, start + problem.ticks[job, machine]) for start in starts)
        return min(schedules, key=lambda schedule: schedule.tec)


def _start_windows(problem: Problem, max_twd: float) -> Ticks:
    """[earliest or latest, stage, job], in ticks."""
    allowed = np.divide(max_twd * HOUR, problem.weights, np.full(len(problem.jobs), np.inf), where=problem.weights > 0)
    finish = np.minimum(problem.target + allowed, horizon_of(problem)).astype(np.int64)
    windows = np.zeros((2, *problem.require_flow_shop().stage_ticks.shape), np.int64)
    for factory in range(len(problem.factories)):
        stages = problem.stages_of(factory)
        ticks = problem.require_flow_shop().stage_ticks[stages].clip(0)
        before = ticks.cumsum(axis=0) - ticks
        windows[:, stages] = np.maximum(problem.release, problem.now_tick) + before, finish - ticks.sum(axis=0) + before
    return windows
