"""The routes and times of a problem's jobs and products, as the tables that read back into them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from dbcea.files.export.grid import Entry, Grid, time_unit
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import step_rank
from dbcea.files.tables.schema import AS_LISTED, BY_FACTORIES, SEPARATE, STAGE_ORDER, STEPS_IN_A_ROW, YES
from dbcea.model.problem import CANNOT, Problem
from dbcea.model.product import Product
from dbcea.model.routing import Indices, Routing, Step

JOB_TIMES = "Job times"  # the name of the table with the jobs' own steps
_BARRED = -2  # as CANNOT, where a blank would stand for the time of the job's product


class _TimeRow(NamedTuple):
    stage: int
    step: Step | None
    machine: str  # "" for all of the stage
    run: float
    setup: float


class RouteTables:
    """A plain flow shop needs no steps, and has its jobs' times in columns of the job list."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._stage_numbers = {(stage.factory, stage.name): n for n, stage in enumerate(problem.stages)}
        self._factory_of = np.array([stage.factory for stage in problem.stages])
        seconds = [time for product in problem.products for time in (*product.seconds, *product.setup)]
        self._product_unit, self._product_size = time_unit(np.array(seconds))

    def stages_of(self, routing: Routing) -> Indices:
        """Return each mode's stage."""
        machines, factory_of = self.problem.machines, self.problem.factory_of
        stages = self.problem.stage_of[routing.machine]
        for mode in np.flatnonzero(routing.nth_stage).tolist():
            machine = routing.machine[mode]
            stages[mode] = self._stage_numbers[factory_of[machine], machines[machine].stages[routing.nth_stage[mode]]]
        return stages

    def _is_flow(self, routing: Routing) -> bool:
        """Return whether each operation has one stage, and each route passes the stages in their order."""
        if not routing.num_operations:
            return True
        first, last = (routing.by_operation(end, self.stages_of(routing)) for end in (np.minimum, np.maximum))
        return bool((first == last).all() and (np.diff(routing.route_of * len(self._factory_of) + first) > 0).all())

    def _is_plain(self, routing: Routing) -> bool:
        """Return whether each step is just the place of its stage in the factory."""
        stages = self.problem.stage_of[routing.machine[routing.first_mode[:-1]]]
        places = stages - np.searchsorted(self._factory_of, self._factory_of[stages]) + 1
        return self._is_flow(routing) and routing.step.tolist() == places.tolist()

    @cached_property
    def has_steps(self) -> bool:
        problem, flow_shop = self.problem, self.problem.as_flow_shop()
        if not flow_shop or not (flow_shop.is_dense or all(self._is_as_product)):
            return True
        return not all(map(self._is_plain, (problem.routing, *(product.routing for product in problem.products))))

    @cached_property
    def _jobs_flow(self) -> bool:
        return self._is_flow(self.problem.routing)

    @cached_property
    def _products(self) -> list[Product | None]:
        """Each job's product, with the 16 digits that a workbook keeps, which can turn the rounding of a time."""
        size = self._product_size
        written = {
            product.name: replace(product, seconds=tuple(float(f"{s / size:.16g}") * size for s in product.seconds))
            for product in self.problem.products
        }
        names = Names(written)
        return [written.get(names.find(job.product) or "") for job in self.problem.jobs]

    @cached_property
    def _is_as_product(self) -> list[bool]:
        """By job, whether its product and quantity give it all its times."""
        routing = self.problem.routing
        return [
            product is not None
            and isinstance(job.quantity, int | float)
            and job.quantity > 0
            and product.for_quantity(job.quantity) == routing.of_jobs([index])
            for index, (job, product) in enumerate(zip(self.problem.jobs, self._products, strict=True))
        ]

    def settings(self) -> list[tuple[str, str]]:
        """Return the settings that keep a reader from changing the stages' order or joining steps."""
        if not self.has_steps:
            return []
        return [(STAGE_ORDER, BY_FACTORIES), *([] if self._jobs_flow else [(STEPS_IN_A_ROW, SEPARATE)])]

    def product_times(self) -> Grid:
        unit, size = self._product_unit, self._product_size
        rows: list[list[Entry]] = []
        for product in self.problem.products:
            own = list(self._rows(product.routing, product.seconds, product.setup))
            mark = _mark(product.routing, is_needed=self._jobs_flow) if self.has_steps else None
            for row in own if self.has_steps else self._with_skipped(own):
                rows.append([product.name, *self._place(row), row.run / size, row.setup / size or None, mark])
        headers = ("Product", "Factory", "Step", "Stage", "Machine", f"Time ({unit})", f"Setup ({unit})", "Whole route")
        return Grid("Times", headers, rows).without_empty(*headers[-2:], *["Step"] * (not self.has_steps))

    def job_steps(self) -> Grid:
        """Return the whole route of each job that does not take its product's, if the problem has steps."""
        problem = self.problem
        jobs = [job for job, is_usual in enumerate(self._is_as_product) if not is_usual] if self.has_steps else []
        unit, size = time_unit(problem.routing.ticks[problem.routing.modes_of_jobs(jobs)])
        rows: list[list[Entry]] = []
        for job in jobs:
            routing, name = problem.routing.of_jobs([job]), problem.jobs[job].name
            mark = _mark(routing, is_needed=self._jobs_flow or self._products[job] is not None)
            own = self._rows(routing, routing.ticks.tolist(), [0] * len(routing.ticks))
            rows += ([name, *self._place(row), row.run / size, mark] for row in own)
        headers = ("Job", "Factory", "Step", "Stage", "Machine", f"Time ({unit})", "Whole route")
        return Grid(JOB_TIMES, headers, rows).without_empty("Machine", "Whole route")

    def _place(self, row: _TimeRow) -> list[Entry]:
        stage = self.problem.stages[row.stage]
        return [self.problem.factories[stage.factory], row.step if self.has_steps else None, stage.name, row.machine]

    def _rows(self, routing: Routing, run: Sequence[float], setup: Sequence[float]) -> Iterator[_TimeRow]:
        """Yield a row for each stage of an operation whose machines take the same time, or else for each machine."""
        problem, machine = self.problem, routing.machine.tolist()
        keys = list(zip(routing.operation_of.tolist(), self.stages_of(routing).tolist(), strict=True))
        for (operation, stage), group in groupby(sorted(range(len(keys)), key=keys.__getitem__), keys.__getitem__):
            modes, step = list(group), routing.step[operation]
            if len(modes) == len(problem.stages[stage].machines) and len({(run[m], setup[m]) for m in modes}) == 1:
                yield _TimeRow(stage, step, "", run[modes[0]], setup[modes[0]])
            else:
                yield from (_TimeRow(stage, step, problem.machines[machine[m]].name, run[m], setup[m]) for m in modes)

    def _with_skipped(self, rows: list[_TimeRow]) -> list[_TimeRow]:
        """Return the rows with a time of 0 for each stage that is skipped, where a blank might bar the factory."""
        visited = {row.stage for row in rows}
        stages = np.flatnonzero(np.isin(self._factory_of, self._factory_of[list(visited)])).tolist()
        skipped = (_TimeRow(stage, None, "", 0, 0) for stage in stages if stage not in visited)
        return sorted([*rows, *skipped], key=lambda row: row.stage)

    def job_columns(self) -> Grid:
        """Return a row for each job, with those of its times that are not its product's, if there are no steps."""
        problem = self.problem
        if self.has_steps or all(self._is_as_product):
            return Grid("Times", [], [[]] * len(problem.jobs))
        flow_shop = problem.require_flow_shop()
        ticks = flow_shop.ticks.copy()
        for job, product in enumerate(self._products):
            if self._is_as_product[job]:
                ticks[job] = CANNOT
            elif product:
                has_route = np.isin(problem.factory_of, problem.factory_of[product.routing.machine])
                ticks[job, (ticks[job] == CANNOT) & has_route] = _BARRED
        unit, size = time_unit(ticks)
        columns: dict[str, int] = {}
        for index, stage in enumerate(problem.stages):
            name = f"{problem.factories[stage.factory]} / {stage.name}"
            if np.ptp(ticks[:, flow_shop.columns(index)], axis=1).any():
                columns |= {f"{name} / {problem.machines[machine].name}": machine for machine in stage.machines}
            else:
                columns[name] = stage.machines[0]
        words: dict[int, Entry] = {CANNOT: None, _BARRED: "no"}
        times = ticks[:, list(columns.values())].tolist()
        rows = [[time / size if time >= 0 else words[time] for time in row] for row in times]
        return Grid("Times", [f"{name} ({unit})" for name in columns], rows)


def job_times(problem: Problem) -> Grid:
    """Return a table of those of the jobs' times that are not their products'."""
    tables = RouteTables(problem)
    if tables.has_steps:
        return tables.job_steps()
    name, headers, rows = tables.job_columns()
    return Grid(name, ["Job", *headers], [[job.name, *row] for job, row in zip(problem.jobs, rows, strict=True)])


def _mark(routing: Routing, is_needed: bool) -> str | None:
    """Return the cell under Whole route for one job or product. Steps that do not rise need the order of the rows."""
    ranks = list(map(step_rank, routing.step))
    pairs = (pair for route in routing.routes(0) for pair in pairwise(ranks[i] for i in routing.operations(route)))
    if None in ranks or not all(before and after and before < after for before, after in pairs):
        return AS_LISTED
    return YES if is_needed else None
