"""The problem: a shop, with its locks, its dates and its prices."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.locks import Lock, conflicts
from dbcea.model.product import Product
from dbcea.model.shop import (
    CANNOT,
    DEFAULT_WEIGHTS,
    MAX_TICKS,
    NEVER_DUE,
    SKIPS,
    Changeover,
    Job,
    Machine,
    Shop,
    Stage,
    Value,
    require,
)

# All that it takes to build a problem.
__all__ = [
    "CANNOT",
    "DEFAULT_WEIGHTS",
    "MAX_TICKS",
    "NEVER_DUE",
    "SKIPS",
    "Changeover",
    "Job",
    "Lock",
    "Machine",
    "Problem",
    "Stage",
    "Value",
]
USUAL_SPREAD = 0.1


@dataclass(frozen=True, eq=False)
class Problem(Shop):
    """What is to be scheduled. `jobs`, `machines`, `ticks` and `changeovers` come first, as in `Shop`."""

    plan_start: datetime | None = None
    energy_price: float | None = None  # per kWh
    co2_per_kwh: float | None = None  # kg
    currency: str = ""
    time_unit: int = HOUR  # the ticks of a bare number in the user's files
    detail_columns: tuple[str, ...] = ()
    products: tuple[Product, ...] = ()
    locks: tuple[Lock, ...] = ()
    now_tick: int = 0  # only locked operations start earlier
    delay_cost: float | None = None  # money for one weighted hour
    safety_margin: int = 0  # ticks
    time_spread: float = USUAL_SPREAD  # the standard deviation of a real time, as a share of the planned one

    def __post_init__(self) -> None:
        super().__post_init__()
        for job in self.jobs:
            require(len(job.details) == len(self.detail_columns), f"Job {job.name} needs a detail for each column.")
        require(0 <= self.safety_margin <= MAX_TICKS, "The safety margin is out of range.")
        require(0 <= self.time_spread <= 1, "The time spread must be from 0 to 100%.")
        self._validate_locks()

    def _validate_locks(self) -> None:
        require(0 <= self.now_tick <= MAX_TICKS, "Now is out of range.")
        for job, machine, start in self.locks:
            known = 0 <= job < len(self.jobs) and 0 <= machine < len(self.machines) and start <= MAX_TICKS
            require(known, "A lock's job, machine or start is out of range.")
        for conflict in conflicts(self, self.locks, self.now_tick):
            raise ValueError(conflict.message)

    @cached_property
    def target(self) -> Ticks:
        """The dates that searches aim at and TWD is measured against: the due dates, less the safety margin."""
        return np.where(self.due == NEVER_DUE, NEVER_DUE, self.due - self.safety_margin)

    @cached_property
    def possible(self) -> NDArray[np.bool_]:
        """[job, factory]: whether the factory can make the job, locks considered."""
        possible = self.capable.copy()
        for job, machine, _ in self.locks:
            possible[job] &= np.arange(len(self.factories)) == self.factory_of[machine]
        return possible

    @cached_property
    def stage_kwh(self) -> NDArray[np.float64]:
        """[stage, job]: the processing energy on the cheapest machine; infinite where none can run it."""
        kwh = np.where(self.ticks == CANNOT, np.inf, self.ticks * self.processing_kw / HOUR)
        cheapest = np.array([kwh[:, stage.columns].min(axis=1) for stage in self.stages])
        for job, machine, _ in self.locks:
            cheapest[self.stage_of[machine], job] = kwh[job, machine]
        return cheapest

    @cached_property
    def route_kwh(self) -> NDArray[np.float64]:
        """[job, factory]: the processing energy of the cheapest route; infinite where there is none."""
        sums = [self.stage_kwh[self.stages_of(factory)].sum(axis=0) for factory in range(len(self.factories))]
        return np.where(self.possible, np.column_stack(sums), np.inf)

    @cached_property
    def energy_floor(self) -> float:
        """kWh with every job on its cheapest route and no idling. No schedule uses less."""
        return round(math.fsum(self.route_kwh.min(axis=1)), 6)

    def date(self, tick: int) -> datetime | None:
        """The wall-clock date of a tick, if the plan has a start."""
        return self.plan_start + timedelta(seconds=int(tick)) if self.plan_start else None
