"""Repairs beside full re-optimisations, after one rush order or one breakdown at a time."""

from __future__ import annotations

import argparse
from dataclasses import replace
from datetime import datetime

import numpy as np

from benchmarks.common import row, timed
from dbcea import Problem, Schedule, read_problem, solve
from dbcea.analysis.differences import moved_jobs
from dbcea.analysis.result import Result
from dbcea.model.calendar import HOUR
from dbcea.planning.current_plan import Issued, current_plan
from dbcea.planning.following import follow
from dbcea.planning.repair import repair
from dbcea.planning.rescheduling import replan
from dbcea.planning.warm_up import load_planning
from dbcea.progress.hours import own_hours
from dbcea.progress.news import Downtime, Fact, NewOrder, News, name_of, origin
from dbcea.progress.orders import named_order


def rush_order(plan: Schedule, now: int, generator: np.random.Generator) -> News:
    """Return an order like one of the plan's jobs, of the highest weight, and due in one to three days."""
    problem, index = plan.problem, generator.integers(len(plan.problem.jobs))
    due = now + int(generator.integers(24, 73)) * HOUR
    job = replace(problem.jobs[index], name="Rush", due_tick=due, release_tick=now, weight=problem.weights.max())
    return NewOrder(named_order(problem, job, problem.routing.of_jobs([index])))


def breakdown(plan: Schedule, now: int, generator: np.random.Generator) -> News:
    """Return a breakdown of a machine that is at work, for 2 to 24 hours."""
    machine = int(generator.choice(plan.machine[(plan.start <= now) & (now < plan.end)]))
    start, name = origin(plan.problem) + now, name_of(plan.problem.machines[machine])
    return Downtime(machines=(name,), start=start, end=start + int(generator.integers(2, 25)) * HOUR)


def after_news(plan: Schedule, now: int, *news: News) -> tuple[Schedule, Problem]:
    """Return the current plan after one report, and what is then left to plan."""
    facts = [Fact(number, origin(plan.problem) + now, each, datetime.min) for number, each in enumerate(news, 1)]
    current = current_plan(Issued(plan, own_hours(plan.problem), 0), facts)
    return current, replan(plan, current, now).problem


def figures(old: Schedule, plan: Schedule) -> list[float]:
    """Return the jobs moved, their share of the others that have work ahead, late jobs, delay and kWh."""
    moved, known = len(moved_jobs(old, plan)), {job.name for job in old.problem.jobs}
    others = {plan.problem.jobs[job].name for job in plan.job[~plan.begun]} & known
    return [moved, moved / max(1, len(others)), np.count_nonzero(plan.delay), plan.twd, plan.tec]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--cases", type=int, default=40, help="of each kind")
    parser.add_argument("--evaluations", type=int, default=500_000, help="of each full search")
    options = parser.parse_args()
    load_planning()
    old = solve(read_problem(*options.files), evaluations=4 * options.evaluations, workers=2).pick()
    print(f"The plan has {np.count_nonzero(old.delay)} late jobs and uses {old.tec:,.0f} kWh.")
    row("event", "plan", "jobs moved", "most", "largest share", "late jobs", "TWD", "kWh", "longest, s")
    for event in (rush_order, breakdown):
        found: dict[str, list[list[float]]] = {"unchanged": [], "repair": [], "re-optimised": []}
        for seed in range(options.cases):
            generator = np.random.default_rng(seed)
            now = int(generator.choice(old.start[old.start <= np.median(old.start)]))
            problem = after_news(old, now, event(old, now, generator))[1]
            seconds, repaired = timed(repair, old, problem)
            assert repaired is not None
            begun = Result((repaired,), "", 0, 0, 0.0)
            full = solve(problem, evaluations=options.evaluations, workers=2, stay_near=old, start_from=begun)
            found["repair"].append([*figures(old, repaired), seconds])
            found["re-optimised"].append([*figures(old, full.pick()), full.search_seconds])
            unchanged = figures(old, follow(old, problem).plan)
            found["unchanged"].append([*unchanged, 0])
        for name, cases in found.items():
            mean, most = np.mean(cases, axis=0), np.max(cases, axis=0)
            cells = (
                f"{mean[0]:.1f}",
                int(most[0]),
                f"{most[1]:.0%}",
                f"{mean[2]:.2f}",
                f"{mean[3]:,.1f}",
                f"{mean[4]:,.0f}",
                f"{most[5]:.1f}",
            )
            row(event.__name__.replace("_", " "), name, *cells)


if __name__ == "__main__":
    main()
