"""A new installation's first minute: `python -m dbcea.runs.warm_up [RUN]`.

The default search compiles while the planner is still loading data. If a run starts before that is done, its plan
by due date is made with no compiler, so that there is something to look at.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from dbcea.engine.cache_folder import cache_folder
from dbcea.runs import store
from dbcea.runs.database import StoreError
from dbcea.runs.process import start_apart

_MOST_TIMES = 30_000  # jobs × machines; beyond this the compiler is nearly as quick


def _stamp() -> Path:
    return cache_folder() / "complete"


@cache
def start() -> None:
    """Once for each server. A failure only means that the first run compiles."""
    with suppress(OSError, StoreError):
        if not _stamp().exists():
            start_apart(__name__)


def start_plan_by_due_date(run_id: str) -> None:
    if not _stamp().exists():
        start_apart(__name__, run_id)


def _compile() -> None:
    from dbcea.algorithms.plus.ruled.search import RuledPlus
    from dbcea.algorithms.plus.search import DbceaPlus

    DbceaPlus.compile(lambda: None)
    _stamp().touch()
    RuledPlus.compile(lambda: None)  # and the search for prices with it


def _plan_uncompiled(run_id: str) -> None:
    os.environ["NUMBA_DISABLE_JIT"] = "1"
    from dbcea.algorithms.due_date import plan_by_due_date

    problem = store.problem(run_id)
    if problem.ticks.size <= _MOST_TIMES and (plan := plan_by_due_date(problem)):
        store.save_named_plan(run_id, store.RULE, plan)


if __name__ == "__main__":
    if sys.argv[1:]:
        _plan_uncompiled(sys.argv[1])
    else:
        _compile()
