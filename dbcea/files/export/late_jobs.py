"""Where each late job's time went, as a table."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dbcea.analysis.lateness import Account, Accounts, Holdup
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.files.export.grid import Entry, Grid, timed, when
from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule

_PARTS: dict[str, Callable[[Account], int]] = {
    "Processing (h)": lambda account: account.processing,
    "Behind other jobs (h)": lambda account: account.waiting,
    "For parts (h)": lambda account: account.for_parts,
    "For crews (h)": lambda account: sum(h.ticks for h in account.holdups if h.lacking and h.lacking.name),
    "For power (h)": lambda account: sum(h.ticks for h in account.holdups if h.lacking and not h.lacking.name),
    "Before a break (h)": lambda account: sum(h.ticks for h in account.holdups if not h.lacking),
    "Waits after stages (h)": lambda account: account.resting,
    "Changeovers (h)": lambda account: account.changeover,
    "Non-working (h)": lambda account: account.non_working,
    "Held back (h)": lambda account: account.held_back,
    "Delivery (h)": lambda account: account.delivery,
}
_ALWAYS = ("Processing (h)", "Behind other jobs (h)", "Held back (h)")
_MOST_NAMED = 100  # operations of each queue, among which the jobs that one waited behind are sought


def late_jobs(schedule: Schedule) -> Grid:
    """Return a row for each late job, the largest weighted delay first."""
    problem, delay = schedule.problem, schedule.delay
    accounts, alone = Accounts(schedule), arrival_alone(problem)
    rows: list[list[Entry]] = []
    for job in sorted(np.flatnonzero(delay).tolist(), key=lambda job: -delay[job] * problem.weights[job]):
        account = accounts.of(job, _MOST_NAMED)
        ticks = (int(delay[job]), account.total, *(part(account) for part in _PARTS.values()))
        earliest = when(problem, alone[job]) if alone[job] > problem.due[job] else None
        rows.append([problem.jobs[job].name, *(part / HOUR for part in ticks), _longest_wait(account), earliest])
    total = f"Release to {'arrival' if problem.delivery.any() else 'finish'} (h)"
    headers = ["Job", "Delay (h)", total, *_PARTS, "Longest wait", timed(problem, "Late even alone, earliest")]
    return Grid("Late jobs", headers, rows).without_empty(*(h for h in _PARTS if h not in _ALWAYS), headers[-1])


def cause(holdup: Holdup) -> str:
    """Return the words for what an operation waited for."""
    if holdup.lacking is None:
        return "a break to pass, as it cannot pause"
    return str(holdup.lacking) if holdup.lacking.name else "room under the power limit"


def _longest_wait(account: Account) -> str:
    waits = [(wait.ticks, f"{wait.stage}, behind {', '.join(wait.behind[:3])}") for wait in account.waits]
    waits += [(holdup.ticks, f"{holdup.stage}, for {cause(holdup)}") for holdup in account.holdups]
    waits.append((account.for_parts, f"For its part {account.last_part}" if account.for_parts else ""))
    return max(waits, key=lambda wait: wait[0])[1]
