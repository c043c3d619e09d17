"""Where a job's time went, and how early it could be, found by stepping through the clock an hour at a time."""

from collections import Counter, defaultdict
from itertools import count
from typing import NamedTuple

from dbcea.model.calendar import HOUR
from tests.slow_rules import crew_size, works


class SlowAccount(NamedTuple):
    behind: dict[str, Counter]  # by stage, then by job
    changeover: int
    non_working: int
    held_back: int
    held_up: int
    rests: dict[str, int]


def _own(problem, mode, field):
    machine, needs = problem.machines[problem.routing.machine[mode]], problem.jobs[problem.job_of(mode)].needs
    values = [getattr(need, field) for need in needs if need.stage == problem.stage_name_of(mode)]
    return next((value for value in values if value is not None), getattr(machine, field))


def _hours(problem, mode, start):
    """Return the hours in which the mode would be worked on."""
    machine = problem.machines[problem.routing.machine[mode]]
    working = (tick for tick in count(int(start), HOUR) if works(machine, tick))
    return [next(working) for _ in range(problem.routing.ticks[mode] // HOUR)]


def _fits(problem, mode, hours, running):
    """Return whether the mode can be worked on in these hours, beside the modes that are `running` in each."""
    machine = problem.machines[problem.routing.machine[mode]]
    if not machine.can_pause and hours[-1] - hours[0] != (len(hours) - 1) * HOUR:
        return False
    for tick in hours:
        modes = [mode, *running.get(tick, ())]
        modes = [each for each in modes if problem.machines[problem.routing.machine[each]].factory == machine.factory]
        for crew, _ in _own(problem, mode, "holds"):
            held = sum(people for each in modes for name, people in _own(problem, each, "holds") if name == crew)
            if held > crew_size(problem, machine.factory, crew, tick):
                return False
        busy = [problem.machines[problem.routing.machine[each]] for each in modes]
        kw = [max(m.idle_kw, m.processing_kw * (m in busy)) for m in problem.machines if m.factory == machine.factory]
        if machine.processing_kw > machine.idle_kw and sum(kw) > dict(problem.power_limits).get(machine.factory, 1e9):
            return False
    return True


def account(plan, job):
    problem, behind, rests, ticks = plan.problem, defaultdict(Counter), Counter(), Counter()
    ready = max([problem.release[job], *plan.finish[list(problem.parts[job])]])
    for row in sorted((row for row in range(len(plan.job)) if plan.job[row] == job), key=plan.start.item):
        stage, mode = plan.operations[row].stage, plan.mode[row]
        jobs, setups, running = _surroundings(plan, plan.machine[row])
        for tick in range(ready, plan.end[row], HOUR):
            if not works(problem.machines[plan.machine[row]], tick):
                ticks["non-working"] += HOUR
            elif tick in setups:
                ticks["changeover"] += HOUR
            elif tick not in jobs:
                hours = _hours(problem, mode, tick)
                hours += _hours(problem, mode, hours[-1])[1:2] or _hours(problem, mode, tick + HOUR)  # begun mid-hour
                ticks["held back" if _fits(problem, mode, hours, running) else "held up"] += HOUR
            elif tick < plan.start[row]:
                behind[stage][jobs[tick]] += HOUR
        rests[stage] += _own(problem, mode, "wait_ticks")
        ready = plan.end[row] + _own(problem, mode, "wait_ticks")
    parts = (ticks[name] for name in ("changeover", "non-working", "held back", "held up"))
    return SlowAccount(behind, *parts, dict(+rests))


def _surroundings(plan, machine):
    """Return the machine's job by hour, its hours of changeover, and the modes on other machines by hour."""
    problem, jobs, setups, running = plan.problem, {}, set(), defaultdict(list)
    for row, changeover in enumerate(plan.changeover.tolist()):
        hours = _hours(problem, plan.mode[row], plan.start[row])
        if plan.machine[row] == machine:
            jobs |= dict.fromkeys(hours, problem.jobs[plan.job[row]].name)
            earlier = (tick for tick in count(hours[0] - HOUR, -HOUR) if works(problem.machines[machine], tick))
            setups |= {next(earlier) for _ in range(changeover // HOUR)}
        else:
            for tick in hours:
                running[tick].append(plan.mode[row])
    return jobs, setups, running


def finish_alone(problem, job):
    routing, finishes = problem.routing, []
    locks = dict(zip(problem.locked.mode.tolist(), problem.locked.start.tolist(), strict=True))
    for route in problem.route_in[job, problem.possible[job]]:
        ready = max([problem.release[job], *(finish_alone(problem, part) for part in problem.parts[job])])
        for modes in map(routing.modes, routing.operations(route)):
            options = [(mode, _hours(problem, mode, locks[mode])) for mode in modes if mode in locks]
            options = options or [(mode, _first_fit(problem, mode, ready)) for mode in modes if problem.is_usable[mode]]
            ready = min(hours[-1] + HOUR + _own(problem, mode, "wait_ticks") for mode, hours in options)
        finishes.append(ready)
    return min(finishes)


def _first_fit(problem, mode, ready):
    tries = (_hours(problem, mode, start) for start in count(ready, HOUR))
    return next(hours for hours in tries if _fits(problem, mode, hours, {}))
