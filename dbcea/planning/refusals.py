"""Why a move by hand cannot be made. Each `require_…` raises a Refusal that names the cause."""

from __future__ import annotations

from dbcea.engine.core.working_plan import Cause
from dbcea.model.assemblies import linked
from dbcea.model.feasibility import misfit
from dbcea.model.problem import MAX_TICKS, Problem
from dbcea.model.routing import NONE
from dbcea.model.schedule import Schedule
from dbcea.planning.proposals import Drag


class Refusal(Exception):
    """The reason why a move cannot be made. Where there is a tick, that time ends the sentence."""

    def __init__(self, reason: str, tick: int | None = None) -> None:
        super().__init__(reason)
        self.reason, self.tick = reason, tick


def step_name(problem: Problem, mode: int) -> str:
    """Return a mode's stage, and in a plant with routes its step too."""
    return problem.stage_name_of(mode) + (f" (step {problem.step_of(mode)})" if problem.route_features else "")


def require_welcome(plan: Schedule, job: int, factory: int) -> None:
    """Refuse to send a job to a factory that it is in already, or that it cannot go to."""
    problem, own = plan.problem, plan.problem.jobs[job]
    name, here, there = own.name, problem.factories[plan.factory[job]], problem.factories[factory]
    if here == there:
        raise Refusal(f"{name} is made in {here} already")
    if (plan.locked & (plan.job == job)).any():
        state = "has started" if plan.begun[plan.job == job].any() else "is locked"
        raise Refusal(f"{name} {state} in {here}, so it stays there")
    if not problem.possible[job, factory]:
        raise Refusal(f"{name} is tied to {own.factory}" if own.factory else f"{there} cannot make {name}")


def require_movable(plan: Schedule, operation: int, machine: int, start: int) -> None:
    """Refuse what no other work is to blame for: a lock, a machine that cannot do the work, or a start out of range."""
    problem, index, row = plan.problem, plan.problem.routing.job_of.item(operation), plan.row_of.item(operation)
    job, factory = problem.jobs[index], problem.factory_of.item(machine)
    if row != NONE and plan.locked[row]:
        state = "has already started" if plan.begun[row] else "is locked"
        raise Refusal(f"{job.name} {state} at {step_name(problem, plan.mode.item(row))}")
    if factory != plan.factory[index]:
        require_welcome(plan, index, factory)
    _require_mode(problem, operation, machine)
    if start < job.release_tick and job.release_tick > problem.now_tick:
        raise Refusal(f"{job.name} is not released until", job.release_tick)
    if start < problem.now_tick:
        raise Refusal(f"Nothing can start before {'Now' if problem.now_tick else 'the plan does'},", problem.now_tick)
    if start > MAX_TICKS:
        raise Refusal("That is too far ahead")


def _require_mode(problem: Problem, operation: int, machine: int) -> None:
    routing, target = problem.routing, problem.machines[machine]
    name, mode = problem.jobs[routing.job_of[operation]].name, int(routing.mode_on(operation, machine))
    if mode == NONE:
        modes = routing.modes(operation)
        if any(problem.stage_name_of(own) in target.stages for own in modes):
            raise Refusal(f"{target} cannot run {name}")
        does = " and ".join(target.stages)
        raise Refusal(f"This operation of {name} is {step_name(problem, modes[0])}, and {target.name} does {does}")
    if not problem.is_usable[mode]:
        raise Refusal(f"On {target}, {name} {misfit(problem, mode)[0]}")


def require_room(drag: Drag) -> None:
    """Refuse a start at which the work would not fit even among the locks alone."""
    plan, problem = drag.plan, drag.problem
    later, cause, culprit = drag.working.earliest_fit(drag.pin_mode, drag.pin_start)
    name, machine = problem.jobs[drag.job].name, problem.machines[problem.routing.machine[drag.pin_mode]]
    if cause == Cause.FITS:
        return
    if cause in (Cause.MACHINE, Cause.CHANGEOVER):
        row = plan.row_of[culprit]
        raise Refusal(f"{problem.jobs[plan.job[row]].name} is locked on {machine.name} until", plan.end.item(row))
    if cause == Cause.BREAK:
        reason = f"{name} would run into a break of {machine.name}, where it cannot pause"
    elif crew := problem.resources[culprit].name:
        reason = f"The crew {crew} has too few free for {name} then"
    else:
        reason = f"{name} would take {machine.factory} over its power limit then"
    raise Refusal(reason if later is None else f"{reason}. The next start that fits is", later)


def require_time(drag: Drag) -> None:
    """Refuse a start that leaves no time for the work before or after it, even among the locks alone."""
    problem, working, start, name = drag.problem, drag.working, drag.pin_start, drag.problem.jobs[drag.job].name
    finish, part = max(_soonest_finishes(drag), default=(0, NONE))
    if finish > start:
        raise Refusal(f"{name} comes after {problem.jobs[part].name}, which cannot be finished before", finish)
    earlier, step = drag.own[drag.own < drag.pin], step_name(problem, drag.pin_mode)
    working.place(earlier, drag.mode[earlier], finish)
    if (ready := working.windows(drag.pin)[0].item()) > start:
        before = working.mode.item(earlier[-1])
        is_waiting = ready - problem.waits[before] <= start
        cause = f"The wait after {step_name(problem, before)} keeps" if is_waiting else "Its earlier stages keep"
        raise Refusal(f"{cause} {name} from starting {step} before", ready)
    working.undo()
    working.place(drag.upstream, drag.mode[drag.upstream])
    if (ready := working.windows(drag.pin)[0].item()) > start:
        raise Refusal(f"Made in their present order, its parts keep {name} from starting {step} before", ready)
    working.insert(drag.pin_mode, start)
    working.place(drag.downstream, drag.mode[drag.downstream])
    for lock in (problem.locks[index] for index in working.missed_locks):
        if drag.job in problem.parts[lock.job]:
            raise Refusal(f"{problem.jobs[lock.job].name} comes after {name}, and its locked start is", lock.start_tick)


def _soonest_finishes(drag: Drag) -> list[tuple[int, int]]:
    """Return when each of the job's parts could be finished, with the part, if nothing but locks were in its way."""
    plan, parts, finish = drag.plan, drag.problem.parts, dict[int, int]()
    for part in linked(drag.job, parts)[:-1]:
        rows = plan.rows_of(part)
        drag.working.place(plan.operation[rows], plan.mode[rows], max((finish[p] for p in parts[part]), default=0))
        finish[part] = drag.working.finish.item(part)
        drag.working.undo()
    return [(finish[part], part) for part in parts[drag.job]]


def no_room(drag: Drag) -> Refusal:
    """Return the refusal for a move that no one rule forbids."""
    cause = "Locked work leaves" if drag.problem.locks else "The work that it waits for leaves"
    return Refusal(f"{cause} no room for {drag.problem.jobs[drag.job].name} there")
