"""Dispatching rules for the first solutions, from the promptest to one at the energy floor."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import BY_ARRIVAL, NO_IDLING
from dbcea.algorithms.plus.flow_shop.kernels.genes import EVEN_BIAS, new_genes, parts_of
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.struct import Floats, Floats2, Ints
from dbcea.model.problem import Problem

# Rising regard for energy: how many mean operations later a job may finish to save a mean regret, and an energy bias.
_COMPROMISES = ((1, 0), (4, 0), (16, EVEN_BIAS - 2), (64, EVEN_BIAS), (1024, EVEN_BIAS + 2))


class Rule(NamedTuple):
    sequence: Ints
    penalty: Floats2  # [job][factory]: ticks added to the finish when factories are compared
    genes: Ints  # only its decoder genes count
    mode: int  # of decoding


def rules(problem: Problem, plant: Plant) -> Iterator[Rule]:
    """Each job sequence with each regard for energy, the likeliest first.

    A job's regret in a factory is how many kWh it needs there beyond those in its cheapest.
    """
    regret = np.where(problem.possible, problem.route_kwh - problem.route_kwh.min(axis=1, keepdims=True), 0)
    ticks_per_kwh = plant.mean_ticks / (regret[regret > 0].mean() if regret.any() else 1.0)
    dearer = regret > 0
    if not plant.identical.all():  # machines are forced for one factory, so a job cannot have its choice among equals
        dearer = np.arange(plant.num_factories) != problem.route_kwh.argmin(axis=1)[:, None]
    sequences = _sequences(problem, plant)
    for sequence in sequences:
        yield Rule(sequence, np.zeros(regret.shape), new_genes(plant), BY_ARRIVAL)
        yield Rule(sequence, np.where(dearer, np.inf, 0), _cheapest_machines(problem, plant), NO_IDLING)
    for operations, energy_bias in _COMPROMISES:
        for sequence in sequences:
            genes = new_genes(plant)
            parts_of(plant, genes).energy_bias[:] = energy_bias
            yield Rule(sequence, operations * ticks_per_kwh * regret, genes, BY_ARRIVAL)


def _sequences(problem: Problem, plant: Plant) -> list[Ints]:
    """Jobs that must reach a lock go first in each."""
    wspt_finish = _finish_by_wspt(problem, plant)
    keys = (
        problem.due,
        np.maximum(wspt_finish, problem.release),
        np.maximum(wspt_finish, problem.target),  # by due date for the jobs that can meet it
        problem.release + problem.due,
    )
    first_lock, awaits = np.full(plant.num_jobs, np.inf), plant.locks.awaits > 0
    np.minimum.at(first_lock, plant.locks.job[awaits], plant.locks.start[awaits])
    return [np.lexsort((key, first_lock)) for key in keys]


def _finish_by_wspt(problem: Problem, plant: Plant) -> Floats:
    """Roughly when each job would finish if all were made by weighted shortest processing time."""
    work = problem.require_flow_shop().stage_ticks / np.diff(plant.first_machine)[:, None]
    by_factory = [work[problem.stages_of(factory)].mean(axis=0) for factory in range(plant.num_factories)]
    least = np.where(problem.possible, np.column_stack(by_factory), np.inf).min(axis=1)
    order = np.argsort(least / np.maximum(problem.weights, 1e-12), kind="stable")
    finish = np.empty(plant.num_jobs)
    finish[order] = np.cumsum(least[order]) / plant.num_factories
    return finish


def _cheapest_machines(problem: Problem, plant: Plant) -> Ints:
    """Genes that keep each job of its cheapest factory off machines that would use more energy."""
    row = new_genes(plant)
    forced_machine, factory = parts_of(plant, row).forced_machine, problem.route_kwh.argmin(axis=1)
    for index, stage in enumerate(problem.stages):
        if plant.identical[index]:
            continue
        ticks = plant.ticks[:, list(stage.machines)]
        kwh = np.where(ticks > 0, ticks * problem.processing_kw[list(stage.machines)], np.inf)
        has_dearer_machine = ((kwh > kwh.min(axis=1, keepdims=True)) & (ticks > 0)).any(axis=1)
        jobs, step = (factory == stage.factory) & has_dearer_machine, index - plant.first_stage[stage.factory]
        forced_machine[step, jobs] = stage.machines[0] + kwh.argmin(axis=1)[jobs]
    return row
