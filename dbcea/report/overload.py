"""Why the load alone rules out a plan with no late job, in words."""

from __future__ import annotations

from collections.abc import Iterable

from dbcea.analysis.load import Load
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.files.findings import counted
from dbcea.model.problem import Problem
from dbcea.report.text import amount, brief, deadline


def overload(problem: Problem, loads: Iterable[Load]) -> str:
    """Return the highest load if it is above 100%, or else the count of overdue jobs, or else nothing."""
    load = max(loads, key=lambda load: load.share, default=None)
    if load is None or load.share <= 1:
        return _overdue(problem)
    name = f"{load.factory} / {load.name}" if len(problem.factories) > 1 else load.name
    words = amount if brief(load.needed) == brief(load.available) else brief
    needed, available = (f"{words(figure)} {load.unit}" for figure in (load.needed, load.available))
    return f"{name}: {needed} needed by {deadline(problem, load.until)}, and only {available} available."


def _overdue(problem: Problem) -> str:
    is_past = problem.due <= problem.now_tick
    count = int((is_past & (arrival_alone(problem) > problem.due)).sum()) if is_past.any() else 0
    return f"{counted(count, 'job is', 'jobs are')} overdue already." if count else ""
