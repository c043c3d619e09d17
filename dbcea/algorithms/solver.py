"""`solve`: run a registered algorithm on a budget, and check what it returns."""

from __future__ import annotations

import importlib
import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from dbcea.algorithms.optional_packages import needs_study_extra
from dbcea.algorithms.search import Budget, Search, Task, front_capacity, suits_flow_shop_search
from dbcea.algorithms.settings import DbceaSettings
from dbcea.analysis.figures import point_of
from dbcea.analysis.price_coverage import missing_rate
from dbcea.analysis.recommendation import shortlist
from dbcea.analysis.result import Result
from dbcea.model.carrying_over import carried_over
from dbcea.model.checker import ScheduleError, check
from dbcea.model.front import Point, non_dominated
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class _Entry(NamedTuple):
    module: str
    name: str
    parallel: bool = False
    general: _Entry | None = None  # takes over for routes, rules, prices and restarts


# Imported on first use, so that reading a file never waits for numba.
ALGORITHMS = {
    "dbcea-plus": _Entry(
        "dbcea.algorithms.plus.flow_shop.search",
        "FlowShopSearch",
        parallel=True,
        general=_Entry("dbcea.algorithms.plus.search", "GeneralSearch"),
    ),
    "dbcea": _Entry("dbcea.algorithms.paper.dbcea", "Dbcea"),
    "nsga2": _Entry("dbcea.algorithms.rivals.nsga2", "Nsga2"),
    "moead": _Entry("dbcea.algorithms.rivals.moead", "Moead"),
    "ensga2": _Entry("dbcea.algorithms.rivals.ensga2", "Ensga2"),
    "d2qce": _Entry("dbcea.algorithms.rivals.d2qce", "D2qce"),
    "milp": _Entry("dbcea.algorithms.exact.milp", "Milp"),
    **{f"ex{number}": _Entry("dbcea.algorithms.paper.variants", f"Ex{number}") for number in range(1, 5)},
}
DEFAULT_ALGORITHM = "dbcea-plus"
MAX_WORKERS = 64
_REPORT_EVERY = 0.05  # seconds


class NoScheduleError(Exception):
    """The search ended without a schedule that keeps every lock, or a plan needs hours that have no price."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A search as it stands. `result` works only during the call that hands this over."""

    fraction: float
    seconds: float
    evaluations: int
    front: list[Point]  # (objective, TWD)
    _result: Callable[[int | None], Result] = field(repr=False)

    def result(self, size: int | None = None) -> Result:
        """The schedules so far, thinned to about `size` if that is given."""
        return self._result(size)


def solve(
    problem: Problem,
    *,
    algorithm: str = DEFAULT_ALGORITHM,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    settings: DbceaSettings | None = None,
    start_from: Result | None = None,
    stay_near: Schedule | None = None,
    on_progress: Callable[[Progress], bool | None] | None = None,
    on_compile: Callable[[], object] | None = None,
) -> Result:
    """Search for the trade-offs between energy (TEC) and weighted delay (TWD).

    Give `seconds` of wall time or a count of `evaluations`. With the latter, the same problem, seed
    and `workers` (by default one a core) give the same front. `start_from` goes on from a result
    for the same problem. `stay_near` is a plan for a problem with mostly the same names, from which
    the search starts and needlessly moves no job. `on_progress` is called up to 20 times a
    second and stops the search by returning True. `on_compile` is called before the compilation
    that a new installation needs.
    """
    kind = algorithm_for(problem, algorithm)
    validate_budget(seconds, evaluations, seed, workers)
    if settings and not kind.default_settings:
        raise ValueError(f"The algorithm {algorithm} takes no settings.")
    if start_from and not (kind.resumes and start_from.problem is problem):
        raise ValueError(f"Only {DEFAULT_ALGORITHM} goes on from a result, and only on that result's own problem.")
    if stay_near and not kind.resumes:
        raise ValueError(f"Only {DEFAULT_ALGORITHM} stays near a plan.")
    problem = problem_for(problem, algorithm)
    by_due_date = _compile_and_plan_by_hand(kind, problem, on_compile or (lambda: None))
    if by_due_date and (fault := missing_rate(by_due_date)):
        raise NoScheduleError(fault)

    budget = Budget(seconds, evaluations) if seconds or evaluations else kind.default_budget(problem)
    workers = workers if workers and ALGORITHMS[algorithm].parallel else cores_for(algorithm)
    earlier = start_from.solutions if start_from else ()
    near = carried_over(stay_near, problem) if stay_near else None
    if near:
        with suppress(ScheduleError):
            earlier = (check(near), *earlier)
    search = kind(
        Task(
            problem,
            budget,
            seed,
            workers,
            settings or kind.default_settings or DbceaSettings(),
            earlier,
            near if near and len(near.job) else None,
            by_due_date,
        )
    )
    reported = -math.inf
    for _ in search.steps():
        if on_progress and budget.elapsed - reported >= _REPORT_EVERY:
            progress = _progress(search, algorithm)
            if progress.front and on_progress(progress):
                break
            reported = budget.elapsed
    return result_of(search, algorithm)


def _compile_and_plan_by_hand(
    kind: type[Search], problem: Problem, on_compile: Callable[[], object]
) -> Schedule | None:
    from dbcea.algorithms.due_date import plan_by_due_date

    announce_once = cache(on_compile)
    kind.compile(problem, announce_once)
    return plan_by_due_date(problem, announce_once)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)


def cores_for(algorithm: str) -> int:
    return available_cores() if ALGORITHMS[algorithm].parallel else 1


def rule_refusal(problem: Problem, name: str) -> str:
    """Return which of the problem's routes and rules the algorithm cannot honour, or nothing if it honours all."""
    features = (*problem.route_features, *problem.rules)
    if not features or ALGORITHMS[name].general:
        return ""
    return f"The algorithm {name} cannot honour {', '.join(features)}. Use {DEFAULT_ALGORITHM}."


def algorithm_for(problem: Problem, name: str) -> type[Search]:
    """Return the search. Raises ValueError if none has that name, is installed, or can take the problem."""
    if name not in ALGORITHMS:
        raise ValueError(f"There is no algorithm {name!r}. Choose from: {', '.join(ALGORITHMS)}.")
    entry = ALGORITHMS[name]
    if refusal := rule_refusal(problem, name):
        raise ValueError(refusal)
    deputy = None if suits_flow_shop_search(problem) and problem.is_plain_energy else entry.general
    module, attribute, *_ = deputy or entry
    with needs_study_extra(f"The algorithm {name}"):
        kind: type[Search] = getattr(importlib.import_module(module), attribute)
    if refusal := kind.refusal(problem):
        raise ValueError(refusal)
    return kind


def problem_for(problem: Problem, algorithm: str) -> Problem:
    """Return the problem as an algorithm takes it, which is that of its result. Most minimise only kWh."""
    if problem.minimise == "energy" or ALGORITHMS[algorithm].general:
        return problem
    return replace(problem, minimise="energy")


def validate_budget(seconds: float | None, evaluations: int | None, seed: int, workers: int | None) -> None:
    if seconds is not None and evaluations is not None:
        raise ValueError("Give seconds or evaluations, not both.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise ValueError("The seconds must be more than 0.")
    if evaluations is not None and not 1 <= evaluations <= 10**15:
        raise ValueError("The evaluations must be from 1 to 10^15.")
    if seed < 0:
        raise ValueError("The seed must be 0 or more.")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise ValueError(f"The workers must be from 1 to {MAX_WORKERS}.")


def _progress(search: Search, algorithm: str) -> Progress:
    given = (*search.task.start_from, *search.fallbacks)
    points = [(schedule.objective, schedule.twd) for schedule in given] + search.front()
    return Progress(
        fraction=search.fraction,
        seconds=search.task.budget.elapsed,
        evaluations=search.evaluations,
        front=[points[index] for index in non_dominated(points)],
        _result=lambda size: result_of(search, algorithm, size),
    )


def result_of(search: Search, algorithm: str, size: int | None = None) -> Result:
    task, seconds = search.task, search.task.budget.elapsed
    size = max(2, size or 2 * front_capacity(task.problem))
    yardstick = point_of(task.by_due_date) if task.by_due_date else None
    own = search.schedules(shortlist(task.problem, search.front(), yardstick, size))
    found = [*task.start_from, *own, *search.fallbacks]  # of equal ones, the first is kept
    if not found:
        raise NoScheduleError(
            "No schedule was found in which every job finishes its earlier stages before its lock. "
            "Search for longer, or move or delete some locks at later stages."
        )
    if task.problem.minimise != "energy":
        found = _with_known_rates(found)
    front = [found[index] for index in non_dominated([(schedule.objective, schedule.twd) for schedule in found])]
    points = [(schedule.objective, schedule.twd) for schedule in front]
    kept = shortlist(task.problem, points, yardstick, max(size, len(task.start_from)))
    solutions = tuple(check(front[index]) for index in kept)
    proof = search.proof([(schedule.tec, schedule.twd) for schedule in solutions])
    facts = (algorithm, task.seed, search.evaluations, seconds, task.workers, search.operators())
    return Result(solutions, *facts, proof, task.by_due_date)


def _with_known_rates(found: list[Schedule]) -> list[Schedule]:
    if known := [schedule for schedule in found if not missing_rate(schedule)]:
        return known
    raise NoScheduleError(missing_rate(found[0]))
