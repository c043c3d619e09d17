"""A Problem as the tables that read back into it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import groupby
from typing import TypeVar

import numpy as np

from dbcea.files.export.grid import Entry, Grid, time_unit, until, when
from dbcea.files.export.prices import day_names, price_grid
from dbcea.files.export.route_tables import RouteTables
from dbcea.files.export.rule_tables import job_rules, machine_rules, rule_grids
from dbcea.files.tables.cells.labels import CANCELLED
from dbcea.files.tables.cells.names import loose
from dbcea.files.tables.plant.shared_machines import is_bare_label
from dbcea.files.tables.recognise.headers import disguised
from dbcea.files.tables.routings.stage_order import common_order
from dbcea.files.tables.schema import DIFFERENT, KINDS, OPERATION_TEXTS, SAME_NAME
from dbcea.files.tables.table import Tariff
from dbcea.files.tables.vocabulary.units import UNIT_NAMES
from dbcea.model.calendar import DAY, WEEK, Span, into_week, merged
from dbcea.model.problem import USUAL_SPREAD, Machine, Problem, Stage

Trait = TypeVar("Trait", bound=Hashable)


def input_grids(problem: Problem) -> list[Grid]:
    weights, routes = _usual_weights(problem), RouteTables(problem)
    grids = [_jobs(problem, weights, routes), _factories(problem), routes.product_times(), routes.job_steps()]
    grids += [_settings(problem, weights, routes), _shifts(problem), _periods(problem, "Extra hours", "extra")]
    grids += [_periods(problem, "Downtime", "downtime"), _changeovers(problem)]
    grids += [_locked(problem), _prices(problem), *rule_grids(problem), _texts(problem)]
    return [grid for grid in grids if grid.rows]


def _grid(kind: str, rows: Sequence[Sequence[Entry]], units: Mapping[str, str] | None = None) -> Grid:
    """Return a table with the kind's usual columns, some of which have a unit."""
    units = units or {}
    return Grid(kind, [f"{field} ({units[field]})" if field in units else field for field in KINDS[kind].usual], rows)


def _hours_unless_dated(problem: Problem, *fields: str) -> dict[str, str]:
    return {} if problem.plan_start else dict.fromkeys(fields, "h")


def _usual_weights(problem: Problem) -> dict[int, float]:
    pairs = Counter((job.priority, job.weight) for job in problem.jobs).most_common()
    return dict(sorted({level: weight for (level, weight), _ in reversed(pairs) if level is not None}.items()))


def _jobs(problem: Problem, weights: dict[int, float], routes: RouteTables) -> Grid:
    rows: list[list[Entry]] = []
    for job in problem.jobs:
        usual = weights[job.priority] if job.priority is not None else None if weights else 1.0
        fields: dict[str, Entry] = {
            "Job": job.name,
            "Due": until(problem, job.due_tick),
            "Priority": job.priority,
            "Weight": None if job.weight == usual else job.weight,
            "Release": when(problem, job.release_tick) if job.release_tick else None,
            "Product": job.product,
            "Quantity": job.quantity,
            "Family": job.family,
            "Factory": job.factory,
        }
        rows.append([fields[field] for field in KINDS["Jobs"].usual])
    parts = [_grid("Jobs", rows, _hours_unless_dated(problem, "Due", "Release"))]
    parts.append(job_rules(problem))
    if any(job.cancelled for job in problem.jobs):
        parts.append(Grid("", ["Status"], [[CANCELLED if job.cancelled else None] for job in problem.jobs]))
    parts.append(Grid("", list(map(disguised, problem.detail_columns)), [job.details for job in problem.jobs]))
    parts.append(routes.job_columns())
    joined = [[cell for row in own for cell in row] for own in zip(*(part.rows for part in parts), strict=True)]
    return Grid("Jobs", [header for part in parts for header in part.headers], joined)


def _factories(problem: Problem) -> Grid:
    unit, size = time_unit(problem.restart_ticks)
    rules, restarts = (
        machine_rules(problem),
        ["Restart kWh", f"Restart time ({unit})"] * bool(problem.can_restart.any()),
    )

    def figures(index: int) -> list[Entry]:
        m = problem.machines[index]
        restart = [m.restart_kwh, None if m.restart_ticks is None else m.restart_ticks / size]
        return [m.processing_kw, m.idle_kw, *restart[: len(restarts)], *rules.rows[index]]

    def row(stage: Stage, index: int) -> list[Entry]:
        m = problem.machines[index]
        return [m.factory, stage.name, None, m.name, *figures(index), None if m.stage == stage.name else m.stage]

    rows: list[list[Entry]] = []
    for stage in _stages_in_order(problem):
        own = [row(stage, machine) for machine in stage.machines]
        is_shared = any(problem.machines[machine].other_stages for machine in stage.machines)
        if not is_shared and all(each[3:] == [f"M{n}", *own[0][4:]] for n, each in enumerate(own, 1)):
            own = [[*own[0][:2], len(own), None, *own[0][4:]]]
        rows += own
    headers = [*KINDS["Factories"].usual, *restarts, *rules.headers, "Shared with"]
    return Grid("Factories", headers, rows).without_empty("Shared with")


def _stages_in_order(problem: Problem) -> Iterator[Stage]:
    """Yield the stages. One that has only other stages' machines comes where the routes have it, if they agree."""
    own = set(problem.stage_of.tolist())
    if len(own) == len(problem.stages):
        yield from problem.stages
        return
    routing, names = problem.routing, np.array([stage.name for stage in problem.stages], object)
    routes = np.split(names[problem.stage_of_modes(routing.first_mode[:-1])], routing.first_operation[1:-1])
    for factory in range(len(problem.factories)):
        stages = {problem.stages[index].name: index for index in problem.stages_of(factory)}
        passed = {tuple(routes[route]) for route in np.flatnonzero(problem.route_factory == factory)}
        order = common_order(list(stages), [*passed, [name for name, index in stages.items() if index in own]])
        yield from (problem.stages[stages[name]] for name in order or stages)


def _settings(problem: Problem, weights: dict[int, float], routes: RouteTables) -> Grid:
    rows: list[Sequence[Entry]] = [("Plan start", problem.plan_start), ("Time unit", UNIT_NAMES[problem.time_unit])]
    rows += [(f"Priority {level} weight", weight) for level, weight in weights.items()]
    rows += [
        ("Energy price", problem.energy_price),
        ("Currency", problem.currency or None),
        ("CO2 per kWh", problem.co2_per_kwh),
        ("Delay cost", problem.delay_cost),
        ("Minimise", problem.minimise if problem.prices or problem.minimise != "energy" else None),
        ("Price surcharge", problem.price_surcharge or None),
        ("Time zone", problem.time_zone or None),
        ("Safety margin", _duration(problem.safety_margin) if problem.safety_margin else None),
        ("Time spread", None if problem.time_spread == USUAL_SPREAD else f"{100 * problem.time_spread:.10g}%"),
    ]
    names = Counter((m.factory, loose(m.name)) for m in problem.machines if not is_bare_label(m.name))
    rows += [*routes.settings(), (SAME_NAME, DIFFERENT if len(names) < names.total() else None)]
    if problem.now_tick:
        rows.append(("Now", problem.date(problem.now_tick) or f"{problem.now_tick} s"))
    return _grid("Settings", [row for row in rows if row[1] is not None])


def _duration(ticks: int) -> str:
    unit, size = time_unit(np.array([ticks]))
    return f"{ticks / size:.15g} {unit}"


def _by_scope(problem: Problem, trait: Callable[[Machine], Trait]) -> Iterator[tuple[tuple[str, str, str], Trait]]:
    """Yield a trait for each whole factory or stage whose machines share it, and otherwise for each machine."""
    for number, group in groupby(problem.stages, lambda stage: stage.factory):
        factory = problem.factories[number]
        stages = {s.name: {problem.machines[m].name: trait(problem.machines[m]) for m in s.machines} for s in group}
        if len(shared := {own for traits in stages.values() for own in traits.values()}) == 1:
            yield (factory, "", ""), shared.pop()
            continue
        for stage, traits in stages.items():
            if len(shared := set(traits.values())) == 1:
                yield (factory, stage, ""), shared.pop()
            else:
                yield from (((factory, stage, name), own) for name, own in traits.items())


def _shifts(problem: Problem) -> Grid:
    rows: list[list[Entry]] = []
    for scope, weekly in _by_scope(problem, lambda machine: machine.calendar.weekly):
        if weekly != ((0, WEEK),) and problem.plan_start:
            rows += [[*scope, *shift] for shift in _weekly_shifts(weekly, into_week(problem.plan_start))]
    return _grid("Shifts", rows)


def _weekly_shifts(weekly: tuple[Span, ...], offset: int) -> Iterator[tuple[str, timedelta, timedelta]]:
    days: dict[Span, list[int]] = {}
    three_weeks = merged(
        (week + begin + offset, week + end + offset) for week in (-WEEK, 0, WEEK) for begin, end in weekly
    )
    for begin, end in (span for span in three_weeks if offset <= span[0] < offset + WEEK):
        for start in range(begin, end, DAY):
            days.setdefault((start % DAY, min(end, start + DAY) % DAY), []).append(start // DAY % 7)
    for (begin, end), numbers in days.items():
        yield day_names(numbers), timedelta(seconds=begin), timedelta(seconds=end)


def _periods(problem: Problem, kind: str, field: str) -> Grid:
    """Return the table of one of the calendars' fields of dated spans."""
    spans = sorted({span for calendar in problem.calendars for span in getattr(calendar, field)})
    rows: list[list[Entry]] = []
    for span in spans:
        scopes = _by_scope(problem, lambda machine: span in getattr(machine.calendar, field))  # noqa: B023
        rows += [[*scope, when(problem, span[0]), until(problem, span[1])] for scope, down in scopes if down]
    return _grid(kind, rows, _hours_unless_dated(problem, "From", "To"))


def _changeovers(problem: Problem) -> Grid:
    unit, size = time_unit(np.array([rule.ticks for rule in problem.changeovers]))
    rows = [(c.factory, c.stage, c.machine, c.from_family, c.to_family, c.ticks / size) for c in problem.changeovers]
    return _grid("Changeovers", rows, {"Time": unit}).without_empty("Machine")


def _texts(problem: Problem) -> Grid:
    jobs = {"", *(job.name for job in problem.jobs)}
    return _grid(OPERATION_TEXTS, [row for row in problem.operation_texts if row.job in jobs])


def _prices(problem: Problem) -> Grid:
    rows = tuple(row for row in problem.prices if row.factory in ("", *problem.factories))
    return price_grid(Tariff(rows, problem.plan_start, problem.currency))


def _locked(problem: Problem) -> Grid:
    """Return the locks. One has a step only where it, or its timing, needs one."""
    rows: list[list[Entry]] = []
    for lock, mode in zip(problem.locks, problem.locked.mode.tolist(), strict=True):
        job, m, timing = problem.jobs[lock.job], problem.machines[lock.machine], problem.timing_of(mode)
        has_step = lock.step is not None or (timing is not None and timing.step is not None)
        times = (timing.planned / 60, timing.real and timing.real / 60) if timing else (None, None)
        where = m.factory, problem.stage_name_of(mode), m.name, when(problem, lock.start_tick)
        rows.append([job.name, *where, (problem.step_of(mode) or "0") if has_step else None, *times])
    more = ("Step", "Time as planned (min)", "Time as reported (min)")
    grid = _grid("Locked", rows, _hours_unless_dated(problem, "Start"))
    return grid._replace(headers=[*grid.headers, *more]).without_empty(*more)
