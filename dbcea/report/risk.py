"""A replay in words and as a table."""

from __future__ import annotations

import numpy as np

from dbcea.analysis.replay import Replay
from dbcea.files.export.grid import Entry, Grid, timed, until, when
from dbcea.report.text import job_end, percent


def outlook(own: Replay, by_due_date: Replay | None) -> str:
    other = f", against {_expected(by_due_date).replace('no', 'none')} by due date" if by_due_date else ""
    noun = "job" if _expected(own) == "1" else "jobs"
    return f"With times varying by {percent(own.plan.problem.time_spread)}, expect {_expected(own)} late {noun}{other}."


def _expected(replay: Replay) -> str:
    late = replay.late_jobs
    return f"{late:,.0f}" if late >= 10 else f"{late:.1f}".removesuffix(".0") if late >= 0.05 else "no"


def jobs_at_risk(own: Replay, by_due_date: Replay | None) -> Grid:
    """Return a row for each job that is late in some replay of either plan, the riskiest first."""
    problem, risk = own.plan.problem, own.risk
    other = by_due_date.risk if by_due_date else np.zeros_like(risk)
    likely = own.likely_arrival
    rows: list[list[Entry]] = []
    for index in np.lexsort((-other, -risk))[: np.count_nonzero(risk + other)].tolist():
        job = problem.jobs[index]
        shares = [_in_percent(risk[index]), _in_percent(other[index]) if by_due_date else None]
        times = until(problem, job.due_tick), when(problem, own.plan.arrival[index]), when(problem, likely[index])
        rows.append([job.name, *shares, *times, job.priority])
    dates = (timed(problem, header) for header in ("Due", f"Planned {job_end(problem)}", "Nine times in ten by"))
    headers = ("Job", "Risk of being late (%)", "By due date (%)", *dates, "Priority")
    return Grid("Risk", headers, rows).without_empty("Priority", *(() if by_due_date else (headers[2],)))


def _in_percent(share: float) -> int:
    """Return a share in whole per cent. 0 and 100 are kept for never and always."""
    return int(np.clip(round(100 * share), share > 0, 99 + (share == 1)))
