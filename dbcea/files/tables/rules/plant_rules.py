"""The rules that belong to the plant, and what they mean for the jobs at hand."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from dbcea.files.findings import Findings, Place, counted, quoted, some
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.crews import Crews
from dbcea.files.tables.rules.delivery import read_deliveries
from dbcea.files.tables.rules.power import read_power_limits
from dbcea.files.tables.rules.terms import steps_by_stage
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.problem import Problem


class PlantRules:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.findings, self.layout = context.findings, layout
        self.crews = Crews(context, layout)
        self.deliveries = read_deliveries(context, layout)
        self._limits = read_power_limits(context, layout)
        self.power_limits = tuple(limit for limit, _ in self._limits.values())

    def refuse(self, error: ImpossibleWork, order: Order) -> None:
        """Report the fault at the job, and name the cell of the rule that stands in its way."""
        machine = self.layout.machines[error.machine]
        place: Place
        if error.resource is None:
            table, row = self.layout.row_of(machine)
            place = table.place(row, "Pause")
        elif error.resource.name:
            place = self.crews.places[machine.factory, error.resource.name]
        else:
            place = self._limits[machine.factory][1]
        self.findings.fault(order.place, "impossible work", f"{error} See {place}.")


def describe_rules(problem: Problem, findings: Findings) -> None:
    """Name the rules that are in use, and whatever was given for them and has no effect."""
    if problem.rules:
        findings.note(f"Further rules in use: {', '.join(problem.rules)}.")
    if count := sum(bool(job.after) for job in problem.jobs):
        findings.note(f"By the column After, {counted(count, 'job')} must wait for others to be finished.")
    needs = {need for job in problem.jobs for need in job.needs} | {n for p in problem.products for n in p.needs}
    held = {(m.factory, hold.crew) for m in problem.machines for hold in m.holds}
    held |= {(need.factory, hold.crew) for need in needs for hold in need.holds or ()}
    idle = (row for row in problem.crews if held.isdisjoint({row[:2], ("", row.name)}))
    if names := list(dict.fromkeys(f"{quoted(row.name)} in {row.factory}" for row in idle)):
        findings.caution(f"No row of Factories or Times names these under Crew, so they limit nothing: {some(names)}.")
    if problem.rules:
        _name_skipped_waits(problem, findings)
        _name_barred_work(problem, findings)


def _name_skipped_waits(problem: Problem, findings: Findings) -> None:
    locked, skipped = {lock.job for lock in problem.locks}, defaultdict[str, list[str]](list)
    shared = {stage for machine in problem.machines for stage in machine.other_stages}  # every job has their waits
    for index, job in enumerate(problem.jobs):
        waits = [need for need in job.needs if need.wait_ticks and need.stage not in shared]
        if waits and index not in locked:
            by_stage = steps_by_stage(problem.machines, problem.routing, index)
            visited = {(stage, step) for (_, stage), steps in by_stage.items() for step in (None, *steps)}
            for stage in dict.fromkeys(need.stage for need in waits if (need.stage, need.step) not in visited):
                skipped[stage].append(job.name)
    for stage, jobs in skipped.items():
        findings.caution(
            f"The wait after {stage} is not used for jobs that have no time there: {some(jobs, 3)}. "
            "Give it to the stage before."
        )


def _name_barred_work(problem: Problem, findings: Findings) -> None:
    routing, modes = problem.routing, np.flatnonzero(~problem.is_usable)
    job, machine = routing.job_of[routing.operation_of[modes]], routing.machine[modes]
    is_barred = problem.capable[job, problem.factory_of[machine]]
    if is_barred.any():
        machines = some([str(problem.machines[index]) for index in np.unique(machine[is_barred])], 3)
        jobs = [problem.jobs[index].name for index in np.unique(job[is_barred])]
        findings.caution(
            f"The shifts, crews or power limit never leave room on {machines} for {counted(len(jobs), 'job')}, "
            f"which must use other machines: {some(jobs, 3)}."
        )
