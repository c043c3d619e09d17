"""A test of the whole input for sense: can the work and the due dates both be meant?"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dbcea.analysis.load import loads
from dbcea.files.findings import Mend
from dbcea.files.tables.cells.time_columns import UNIT_SETTING
from dbcea.files.tables.routings.entries import BASIS_SETTING, PER_ORDER, PER_PIECE, TableTimes
from dbcea.files.tables.vocabulary.units import UNIT_NAMES, time_unit
from dbcea.model.problem import NEVER_DUE, Problem

_HIGH, _LOW = 3.0, 0.02  # loads beyond which an input is more likely misread than meant
_HIGH_WITHOUT_DATES = 10.0  # a study's instances are overloaded on purpose
_SOUND = (0.08, 3.0)  # a mend must bring the load within these
_MANY_JOBS = 5  # fewer may well leave a plant idle


def implausible(problem: Problem, tables: Sequence[TableTimes]) -> tuple[str, Mend | None]:
    """Return a caution and the likeliest mend, or "" if the load makes sense."""
    dues = np.sort(problem.due[problem.due < NEVER_DUE])
    if not len(dues) or problem.now_tick:
        return "", None
    if dues[-1] <= 0:
        return "Every job is due before the plan starts. Check the plan's start and the due dates.", None
    load, name = _load(problem, int(dues[-1]))
    if load < _LOW:  # one distant due date says nothing of the rest
        load, name = max(_load(problem, int(due)) for due in {dues[len(dues) // 2], dues[-1]} if due > 0)
    high = _HIGH if problem.plan_start else _HIGH_WITHOUT_DATES
    if _LOW <= load <= high or (load < _LOW and len(dues) < _MANY_JOBS) or not np.isfinite(load):
        return "", None
    percent = f"{100 * load:,.0f}%" if load > 1 else f"{100 * load:.1g}%"
    fact = f"The load of {name} is {percent} of its working time until the due dates."
    guesses = [
        guess for table in tables for guess in _guesses(problem, table) if _SOUND[0] <= load * guess[0] <= _SOUND[1]
    ]
    if guesses:
        _, cause, mend = min(
            guesses, key=lambda guess: (guess[2].setting != UNIT_SETTING, abs(np.log(load * guess[0])))
        )
        return f'{fact} {cause} If so, set "{mend.setting}" to "{mend.value}".', mend
    sizes = "machines and people" if problem.crews else "machines"
    return f"{fact} Check the unit of the times, the quantities, the number of {sizes} and the plan's start.", None


def _load(problem: Problem, until: int) -> tuple[float, str]:
    """Return the highest load of the work that is due by then, and the name of what bears it."""
    return max(((load.share, load.name) for load in loads(problem, until)), default=(0.0, ""))


def _guesses(problem: Problem, times: TableTimes) -> list[tuple[float, str, Mend]]:
    """Return what was assumed about a table, each as the factor on the load if it is wrong, a cause and a mend."""
    table, guesses = times.table, []
    if times.took_default_unit:
        taken = time_unit(times.context.answers.get(UNIT_SETTING, table.layout)) or problem.time_unit
        for unit in (1, 60, 3600, 86_400):
            name = UNIT_NAMES[unit]
            cause = f"The times in {table} are read as {UNIT_NAMES[taken]}, but are probably {name}."
            guesses.append((unit / taken, cause, Mend(f"Read the times as {name}", UNIT_SETTING, name, table.layout)))
    quantities = [job.quantity for job in problem.jobs if isinstance(job.quantity, int | float) and job.quantity > 0]
    if quantities and (times.assumed == PER_ORDER or (times.assumed and "Setup" not in table.columns)):
        usual = float(np.mean(quantities))
        other, factor = (PER_ORDER, 1 / usual) if times.assumed == PER_PIECE else (PER_PIECE, usual)
        cause = f"The times in {table} are read as {times.assumed}, but are probably {other}."
        guesses.append((factor, cause, Mend(f"Read the times as {other}", BASIS_SETTING, other, table.layout)))
    return guesses
