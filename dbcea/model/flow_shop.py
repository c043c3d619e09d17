"""A flow shop is a problem whose jobs all pass the stages in one order, so that its times make a matrix.

`ticks[job, machine]` is a processing time, SKIPS where the job leaves out the machine's stage, or CANNOT.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dbcea.model.calendar import Ticks
from dbcea.model.limits import MAX_TICKS, require
from dbcea.model.machines import Machine, stages_of
from dbcea.model.routing import Indices, Routing, firsts

if TYPE_CHECKING:
    from dbcea.model.problem import Problem

CANNOT = -1
SKIPS = 0

_SMALL_MATRIX, _CELLS_A_MODE = 2_000_000, 10


def routing_of_matrix(matrix: ArrayLike, machines: Sequence[Machine]) -> Routing:
    """Return a flow shop's routing. An operation's step is its stage's place in the factory, from 1."""
    ticks, stages = np.asarray(matrix, np.int64), stages_of(machines)
    require(not any(m.other_stages for m in machines), "A machine in several stages needs a routing, not a matrix.")
    require(ticks.ndim == 2 and ticks.shape[1] == len(machines), "Times need a row a job, a column a machine.")
    require(ticks.min(initial=0) >= CANNOT, "A processing time is out of range.")
    first_machine, factory = [s.machines[0] for s in stages], np.array([s.factory for s in stages])
    first_stage, sizes = np.flatnonzero(np.diff(factory, prepend=-1)), [len(s.machines) for s in stages]
    skipped, num_modes = (
        np.add.reduceat(m, first_machine, axis=1, dtype=np.int32) for m in (ticks == SKIPS, ticks > 0)
    )
    for stage in np.flatnonzero(((skipped > 0) & (skipped < sizes)).any(axis=0)):
        raise ValueError(f"A job skips only some machines of {stages[stage].name}.")
    is_blocked = np.logical_or.reduceat((skipped == 0) & (num_modes == 0), first_stage, axis=1)
    visits = (num_modes > 0) & ~is_blocked[:, factory]
    lengths, has_mode = np.add.reduceat(visits, first_stage, axis=1), np.repeat(visits, sizes, axis=1) & (ticks > 0)
    steps = np.arange(len(stages)) - first_stage[factory] + 1
    return Routing(
        first_route=firsts(np.count_nonzero(lengths, axis=1)),
        first_operation=firsts(lengths[lengths > 0]),
        first_mode=firsts(num_modes[visits]),
        step=np.broadcast_to(steps, visits.shape)[visits].astype(object),
        machine=np.broadcast_to(np.arange(len(machines)), ticks.shape)[has_mode],
        nth_stage=np.zeros(np.count_nonzero(has_mode), np.int64),
        ticks=ticks[has_mode],
    )


def departures_from_flow_shop(problem: Problem) -> tuple[str, ...]:
    """Return the names of whatever keeps the problem from being a flow shop."""
    routing, stages = problem.routing, problem.stages
    first, last = (problem.stage_of_modes(m) for m in (routing.first_mode[:-1], routing.first_mode[1:] - 1))
    visits = routing.route_of * len(stages) + first
    goes_back = bool((np.diff(visits) <= 0).any())
    comes_back = goes_back and len(np.unique(visits)) < len(visits)
    tables = problem.changeover_tables.of_machine
    found = {
        "routes in different orders": goes_back and not comes_back,
        "routes that come back to a stage": comes_back,
        "alternatives in different stages": (first != last).any(),
        "machines in several stages": any(machine.other_stages for machine in problem.machines),
        "changeovers by machine": any(rule.machine for rule in problem.changeovers)
        and any(np.ptp(tables[list(stage.machines)]) for stage in stages),
    }
    return tuple(name for name, holds in found.items() if holds)


class FlowShop:
    """A problem's view as matrices, for the paper's algorithms and the flow-shop search."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first_machine: Indices = firsts([len(stage.machines) for stage in problem.stages])  # by stage

    @property
    def is_dense(self) -> bool:
        """Whether the matrices are small, or take little more room than the routing."""
        problem = self.problem
        return len(problem.jobs) * len(problem.machines) <= max(
            _SMALL_MATRIX, _CELLS_A_MODE * len(problem.routing.ticks)
        )

    def columns(self, stage: int) -> slice:
        return slice(self.first_machine.item(stage), self.first_machine.item(stage + 1))

    @cached_property
    def ticks(self) -> Ticks:
        """[job, machine]"""
        return self.matrix(self.problem.routing.ticks)

    @cached_property
    def usable_ticks(self) -> Ticks:
        """`ticks`, with CANNOT where the rules leave no room."""
        usable = self.problem.is_usable
        return self.ticks if usable.all() else self.matrix(np.where(usable, self.problem.routing.ticks, CANNOT))

    def matrix(self, by_mode: Ticks) -> Ticks:
        """Return a figure of the modes by job and machine, with SKIPS and CANNOT where there is no mode."""
        problem, routing = self.problem, self.problem.routing
        skips = problem.route_in[:, [stage.factory for stage in problem.stages]] >= 0
        skips[routing.job_of, problem.stage_of[routing.machine[routing.first_mode[:-1]]]] = False
        cells = np.repeat(np.where(skips, SKIPS, CANNOT), np.diff(self.first_machine), axis=1)
        cells[np.repeat(routing.job_of, np.diff(routing.first_mode)), routing.machine] = by_mode
        cells.flags.writeable = False
        return cells

    @cached_property
    def stage_ticks(self) -> Ticks:
        """[stage, job]: the time on the quickest machine, SKIPS or CANNOT."""
        quickest = np.minimum.reduceat(
            np.where(self.ticks == CANNOT, MAX_TICKS + 1, self.ticks), self.first_machine[:-1], 1
        )
        return np.ascontiguousarray(np.where(quickest > MAX_TICKS, CANNOT, quickest).T)

    @property
    def changeover_table(self) -> Indices:
        """Each stage's index into the problem's changeover tables, or -1."""
        return self.problem.changeover_tables.of_machine[self.first_machine[:-1]]
