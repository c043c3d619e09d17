"""Search for each factory's *season*: the stretch of time in which it takes work.

A machine idles from its first operation to its last, so a plant with slack saves most where some factories work
flat out and then close. No move of one job gains anything on the way there. So this search moves the seasons
themselves, and builds a whole plan for each try.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.construction import assign_jobs, new_construction
from dbcea.algorithms.plus.flow_shop.kernels.genes import MAX_BIAS, new_genes
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Floats
from dbcea.model.problem import Problem

_URGENCY = 20.0
_CHANCES = (0.4, 0.1, 0.2, 0.1, 0.2)  # that a change is to each part of `Seasons`
_MOST_LEAD, _MOST_REGARD, _MOST_RELUCTANCE = 16, 200, 8  # in times that a mean job takes


class Seasons(NamedTuple):
    """Every figure lies between 0 and 1."""

    closes: Floats  # by factory, as a share of the horizon; at 1, never
    opens: Floats
    reluctance: Floats  # by factory: how much later than elsewhere a job may finish rather than go there
    energy_bias: Floats  # by stage
    rule: Floats  # the regard for energy, how much of that goes to idling, and the lead


class SeasonSearch:
    def __init__(self, problem: Problem, state: SearchState, generator: np.random.Generator) -> None:
        self.problem, self.state, self.generator, plant = problem, state, generator, state.plant
        self.by_due = np.lexsort((-problem.weights, problem.due))
        self.construction = new_construction(plant, self.by_due, np.zeros(problem.possible.shape))
        self.construction.urgency = _URGENCY
        self.blank_genes, self.horizon = new_genes(plant), 0
        self.kwh = np.where(problem.possible, problem.route_kwh, 0)
        stage_ticks = problem.require_flow_shop().stage_ticks
        idle_kwh = stage_ticks.clip(0) * np.minimum.reduceat(plant.idle_rate, plant.first_machine[:-1])[:, None]
        self.idle_kwh = np.add.reduceat(idle_kwh, plant.first_stage[:-1]).T

    def first(self) -> Seasons:
        factories, stages = self.state.plant.num_factories, self.state.plant.num_stages
        return Seasons(np.ones(factories), np.zeros(factories), np.zeros(factories), np.zeros(stages), np.full(3, 0.4))

    def varied(self, seasons: Seasons) -> Seasons:
        """One to three figures change, by anything from a hundredth to all of their range."""
        draw, parts = self.generator, [part.copy() for part in seasons]
        for _ in range(draw.integers(1, 4)):
            part = parts[draw.choice(len(parts), p=_CHANCES)]
            index = draw.integers(len(part))
            part[index] = min(1, max(0, part[index] + draw.normal() * 0.01 * 50 ** draw.random()))
        return Seasons(*parts)

    def build(self, seasons: Seasons) -> None:
        """Into the state's genes. Jobs go by due date, or by when the last of their factories closes."""
        problem, state, plant, construction = self.problem, self.state, self.state.plant, self.construction
        regard, idling, lead = seasons.rule
        route_ticks = plant.mean_ticks * plant.max_steps
        construction.lead = int(route_ticks * _MOST_LEAD**lead)
        construction.opens[:] = seasons.opens * self.horizon
        construction.closes[:] = np.where(seasons.closes < 1, seasons.closes * self.horizon, NEVER)
        kwh = self.kwh - idling * self.idle_kwh
        for_energy = kwh * _MOST_REGARD**regard / (self.kwh.mean() or 1.0)
        construction.penalty[:] = route_ticks * (for_energy + _MOST_RELUCTANCE * seasons.reluctance)
        last_closing = np.where(problem.possible, construction.closes, 0).max(axis=1)
        deadline = np.minimum(problem.target, last_closing)[self.by_due]
        construction.sequence[:] = self.by_due[np.argsort(deadline, kind="stable")]
        state.genes[:] = self.blank_genes
        state.energy_bias[:] = seasons.energy_bias * MAX_BIAS
        assign_jobs(state, construction)
        self.horizon = self.horizon or int(state.candidate.ready.max())
