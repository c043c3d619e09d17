"""How long a quote takes, and how much earlier its search delivers than an insertion that moves no other job."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import row, timed
from dbcea import Result, Schedule, read_problem, solve, write_excel
from dbcea.model.calendar import DAY
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.planning import quoting
from dbcea.planning.quote import Enquiry
from dbcea.planning.warm_up import load_planning


def lead_times(plan: Schedule, like: int) -> tuple[float, float]:
    """Return the lead times in days of another of one of the plan's jobs: in place, and with the search."""
    problem = plan.problem
    enquiry = Enquiry(
        plan, WorkOrder(Job("New order", NEVER_DUE, family=problem.jobs[like].family), problem.routing.of_jobs([like]))
    )
    finish = quoting.earliest(enquiry, quoting.SearchLimit()).finish
    return int(enquiry.in_place.finish[enquiry.job]) / DAY, finish / DAY


def command_seconds(result: Result) -> float:
    """Return the seconds of `dbcea quote`, from the start of Python, for another of the first job with a product."""
    job = next(job for job in result.problem.jobs if job.product)
    with tempfile.TemporaryDirectory() as folder:
        plan, orders = Path(folder, "plan.xlsx"), Path(folder, "orders.csv")
        write_excel(result, plan)
        orders.write_text(f"Job,Product,Quantity,Family\nNew order,{job.product},{job.quantity},{job.family}\n")
        command = [sys.executable, "-m", "dbcea", "quote", plan, orders]
        return max(timed(lambda: subprocess.run(command, check=True, capture_output=True))[0] for _ in range(3))


def measure(path: Path, num_orders: int) -> None:
    result = solve(read_problem(path), seconds=5)
    plan = result.pick("recommended")
    likes = np.random.default_rng(1).choice(len(plan.problem.jobs), num_orders, replace=False).tolist()
    seconds, days = zip(*(timed(lead_times, plan, like) for like in likes), strict=True)
    medians = (f"{median:.1f} days" for median in np.median(days, axis=0))
    row(path.stem, *medians, f"{max(seconds):.1f} s", f"{command_seconds(result):.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+", type=Path, help="a workbook each, with products")
    parser.add_argument("--orders", type=int, default=8)
    options = parser.parse_args()
    load_planning()
    row("plant", "median lead time in place", "with the search", "slowest quote", "slowest command")
    for path in options.plants:
        measure(path, options.orders)
