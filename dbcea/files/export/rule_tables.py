"""The further rules as the columns and tables that read back into them. Each is empty where it is not in use."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from dbcea.files.export.grid import Entry, Grid, time_unit, timed, until, when
from dbcea.files.export.prices import day_names
from dbcea.files.tables.cells.holds import hold_in
from dbcea.files.tables.cells.lists import joined_list
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.needs import Terms, as_needs
from dbcea.legacy.matrices import holds_of
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Delivery, Hold, Job, Need, Problem
from dbcea.model.schedule import Schedule

_NO_CREW = "none"


def rule_grids(problem: Problem) -> list[Grid]:
    limits = [limit for limit in problem.power_limits if limit.factory in problem.factories]
    return [_needs(problem), _crews(problem), _delivery(problem), Grid("Power limits", ("Factory", "Max kW"), limits)]


def job_rules(problem: Problem) -> Grid:
    """A row for each job."""
    names = Names(job.name for job in problem.jobs)
    rows = [
        (joined_list(job.after, names.find) if job.after else None, job.destination if problem.deliveries else None)
        for job in problem.jobs
    ]
    return Grid("", ("After", "Destination"), rows).without_empty("After", "Destination")


def machine_rules(problem: Problem) -> Grid:
    """A row for each machine."""
    unit, size = time_unit(np.array([machine.wait_ticks for machine in problem.machines]))
    crews = _crew_names(problem)
    rows = [
        (m.wait_ticks / size or None, None if m.can_pause else "no", *_held(m.holds or None, crews))
        for m in problem.machines
    ]
    headers = (f"Wait after ({unit})", "Pause", "Crew", "People")
    return Grid("", headers, rows).without_empty(*headers)


def operation_rules(schedule: Schedule) -> Grid:
    """A row for each operation: who works on it, and how long the job then rests."""
    problem, crews = schedule.problem, _crew_names(schedule.problem)
    if not problem.rules:
        return Grid("", (), [()] * len(schedule.job))
    holds, held = holds_of(problem)
    cells, operations = [_held(own or None, crews) for own in holds], (schedule.job, schedule.machine)
    pairs = zip(held[operations].tolist(), problem.wait[operations].tolist(), strict=True)
    headers = ("Crew", "People", "Wait after (h)")
    return Grid("", headers, [(*cells[kind], wait / HOUR or None) for kind, wait in pairs]).without_empty(*headers)


def _crew_names(problem: Problem) -> Names:
    return Names(row.name for row in problem.crews)


def _held(holds: Sequence[Hold] | None, crews: Names) -> tuple[str | None, int | None]:
    """The cells Crew and People."""
    if not holds:
        return None if holds is None else _NO_CREW, None
    if len(holds) == 1:
        return holds[0]
    parts = [crew if people == 1 else f"{people} × {crew}" for crew, people in holds]
    return joined_list(parts, lambda part: hold_in(part, crews)), None


def _needs(problem: Problem) -> Grid:
    """A job has rows only where it differs from its product."""
    layout, crews = Layout(list(problem.machines)), _crew_names(problem)
    usual = {product.name: product.needs for product in problem.products}
    names = Names(usual)
    owned = [("", name, need) for name, needs in usual.items() for need in _restated(problem, layout, needs, ())]
    for job in problem.jobs:
        inherited = usual.get(names.find(job.product) or "", ()) if job.product else ()
        if job.needs != inherited:
            owned += [(job.name, "", need) for need in _restated(problem, layout, job.needs, inherited)]
    unit, size = time_unit(np.array([need.wait_ticks or 0 for *_, need in owned]))
    rows: list[list[Entry]] = [
        [*owner, *need[:3], None if need.wait_ticks is None else need.wait_ticks / size, *_held(need.holds, crews)]
        for *owner, need in owned
    ]
    optional = ("Job", "Product", "Factory", "Machine", "Crew", "People")
    headers = ("Job", "Product", "Factory", "Stage", "Machine", f"Wait after ({unit})", "Crew", "People")
    return Grid("Needs", headers, rows).without_empty(*optional)


def _restated(problem: Problem, layout: Layout, needs: Sequence[Need], inherited: Sequence[Need]) -> tuple[Need, ...]:
    """For the machines and crews that there are. To undo an inherited need, the machine's own is stated."""
    terms, crews = _terms(problem, needs), {row[:2] for row in problem.crews}
    for index, (wait, holds) in _terms(problem, inherited).items():
        machine = problem.machines[index]
        own = Terms(None if wait is None else machine.wait_ticks, None if holds is None else machine.holds)
        terms[index] = terms.get(index, Terms()).over(own)
    for index, (wait, holds) in terms.items():
        factory = problem.machines[index].factory
        terms[index] = Terms(wait, holds and tuple(hold for hold in holds if (factory, hold.crew) in crews))
    return as_needs(layout, terms)


def _terms(problem: Problem, needs: Sequence[Need]) -> dict[int, Terms]:
    terms: dict[int, Terms] = {}
    for need in sorted(needs, key=lambda need: (bool(need.machine), bool(need.factory))):
        for index, m in enumerate(problem.machines):
            if need.stage == m.stage and need.factory in ("", m.factory) and need.machine in ("", m.name):
                terms[index] = Terms(need.wait_ticks, need.holds).over(terms.get(index, Terms()))
    return terms


def _crews(problem: Problem) -> Grid:
    rows: list[list[Entry]] = []
    for row in (row for row in problem.crews if row.factory in problem.factories):
        times: list[Entry] = [None, None, None]
        if row.days:
            times = [day_names(row.days), timedelta(seconds=row.start), timedelta(seconds=row.end)]
        elif row.is_dated:
            times = [None, when(problem, row.start), until(problem, row.end)]
        rows.append([row.factory, row.name, row.size, *times])
    headers = ["Factory", "Crew", "Size", "Days", timed(problem, "From"), timed(problem, "To")]
    kept = [column for column in range(len(headers)) if any(row[column] is not None for row in rows)]
    return Grid("Crews", [headers[c] for c in kept], [[row[c] for c in kept] for row in rows])


def _delivery(problem: Problem) -> Grid:
    rows = [row for row in problem.deliveries if row.factory in problem.factories]
    routes = {row[:2] for row in rows}
    for index, job in enumerate(problem.jobs if rows else ()):
        rows += (unlisted := _unlisted(problem, index, job, routes))
        routes |= {row[:2] for row in unlisted}
    unit, size = time_unit(np.array([row.ticks for row in rows]))
    return Grid(
        "Delivery", ("Factory", "Destination", f"Time ({unit})"), [(*row[:2], row.ticks / size) for row in rows]
    )


def _unlisted(problem: Problem, index: int, job: Job, routes: set[tuple[str, str]]) -> list[Delivery]:
    """A problem takes these as 0, but the reader wants that said."""
    factories = (problem.factories[f] for f in np.flatnonzero(problem.capable[index]) if job.destination)
    return [Delivery(f, job.destination, 0) for f in factories if routes.isdisjoint({(f, job.destination), (f, "")})]
