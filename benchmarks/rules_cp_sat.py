"""The least weighted delay of a plant from `ruled_plants`, by CP-SAT. It reads only the problem's rows.

Each factory is modelled on its own work clock, in hours.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python import cp_model

from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import Crew, Machine, Problem
from dbcea.model.schedule import Schedule


class Answer(NamedTuple):
    twd: float | None
    is_optimal: bool


class _Option(NamedTuple):
    job: int
    machine: int
    chosen: cp_model.IntVar
    start: cp_model.IntVar
    hours: int
    interval: cp_model.IntervalVar


def least_delay(problem: Problem, seconds: float, workers: int, hint: Schedule) -> Answer:
    model = _Model(problem, horizon=int(1.5 * hint.finish.max() / HOUR) + 72)
    model.hint(hint)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.solve(model.model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(solver.objective_value / 2 if found else None, status == cp_model.OPTIMAL)


def _daily_hours(machine: Machine) -> int:
    return min(DAY, machine.calendar.weekly[0][1]) // HOUR


class _Model:
    def __init__(self, problem: Problem, horizon: int) -> None:
        self.problem, self.horizon, self.model = problem, horizon, cp_model.CpModel()
        self.options: list[_Option] = []
        self.stages: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index, machine in enumerate(problem.machines):
            self.stages[machine.factory][machine.stage].append(index)
        self.first = {job.name: self._time() for job in problem.jobs}
        self.finish = {job.name: self._time() for job in problem.jobs}
        self.model.minimize(sum(int(2 * job.weight) * self._job(index) for index, job in enumerate(problem.jobs)))
        for index in range(len(problem.machines)):
            self._machine(index)
        for factory in self.stages:
            self._shared(factory)

    def _time(self) -> cp_model.IntVar:
        return self.model.new_int_var(0, self.horizon, "")

    def _wall(self, work: cp_model.LinearExpr, daily: int) -> cp_model.LinearExpr:
        """The start of that working hour."""
        if daily == 24:
            return work
        day, hour = self.model.new_int_var(0, self.horizon // daily, ""), self.model.new_int_var(0, daily - 1, "")
        self.model.add(work == daily * day + hour)
        return 24 * day + hour

    def _job(self, index: int) -> cp_model.IntVar:
        """Returns its delay."""
        model, job, delay = self.model, self.problem.jobs[index], self._time()
        model.add(self.first[job.name] >= job.release_tick // HOUR)
        for part in job.after:
            model.add(self.first[job.name] >= self.finish[part])
        made_in = {factory: model.new_bool_var("") for factory in self.stages}
        model.add_exactly_one(made_in.values())
        for factory, here in made_in.items():
            ready = self.first[job.name]
            for machines in self.stages[factory].values():
                start, done = self._operation(index, machines, here)
                model.add(start >= ready).only_enforce_if(here)
                ready = done
            model.add(self.finish[job.name] >= ready).only_enforce_if(here)
            road = sum(row.ticks for row in self.problem.deliveries if row[:2] == (factory, job.destination))
            model.add(delay >= self.finish[job.name] + (road - job.due_tick) // HOUR).only_enforce_if(here)
        return delay

    def _operation(self, job: int, machines: list[int], here: cp_model.IntVar) -> tuple[cp_model.LinearExpr, ...]:
        """Returns its start, and the end of the wait after it, by the wall clock."""
        model, start, end, usual = self.model, self._time(), self._time(), self.problem.machines[machines[0]]
        for machine in machines:
            chosen, hours = model.new_bool_var(""), int(self.problem.ticks[job, machine]) // HOUR
            interval = model.new_optional_fixed_size_interval_var(start, hours, chosen, "")
            model.add(end == start + hours).only_enforce_if(chosen)
            self.options.append(_Option(job, machine, chosen, start, hours, interval))
        model.add(sum(option.chosen for option in self.options[-len(machines) :]) == here)
        begins, ends = self._wall(start, _daily_hours(usual)), self._wall(end - 1, _daily_hours(usual)) + 1
        if not usual.can_pause:
            model.add(ends - begins == end - start)
        return begins, ends + usual.wait_ticks // HOUR

    def _machine(self, index: int) -> None:
        model, jobs, machine = self.model, self.problem.jobs, self.problem.machines[index]
        options = [option for option in self.options if option.machine == index]
        model.add_no_overlap(option.interval for option in options)
        for rule in self.problem.changeovers:
            for a, b in combinations(options, 2):
                if (rule.factory, rule.stage) == (machine.factory, machine.stage) and (
                    jobs[a.job].family != jobs[b.job].family
                ):
                    a_first, gap = model.new_bool_var(""), rule.ticks // HOUR
                    model.add(a.start + a.hours + gap <= b.start).only_enforce_if(a_first, a.chosen, b.chosen)
                    model.add(b.start + b.hours + gap <= a.start).only_enforce_if(~a_first, a.chosen, b.chosen)

    def _shared(self, factory: str) -> None:
        machines = self.problem.machines
        options = [option for option in self.options if machines[option.machine].factory == factory]
        intervals, own = [option.interval for option in options], [machines[option.machine] for option in options]
        whole, *shifts = [row for row in self.problem.crews if row.factory == factory] or [Crew(factory, "", 0)]
        away = [
            (self.model.new_fixed_size_interval_var(day + row.start // HOUR, (row.end - row.start) // HOUR, ""), row)
            for row in shifts
            for day in range(0, self.horizon + 24, _daily_hours(own[0]))
        ]
        people = [sum(hold.people for hold in m.holds) for m in own] + [whole.size - row.size for _, row in away]
        self.model.add_cumulative(intervals + [interval for interval, _ in away], people, whole.size)
        for limit in self.problem.power_limits:
            if limit.factory == factory:
                spare = limit.kw - sum(m.idle_kw for m in machines if m.factory == factory)
                self.model.add_cumulative(intervals, [int(m.processing_kw - m.idle_kw) for m in own], int(spare))

    def hint(self, plan: Schedule) -> None:
        begins = self.problem.worked(plan.machine, plan.start) // HOUR
        starts = dict(zip(zip(plan.job.tolist(), plan.machine.tolist(), strict=True), begins.tolist(), strict=True))
        for option in self.options:
            self.model.add_hint(option.chosen, option[:2] in starts)
            if option[:2] in starts:
                self.model.add_hint(option.start, starts[option[:2]])
