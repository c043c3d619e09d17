"""The mixed-integer model of section 3.2, corrected, on HiGHS. Numbers in brackets are the paper's equations.

Times are in grains: the largest unit of which every time and date of the problem is a multiple.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np

from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem, Stage
from dbcea.model.schedule import Schedule

TEC, TWD = 0, 1
_NO_LIMIT = 2**31 - 1


class Answer(NamedTuple):
    schedule: Schedule | None
    bound: float  # no schedule under the cap does better
    nodes: int


def grain_of(problem: Problem) -> int:
    times = (problem.ticks[problem.ticks > 0], problem.due, problem.release, [problem.now_tick])
    return int(np.gcd.reduce(np.concatenate(times)))


def horizon_of(problem: Problem) -> int:
    """Ticks. After the last release, no optimal schedule leaves a whole factory standing."""
    longest = np.array([problem.ticks[:, stage.columns].max(axis=1).clip(0) for stage in problem.stages])
    work = max(longest[problem.stages_of(f)][:, problem.possible[:, f]].sum() for f in range(len(problem.factories)))
    return int(max(problem.release.max(), problem.now_tick) + work)


class Model:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.grain = problem, grain_of(problem)
        self.horizon, self.time = horizon_of(problem) // self.grain, (problem.ticks // self.grain).tolist()
        self.highs: Any = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "random_seed": seed % _NO_LIMIT}
        for name, value in (options | {"mip_feasibility_tolerance": 1e-8}).items():
            self.highs.setOptionValue(name, value)
        self.made_in = {(j, f): self.highs.addBinary() for j, f in np.argwhere(problem.possible).tolist()}  # A
        self.places: dict[tuple[int, int], list[Any]] = {}  # B, by job and machine, for each position
        self.starts: dict[tuple[int, int], Any] = {}  # T, by job and stage
        energy = [self._add_stage(index, stage) for index, stage in enumerate(problem.stages)]
        delays = [job.weight * self._add_job(index) for index, job in enumerate(problem.jobs)]
        self.objectives = [self.highs.qsum(terms) * (self.grain / HOUR) for terms in (energy, delays)]  # (1), (2)
        self.caps = [self.highs.addConstr(objective <= highspy.kHighsInf) for objective in self.objectives]

    def _add_stage(self, index: int, stage: Stage) -> Any:
        """Return its energy. Of two identical machines, the first takes at least as many jobs."""
        problem, add, total = self.problem, self.highs.addConstr, self.highs.qsum
        jobs = np.flatnonzero(problem.possible[:, stage.factory] & (problem.stage_ticks[index] > 0)).tolist()
        for job in jobs:
            self.starts[job, index] = self.highs.addIntegral(0, self.horizon)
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
            places = (place for machine in stage.machines for place in self.places.get((job, machine), ()))
            add(total(places) == self.made_in[job, stage.factory])  # (6)
        return total(energy)

    def _add_machine(self, machine: int, jobs: list[int], num_positions: int) -> Any:
        """Return its energy. Unused positions take no time, so no idling is counted after the last used one."""
        add, total, stage = self.highs.addConstr, self.highs.qsum, int(self.problem.stage_of[machine])
        begins = [self.highs.addVariable(0, self.horizon) for _ in range(num_positions)]  # PT
        for job in jobs:
            self.places[job, machine] = [self.highs.addBinary() for _ in begins]
            for place, begin in zip(self.places[job, machine], begins, strict=True):  # the link that 3.2 lacks
                add(self.starts[job, stage] - begin <= self.horizon * (1 - place))
                add(begin - self.starts[job, stage] <= self.horizon * (1 - place))
        used = [total(self.places[job, machine][q] for job in jobs) for q in range(num_positions)]
        work = [total(self.time[j][machine] * self.places[j, machine][q] for j in jobs) for q in range(num_positions)]
        add(used[0] <= 1)  # (5), as one job a position
        for q in range(1, num_positions):
            add(used[q] <= used[q - 1])  # (7)
            add(begins[q] - begins[q - 1] >= work[q - 1])  # (10)
        idle = total(begins[q] - begins[q - 1] - work[q - 1] for q in range(1, num_positions))  # (11)
        return (
            self.problem.machines[machine].processing_kw * total(work) + self.problem.machines[machine].idle_kw * idle
        )

    def _add_job(self, job: int) -> Any:
        """Return its delay."""
        problem, add, total = self.problem, self.highs.addConstr, self.highs.qsum
        factories = np.flatnonzero(problem.possible[job]).tolist()
        add(total(self.made_in[job, factory] for factory in factories) == 1)  # (4)
        release, due = (
            max(int(problem.release[job]), problem.now_tick) // self.grain,
            int(problem.due[job]) // self.grain,
        )
        finishes = []
        for factory in factories:
            ready = release * self.made_in[job, factory]
            for stage in (stage for stage in problem.stages_of(factory) if (job, stage) in self.starts):
                add(self.starts[job, stage] >= ready)  # (9)
                machines = problem.stages[stage].machines
                times = (self.time[job][m] * place for m in machines for place in self.places.get((job, m), ()))
                ready = self.starts[job, stage] + total(times)  # (8)
            finishes.append(ready)
        delay = self.highs.addVariable(0)
        add(delay >= total(finishes) - due)  # (12); in the other factories the job can finish at 0
        return delay

    def minimise(self, objective: int, cap: float, seconds: float | None, nodes: int | None) -> Answer:
        """One objective, with the other at most `cap`."""
        highs = self.highs
        for index, row in enumerate(self.caps):
            highs.changeRowBounds(row.index, -highspy.kHighsInf, highspy.kHighsInf if index == objective else cap)
        highs.setOptionValue("time_limit", highspy.kHighsInf if seconds is None else seconds)
        highs.setOptionValue("mip_max_nodes", min(nodes or _NO_LIMIT, _NO_LIMIT))
        highs.minimize(self.objectives[objective])
        info = highs.getInfo()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        impossible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        bound = np.inf if impossible else max(0.0, info.mip_dual_bound)
        return Answer(self._schedule() if found else None, bound, max(1, info.mip_node_count))

    def _schedule(self) -> Schedule:
        problem, values = self.problem, np.array(self.highs.getSolution().col_value)
        chosen = [key for key, places in self.places.items() if sum(values[place.index] for place in places) > 0.5]
        job, machine = np.array(chosen).T
        start = self.grain * np.array(
            [round(values[self.starts[j, int(problem.stage_of[m])].index]) for j, m in chosen]
        )
        return Schedule(problem, job, machine, start, start + problem.ticks[job, machine])
