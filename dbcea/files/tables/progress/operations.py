"""Which operation a Progress row is about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.findings import Findings, counted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import comes_before, matching_step, step_in
from dbcea.files.tables.table import Table
from dbcea.model.problem import Problem
from dbcea.model.routing import Step


class Whereabouts(NamedTuple):
    """Where a row says that work was done, within one factory."""

    table: Table
    row: Row
    machines: Sequence[int]  # that it may mean
    end: int | None


class Meant(NamedTuple):
    operation: int | None  # None if the job has no such work left
    stage: int
    machines: Sequence[int]


class OperationFinder:
    """A row needs a Step only where its stage and machine leave a doubt."""

    def __init__(self, problem: Problem, findings: Findings) -> None:
        self.problem, self.routing, self.findings = problem, problem.routing, findings
        self.left_out = defaultdict[Table, list[str]](list)  # the cells of steps that their jobs no longer have
        self.stage_names = Names(stage.name for stage in problem.stages)
        self.stage_numbers = {(problem.factories[s.factory], s.name): n for n, s in enumerate(problem.stages)}

    @cached_property
    def _reads_steps(self) -> bool:
        """An ERP's steps mean nothing to a problem that was given none."""
        return has_own_steps(self.problem)

    def find(self, route: int, where: Whereabouts) -> Meant | None:
        """Return what a row means for one route, or None if that is at fault."""
        (table, row, machines, _), stages = where, self._stages(where)
        modes = np.arange(*self.routing.first_mode[self.routing.first_operation[route : route + 2]])
        stage_of = self.problem.stage_of_modes(modes)
        is_there = np.any([stage_of == stage for stage in stages], axis=0)
        visits = dict(
            zip(self.routing.operation_of[modes[is_there]].tolist(), stage_of[is_there].tolist(), strict=True)
        )
        step = self._step(route, where, visits)
        if stepped := [operation for operation in visits if self.routing.step[operation] == step]:
            return self._meant(stepped[0], visits, machines)
        if table.cell(row, "Stage") is None and len(machines) > 1:
            return self._fault(where, "Machine", "Several stages have this machine. Add a Stage column.")
        if step is not None:
            return self._at_odd_step(route, where, step, visits, stages[0])
        if len(visits) > 1 and table.cell(row, "Machine") is not None:
            able = self.routing.operation_of[modes[self.routing.machine[modes] == machines[0]]].tolist()
            visits = {operation: stage for operation, stage in visits.items() if operation in able} or visits
        if len(visits) > 1:
            advice = "Say which in its column Step." if "Step" in table.columns else "Say which in a column Step."
            return self._fault(where, "Step", f"{self._visits_in_words(visits)} {advice}")
        if not visits:
            return Meant(None, stages[0], machines)
        self._doubt_visit(where, visits)
        return self._meant(min(visits), visits, machines)

    def _doubt_visit(self, where: Whereabouts, visits: dict[int, int]) -> None:
        """Add a caution if the row may be about an earlier visit, which has dropped out of the plan."""
        job = self.problem.jobs[self.routing.job_of[min(visits)]]
        if self.problem.route_features and job.factory and where.end is not None and where.end <= 0:
            step, place = self.routing.step[min(visits)], where.table.place(where.row, "Job")
            advice = "If it is an earlier visit to that stage, give its Step."
            self.findings.caution(f"{place}: this ended before the plan's start, and counts as step {step}. {advice}")

    def _step(self, route: int, where: Whereabouts, visits: dict[int, int]) -> Step | None:
        """Return the row's Step as the route spells it, or None if it has none that counts.

        In a flow shop all steps at a stage are one operation, so only that of a visit which has dropped out counts.
        """
        if (cell := where.table.cell(where.row, "Step")) is None or not self._reads_steps:
            return None
        step, steps = step_in(cell), self.routing.step[self.routing.operations(route)]
        if self.problem.route_features:
            return step if (known := matching_step(step, steps)) is None else known
        is_tied = self.problem.jobs[self.routing.job_of_route[route]].factory
        return step if is_tied and visits and comes_before(step, self.routing.step[min(visits)]) else None

    def _stages(self, where: Whereabouts) -> list[int]:
        """Return the stage that the row names, or else all of its machines' stages."""
        named = self.stage_names.find(where.table.text(where.row, "Stage"))
        machines = [self.problem.machines[index] for index in where.machines]
        keys = dict.fromkeys((m.factory, stage) for m in machines for stage in m.stages)
        return [self.stage_numbers[key] for key in [key for key in keys if key[1] == named] or keys]

    def _meant(self, operation: int, visits: dict[int, int], machines: Sequence[int]) -> Meant:
        members = self.problem.stages[visits[operation]].machines
        return Meant(operation, visits[operation], [machine for machine in machines if machine in members])

    def _at_odd_step(
        self, route: int, where: Whereabouts, step: Step, visits: dict[int, int], stage: int
    ) -> Meant | None:
        """Return what a row means whose Step is not one of the job's at that stage."""
        problem, operations = self.problem, self.routing.operations(route)
        job, steps = problem.jobs[self.routing.job_of_route[route]], self.routing.step[operations].tolist()
        place, name = where.table.place(where.row, "Step"), problem.stages[stage].name
        if step in steps and not visits:
            self.findings.caution(
                f"{place}: step {step} of job {job.name} is not planned for {name}, but was done there."
            )
            return Meant(operations[steps.index(step)], stage, where.machines)
        if not visits or (job.factory and step not in steps):
            self.left_out[where.table] += [place.cell] * bool(visits)
            return Meant(None, stage, where.machines)
        if step in steps or len(visits) > 1:
            return self._fault(where, "Step", f"{self._visits_in_words(visits)} Correct the Step or the Stage.")
        self.findings.caution(f"{place}: job {job.name} has no step {step}. This is taken as its work at {name}.")
        return self._meant(min(visits), visits, where.machines)

    def _visits_in_words(self, visits: dict[int, int]) -> str:
        job, stage = self.problem.jobs[self.routing.job_of[min(visits)]], self.problem.stages[visits[min(visits)]]
        *others, last = (str(self.routing.step[operation]) for operation in visits)
        return f"Job {job.name} is at {stage.name} at {f'steps {some(others)} and' if others else 'step'} {last}."

    def _fault(self, where: Whereabouts, field: str, message: str) -> Meant | None:
        column = next(each for each in (field, "Stage", "Machine") if each in where.table.columns)
        self.findings.fault(where.table.place(where.row, column), "no step" if field == "Step" else "no stage", message)
        return None

    def name_left_out(self) -> None:
        """Add a caution for the rows of visits that are no longer planned, where the job has another at that stage."""
        for table, cells in ((table, cells) for table, cells in self.left_out.items() if cells):
            rows = counted(len(cells), "row")
            self.findings.caution(f"{table}: left out {rows} of steps that are no longer planned: {some(cells)}.")
