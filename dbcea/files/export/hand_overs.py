"""Where each operation's job comes from and goes next, in the words of the floor."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from dbcea.files.export.grid import Grid
from dbcea.files.findings import some
from dbcea.files.tables.plant.shared_machines import is_bare_label
from dbcea.files.tables.schema import COMES_FROM, GOES_TO
from dbcea.model.problem import Machine, Problem
from dbcea.model.schedule import Schedule

_FINISHED = "finished"


def machine_names(problem: Problem) -> list[str]:
    """Return what each machine is called within its factory. A name such as M1 takes its stage's before it."""
    namesakes = Counter((machine.factory, machine.name) for machine in problem.machines)

    def name(machine: Machine, stage: int) -> str:
        if not is_bare_label(machine.name) and namesakes[machine.factory, machine.name] == 1:
            return machine.name
        is_only_one = len(problem.stages[stage].machines) == 1 and machine.name == "M1" and not machine.other_stages
        return machine.stage if is_only_one else f"{machine.stage} {machine.name}"

    return list(map(name, problem.machines, problem.stage_of.tolist()))


def hand_overs(schedule: Schedule) -> Grid:
    """Return a row for each of the schedule's, with the machines of the job's steps before and after it.

    An assembly's first step comes from its parts, and a part's last step goes to its assemblies.
    """
    problem, names = schedule.problem, machine_names(schedule.problem)
    job, machine, order = schedule.job.tolist(), schedule.machine.tolist(), schedule.route_order.tolist()
    first, last = {job[row]: row for row in reversed(order)}, {job[row]: row for row in order}
    rows = [["", ""] for _ in job]
    for before, after in pairwise(order):
        rows[after][0], rows[before][1] = names[machine[before]], names[machine[after]]

    def to_assembly(assembly: int, factory: str) -> str:
        target = machine[first[assembly]]
        elsewhere = "" if problem.machines[target].factory == factory else f" in {problem.machines[target].factory}"
        return f"{names[target]}{elsewhere} for {problem.jobs[assembly].name}"

    for index, own in enumerate(problem.jobs):
        factory = problem.machines[machine[last[index]]].factory
        onward = some([to_assembly(assembly, factory) for assembly in problem.assemblies[index]])
        rows[first[index]][0] = some([problem.jobs[part].name for part in problem.parts[index]])
        rows[last[index]][1] = "" if own.cancelled or own.held else onward or _FINISHED
    return Grid("", (COMES_FROM, GOES_TO), rows)
