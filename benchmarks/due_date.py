"""The recommended plan against planning by due date, on the workbooks named."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import row
from dbcea import read_problem, solve
from dbcea.model.figures import point_of


def span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:,.0f}" for value in (min(values), max(values))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    row("jobs", "plan", "late jobs", "TWD (weighted h)", "TEC (kWh)")
    for workbook in options.workbooks:
        problem = read_problem(workbook)
        choices = [solve(problem, seconds=options.seconds, seed=seed + 1).choice() for seed in range(options.seeds)]
        plans = {"by due date": [choices[0].by_due_date], "recommended": [point_of(c.schedule) for c in choices]}
        for name, points in plans.items():
            figures = ([getattr(point, figure) for point in points] for figure in ("late_jobs", "twd", "tec"))
            row(f"{len(problem.jobs):,}", name, *map(span, figures))
