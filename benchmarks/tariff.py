"""Minimising cost against minimising kWh, under a three-band tariff, on the workbooks named."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.common import row
from dbcea import read_problem, solve
from dbcea.analysis.result import Result
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Price, Problem

DAY_RATE, WEEKDAYS, ALL_DAYS = 0.20, tuple(range(5)), tuple(range(7))
THREE_BANDS = (
    Price("", ALL_DAYS, 7 * HOUR, 23 * HOUR, DAY_RATE),
    Price("", ALL_DAYS, 23 * HOUR, 7 * HOUR, 0.38 * DAY_RATE),
    Price("", ALL_DAYS, 8 * HOUR, 11 * HOUR, 1.7 * DAY_RATE),
    Price("", ALL_DAYS, 18 * HOUR, 23 * HOUR, 1.7 * DAY_RATE),
)


def with_restarts(problem: Problem) -> Problem:
    """Each machine restarts in half an hour, on the energy of an hour's idling."""
    machines = tuple(replace(m, restart_kwh=m.idle_kw, restart_ticks=HOUR // 2) for m in problem.machines)
    return replace(problem, machines=machines)


def cheapest_within(result: Result, twd: float) -> float:
    return min(plan.cost or 0.0 for plan in result.solutions if plan.twd <= twd)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--restarts", action="store_true", help="let every machine be switched off")
    options = parser.parse_args()
    row("jobs", "by due date", "least kWh", "least cost", "saved (%), by seed", "evaluations a second, ratio")
    for workbook in options.workbooks:
        problem = replace(read_problem(workbook), prices=THREE_BANDS, delay_cost=None)
        aimed = replace(with_restarts(problem) if options.restarts else problem, minimise="cost")
        costs, speeds = [], []
        for seed in range(1, options.seeds + 1):
            by_kwh, by_cost = (solve(each, seconds=options.seconds, seed=seed) for each in (problem, aimed))
            by_kwh = replace(by_kwh, solutions=tuple(replace(plan, problem=aimed) for plan in by_kwh.solutions))
            same_delay = max(by_kwh.solutions[-1].twd, by_cost.solutions[-1].twd, by_cost.by_due_date.twd / 2)
            costs.append([cheapest_within(result, same_delay) for result in (by_kwh, by_cost)])
            speeds.append(by_cost.evaluations / by_kwh.evaluations)
        figures = by_cost.by_due_date.cost, *map(mean, zip(*costs, strict=True))
        saved = ", ".join(f"{100 * (1 - new / old):.1f}" for old, new in costs)
        row(f"{len(problem.jobs):,}", *(f"{figure:,.0f}" for figure in figures), saved, mean(speeds))


if __name__ == "__main__":
    main()
