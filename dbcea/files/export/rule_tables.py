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
from dbcea.files.tables.rules.terms import StepsByStage, Terms, as_needs, on_route, steps_by_stage, terms_of
from dbcea.model.calendar import HOUR
from dbcea.model.needs import holds_of
from dbcea.model.problem import Delivery, Hold, Job, Need, Problem
from dbcea.model.schedule import Schedule

_NO_CREW = "none"


def rule_grids(problem: Problem) -> list[Grid]:
    limits = [limit for limit in problem.power_limits if limit.factory in problem.factories]
    return [_needs(problem), _crews(problem), _delivery(problem), Grid("Power limits", ("Factory", "Max kW"), limits)]


def job_rules(problem: Problem) -> Grid:
    """Return a row for each job."""
    names = Names(job.name for job in problem.jobs)
    rows = [
        (joined_list(job.after, names.find) if job.after else None, job.destination if problem.deliveries else None)
        for job in problem.jobs
    ]
    return Grid("", ("After", "Destination"), rows).without_empty("After", "Destination")


def machine_rules(problem: Problem) -> Grid:
    """Return a row for each machine."""
    unit, size = time_unit(np.array([machine.wait_ticks for machine in problem.machines]))
    crews = _crew_names(problem)
    rows = [
        (m.wait_ticks / size or None, None if m.can_pause else "no", *_held(m.holds or None, crews))
        for m in problem.machines
    ]
    headers = (f"Wait after ({unit})", "Pause", "Crew", "People")
    return Grid("", headers, rows).without_empty(*headers)


def operation_rules(schedule: Schedule) -> Grid:
    """Return a row for each operation: who works on it, and how long the job then rests."""
    problem, crews = schedule.problem, _crew_names(schedule.problem)
    if not problem.rules:
        return Grid("", (), [()] * len(schedule.job))
    holds, held = holds_of(problem)
    cells = [_held(own or None, crews) for own in holds]
    pairs = zip(held[schedule.mode].tolist(), problem.waits[schedule.mode].tolist(), strict=True)
    headers = ("Crew", "People", "Wait after (h)")
    return Grid("", headers, [(*cells[kind], wait / HOUR or None) for kind, wait in pairs]).without_empty(*headers)


def _crew_names(problem: Problem) -> Names:
    return Names(row.name for row in problem.crews)


def _held(holds: Sequence[Hold] | None, crews: Names) -> tuple[str | None, int | None]:
    """Return the cells Crew and People."""
    if not holds:
        return None if holds is None else _NO_CREW, None
    if len(holds) == 1:
        return holds[0]
    parts = [crew if people == 1 else f"{people} × {crew}" for crew, people in holds]
    return joined_list(parts, lambda part: hold_in(part, crews)), None


def _needs(problem: Problem) -> Grid:
    """Return the products' needs, and a job's where it differs from its product."""
    layout, crews, machines = Layout(list(problem.machines)), _crew_names(problem), problem.machines
    usual = {product.name: product.needs for product in problem.products}
    names, owned = Names(usual), list[tuple[str, str, Need]]()
    for product in (product for product in problem.products if product.needs):
        needs = _restated(problem, layout, product.needs, (), steps_by_stage(machines, product.routing, 0))
        owned += [("", product.name, need) for need in needs]
    for index, job in enumerate(problem.jobs):
        inherited = usual.get(names.find(job.product) or "", ()) if job.product else ()
        if job.needs != inherited:
            needs = _restated(problem, layout, job.needs, inherited, steps_by_stage(machines, problem.routing, index))
            owned += [(job.name, "", need) for need in needs]
    unit, size = time_unit(np.array([need.wait_ticks or 0 for *_, need in owned]))
    rows: list[list[Entry]] = []
    for *owner, need in owned:
        step, wait = None if need.step is None else need.step or "0", need.wait_ticks and need.wait_ticks / size
        rows.append([*owner, need.factory, step, need.stage, need.machine, wait, *_held(need.holds, crews)])
    optional = ("Job", "Product", "Factory", "Step", "Machine", "Crew", "People")
    headers = ("Job", "Product", "Factory", "Step", "Stage", "Machine", f"Wait after ({unit})", "Crew", "People")
    return Grid("Needs", headers, rows).without_empty(*optional)


def _restated(
    problem: Problem, layout: Layout, needs: Sequence[Need], inherited: Sequence[Need], steps: StepsByStage
) -> tuple[Need, ...]:
    """Return needs for the machines, crews and steps that there are. The machine's own undoes an inherited one."""
    terms, crews = on_route(layout, terms_of(layout, needs), steps), {row[:2] for row in problem.crews}
    general = dict(terms)
    for key, (wait, holds) in on_route(layout, terms_of(layout, inherited), steps).items():
        machine = problem.machines[layout.stations[key[0]].machine]
        own = Terms(None if wait is None else machine.wait_ticks, None if holds is None else machine.holds)
        terms[key] = terms.get(key, Terms()).over(general.get((key[0], None), Terms())).over(own)
    for key, (wait, holds) in terms.items():
        factory = layout.stations[key[0]].factory
        terms[key] = Terms(wait, holds and tuple(hold for hold in holds if (factory, hold.crew) in crews))
    return as_needs(layout, terms)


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
    """Return the deliveries that a problem takes as 0, and that the reader wants stated."""
    factories = (problem.factories[f] for f in np.flatnonzero(problem.capable[index]) if job.destination)
    return [Delivery(f, job.destination, 0) for f in factories if routes.isdisjoint({(f, job.destination), (f, "")})]
