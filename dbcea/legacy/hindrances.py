"""Which of the further rules keeps an operation from a start, even if all work but the locked gave way."""

from __future__ import annotations

from dbcea.legacy.board import Board
from dbcea.legacy.retiming import with_locks
from dbcea.model.assemblies import linked
from dbcea.model.schedule import Schedule

Hindrance = tuple[str, int]  # words, and the time that ends their sentence


def lack_of_room(plan: Schedule, job: int, machine: int, begin: int) -> Hindrance | None:
    """A break, a crew or the power limit. `begin` is on the machine's work clock."""
    problem, occupancy = plan.problem, with_locks(plan.sequences)
    if (later := occupancy.earliest(job, machine, begin)) == begin:
        return None
    name, on, resource = problem.jobs[job].name, problem.machines[machine], occupancy.short_of(job, machine, begin)
    if resource is None:
        reason = f"{name} would run into a break of {on.name}, where it cannot pause"
    elif resource.name:
        reason = f"The crew {resource.name} has too few free for {name} then"
    else:
        reason = f"{name} would take {on.factory} over its power limit then"
    return f"{reason}. The next start that fits is", int(on.calendar.begins(later))


def tie_to_other_work(plan: Schedule, job: int, machine: int, start: int) -> Hindrance | None:
    """A part or a wait before it, or locked work that comes after it."""
    problem, board, stage = plan.problem, Board(plan.problem), plan.problem.stage_of.item(machine)
    names, route = [each.name for each in problem.jobs], board.route(job, problem.factory_of.item(machine))
    for part in linked(job, problem.parts)[:-1]:
        _hurry(board, plan, part, board.route(part, plan.factory.item(part)))
    last_part = max(problem.parts[job], key=board.finish, default=None)
    if last_part is not None and board.finish(last_part) > start:
        return f"{names[job]} comes after {names[last_part]}, which cannot be finished before", board.finish(last_part)
    _hurry(board, plan, job, [earlier for earlier in route if earlier < stage])
    if (ready := board.ready(job, stage)) > start:
        before = max(earlier for earlier in board.at[job] if earlier < stage)
        is_waiting = board.at[job][before].end <= start
        cause = f"The wait after {problem.stages[before].name} keeps" if is_waiting else "Its earlier stages keep"
        return f"{cause} {names[job]} from starting {problem.stages[stage].name} before", ready
    board.put(job, machine, board.bookings.worked(machine, start))
    _hurry(board, plan, job, [later for later in route if later > stage])
    for lock in (lock for lock in board.missed if job in problem.parts[lock.job]):
        return f"{names[lock.job]} comes after {names[job]}, and its locked start is", lock.start_tick
    return None


def _hurry(board: Board, plan: Schedule, job: int, stages: list[int]) -> None:
    """On the machines that the plan has, if any."""
    machines = {plan.problem.stage_of.item(m): m for m in plan.machine[plan.job == job].tolist()}
    for stage in stages:
        ready = board.ready(job, stage)
        machine = machines[stage] if stage in machines else board.first_slot(job, stage, ready).machine
        board.put(job, machine, board.first_fit(job, machine, board.bookings.worked(machine, ready)))
