"""Between reports, which index into one problem, and confirmations, which go by names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dbcea.model.problem import Problem
from dbcea.model.routing import NONE
from dbcea.model.schedule import Schedule
from dbcea.progress.news import Confirmation, origin
from dbcea.progress.reports import Report, Status, stages_for


def _later(tick: int | None, by: int) -> int | None:
    return None if tick is None else tick + by


def confirmations_of(problem: Problem, reports: Iterable[Report]) -> tuple[Confirmation, ...]:
    zero, routing, found = origin(problem), problem.routing, []
    for report in reports:
        stages = stages_for(problem, report)
        stage = next((stage for stage in stages if report.machine in stage.machines), stages[0])
        job, step = problem.jobs[routing.job_of[report.operation]].name, routing.step[report.operation]
        machine = "" if report.machine is None else problem.machines[report.machine].name
        times = _later(report.start, zero), _later(report.end, zero), report.left
        where = problem.factories[stage.factory], step, stage.name if machine or len(stages) == 1 else "", machine
        found.append(Confirmation(job, *where, report.status, *times, report.is_timed, report.is_unbroken))
    return tuple(found)


def reports_for(problem: Problem, confirmations: Iterable[Confirmation]) -> list[Report]:
    """Return the reports on those operations that the problem has. Of two on one operation, the later holds."""
    zero, machines, jobs = origin(problem), problem.machine_numbers, problem.job_numbers
    stages = {(problem.factories[stage.factory], stage.name): n for n, stage in enumerate(problem.stages)}
    by_job: dict[str, dict[int, Report]] = {}
    for each in confirmations:
        stage = stages.get((each.factory, each.stage))
        if each.job not in jobs or each.factory not in problem.factories:
            continue
        if (operation := _operation(problem, jobs[each.job], stage, each)) != NONE:
            machine = machines.get((each.factory, each.stage, each.machine))
            times = _later(each.start, -zero), _later(each.end, -zero), each.left
            route = problem.routing.operations(problem.routing.route_of.item(operation))
            own = by_job[each.job] = {op: report for op, report in by_job.get(each.job, {}).items() if op in route}
            own[operation] = Report(operation, each.status, machine, *times, each.is_timed, stage, each.is_unbroken)
    return [report for own in by_job.values() for report in own.values()]


def with_earlier(plan: Schedule, reports: list[Report], earlier: Iterable[Confirmation]) -> list[Report]:
    """Return new reports after those earlier ones that the plan shows as finished, so that these still hold.

    A new report overrules them for its operation, for other routes, and if it is not finished, for later steps.
    """
    routing, row_of, newer = plan.problem.routing, plan.row_of, defaultdict[int, list[Report]](list)
    for report in reports:
        newer[routing.job_of.item(report.operation)].append(report)

    def stands(old: Report) -> bool:
        route, row = routing.operations(routing.route_of.item(old.operation)), row_of.item(old.operation)
        overruled = (
            new.operation == old.operation
            or new.operation not in route
            or (new.operation < old.operation and new.status != Status.FINISHED)
            for new in newer[routing.job_of.item(old.operation)]
        )
        is_shown = row != NONE and plan.end[row] <= plan.problem.now_tick and old.end in (None, plan.end[row])
        return is_shown and not any(overruled)

    ended = reports_for(plan.problem, (each for each in earlier if each.status == Status.FINISHED))
    return [*(replace(old, machine=plan.machine.item(row_of[old.operation])) for old in ended if stands(old)), *reports]


def _operation(problem: Problem, job: int, stage: int | None, confirmation: Confirmation) -> int:
    """Return the operation with its step. If the steps are numbered anew, the route's only one at the stage will do."""
    routing, route = problem.routing, problem.route_in.item(job, problem.factories.index(confirmation.factory))
    if route == NONE:
        return NONE
    same_step = next((op for op in routing.operations(route) if routing.step[op] == confirmation.step), NONE)
    if stage is None or problem.jobs[job].factory:  # an earlier visit may have dropped out of its route
        return same_step
    modes = np.arange(*routing.first_mode[routing.first_operation[route : route + 2]])
    visits = set[int](routing.operation_of[modes[problem.stage_of_modes(modes) == stage]].tolist())
    return visits.pop() if len(visits) == 1 else same_step


def started_work(plan: Schedule, started_by: int, now: int) -> list[Confirmation]:
    """Return the operations that a plan has started by one tick, as they stand at the same or a later one."""
    problem, zero, found = plan.problem, origin(plan.problem), []
    has_started = (plan.start < started_by) | (plan.begun & (started_by >= problem.now_tick))
    for mode, start, end in np.column_stack((plan.mode, plan.start, plan.end))[has_started].tolist():
        machine, timing = problem.machines[problem.routing.machine.item(mode)], problem.timing_of(mode)
        job, step, stage = problem.jobs[problem.job_of(mode)].name, problem.step_of(mode), problem.stage_name_of(mode)
        own = Confirmation(job, machine.factory, step, stage, machine.name, Status.FINISHED, zero + start, zero + end)
        if end > now:
            left = machine.calendar.between(now, end) / problem.planned_ticks(mode)
            own = own._replace(status=Status.RUNNING, start=own.start if start < now else None, end=None, left=left)
        found.append(own._replace(is_unbroken=bool(timing and timing.real)))
    return found
