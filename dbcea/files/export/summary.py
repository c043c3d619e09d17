"""A plan's figures as rows of a name, a value and a unit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from dbcea.analysis import measure as measures
from dbcea.analysis.figures import Point, late_by_priority, point_of
from dbcea.analysis.measure import CO2, ENERGY, Measure
from dbcea.analysis.replay import replay
from dbcea.analysis.safety_margin import with_margin
from dbcea.analysis.shift_steps import HOLDING_BACK, RIGHT_SHIFTING, moves, steps_to
from dbcea.files.export.grid import Entry, Grid, when
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import DECIMALS, Schedule

Figure = tuple[str, Entry, str]


def summary(schedule: Schedule, by_due_date: Point | None = None, *, edited: bool = False) -> Grid:
    problem, rows = schedule.problem, list(own_figures(schedule))
    if by_due_date:
        rows += _against_due_date(problem, point_of(schedule), by_due_date)
    rows += [("Edited by hand", "yes", "")] if edited else _steps(schedule)
    if problem.plan_start:
        rows.append(("Plan start", problem.plan_start, ""))
    return Grid("Summary", ("Figure", "Value", "Unit"), rows)


def own_figures(schedule: Schedule) -> Iterator[Figure]:
    problem, point = schedule.problem, point_of(schedule)
    first = measures.listed(problem)
    yield from _totals(first, point)
    yield "Weighted delay (TWD)", point.twd, _delay_unit(problem)
    if problem.safety_margin:
        yield "Safety margin", problem.safety_margin / HOUR, "hours"
    yield "Late jobs", point.late_jobs, f"of {len(problem.jobs):,} jobs"
    for level, (count, total) in late_by_priority(schedule).items():
        yield f"Late jobs of priority {level}", count, f"of {total:,} jobs"
    if problem.time_spread:
        spread = f"if times vary by {100 * problem.time_spread:.4g}%"
        yield "Late jobs to expect", round(replay(schedule).late_jobs, 1), spread
    yield "Last job finishes", when(problem, point.finish_tick), "" if problem.plan_start else "hours after the start"
    yield from _energy_parts(schedule)
    yield from _above_the_floor(problem, point)
    yield "Peak power", schedule.peak_kw, "kW"
    yield from _totals([measure for measure in (measures.cost(problem),) if measure not in first], point)
    if problem.delay_cost is not None:
        yield f"Cost of delay{with_margin(problem)}", point.twd * problem.delay_cost, _unit(measures.cost(problem))
    yield from _totals([] if CO2 in first else [CO2], point)


def _delay_unit(problem: Problem) -> str:
    return f"weighted hours{with_margin(problem)}"


def _name(measure: Measure) -> str:
    return {"energy": "Energy", "cost": "Energy cost"}.get(measure.name, measure.title)


def _unit(measure: Measure) -> str:
    return measure.unit or "in the price's currency"


def _totals(wanted: Iterable[Measure], point: Point) -> Iterator[Figure]:
    for measure in wanted:
        if measure.knows(point):
            yield "Energy (TEC)" if measure == ENERGY else _name(measure), measure.of(point), _unit(measure)


def _energy_parts(schedule: Schedule) -> Iterator[Figure]:
    """Yield the parts of the energy, which add up to the TEC."""
    problem, kwh = schedule.problem, schedule.energy
    yield "Processing energy", float(kwh.processing.sum()), "kWh"
    if problem.changeovers:
        yield "Changeover energy", float(kwh.changeover.sum()), "kWh"
    yield "Idle energy", float((kwh.idle - schedule.restart_kwh).sum()), "kWh"
    if problem.can_restart.any():
        yield "Restart energy", float(schedule.restart_kwh.sum()), "kWh"
        yield "Switch-offs", int(schedule.is_off.sum()), ""


def _above_the_floor(problem: Problem, point: Point) -> Iterator[Figure]:
    measure = measures.minimised(problem)
    if measure != ENERGY and measure.knows(point) and problem.floor is not None:
        yield f"Above the {measure.name} floor", round(measure.of(point) - problem.floor, DECIMALS), _unit(measure)
    yield "Above the energy floor", round(point.tec - problem.energy_floor, DECIMALS), "kWh"


def _against_due_date(problem: Problem, point: Point, by_due_date: Point) -> Iterator[Figure]:
    yield "Late jobs if planned by due date", by_due_date.late_jobs, f"of {len(problem.jobs):,} jobs"
    yield "Weighted delay if planned by due date", by_due_date.twd, _delay_unit(problem)
    for measure in dict.fromkeys([*measures.listed(problem), measures.cost(problem)]):
        if measure.knows(point, by_due_date):
            saving, name, unit = measures.saving(measure, point, by_due_date), _name(measure), _unit(measure)
            yield f"{name} saved against planning by due date", saving.total, unit
            if measure in measures.by_time(problem):
                yield f"{name} saved by fewer kWh", saving.by_kwh, unit
                yield f"{name} saved by {measure.better} {measures.what_sets_rates(problem)}", saving.by_hours, unit


def _steps(schedule: Schedule) -> Iterator[Figure]:
    """Yield the figures before right-shifting and what each move saves, which add up to the plan's own."""
    problem, steps = schedule.problem, steps_to(schedule)
    before, shifted, plan = map(point_of, steps)
    reached = {name: point_of(result) for name, result in moves(steps).items()}
    for measure in measures.listed(schedule.problem):
        if measure.knows(before, *reached.values()):
            yield from _savings(measure, before, reached)
    if HOLDING_BACK in reached:
        yield "Delay before holding back", shifted.twd, _delay_unit(problem)
        yield "Delay added by holding back", round(plan.twd - shifted.twd, DECIMALS), _delay_unit(problem)
        yield "Late jobs added by holding back", plan.late_jobs - shifted.late_jobs, "jobs"


def _savings(measure: Measure, before: Point, reached: dict[str, Point]) -> Iterator[Figure]:
    unit, saved = _unit(measure), "Saved" if measure == ENERGY else f"{_name(measure)} saved"
    yield f"{_name(measure)} before {RIGHT_SHIFTING}", measure.of(before), unit
    for (move, after), earlier in zip(reached.items(), (before, *reached.values()), strict=False):
        yield f"{saved} by {move}", round(measure.of(earlier) - measure.of(after), DECIMALS), unit
