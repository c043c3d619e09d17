"""Two general-purpose rivals. Each returns its front at moments of its search."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem

from dbcea import Problem, Schedule, check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.paper.kernels.decoder import new_decoder
from dbcea.algorithms.paper.kernels.population import evaluate_newcomers, new_population
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.model.calendar import HOUR
from dbcea.model.front import Point, non_dominated

History = list[tuple[float, list[Point]]]


def _front(points: list[Point]) -> list[Point]:
    return [points[index] for index in non_dominated(points)]


class _RandomKeys(PymooProblem):
    """A key a job for the order and one for the factory, on the paper's compiled decoder with its right shift."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(n_var=2 * len(problem.jobs), n_obj=2, xl=0, xu=1 - 1e-9)
        self.plant = new_plant(problem)
        self.decoder, self.batch, self.seen = new_decoder(self.plant, True), new_population(100, len(problem.jobs)), []

    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: object, **__: object) -> None:
        plant, batch, jobs = self.plant, self.batch, self.plant.num_jobs
        batch.genes[: len(keys), :jobs] = keys[:, :jobs].argsort(axis=1)
        batch.genes[: len(keys), jobs:-1] = plant.eligible[
            np.arange(jobs), (keys[:, jobs:] * plant.num_eligible).astype(int)
        ]
        batch.count, batch.waiting = 0, len(keys)
        evaluate_newcomers(batch, self.decoder)
        out["F"] = np.column_stack((batch.tec[: len(keys)], batch.twd[: len(keys)]))
        self.seen = _front(self.seen + list(map(tuple, out["F"].round(6).tolist())))


def nsga2(problem: Problem, seconds: float, seed: int) -> History:
    """pymoo's NSGA-II. Like the others, it is credited with every non-dominated point that it sees."""
    Dbcea.compile(problem, lambda: None)
    keys, history, began = _RandomKeys(problem), [], time.perf_counter()
    search = NSGA2(pop_size=100, eliminate_duplicates=False).setup(keys, seed=seed, termination=("n_gen", 10**9))
    while time.perf_counter() - began < seconds:
        search.next()
        history.append((time.perf_counter() - began, keys.seen))
    return history


class _Model:
    """Optional intervals on each machine, in units of the problem's common divisor. Idle time is span less work."""

    def __init__(self, problem: Problem, hint: Schedule) -> None:
        self.problem, self.model, self.unit = problem, cp_model.CpModel(), new_plant(problem).grain
        self.horizon = 3 * int(hint.end.max()) // self.unit
        self.operations: dict[tuple[int, int], tuple[Any, Any]] = {}  # by job and machine: whether there, and start
        self.twd = sum(self._add_job(job) for job in range(len(problem.jobs)))
        self.tec = sum(self._add_machine(machine) for machine in range(len(problem.machines)))

    def _ticks(self, job: int, machine: int) -> int:
        return int(self.problem.ticks[job, machine]) // self.unit

    def _add_job(self, job: int) -> Any:
        problem, model = self.problem, self.model
        delay, factories = model.new_int_var(0, 2 * self.horizon, ""), []
        for factory in np.flatnonzero(problem.possible[job]).tolist():
            factories.append(there := model.new_bool_var(""))
            ready = int(problem.release[job]) // self.unit
            for stage in (s for s in problem.stages_of(factory) if problem.require_flow_shop().stage_ticks[s, job]):
                start = model.new_int_var(0, self.horizon, "")
                uses = {m: model.new_bool_var("") for m in problem.stages[stage].machines if self._ticks(job, m) > 0}
                model.add(sum(uses.values()) == there)
                model.add(start >= ready)
                ready = start + sum(self._ticks(job, machine) * used for machine, used in uses.items())
                self.operations |= {(job, machine): (used, start) for machine, used in uses.items()}
            model.add(delay >= ready - int(problem.due[job]) // self.unit).only_enforce_if(there)
        model.add_exactly_one(factories)
        return problem.jobs[job].weight * self.unit / HOUR * delay

    def _add_machine(self, machine: int) -> Any:
        model, power = self.model, self.problem.machines[machine]
        first, idle, last = (model.new_int_var(0, 2 * self.horizon, "") for _ in range(3))
        own = [(*pair, self._ticks(job, m)) for (job, m), pair in self.operations.items() if m == machine]
        model.add_no_overlap(
            [model.new_optional_fixed_size_interval_var(start, ticks, used, "") for used, start, ticks in own]
        )
        for used, start, ticks in own:
            model.add(first <= start).only_enforce_if(used)
            model.add(last >= start + ticks).only_enforce_if(used)
        work = sum(ticks * used for used, _, ticks in own)
        model.add(idle == last - first - work)
        return (power.processing_kw * work + power.idle_kw * idle) * (self.unit / HOUR)

    def improve(self, hint: Schedule, tec_weight: float, seconds: float, seed: int) -> Schedule:
        self.model.clear_hints()
        starts = dict(zip(zip(hint.job.tolist(), hint.machine.tolist(), strict=True), hint.start.tolist(), strict=True))
        for key, (used, start) in self.operations.items():
            self.model.add_hint(used, key in starts)
            if key in starts:
                self.model.add_hint(start, starts[key] // self.unit)
        self.model.minimize(self.twd + tec_weight * self.tec)
        solver = cp_model.CpSolver()
        settings = {
            "max_time_in_seconds": seconds,
            "num_workers": 2,
            "random_seed": seed,
            "cp_model_probing_level": 0,
            "symmetry_level": 0,
        }
        for name, value in settings.items():
            setattr(solver.parameters, name, value)
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint
        rows = [
            (*key, solver.value(start) * self.unit)
            for key, (used, start) in self.operations.items()
            if solver.value(used)
        ]
        job, machine, start = np.array(rows).T
        return check(Schedule(self.problem, job, machine, start, start + self.problem.ticks[job, machine]))


def cp_sat(problem: Problem, seconds: float, seed: int) -> History:
    """Three weighted sums in turn on two cores, each starting from the last plan and the first from the hand rule.

    Building the model is not counted.
    """
    plan = plan_by_due_date(problem)
    model, natural = _Model(problem, plan), problem.weights.mean() / problem.idle_kw.mean()
    history: History = [(0.0, [(plan.tec, plan.twd)])]
    for turn, factor in enumerate((0.3, 3, 30), 1):
        plan = model.improve(plan, factor * natural, seconds / 3, seed)
        history.append((turn * seconds / 3, _front([*history[-1][1], (plan.tec, plan.twd)])))
    return history
