"""A plan's figures as rows of a name, a value and a unit."""

from __future__ import annotations

from collections.abc import Iterator

from dbcea.files.export.grid import Entry, Grid, when
from dbcea.model.figures import Point, late_by_priority, point_of
from dbcea.model.problem import Problem
from dbcea.model.schedule import DECIMALS, Schedule
from dbcea.model.timing import steps_to

Figure = tuple[str, Entry, str]


def summary(schedule: Schedule, by_due_date: Point | None = None) -> Grid:
    problem, rows = schedule.problem, list(own_figures(schedule))
    if by_due_date:
        rows += _against_due_date(problem, point_of(schedule), by_due_date)
    rows += _steps(schedule)
    if problem.plan_start:
        rows.append(("Plan start", problem.plan_start, ""))
    return Grid("Summary", ("Figure", "Value", "Unit"), rows)


def own_figures(schedule: Schedule) -> Iterator[Figure]:
    problem, point = schedule.problem, point_of(schedule)
    processing, changeover, idle = (float(part.sum()) for part in schedule.energy)
    yield "Energy (TEC)", point.tec, "kWh"
    yield "Weighted delay (TWD)", point.twd, "weighted hours"
    yield "Late jobs", point.late_jobs, f"of {len(problem.jobs):,} jobs"
    for level, (count, total) in late_by_priority(schedule).items():
        yield f"Late jobs of priority {level}", count, f"of {total:,} jobs"
    yield "Last job finishes", when(problem, point.finish_tick), "" if problem.plan_start else "hours after the start"
    yield "Processing energy", processing, "kWh"
    if problem.changeovers:
        yield "Changeover energy", changeover, "kWh"
    yield "Idle energy", idle, "kWh"
    yield "Above the energy floor", round(point.tec - problem.energy_floor, DECIMALS), "kWh"
    if problem.energy_price is not None:
        yield "Energy cost", point.tec * problem.energy_price, _currency(problem)
    if problem.delay_cost is not None:
        yield "Cost of delay", point.twd * problem.delay_cost, _currency(problem)
    if problem.co2_per_kwh is not None:
        yield "CO2", point.tec * problem.co2_per_kwh, "kg"


def _currency(problem: Problem) -> str:
    return problem.currency or "in the price's currency"


def _against_due_date(problem: Problem, point: Point, by_due_date: Point) -> Iterator[Figure]:
    saved = round(by_due_date.tec - point.tec, DECIMALS)
    yield "Late jobs if planned by due date", by_due_date.late_jobs, f"of {len(problem.jobs):,} jobs"
    yield "Weighted delay if planned by due date", by_due_date.twd, "weighted hours"
    yield "Energy saved against planning by due date", saved, "kWh"
    if problem.energy_price is not None:
        yield "Energy cost saved against planning by due date", saved * problem.energy_price, _currency(problem)


def _steps(schedule: Schedule) -> Iterator[Figure]:
    """They add up to the plan's own figures."""
    steps = steps_to(schedule)
    before, shifted, plan = map(point_of, steps)
    yield "Energy before right-shifting", before.tec, "kWh"
    yield "Saved by right-shifting", round(before.tec - shifted.tec, DECIMALS), "kWh"
    if steps.holds_back:
        yield "Saved by holding back", round(shifted.tec - plan.tec, DECIMALS), "kWh"
        yield "Delay before holding back", shifted.twd, "weighted hours"
        yield "Delay added by holding back", round(plan.twd - shifted.twd, DECIMALS), "weighted hours"
        yield "Late jobs added by holding back", plan.late_jobs - shifted.late_jobs, "jobs"
