"""A Problem as the tables that read back into it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dbcea.files.export.grid import Entry, Grid, time_unit, until, when
from dbcea.files.export.prices import day_names, price_grid
from dbcea.files.export.rule_tables import job_rules, machine_rules, rule_grids
from dbcea.files.tables.cells.labels import CANCELLED
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.recognise.headers import disguised
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Tariff
from dbcea.files.tables.vocabulary.units import UNIT_NAMES
from dbcea.legacy.matrices import product_row
from dbcea.model.calendar import DAY, WEEK, Span, into_week, merged
from dbcea.model.problem import CANNOT, USUAL_SPREAD, Machine, Problem
from dbcea.model.product import Product

Trait = TypeVar("Trait", bound=Hashable)
_BARRED = -2  # as CANNOT, where a blank would stand for the time of the job's product


def input_grids(problem: Problem) -> list[Grid]:
    weights = _usual_weights(problem)
    grids = [_jobs(problem, weights), _factories(problem), _product_times(problem), _settings(problem, weights)]
    grids += [_shifts(problem), _downtime(problem), _changeovers(problem), _locked(problem), _prices(problem)]
    return [grid for grid in (*grids, *rule_grids(problem)) if grid.rows]


def _grid(kind: str, rows: Sequence[Sequence[Entry]], units: Mapping[str, str] | None = None) -> Grid:
    """Under the kind's usual columns, some of which have a unit."""
    units = units or {}
    return Grid(kind, [f"{field} ({units[field]})" if field in units else field for field in KINDS[kind].usual], rows)


def _hours_unless_dated(problem: Problem, *fields: str) -> dict[str, str]:
    return {} if problem.plan_start else dict.fromkeys(fields, "h")


def _usual_weights(problem: Problem) -> dict[int, float]:
    pairs = Counter((job.priority, job.weight) for job in problem.jobs).most_common()
    return dict(sorted({level: weight for (level, weight), _ in reversed(pairs) if level is not None}.items()))


def _own_times(problem: Problem) -> NDArray[np.int64]:
    """The ticks, blank for a job that has its product's times and in a factory that lacks a stage for the job."""
    ticks = problem.ticks.copy()
    for factory in range(len(problem.factories)):
        blocked = (problem.stage_ticks[problem.stages_of(factory)] == CANNOT).any(axis=0)
        ticks[np.ix_(blocked, problem.factory_of == factory)] = CANNOT
    size = _product_unit(problem)[1]
    products = {product.name: _as_written(product, size) for product in problem.products}
    names = Names(products)
    for index, job in enumerate(problem.jobs):
        if product := products.get(names.find(job.product) or ""):
            quantity = job.quantity if isinstance(job.quantity, int | float) else 0
            if quantity > 0 and np.array_equal(
                problem.ticks[index], product_row(product, problem, product.for_quantity(quantity).ticks)
            ):
                ticks[index] = CANNOT
            else:
                ticks[index, (ticks[index] == CANNOT) & (product_row(product, problem, product.seconds) != CANNOT)] = (
                    _BARRED
                )
    return ticks


def _product_unit(problem: Problem) -> tuple[str, int]:
    return time_unit(np.array([time for product in problem.products for time in (*product.seconds, *product.setup)]))


def _as_written(product: Product, size: int) -> Product:
    """A workbook keeps 16 digits, which can turn the rounding of a job's time."""
    return replace(product, seconds=tuple(s if s <= 0 else float(f"{s / size:.16g}") * size for s in product.seconds))


def _time_columns(problem: Problem, times: NDArray[Any]) -> Iterator[tuple[tuple[str, str, str], int]]:
    """A name and a machine for each stage whose machines take the same times, and otherwise for each machine."""
    for stage in problem.stages:
        same = not np.ptp(times[:, stage.columns], axis=1).any()
        for index in stage.machines[:1] if same else stage.machines:
            machine = problem.machines[index]
            yield (machine.factory, machine.stage, "" if same else machine.name), index


def _jobs(problem: Problem, weights: dict[int, float]) -> Grid:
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
    parts.append(job_times(problem))
    joined = [[cell for row in own for cell in row] for own in zip(*(part.rows for part in parts), strict=True)]
    return Grid("Jobs", [header for part in parts for header in part.headers], joined)


def job_times(problem: Problem) -> Grid:
    """A row for each job, with those of its times that are not its product's."""
    ticks = _own_times(problem)
    unit, size = time_unit(ticks)
    columns = list(_time_columns(problem, ticks)) if (ticks != CANNOT).any() else []
    words: dict[int, Entry] = {CANNOT: None, _BARRED: "no"}
    times = ticks[:, [index for _, index in columns]].tolist()
    rows = [[time / size if time >= 0 else words[time] for time in row] for row in times]
    return Grid("Times", [f"{' / '.join(filter(None, name))} ({unit})" for name, _ in columns], rows)


def _product_times(problem: Problem) -> Grid:
    unit, size = _product_unit(problem)
    setups = [product_row(p, problem, p.setup).clip(0).tolist() for p in problem.products]
    runs = [product_row(p, problem, p.seconds).tolist() for p in problem.products]
    times = np.array([*runs, *setups]).reshape(-1, len(problem.machines))
    columns = list(_time_columns(problem, times))
    rows: list[list[Entry]] = [
        [product.name, *name, run[index] / size, setup[index] / size or None]
        for product, run, setup in zip(problem.products, runs, setups, strict=True)
        for name, index in columns
        if run[index] != CANNOT
    ]
    return _grid("Times", rows, {"Time": unit, "Setup": unit}).without_empty(f"Setup ({unit})")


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

    rows: list[list[Entry]] = []
    for stage in problem.stages:
        factory, first = problem.factories[stage.factory], figures(stage.machines[0])
        if all((problem.machines[m].name, figures(m)) == (f"M{n}", first) for n, m in enumerate(stage.machines, 1)):
            rows.append([factory, stage.name, len(stage.machines), None, *first])
        else:
            rows += [[factory, stage.name, None, problem.machines[m].name, *figures(m)] for m in stage.machines]
    return Grid("Factories", [*KINDS["Factories"].usual, *restarts, *rules.headers], rows)


def _settings(problem: Problem, weights: dict[int, float]) -> Grid:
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
    if problem.now_tick:
        rows.append(("Now", problem.date(problem.now_tick) or f"{problem.now_tick} s"))
    return _grid("Settings", [row for row in rows if row[1] is not None])


def _duration(ticks: int) -> str:
    unit, size = time_unit(np.array([ticks]))
    return f"{ticks / size:.15g} {unit}"


def _by_scope(problem: Problem, trait: Callable[[Machine], Trait]) -> Iterator[tuple[tuple[str, str, str], Trait]]:
    """A trait for each whole factory or stage whose machines share it, and otherwise for each machine."""
    for factory, in_factory in groupby(problem.machines, lambda machine: machine.factory):
        machines = list(in_factory)
        if len(set(map(trait, machines))) == 1:
            yield (factory, "", ""), trait(machines[0])
            continue
        for stage, in_stage in groupby(machines, lambda machine: machine.stage):
            traits = {machine.name: trait(machine) for machine in in_stage}
            shared = set(traits.values())
            yield from (
                [((factory, stage, ""), shared.pop())]
                if len(shared) == 1
                else (((factory, stage, n), t) for n, t in traits.items())
            )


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


def _downtime(problem: Problem) -> Grid:
    spans = sorted({span for calendar in problem.calendars for span in calendar.downtime})
    rows: list[list[Entry]] = []
    for span in spans:
        scopes = _by_scope(problem, lambda machine: span in machine.calendar.downtime)  # noqa: B023
        rows += [[*scope, when(problem, span[0]), until(problem, span[1])] for scope, down in scopes if down]
    return _grid("Downtime", rows, _hours_unless_dated(problem, "From", "To"))


def _changeovers(problem: Problem) -> Grid:
    unit, size = time_unit(np.array([rule.ticks for rule in problem.changeovers]))
    rows = [(c.factory, c.stage, c.from_family, c.to_family, c.ticks / size) for c in problem.changeovers]
    return _grid("Changeovers", rows, {"Time": unit})


def _prices(problem: Problem) -> Grid:
    rows = tuple(row for row in problem.prices if row.factory in ("", *problem.factories))
    return price_grid(Tariff(rows, problem.plan_start, problem.currency))


def _locked(problem: Problem) -> Grid:
    rows: list[list[Entry]] = []
    for index, machine, start in problem.locks:
        job, m = problem.jobs[index], problem.machines[machine]
        times = next((timing[1:] for timing in job.timings if timing.stage == m.stage), (None, None))
        rows.append([job.name, m.factory, m.stage, m.name, when(problem, start), *(t and t / 60 for t in times)])
    timed = ("Time as planned (min)", "Time as reported (min)")
    grid = _grid("Locked", rows, _hours_unless_dated(problem, "Start"))
    return grid._replace(headers=[*grid.headers, *timed]).without_empty(*timed)
