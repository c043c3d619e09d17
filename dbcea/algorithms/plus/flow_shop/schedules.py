"""From genes to a schedule and back, and from an old plan to the genes that a re-plan starts with."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import AS_STORED, decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.genes import new_genes, parts_of
from dbcea.algorithms.plus.flow_shop.kernels.left_shift import left_shift
from dbcea.algorithms.plus.flow_shop.kernels.stability import Stability
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.flow_shop.timetable import to_schedule
from dbcea.engine.sentinels import INFEASIBLE
from dbcea.engine.struct import Ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


def schedule_of(problem: Problem, state: SearchState, genes: Ints) -> Schedule | None:
    """None if the genes miss a lock. The state is overwritten, so it must be no annealer's."""
    state.genes[:] = genes
    decode_genes(state, AS_STORED)
    if state.candidate.twd.max() >= INFEASIBLE:
        return None
    left_shift(state.plant, state.candidate)
    return to_schedule(problem, state.plant, state.candidate)


def genes_of(schedule: Schedule, plant: Plant) -> Ints:
    """Genes that decode to the schedule, or on identical machines to one that finishes no job later."""
    problem, machines = schedule.problem, np.arange(plant.num_machines)
    row = _encode(schedule, plant, schedule.factory, problem.release)
    unused = np.setdiff1d(machines, schedule.machine)  # these open too late to be chosen
    parts_of(plant, row).opens[unused] = problem.worked(unused, np.full(len(unused), schedule.end.max()))
    return row


def genes_near(old: Schedule, plant: Plant) -> Iterator[Ints]:
    """What is left of an old plan, with each new job in each of its factories: at once, when due, and last."""
    problem, jobs = old.problem, np.arange(plant.num_jobs)
    known = np.isin(jobs, old.job)
    if known.all():
        yield genes_of(old, plant)
    at_once = np.maximum(problem.release, problem.now_tick)
    when_due = np.maximum(at_once, problem.target - 2 * plant.max_steps * int(plant.mean_ticks))
    for index in range(plant.num_eligible[~known].max(initial=1)):
        factory = np.where(known, old.factory, plant.eligible[jobs, index % plant.num_eligible])
        for arrival in (at_once, when_due, at_once + old.end.max()):
            yield _encode(old, plant, factory, arrival)


def set_old_plan(stability: Stability, old: Schedule, plant: Plant) -> None:
    step, unlocked = _steps(old, plant), ~old.locked
    stability.has_old_plan = True
    stability.old_machine[step[unlocked], old.job[unlocked]] = old.machine[unlocked]
    stability.old_end[step, old.job] = old.end


def _encode(schedule: Schedule, plant: Plant, factory: Ints, arrival: Ints) -> Ints:
    """Order each step by the operations' starts. A job that has had none yet stands at the time of its `arrival`."""
    row = new_genes(plant)
    genes, step = parts_of(plant, row), _steps(schedule, plant)
    genes.count_by_factory[:] = np.bincount(factory, minlength=plant.num_factories)
    time = arrival.copy()
    for index, order in enumerate(genes.order):
        time[schedule.job[step == index]] = schedule.start[step == index]
        order[:] = np.lexsort((time, factory))
    if genes.forced_machine.size:
        genes.forced_machine[step, schedule.job] = schedule.machine
    first = ~schedule.follows
    genes.opens[schedule.machine[first]] = schedule.problem.worked(schedule.machine[first], schedule.start[first])
    return row


def _steps(schedule: Schedule, plant: Plant) -> Ints:
    """Each operation's step."""
    problem = schedule.problem
    return np.asarray(problem.stage_of[schedule.machine] - plant.first_stage[problem.factory_of[schedule.machine]])
