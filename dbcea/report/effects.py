"""What news does to a plan, before any search."""

from __future__ import annotations

from dbcea.analysis.differences import finishes_in
from dbcea.files.findings import counted, some
from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief

_NAMED = 3


def effect(before: Schedule, after: Schedule) -> tuple[list[str], bool]:
    """Return sentences on the late jobs and on those that finish later, and whether any job is newly late."""
    was_late = {job.name for job, delay in zip(before.problem.jobs, before.delay, strict=True) if delay}
    names, was = [job.name for job in after.problem.jobs], finishes_in(before, after.problem)
    late = sorted(
        ((delay, name) for name, delay in zip(names, after.delay.tolist(), strict=True) if delay), reverse=True
    )
    later = [
        end - was[name] for name, end in zip(names, after.finish.tolist(), strict=True) if end > was.get(name, end)
    ]
    against = "" if len(late) == len(was_late) else f" instead of {len(was_late) or 'none'}"
    lines = [f"{late_jobs(len(late))}{against}."]
    if newly := [f"{name} ({brief(delay / HOUR)} h)" for delay, name in late if name not in was_late]:
        lines.append(f"Newly late: {some(newly, _NAMED)}.")
    if later:
        lines.append(
            f"{counted(len(later), 'job finishes', 'jobs finish')} later, by up to {brief(max(later) / HOUR)} h."
        )
    return lines, bool(newly)
