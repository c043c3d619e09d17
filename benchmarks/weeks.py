"""A plant carried on week after week: each week brings a job list, and takes over the work that is under way."""

from __future__ import annotations

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.common import row, timed
from benchmarks.replans import after_news
from dbcea import Problem, Schedule, read_problem, solve
from dbcea.files.codec import encode_problem
from dbcea.model.calendar import WEEK
from dbcea.model.carrying_over import offset
from dbcea.planning.repair import repair
from dbcea.planning.warm_up import load_planning
from dbcea.progress.news import NewOrder
from dbcea.progress.orders import named_order


def job_list(first: Problem, plan: Schedule, week: int) -> Problem:
    """Return copies of the first plan's jobs, at the same pace and with the same notice, in the ticks of this plan."""
    weeks = -(-int(first.due.max()) // WEEK)
    chosen = np.random.default_rng(week).choice(len(first.jobs), len(first.jobs) // weeks, replace=False)
    monday = week * WEEK - offset(first, plan.problem)
    jobs = [first.jobs[index] for index in chosen]
    due = [monday + (weeks - 1) * WEEK + job.due_tick % WEEK for job in jobs]
    jobs = [
        replace(job, name=f"{job.name}/{week}", due_tick=d, release_tick=monday)
        for job, d in zip(jobs, due, strict=True)
    ]
    return replace(first, jobs=tuple(jobs), routing=first.routing.of_jobs(chosen))


def carried_over(plan: Schedule, now: int, listed: Problem) -> Problem:
    orders = (named_order(plan.problem, job, listed.routing.of_jobs([n])) for n, job in enumerate(listed.jobs))
    return after_news(plan, now, *map(NewOrder, orders))[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--weeks", type=int, default=30)
    parser.add_argument("--evaluations", type=int, default=200_000, help="of each week's search")
    options = parser.parse_args()
    load_planning()
    first = read_problem(*options.files)
    result = solve(first, evaluations=options.evaluations, workers=2)
    row("week", "jobs", "operations", "stored, kB", "carry-over, s", "repair, s", "search, s", "late jobs")
    for week in range(options.weeks):
        plan, carrying, repairing = result.pick(), 0.0, 0.0
        if week:
            now = week * WEEK - offset(first, plan.problem)
            carrying, problem = timed(carried_over, plan, now, job_list(first, plan, week))
            repairing = timed(repair, plan, problem)[0]
            result = solve(problem, evaluations=options.evaluations, workers=2, stay_near=plan)
        plan = result.pick()
        sizes = len(plan.problem.jobs), len(plan.job), f"{len(encode_problem(plan.problem)) / 1000:.1f}"
        row(week + 1, *sizes, carrying, repairing, result.search_seconds, np.count_nonzero(plan.delay))


if __name__ == "__main__":
    main()
