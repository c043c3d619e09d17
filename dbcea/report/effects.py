"""What news does to a plan, before any search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from dbcea.analysis.differences import finishes_in
from dbcea.files.findings import counted, some
from dbcea.model.calendar import HOUR, WEEK
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.progress.confirming import started_work
from dbcea.progress.news import Confirmation, News, OrderChange, OrderNews, Progress, origin
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief, short_moment

_NAMED, _MINUTE = 3, 60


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


def cautions(before: Schedule, after: Schedule, news: Sequence[News]) -> list[str]:
    """Return a sentence on each thing in the news that the plan after it does not show."""
    has_progress = any(isinstance(each, Progress) for each in news)
    return [*islice(_contradictions(before, after, news), _NAMED * has_progress), *_unplanned_pieces(after, news)]


def _unplanned_pieces(plan: Schedule, news: Iterable[News]) -> Iterator[str]:
    started = {plan.problem.jobs[job].name for job in plan.job[plan.begun].tolist()}
    for change in (each for each in news if isinstance(each, OrderChange) and each.order.job.name in started):
        old, new = change.before.job.quantity, change.order.job.quantity
        if isinstance(old, int | float) and isinstance(new, int | float) and new > old:
            yield (
                f"{change.order.job.name} has started, and its started steps get no time for the further pieces. "
                "If they need it, enter those pieces as a new order instead."
            )


def _contradictions(before: Schedule, after: Schedule, news: Sequence[News]) -> Iterator[str]:
    """Yield a sentence on each operation that a plan cannot show at its reported times, new or earlier ones."""
    shown = {(each.job, each.step): each for each in started_work(after, *[after.problem.now_tick] * 2)}
    said = {(c.job, c.step): c for c in started_work(before, *[before.problem.now_tick] * 2) if c.is_unbroken}
    said |= {(c.job, c.step): c for each in news if isinstance(each, Progress) for c in each.operations}
    changed = {each.order.job.name for each in news if isinstance(each, OrderNews)}
    gone = {(op.job, op.step) for op in before.operations if op.job not in changed} - shown.keys()
    monday = origin(after.problem) + after.problem.now_tick // WEEK * WEEK
    for key, told in ((key, told) for key, told in said.items() if told.is_timed and told.is_unbroken):
        if key in gone and (told.end or 0) > monday:
            yield (
                f"{told.job} at {told.stage} lies within other reported work, and is left out as finished. "
                "If one of the two reports is wrong, withdraw it."
            )
        elif key in shown and (times := _displaced(after.problem, told, shown[key])):
            yield f"{told.job} at {shown[key].stage} overlaps other reported work: {times[0]} is shown as {times[1]}."


def _displaced(problem: Problem, told: Confirmation, shown: Confirmation) -> list[str]:
    """Return a reported time and the one that is shown for it, if the start is later or the end another."""
    zero, pairs = origin(problem), [(told.start, shown.start, False), (told.end, shown.end, True)]
    for reported, instead, is_end in pairs if told.status == shown.status else ():
        if reported is None or instead is None or reported <= zero:
            continue
        if instead - reported >= _MINUTE or (is_end and reported - instead >= _MINUTE):
            return [short_moment(problem, moment - zero) for moment in (reported, instead)]
    return []
