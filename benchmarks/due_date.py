"""The recommended plan against planning by due date, on the workbooks named."""

from __future__ import annotations

import argparse
import resource
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import row
from dbcea import read_problem, solve
from dbcea.analysis.figures import point_of
from dbcea.analysis.recommendation import leanest_within


def span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:,.0f}" for value in (min(values), max(values))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    row("jobs", "plan", "late jobs", "TWD (weighted h)", "TEC (kWh)")
    for workbook in options.workbooks:
        problem = read_problem(workbook)
        results = [solve(problem, seconds=options.seconds, seed=seed + 1) for seed in range(options.seeds)]
        by_due_date = point_of(results[0].by_due_date)
        plans = {
            "by due date": [by_due_date],
            "recommended": [result.points[result.index()] for result in results],
            "leanest with no more delay": [r.points[leanest_within(r.points, by_due_date.twd)] for r in results],
        }
        for name, points in plans.items():
            figures = ([getattr(point, figure) for point in points] for figure in ("late_jobs", "twd", "tec"))
            row(f"{len(problem.jobs):,}", name, *map(span, figures))
        print(f"Evaluations a second: {span([r.evaluations / r.search_seconds for r in results])}.")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB.")
