"""Prove the optima in tests/algorithms/optima.toml again with CP-SAT, and fail if one differs or is not proven.

python -m benchmarks.optima [NAME...]

The models work in whole hours. That loses nothing, since every time and every change of price is on a whole hour.
"""

from __future__ import annotations

import argparse
import sys
from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.rules_cp_sat import least_delay
from dbcea.algorithms.due_date import plan_by_due_date
from tests.algorithms.plants import PROVEN, problem_of

Plant = dict[str, Any]


def proven_delay(plant: Plant, seconds: float, workers: int) -> float | None:
    """Return the least weighted delay, or None if it is not proven in time."""
    if "routes" in plant:
        return _proven_delay_of_routes(plant, seconds, workers)
    problem = problem_of(plant)
    answer = least_delay(problem, seconds, workers, plan_by_due_date(problem))
    return answer.twd if answer.is_optimal else None


def _proven_delay_of_routes(plant: Plant, seconds: float, workers: int) -> float | None:
    model, solver, delays = cp_model.CpModel(), cp_model.CpSolver(), []
    lanes: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
    horizon = sum(max(step[1::2]) for _, _, route in plant["routes"] for step in route)
    for due, weight, route in plant["routes"]:
        ready = 0
        for step in route:
            start, chosen = model.new_int_var(0, horizon, ""), [model.new_bool_var("") for _ in step[::2]]
            model.add(start >= ready)
            model.add_exactly_one(chosen)
            for machine, hours, is_chosen in zip(step[::2], step[1::2], chosen, strict=True):
                lanes[machine].append(model.new_optional_fixed_size_interval_var(start, hours, is_chosen, ""))
            ready = start + sum(hours * is_chosen for hours, is_chosen in zip(step[1::2], chosen, strict=True))
        model.add((delay := model.new_int_var(0, horizon, "")) >= ready - due)
        delays.append(weight * delay)
    for intervals in lanes.values():
        model.add_no_overlap(intervals)
    model.minimize(sum(delays))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    return solver.objective_value if solver.solve(model) == cp_model.OPTIMAL else None


def proven_bill(plant: Plant, seconds: float, workers: int) -> float | None:
    """Return the least bill of a plan with no late job, or None if it is not proven in time."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    solver.parameters.linearization_level = 2
    return solver.objective_value if solver.solve(_BillModel(plant).model) == cp_model.OPTIMAL else None


class _BillModel:
    """This time-indexed model has a variable for each job, machine and starting hour. It knows no crews."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.model = plant, cp_model.CpModel()
        self.hours = range(max(due for _, due, _, _ in plant["jobs"]))
        self.price = [price for hour in self.hours for start, end, price in plant["prices"] if start <= hour % 24 < end]
        self.routes: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for machine, (factory, stage, *_) in enumerate(plant["machines"]):
            self.routes[factory][stage].append(machine)
        self.work: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)  # by machine and hour
        for release, due, _, lengths in plant["jobs"]:
            self._add_job(release, due, lengths)
        self.model.minimize(sum(self._bill(machine) for machine in range(len(plant["machines"]))))

    def _add_job(self, release: int, due: int, lengths: list[int]) -> None:
        model = self.model
        made_in = {factory: model.new_bool_var("") for factory in self.routes}
        model.add_exactly_one(made_in.values())
        for factory, route in self.routes.items():
            arrivals = [(release, made_in[factory])]
            for machines in route.values():
                starts, departures = [], []
                for machine in machines:
                    length, wait = lengths[machine], self.plant["machines"][machine][-1]
                    for start in range(release, due - length - wait + 1):
                        chosen = model.new_bool_var("")
                        starts.append((start, chosen))
                        departures.append((start + length + wait, chosen))
                        for hour in range(start, start + length):
                            self.work[machine, hour].append(chosen)
                model.add(sum(chosen for _, chosen in starts) == made_in[factory])
                for hour in range(release, due):
                    model.add(sum(x for at, x in starts if at <= hour) <= sum(x for at, x in arrivals if at <= hour))
                arrivals = departures

    def _bill(self, machine: int) -> cp_model.LinearExpr:
        """Return a machine's bill. It idles through a whole gap, or is off and restarts in the gap's last hour."""
        model, restart_kwh, bill = self.model, self.plant.get("restart_kwh"), 0
        _, _, kw, idle_kw, _ = self.plant["machines"][machine]
        on, opens, restarts = ([model.new_bool_var("") for _ in self.hours] for _ in range(3))
        model.add_at_most_one(opens)
        for hour in self.hours:
            busy, was_on = sum(self.work[machine, hour]), on[hour - 1] if hour else 0
            stays_on = on[hour + 1] if hour + 1 in self.hours else 0
            model.add(busy <= on[hour])
            model.add(on[hour] - busy <= was_on)
            model.add(on[hour] - busy <= stays_on)
            model.add(on[hour] - was_on <= opens[hour] + restarts[hour])
            model.add(restarts[hour] <= (sum(opens[:hour]) if restart_kwh else 0))
            model.add(opens[hour] + was_on <= 1)
            bill += self.price[hour] * (kw * busy + idle_kw * (on[hour] - busy))
            bill += self.price[hour - 1] * (restart_kwh or 0) * restarts[hour]
        return bill


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of plants; by default all")
    parser.add_argument("--seconds", type=float, default=300, help="for each plant, at most")
    parser.add_argument("--workers", type=int, default=1)
    arguments, wrong = parser.parse_args(), []
    for name in arguments.names or PROVEN:
        plant = PROVEN[name]
        figure, prove = ("least_bill", proven_bill) if "least_bill" in plant else ("least_delay", proven_delay)
        proven = prove(plant, arguments.seconds, arguments.workers)
        print(f"{name}: {figure} is stored as {plant[figure]}, and proven as {proven}", flush=True)
        if proven != plant[figure]:
            wrong.append(name)
    if wrong:
        sys.exit(f"Not confirmed: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
