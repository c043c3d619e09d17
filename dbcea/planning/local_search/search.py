"""The local search as Python code uses it."""

from __future__ import annotations

import numpy as np

from dbcea.engine.rng import new_rng
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import ints
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule
from dbcea.planning.local_search.annealing import Annealing, anneal
from dbcea.planning.local_search.costs import Costs
from dbcea.planning.local_search.listing import new_listing
from dbcea.planning.local_search.moves import JobMove
from dbcea.planning.warm_up import load_planning

MOVES_A_STEP = 25
_REACH = (4, 60)  # how many operations of a critical path the moves of one step are drawn from


class CriticalPathSearch:
    """A search from a plan in which every operation is as early as it can be. Its plans are so too, and unchecked.

    The costs may be changed between steps.
    """

    def __init__(self, plan: Schedule, costs: Costs, generator: np.random.Generator) -> None:
        load_planning()
        self.problem, self.costs, self.generator = plan.problem, costs, generator
        problem, size = plan.problem, plan.problem.routing.num_operations
        self.mean_hours = float(plan.work.mean()) / HOUR
        self.state = Annealing(
            listing=new_listing(plan),
            costs=costs,
            move=JobMove(turn=ints(size), mode=ints(size)),
            rng=new_rng(generator),
            moved_in=ints(len(problem.factories)),
            is_moved=ints(len(problem.jobs)),
            late=ints(len(problem.jobs)),
            path=ints(max(_REACH[1], len(problem.jobs))),
            free_from=ints(len(problem.machines)),
        )
        anneal(self.state, NONE, 0, 0)
        self._keep()

    @property
    def cost(self) -> float:
        return self.state.delay + self.costs.per_move * self.state.num_moved + self.costs.per_kwh * self.state.kwh

    @property
    def late_jobs(self) -> Indices:
        return self.state.late[: self.state.num_late]

    @property
    def best(self) -> Schedule:
        """The plan that had the least cost at the end of a step, or else the first."""
        return self._schedule(*self._best)

    @property
    def current(self) -> Schedule:
        return self._schedule(self.state.listing.mode, self.state.listing.start)

    def _schedule(self, mode: Indices, start: Ticks) -> Schedule:
        return Schedule.of_modes(self.problem, mode[mode != NONE], start[mode != NONE])

    def step(self, job: int, heat: float, least_gain: float = 0.0) -> None:
        """Try some moves that could bring a job forward.

        The temperature is `heat` times a mean operation's hours. A move must save `least_gain` of the cost of delay.
        """
        reach = round(_REACH[0] * (_REACH[1] / _REACH[0]) ** self.generator.random())
        self.state.temperature, self.state.least_gain = heat * self.mean_hours, least_gain
        anneal(self.state, job, reach, MOVES_A_STEP)
        self._keep_if_best()

    def take_back_moves(self) -> None:
        """Return each moved job to its old places if that lessens the cost."""
        self.state.temperature = self.state.least_gain = 0.0
        anneal(self.state, NONE, 0, len(self.problem.jobs))
        self._keep_if_best()

    def _keep_if_best(self) -> None:
        if self.cost < self.least_cost:
            self._keep()

    def _keep(self) -> None:
        listing = self.state.listing
        self.least_cost, self._best = self.cost, (listing.mode.copy(), listing.start.copy())
