"""First solutions for dbcea-plus: dispatching rules, the energy floor, and schedules found before."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms.plus.kernels.draft import EVEN_THRIFT, Draft, new_genes, split
from dbcea.algorithms.plus.kernels.whole import BY_ARRIVAL, GAPLESS
from dbcea.engine.plant import Plant
from dbcea.engine.struct import Ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Rule(NamedTuple):
    sequence: Ints
    bias: NDArray[np.float64]
    genes: Ints
    way: int


def rules(problem: Problem, plant: Plant) -> Iterator[Rule]:
    """Each job order with each regard for energy, the likeliest first."""
    regret = np.where(problem.possible, problem.route_kwh - problem.route_kwh.min(axis=1, keepdims=True), 0)
    scale = plant.mean_ticks / (regret[regret > 0].mean() if regret.any() else 1.0)
    dearer = regret > 0
    if not plant.identical.all():  # machines are forced for one factory, so a job cannot have its choice among equals
        dearer = np.arange(plant.num_factories) != problem.route_kwh.argmin(axis=1)[:, None]
    sequences = _sequences(problem, plant)
    for sequence in sequences:
        yield Rule(sequence, 0 * regret, new_genes(plant), BY_ARRIVAL)
        yield Rule(sequence, np.where(dearer, np.inf, 0), _cheapest_machines(problem, plant), GAPLESS)
    for regard, thrift in ((1, 0), (4, 0), (16, EVEN_THRIFT - 2), (64, EVEN_THRIFT), (1024, EVEN_THRIFT + 2)):
        for sequence in sequences:
            genes = new_genes(plant)
            split(plant, genes).thrift[:] = thrift
            yield Rule(sequence, regard * scale * regret, genes, BY_ARRIVAL)


def _sequences(problem: Problem, plant: Plant) -> list[Ints]:
    """By due date, by weighted shortest time, and by due date for the share of jobs that can meet it."""
    machines = np.diff(plant.first_machine)[:, None]
    loads = [(problem.stage_ticks / machines)[problem.stages_of(f)].mean(axis=0) for f in range(plant.num_factories)]
    load = np.where(problem.possible, np.column_stack(loads), np.inf).min(axis=1)
    shortest = np.argsort(load / np.maximum(problem.weights, 1e-12), kind="stable")
    turn = np.empty(plant.num_jobs)
    turn[shortest] = np.cumsum(load[shortest]) / plant.num_factories
    keys = (
        problem.due,
        np.maximum(turn, problem.release),
        np.maximum(turn, problem.due),
        problem.release + problem.due,
    )
    awaited = np.full(plant.num_jobs, np.inf)  # jobs that must reach a lock go first
    np.minimum.at(awaited, plant.locks.job[plant.locks.awaits > 0], plant.locks.start[plant.locks.awaits > 0])
    return [np.lexsort((key, awaited)) for key in keys]


def _cheapest_machines(problem: Problem, plant: Plant) -> Ints:
    """Genes that keep each job of its cheapest factory off machines that would use more energy."""
    row = new_genes(plant)
    genes, factory = split(plant, row), problem.route_kwh.argmin(axis=1)
    for index, stage in enumerate(problem.stages):
        if not plant.identical[index]:
            ticks = problem.ticks[:, stage.columns]
            kwh = np.where(ticks > 0, ticks * problem.processing_kw[stage.columns], np.inf)
            jobs = (factory == stage.factory) & ((kwh > kwh.min(axis=1, keepdims=True)) & (ticks > 0)).any(axis=1)
            genes.forced[index - plant.first_stage[stage.factory], jobs] = (
                stage.machines.start + kwh.argmin(axis=1)[jobs]
            )
    return row


def _steps(schedule: Schedule, plant: Plant) -> Ints:
    problem = schedule.problem
    return np.asarray(problem.stage_of[schedule.machine] - plant.first_stage[problem.factory_of[schedule.machine]])


def genes_of(schedule: Schedule, plant: Plant, factory: Ints | None = None, turn: Ints | None = None) -> Ints:
    """Genes that decode to the schedule, or on alike machines to one that finishes no job later.

    A job that the schedule lacks is given its `factory`, and comes at the time `turn`.
    """
    problem, row = schedule.problem, new_genes(plant)
    genes, step = split(plant, row), _steps(schedule, plant)
    factory = schedule.factory if factory is None else factory
    genes.count_by_factory[:] = np.bincount(factory, minlength=plant.num_factories)
    time = (problem.release if turn is None else turn).copy()
    for index, order in enumerate(genes.order):
        time[schedule.job[step == index]] = schedule.start[step == index]
        order[:] = np.lexsort((time, factory))
    if genes.forced.size:
        genes.forced[step, schedule.job] = schedule.machine
    if turn is None:
        genes.opens[:] = problem.worked(np.arange(plant.num_machines), np.full(plant.num_machines, schedule.end.max()))
    first = ~schedule.follows
    genes.opens[schedule.machine[first]] = problem.worked(schedule.machine[first], schedule.start[first])
    return row


def genes_near(old: Schedule, plant: Plant) -> Iterator[Ints]:
    """What is left of an old plan, with each new job in each of its factories: at once, when due, and last."""
    problem, known = old.problem, np.isin(np.arange(plant.num_jobs), old.job)
    if known.all():
        yield genes_of(old, plant)
    soonest = np.maximum(problem.release, problem.now_tick)
    needed = problem.due - 2 * plant.max_steps * int(plant.mean_ticks)
    for option in range(plant.num_eligible[~known].max(initial=1)):
        factory = np.where(known, old.factory, plant.eligible[np.arange(plant.num_jobs), option % plant.num_eligible])
        for turn in (soonest, np.maximum(soonest, needed), soonest + old.end.max()):
            yield genes_of(old, plant, factory, turn)


def set_anchor(draft: Draft, old: Schedule) -> None:
    step, free = _steps(old, draft.plant), ~old.locked
    draft.anchored = True
    draft.anchor_machine[step[free], old.job[free]] = old.machine[free]
    draft.anchor_end[step, old.job] = old.end
