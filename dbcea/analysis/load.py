"""The load before there is a plan: the work that is due by each date, against the time that there is until then.

Only work that no plan can avoid is counted, so a load above 100% means that some job will be late.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dbcea.analysis.pools import Pool, WorkLeft
from dbcea.model.calendar import Ticks
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.routing import Mask
from dbcea.model.tariff import Rates

_ROUNDS = 200  # of sharing among factories, which bring the load within about 1% of the least possible
_TINY = 1e-9  # keeps a share or a price from dying out
_MOST_POOLS = 16  # in a factory; the less busy ones are passed over
_MOMENT = 0.01  # hours that stand in for no time at all


class Load(NamedTuple):
    """The work for some machines, a crew or a power limit that must be done by `until`, and the time for it."""

    factory: str
    name: str
    needed: float
    available: float
    until: int
    unit: str = "h"

    @property
    def share(self) -> float:
        return self.needed / self.available if self.available else np.inf


def loads(problem: Problem, until: int | None = None) -> list[Load]:
    """Return the highest load in each factory that has work with a due date, at any due date or only at `until`.

    Jobs are shared among the factories that can make them so that the load is lowest.
    """
    return [factory.highest(shares) for factory, shares in _shared_out(problem, until) if shares.any()]


class _Factory:
    """A factory's pools, and the jobs that it could make, in the order of the dates by which it must finish them."""

    def __init__(self, problem: Problem, number: int, finish_by: Ticks, work: WorkLeft) -> None:
        jobs = np.flatnonzero(finish_by < NEVER_DUE)
        self.name, self.jobs = problem.factories[number], jobs[np.argsort(finish_by[jobs])]
        self.dates, self.first, self.date_of = np.unique(finish_by[self.jobs], return_index=True, return_inverse=True)
        routes = problem.route_in[self.jobs, number]
        pools = [*work.machine_pools(number, routes, self.dates), *work.resource_pools(number, routes, self.dates)]
        self._keep(pools)
        busiest = np.argsort(-self.loads(np.ones(len(finish_by))).max(axis=1), kind="stable")[:_MOST_POOLS]
        self._keep([pools[index] for index in sorted(busiest)])

    def _keep(self, pools: list[Pool]) -> None:
        self.pools, self.work = pools, np.array([pool.work for pool in pools])
        self.available = np.array([pool.available for pool in pools])

    @property
    def has_time(self) -> Mask:
        """Whether each of its jobs would get its hours by its date if there were no others."""
        return np.asarray((self.work <= self.available[:, self.date_of] + _MOMENT).all(axis=0))

    def needed(self, shares: Rates) -> Rates:
        """Return the work by pool and date, if the factory makes these shares of the problem's jobs."""
        return np.add.reduceat(self.work * shares[self.jobs], self.first, axis=1).cumsum(axis=1)

    def loads(self, shares: Rates) -> Rates:
        return np.asarray(self.needed(shares) / self.available.clip(_MOMENT))

    def cost(self, prices: Rates) -> Rates:
        """Return what each of its jobs adds to the sum of its loads times their prices."""
        from_then_on = (prices / self.available.clip(_MOMENT))[:, ::-1].cumsum(axis=1)[:, ::-1]
        return np.asarray(np.einsum("pj,pj->j", self.work, from_then_on[:, self.date_of]))

    def highest(self, shares: Rates) -> Load:
        """Return the highest load or, of several above 100%, the one that takes longest to catch up."""
        needed, available = self.needed(shares).round(4), self.available.round(4)
        behind = (needed - available) / available[:, -1:].clip(_MOMENT)
        rank = behind if behind.max() > 0 else needed / available.clip(_MOMENT)
        pool, date = np.unravel_index(rank.argmax(), rank.shape)
        name, unit, *_ = self.pools[pool]
        return Load(self.name, name, needed.item(pool, date), available.item(pool, date), self.dates.item(date), unit)


def _shared_out(problem: Problem, until: int | None) -> list[tuple[_Factory, Rates]]:
    """Return each factory that could make a job with a due date, and its share of each job."""
    finish_by, work = _finish_by(problem, until), WorkLeft(problem)
    numbers = np.flatnonzero((finish_by < NEVER_DUE).any(axis=1))
    factories = [_Factory(problem, number, finish_by[number], work) for number in numbers.tolist()]
    has_time = np.zeros(finish_by[numbers].shape, bool)
    for factory, row in zip(factories, has_time, strict=True):
        row[factory.jobs] = factory.has_time
    can_make = np.where(has_time.any(axis=0), has_time, finish_by[numbers] < NEVER_DUE)
    shares = can_make / can_make.sum(axis=0).clip(1)
    return list(zip(factories, _balanced(factories, shares) if (shares % 1).any() else shares, strict=True))


def _balanced(factories: Sequence[_Factory], shares: Rates) -> Rates:
    """Return the shares, by factory and job, that make the highest load lowest.

    Each pool has a price for each date, which follows its load. Each round moves jobs to where they are cheaper.
    """
    can_make, best, least = shares > 0, shares, np.inf
    prices = [np.ones(factory.available.shape) for factory in factories]
    for _ in range(_ROUNDS):
        found = [factory.loads(own) + _TINY for factory, own in zip(factories, shares, strict=True)]
        top, dearest = max(load.max() for load in found), max(price.max() for price in prices)
        if top <= least * (1 + _TINY):
            best, least = shares, top
        cost = np.ones(shares.shape)
        for factory, load, price, row in zip(factories, found, prices, cost, strict=True):
            price[:] = (price / dearest * np.sqrt(load / top)).clip(_TINY**3)
            row[factory.jobs] = factory.cost(price * (load / top) ** 2) + _TINY**9
        shares = shares / np.sqrt(cost)
        shares = shares / np.where(can_make.any(axis=0), shares.sum(axis=0), 1) + _TINY * can_make
    return best


def _finish_by(problem: Problem, until: int | None) -> Ticks:
    """Return, by factory and job, when the job must be finished there, or NEVER_DUE if it does not count.

    A part is due with its assembly. An overdue job counts towards the first date that is still to come.
    """
    due = np.where(problem.due < NEVER_DUE, problem.due - problem.delivery.T, NEVER_DUE)
    for job in problem.parts_first[::-1].tolist() if any(problem.parts) else ():
        for part in problem.parts[job]:
            due[:, part] = np.minimum(due[:, part], due[problem.possible[job], job].max())
    due[~problem.possible.T] = NEVER_DUE
    latest = np.where(problem.possible.T, due, -NEVER_DUE).max(axis=0)
    if until is not None:
        return np.where(problem.possible.T & (latest <= until), until, NEVER_DUE)
    is_overdue = latest <= problem.now_tick
    return np.where(is_overdue & problem.possible.T, latest[~is_overdue].min(initial=NEVER_DUE), due)
