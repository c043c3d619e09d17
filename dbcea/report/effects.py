"""What news does to a plan, before any search."""

from __future__ import annotations

from collections.abc import Iterable

from dbcea.analysis.differences import finishes_in
from dbcea.files.findings import counted, some
from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule
from dbcea.progress.confirming import started_work
from dbcea.progress.news import News, Progress, origin
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief, short_moment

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


def contradictions(before: Schedule, after: Schedule, news: Iterable[News]) -> list[str]:
    """Return a sentence on each operation that a plan cannot show at its reported times, new or earlier ones."""
    shown = {(each.job, each.step): each for each in started_work(after, *[after.problem.now_tick] * 2)}
    said = {(c.job, c.step): c for c in started_work(before, *[before.problem.now_tick] * 2) if c.is_unbroken}
    said |= {(c.job, c.step): c for each in news if isinstance(each, Progress) for c in each.operations}
    zero, found = origin(after.problem), []
    for key, told in said.items():
        if (own := shown.get(key)) and told.is_timed and told.is_unbroken and told.status == own.status:
            pairs = (
                (a, b) for a, b in ((told.start, own.start), (told.end, own.end)) if a is not None and b is not None
            )
            if wrong := [(a, b) for a, b in pairs if a > zero and abs(a - b) >= 60]:
                reported, instead = (short_moment(after.problem, moment - zero) for moment in wrong[0])
                found.append(
                    f"{told.job} at {own.stage} overlaps other reported work: {reported} is shown as {instead}."
                )
    return found[:_NAMED]
