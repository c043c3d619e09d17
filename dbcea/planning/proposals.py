"""Where the work that is tied to a dragged operation could go: its job's other steps, its parts and its assemblies."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.sentinels import LAST_TICK
from dbcea.model.assemblies import linked
from dbcea.model.calendar import Span, Ticks
from dbcea.model.routing import NONE, Indices, Mask
from dbcea.model.schedule import Schedule


class Proposal(NamedTuple):
    """Where each of a drag's `operations` is wanted. They may overlap. One that is `fixed` does not give way."""

    mode: Indices
    start: Ticks
    end: Ticks
    fixed: Mask


class Drag:
    """A job on its way to a route, which may be its own, with one operation or none *pinned* to a mode and start.

    Work that must be over before the pin is `upstream`, and work that waits for it is `downstream`. `mode`, `start` and
    `end` hold the old plan by operation, in which a new route has no modes. Between calls, `working` holds only locks.
    """

    def __init__(self, plan: Schedule, route: int, pin_mode: int = NONE, wanted: int = 0) -> None:
        problem, routing = plan.problem, plan.problem.routing
        self.plan, self.problem, self.working = plan, problem, WorkingPlan(problem)
        self.mode, self.start, self.end = (np.full(routing.num_operations, fill) for fill in (NONE, 0, LAST_TICK))
        for by_operation, by_row in ((self.mode, plan.mode), (self.start, plan.start), (self.end, plan.end)):
            by_operation[plan.operation] = by_row
        self.is_locked = self.working.mode != NONE
        self.job, self.own = routing.job_of_route.item(route), np.array(routing.operations(route))
        self.old_start = int(plan.start[plan.job == self.job].min())
        self.operations = np.append(self.own, plan.operation[plan.job != self.job])  # those of the new plan
        self.pin = NONE if pin_mode == NONE else routing.operation_of.item(pin_mode)
        self.upstream = np.append(self._work_of(linked(self.job, problem.parts)[:-1]), self.own[self.own < self.pin])
        assemblies = self._work_of(linked(self.job, problem.assemblies)[:-1])
        self.downstream = np.append(self.own[self.own > self.pin], assemblies)
        self.pin_mode, self.pin_start, self.pin_end = pin_mode, 0, 0
        if pin_mode != NONE:
            self.pin_start = self._after_changeover(wanted)
            self.pin_end = problem.end_of_mode(pin_mode, self.pin_start)
            self.mode[self.pin], self.start[self.pin] = pin_mode, self.pin_start

    def _work_of(self, jobs: list[int]) -> Indices:
        return self._in_time_order(self.plan.operation[np.isin(self.plan.job, jobs)])

    def _in_time_order(self, operations: Indices) -> Indices:
        return operations[np.argsort(self.start[operations], kind="stable")]

    def _after_changeover(self, wanted: int) -> int:
        """Return the first working moment from a time at which the pin's machine has changed over from earlier work."""
        plan, machine = self.plan, self.problem.routing.machine.item(self.pin_mode)
        calendar, rows = self.problem.machines[machine].calendar, np.flatnonzero(plan.machine == machine)
        rows = rows[np.isin(plan.operation[rows], [self.pin, *self.downstream], invert=True)]
        begin = calendar.work_at(wanted)
        for row in rows[plan.end[rows] <= calendar.begins(begin)][-1:].tolist():
            changeover = self.problem.changeover(machine, plan.job.item(row), self.job)
            begin = max(begin, calendar.work_at(plan.end.item(row)) + changeover)
        return int(calendar.begins(begin))

    def proposals(self) -> Iterator[list[Proposal]]:
        """Yield groups of proposals, each for when those before it have failed.

        Tied work keeps its turn on its machines, joins the nearest queues, takes the nearest gaps, or forces its way.
        As a last resort, all that leads up to a lock is placed first, and stays.
        """
        operations, keeps_route = self.operations, self.plan.row_of[self.own[0]] != NONE
        found = [self._proposal(self.mode, self.start)] if keeps_route else []
        first_starts = [self.old_start, 0] if self.pin == NONE else [0]
        for first_start in first_starts:
            forced = self._nearest(self.upstream, first_start)
            differs = (forced.start != self.start[operations]) | (forced.mode != self.mode[operations])
            found += [self._in_queues(first_start), self._nearest(self.upstream, first_start, in_gaps=True)]
            found.append(forced._replace(fixed=forced.fixed | differs))
        if (bridged := np.isin(operations, self._bridged())).any():
            yield [each._replace(fixed=each.fixed | bridged) for each in found]
        yield found
        heads = self.own[self.own < self.pin]
        first = np.setdiff1d(np.append(self._leading_to_locks(), self.upstream), heads)
        first = np.append(self._in_time_order(first), heads)
        fixed = np.isin(operations, [*first, self.pin, *self.downstream]) & ~self.is_locked[operations]
        yield [self._nearest(first, first_start)._replace(fixed=fixed) for first_start in first_starts]

    def _proposal(self, modes: Indices, starts: Ticks) -> Proposal:
        mode, start = modes[self.operations], starts[self.operations]
        return Proposal(mode, start, self.problem.end_of_modes(mode, start), self.operations == self.pin)

    def _lay_out(self, upstream: Indices, with_others: bool) -> None:
        """Place the pin, perhaps the work that is not tied to it, and the upstream work as early as it can be."""
        is_present = np.isin(self.operations, [*upstream, *self.downstream], invert=True)
        is_present &= ~self.is_locked[self.operations] & (with_others | (self.operations == self.pin))
        present = self._in_time_order(self.operations[is_present])
        self.working.insert(self.mode[present], self.start[present])
        self.working.place(upstream, self.mode[upstream])

    def _take_proposal(self) -> Proposal:
        """Return the old plan overlaid with what is placed, and take that away again."""
        mode, start, placed = self.mode.copy(), self.start.copy(), self.working.placed
        mode[placed], start[placed] = self.working.mode[placed], self.working.starts(placed)
        self.working.undo()
        return self._proposal(mode, start)

    def _nearest(self, upstream: Indices, first_start: int, in_gaps: bool = False) -> Proposal:
        """Return the tied work as near its old times as the locks allow, or as all other work does if `in_gaps`."""
        self._lay_out(upstream, in_gaps)
        back, onward = upstream[::-1], self.downstream
        self.working.push(back, self.end[back], overtakes=True)
        self.working.place(onward, self.mode[onward], np.maximum(first_start, self.start[onward]))
        return self._take_proposal()

    def _in_queues(self, first_start: int) -> Proposal:
        """Return the tied work as near its old times as it can be without cutting into another job's operation."""
        self._lay_out(self.upstream, False)
        for operation in self.upstream[~self.is_locked[self.upstream]][::-1].tolist():
            self._on_best_mode(operation, partial(self._ahead_of_running, operation))
        for operation in self.downstream[~self.is_locked[self.downstream]].tolist():
            not_before = max(first_start, self.start.item(operation))
            self._on_best_mode(operation, partial(self._behind_running, operation, not_before))
        return self._take_proposal()

    def _on_best_mode(self, operation: int, put: Callable[[int], int]) -> None:
        """Put an operation on its old mode or, if it has none, on the one for which `put` returns the least."""
        usable = (mode for mode in self.problem.routing.modes(operation) if self.problem.is_usable[mode])
        put(min(usable, key=put) if self.mode[operation] == NONE else self.mode.item(operation))

    def _ahead_of_running(self, operation: int, mode: int) -> int:
        """Put an operation as late as it can be, or before the one that it would cut into. Return minus its start."""
        self._place_again(operation, mode, 0)
        self.working.push(operation, self.end[operation], overtakes=True)
        start, _ = self._running(operation)
        self.working.pull(operation, start, overtakes=True)
        return -start

    def _behind_running(self, operation: int, not_before: int, mode: int) -> int:
        """Put an operation as early as it can be, or after the one that it would cut into. Return when it is over."""
        self._place_again(operation, mode, not_before)
        self._place_again(operation, mode, self._running(operation)[1])
        return int(self.working.ready[operation])

    def _place_again(self, operation: int, mode: int, not_before: int) -> None:
        self.working.remove(operation)
        self.working.place(operation, mode, not_before)

    def _running(self, operation: int) -> Span:
        """Return the old span of another job in which a placed operation starts, or an empty one at its start."""
        plan, routing, start = self.plan, self.problem.routing, self.working.starts(np.array([operation])).item()
        machine = routing.machine[self.working.mode[operation]]
        first, beyond = np.searchsorted(plan.machine, [machine, machine + 1])
        row = first + np.searchsorted(plan.start[first:beyond], start) - 1
        is_running = row >= first and plan.end[row] > start and plan.job[row] != routing.job_of[operation]
        return (plan.start.item(row), plan.end.item(row)) if is_running else (start, start)

    def _bridged(self) -> Indices:
        """Return the operations that have time to change over to a later lock only by way of the work in between.

        Placing the plan afresh would put them behind that lock.
        """
        working, order = self.working, np.argsort(self.plan.start, kind="stable")
        operations, mode, start = self.plan.operation[order], self.plan.mode[order], self.plan.start[order]
        held = np.zeros(len(order), bool)
        while self.problem.locks:
            working.insert(mode[held], start[held])
            working.place(operations, mode, start)
            displaced = np.flatnonzero((working.starts(operations) != start) & ~held)
            working.undo()
            if not len(displaced):
                break
            held[displaced[0]] = True
        return np.setdiff1d(operations[held], [*self.upstream, *self.downstream])

    def _leading_to_locks(self) -> Indices:
        """Return the other jobs' operations that a locked one waits for, and that do not wait for the pin."""
        problem, plan, last_lock = self.problem, self.plan, np.full(len(self.problem.jobs), NONE)
        np.maximum.at(last_lock, plan.job[plan.locked], plan.operation[plan.locked])
        parts = [part for job in np.unique(plan.job[plan.locked]).tolist() for part in linked(job, problem.parts)[:-1]]
        leads = (plan.operation < last_lock[plan.job]) | np.isin(plan.job, parts)
        return np.setdiff1d(plan.operation[leads & (plan.job != self.job)], self.downstream)
