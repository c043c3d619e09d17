"""A quote in words."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.differences import moved_jobs
from dbcea.analysis.replay import replay
from dbcea.analysis.safety_margin import in_words
from dbcea.files.export.grid import Entry, Grid, timed, unique, until, when
from dbcea.files.findings import counted
from dbcea.model.calendar import HOUR
from dbcea.planning.quote import Enquiry, Quote
from dbcea.report.text import deadline, job_end, moment, percent

_MOST_DETAILS = 3


def headline(enquiry: Enquiry, quote: Quote) -> str:
    place = f", from {quote.factory}" if len(enquiry.problem.factories) > 1 else ""
    return f"Earliest delivery: {moment(enquiry.problem, enquiry.promise(quote.arrival))}{place}"


def conditions(enquiry: Enquiry, quote: Quote) -> list[str]:
    """Return sentences on what the earliest date rests on."""
    problem, lines = enquiry.problem, ["No other job is late because of it."]
    if enquiry.margin:
        lines[0] += f" The date includes the safety margin of {in_words(enquiry.margin)}."
    if quote.arrival < (in_place := int(enquiry.in_place.arrival[enquiry.job])):
        moved = counted(len(moved_jobs(enquiry.before, quote.plan) - {problem.jobs[quote.job].name}), "other job")
        lines.append(
            f"To make room, {moved} would change machine or place in the order. "
            f"With none of that, the date is {moment(problem, enquiry.promise(in_place))}."
        )
    likely = int(replay(quote.plan).likely_arrival[quote.job])
    if likely > enquiry.promise(quote.arrival):
        spread, date = percent(problem.time_spread), moment(problem, likely)
        lines.append(f"With times varying by {spread}, it {_ends(enquiry)} by {date} nine times in ten.")
    return lines


def verdict(enquiry: Enquiry, wanted: int, quote: Quote | None) -> str:
    """Return whether a wanted date can be met, and at what price. `quote` is None if nothing meets it."""
    problem, date = enquiry.problem, deadline(enquiry.problem, wanted)
    if quote is None:
        soonest = moment(problem, enquiry.soonest)
        return f"It cannot be delivered by {date}. Even ahead of all other work, it {_ends(enquiry)} {soonest}."
    late = int(made_late(enquiry, quote).sum())
    price = (
        f"{counted(late, 'other job')} would be late, or later than planned" if late else "no other job is late for it"
    )
    text = f"It can be delivered by {date}, from {quote.factory}, {'but' if late else 'and'} {price}."
    if squeezed := int(np.count_nonzero(quote.harm)) - late + (quote.arrival > wanted - enquiry.margin):
        text += f" {counted(squeezed, 'job')} would have less than the safety margin."
    return text


def _ends(enquiry: Enquiry) -> str:
    return "arrives" if enquiry.problem.delivery[enquiry.job].any() else "is finished"


def made_late(enquiry: Enquiry, quote: Quote) -> NDArray[np.bool_]:
    """Return whether each job is later past its true due date than it was."""
    return np.asarray(quote.plan.delay > enquiry.before.delay)


def late_for_it(enquiry: Enquiry, quote: Quote) -> Grid:
    """Return the jobs made late, the largest weighted delay first, with the first of the planner's own columns."""
    problem, added = enquiry.problem, quote.plan.delay - enquiry.before.delay
    rows: list[list[Entry]] = []
    for index in sorted(np.flatnonzero(made_late(enquiry, quote)), key=lambda j: -added[j] * problem.weights[j]):
        job, ends = problem.jobs[index], (when(problem, s.arrival[index]) for s in (enquiry.before, quote.plan))
        facts = (job.priority, job.product, *job.details[:_MOST_DETAILS])
        rows.append([job.name, until(problem, job.due_tick), *ends, int(added[index]) / HOUR, *facts])
    times = (timed(problem, header) for header in ("Due", f"Planned {job_end(problem)}", f"New {job_end(problem)}"))
    headers = unique(("Job", *times, "Added delay (h)", "Priority", "Product", *problem.detail_columns[:_MOST_DETAILS]))
    return Grid("Late for it", headers, rows).without_empty(*headers[5:])
