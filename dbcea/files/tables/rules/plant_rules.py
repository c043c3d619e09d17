"""The rules that belong to the plant, and what they mean for the jobs at hand."""

from __future__ import annotations

import numpy as np

from dbcea.files.findings import Findings, Place, counted, quoted, some
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.crews import Crews
from dbcea.files.tables.rules.delivery import read_deliveries
from dbcea.files.tables.rules.power import read_power_limits
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.problem import SKIPS, Problem


class PlantRules:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.findings, self.layout = context.findings, layout
        self.crews = Crews(context, layout)
        self.deliveries = read_deliveries(context, layout)
        self._limits = read_power_limits(context, layout)
        self.power_limits = tuple(limit for limit, _ in self._limits.values())

    def refuse(self, error: ImpossibleWork, order: Order) -> None:
        """At the job, and with the cell of the rule that stands in its way."""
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
    """Those in use, and whatever was given for them and has no effect."""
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
    stages, usual = np.array([m.stage for m in problem.machines]), [m.wait_ticks for m in problem.machines]
    skipped = (problem.ticks == SKIPS) & (problem.wait > 0) & (problem.wait != np.array(usual))
    skipped[[lock.job for lock in problem.locks]] = False
    for stage in dict.fromkeys(stages[skipped.any(axis=0)].tolist()):
        works = (problem.ticks[:, stages == stage] > 0).any(axis=1)
        if jobs := [problem.jobs[j].name for j in np.flatnonzero(skipped[:, stages == stage].any(axis=1) & ~works)]:
            findings.caution(
                f"The wait after {stage} is not used for jobs that have no time there: {some(jobs, 3)}. "
                "Give it to the stage before."
            )


def _name_barred_work(problem: Problem, findings: Findings) -> None:
    barred = (problem.ticks > 0) & ~problem.usable & problem.capable[:, problem.factory_of]
    if barred.any():
        machines = some([str(problem.machines[m]) for m in np.flatnonzero(barred.any(axis=0))], 3)
        jobs = [problem.jobs[job].name for job in np.flatnonzero(barred.any(axis=1))]
        findings.caution(
            f"The shifts, crews or power limit never leave room on {machines} for {counted(len(jobs), 'job')}, "
            f"which must use other machines: {some(jobs, 3)}."
        )
