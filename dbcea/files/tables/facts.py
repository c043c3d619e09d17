"""A problem with its locks and progress. They come before the rules are judged: what has started is a fact."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dbcea.files.findings import Place
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.locked import refuse_conflicts
from dbcea.files.tables.progress.state import as_reported
from dbcea.files.tables.rules.delivery import check_deliveries
from dbcea.files.tables.rules.lifted import lifted
from dbcea.files.tables.rules.plant_rules import PlantRules
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.lock_conflicts import LockError, without_conflicts
from dbcea.model.problem import Lock, Problem
from dbcea.progress.timings import jobs_with_timings

Fields = dict[str, Any]  # of a Problem


def with_facts(
    context: Context, rules: PlantRules, given: Fields, locks: list[tuple[Lock, Place]], orders: list[Order]
) -> Problem | None:
    """Return the problem, or None if there is a fault."""
    try:
        if given["deliveries"]:
            check_deliveries(context, Problem(**given | lifted(given["machines"], given["crews"])), orders)
        if any(table.rows for table in context.tables_of("Progress")):
            try:
                return as_reported(context, Problem(**given), locks, orders)
            except ImpossibleWork:
                free = lifted(given["machines"], given["crews"])
                state = as_reported(context, Problem(**given | free), locks, orders)
                if state is not None:
                    given = given | {"jobs": state.jobs}  # an error counts without the jobs that are finished
                    return _bound(state, {name: given[name] for name in free})
        elif locks:
            given = given | {"locks": tuple(lock for lock, _ in locks)}
        return None if context.findings.blocked else Problem(**given)
    except LockError as error:
        refuse_conflicts(error.conflicts, locks, context.findings)
    except ImpossibleWork as error:
        rules.refuse(error, next(order for order in orders if order.job.name == given["jobs"][error.job].name))
    except ValueError as error:
        context.findings.fault(orders[0].table.sheet.place(), "problem", str(error))
    return None


def _bound(state: Problem, rules: Fields) -> Problem:
    """Return the state under the rules again. A timing marks each started operation as one that they do not forbid."""
    jobs = jobs_with_timings(state, state.locked.mode[state.locked.has_begun].tolist())
    return without_conflicts(lambda locks: replace(state, jobs=tuple(jobs), locks=locks, **rules), state.locks)
