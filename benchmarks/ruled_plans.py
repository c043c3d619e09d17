"""How long quotes, moves, replays and repairs take on a plant, as it is and with further rules added."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from benchmarks.common import row, timed
from benchmarks.replans import after_news, breakdown, rush_order
from dbcea import Problem, Schedule, read_problem, solve
from dbcea.analysis.differences import moved_jobs
from dbcea.analysis.replay import replay
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Crew, Hold
from dbcea.planning import quoting
from dbcea.planning.dragging import Edited, Move
from dbcea.planning.quote import Enquiry
from dbcea.planning.refusals import Refusal
from dbcea.planning.repair import repair
from dbcea.planning.warm_up import load_planning


def with_rules(problem: Problem) -> Problem:
    """Return it with four operators to five machines, a wait after each second stage, and a tenth as assemblies."""
    seconds = {problem.stages_of(factory)[:2][-1] for factory in range(len(problem.factories))}
    machines = tuple(
        replace(machine, holds=(Hold("Operators"),), wait_ticks=2 * HOUR * (stage in seconds))
        for machine, stage in zip(problem.machines, problem.stage_of.tolist(), strict=True)
    )
    sizes = zip(problem.factories, np.bincount(problem.factory_of).tolist(), strict=True)
    jobs, by_date = list(problem.jobs), np.argsort(problem.due, kind="stable").tolist()
    for part, assembly in zip(by_date[::10], by_date[9::10], strict=False):
        jobs[assembly] = replace(jobs[assembly], after=(jobs[part].name,))
    crews = tuple(Crew(factory, "Operators", max(1, 4 * size // 5)) for factory, size in sizes)
    return replace(problem, jobs=tuple(jobs), machines=machines, crews=crews)


def case(plan: Schedule, generator: np.random.Generator) -> Iterator[tuple[str, float]]:
    problem, now = plan.problem, int(generator.choice(plan.start[plan.start <= np.median(plan.start)]))
    yield "replay, s", timed(replay, plan)[0]

    at = int(generator.integers(len(plan.job)))
    start = max(0, int(plan.start[at] + generator.integers(-24, 25) * HOUR))
    move = Move(int(plan.operation[at]), int(plan.machine[at]), start)
    with suppress(Refusal):
        yield "move, s", timed(Edited(plan).after, move)[0]

    order = WorkOrder(
        replace(problem.jobs[plan.job[at]], name="New", due_tick=NEVER_DUE, release_tick=0, after=()),
        problem.routing.of_jobs([plan.job[at]]),
    )
    asking, enquiry = timed(Enquiry, plan, order, now)
    seconds, quote = timed(quoting.earliest, enquiry, quoting.SearchLimit())
    yield "quote, s", asking + seconds
    yield "lead time with no change of places, h", (enquiry.in_place.arrival[enquiry.job] - now) / HOUR
    yield "lead time quoted, h", (quote.arrival - now) / HOUR
    yield "lead time ahead of all other work, h", (enquiry.soonest - now) / HOUR

    for event in (rush_order, breakdown):
        unchanged, left = after_news(plan, now, event(plan, now, generator))
        name = event.__name__.replace("_", " ")
        seconds, repaired = timed(repair, plan, left)
        assert repaired is not None
        yield f"{name}: repair, s", seconds
        yield f"{name}: jobs moved", len(moved_jobs(plan, repaired))
        for word, each in (("unchanged", unchanged), ("repaired", repaired)):
            late = {job.name for job, delay in zip(each.problem.jobs, each.delay, strict=True) if delay}
            yield f"{name}: newly late, {word}", len(late - {problem.jobs[j].name for j in np.flatnonzero(plan.delay)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--cases", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=10, help="of the search for each plan")
    options = parser.parse_args()
    load_planning()
    problem, found = read_problem(*options.files), dict[str, list[str]]()
    for each in (problem, with_rules(problem)):
        plan, figures = solve(each, seconds=options.seconds).pick(), dict[str, list[float]]()
        print(f"{'With' if each.rules else 'Without'} rules, the plan has {np.count_nonzero(plan.delay)} late jobs.")
        for seed in range(options.cases):
            for name, value in case(plan, np.random.default_rng(seed)):
                figures.setdefault(name, []).append(value)
        for name, values in figures.items():
            found.setdefault(name, []).append(f"{np.mean(values):.2f} ({max(values):.2f})")
    row("mean (most)", "without rules", "with rules")
    for name, cells in found.items():
        row(name, *cells)


if __name__ == "__main__":
    main()
