"""The problem: a shop, with its locks, its dates and its prices."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.locks import Lock, conflicts
from dbcea.model.product import Product
from dbcea.model.rules.delivery import Delivery
from dbcea.model.rules.feasibility import fitting, impossible_work
from dbcea.model.rules.needs import Hold, Need
from dbcea.model.rules.resources import Crew, PowerLimit
from dbcea.model.rules.shop import ShopWithRules
from dbcea.model.shop import (
    CANNOT,
    DEFAULT_WEIGHTS,
    MAX_TICKS,
    NEVER_DUE,
    SKIPS,
    Changeover,
    Job,
    Machine,
    Stage,
    Value,
    require,
)
from dbcea.model.tariff import Curve, Minimise, Price, curves_of

# All that it takes to build a problem.
__all__ = [
    "CANNOT",
    "DEFAULT_WEIGHTS",
    "MAX_TICKS",
    "NEVER_DUE",
    "SKIPS",
    "Changeover",
    "Crew",
    "Delivery",
    "Hold",
    "Job",
    "Lock",
    "Machine",
    "Need",
    "PowerLimit",
    "Price",
    "Problem",
    "Stage",
    "Value",
]
USUAL_SPREAD = 0.1


@dataclass(frozen=True, eq=False)
class Problem(ShopWithRules):
    """What is to be scheduled. `jobs`, `machines`, `ticks`, `changeovers` and `plan_start` come first."""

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
    prices: tuple[Price, ...] = ()  # other hours have `energy_price` and `co2_per_kwh`
    price_surcharge: float = 0.0  # per kWh, on every row of `prices`
    minimise: Minimise = "energy"
    time_zone: str = ""  # the plant's, for price files stamped in UTC

    def __post_init__(self) -> None:
        super().__post_init__()
        for job in self.jobs:
            require(len(job.details) == len(self.detail_columns), f"Job {job.name} needs a detail for each column.")
        require(0 <= self.safety_margin <= MAX_TICKS, "The safety margin is out of range.")
        require(0 <= self.time_spread <= 1, "The time spread must be from 0 to 100%.")
        self._validate_locks()
        self._validate_prices()
        self._validate_work()

    def _validate_work(self) -> None:
        for job in np.flatnonzero(~self.possible.any(axis=1)).tolist():
            allowed = self._allowed[job, self.factory_of] & (self.ticks[job] > 0)
            stuck = np.flatnonzero(allowed & ~np.isin(self.stage_of, self.stage_of[self.usable[job]]))
            raise impossible_work(self, self.sharing, job, int(stuck[self.ticks[job, stuck].argmin()]))

    def _validate_prices(self) -> None:
        require(self.minimise in get_args(Minimise), "Minimise must be energy, cost or CO2.")
        for row in self.prices:
            require(not row.days or bool(self.plan_start), "A weekly price needs a plan start.")
            require(max(abs(row.start), abs(row.end)) <= MAX_TICKS, "A price's time is out of range.")
            require(math.isfinite((row.price or 0) + (row.co2 or 0)), "A price is not a number.")
        require(self.minimise != "cost" or bool(self.price_curves), "Minimising cost needs an energy price.")
        require(self.minimise != "CO2" or bool(self.co2_curves), "Minimising CO2 needs a figure for CO2 per kWh.")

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
    def usable(self) -> NDArray[np.bool_]:
        """[job, machine]: whether the job has work there that the rules ever leave room for, or that is fixed."""
        usable = fitting(self, self.sharing) if self.rules else self.ticks > 0
        for index, each in enumerate(self.jobs if self.rules else ()):
            if started := {timing.stage for timing in each.timings}:
                usable[index] |= (self.ticks[index] > 0) & [machine.stage in started for machine in self.machines]
        for job, machine, _ in self.locks:
            usable[job, machine] = True
        return usable

    @cached_property
    def usable_ticks(self) -> Ticks:
        """`ticks`, with CANNOT where the rules leave no room."""
        return np.where(self.usable | (self.ticks == SKIPS), self.ticks, CANNOT)

    @cached_property
    def _allowed(self) -> NDArray[np.bool_]:
        allowed = self.capable.copy()
        for job, machine, _ in self.locks:
            allowed[job] &= np.arange(len(self.factories)) == self.factory_of[machine]
        return allowed

    @cached_property
    def possible(self) -> NDArray[np.bool_]:
        """[job, factory]: whether the factory can make the job, locks and rules considered."""
        possible = self._allowed.copy()
        for number, stage in enumerate(self.stages if self.rules else ()):
            possible[:, stage.factory] &= self.usable[:, stage.columns].any(axis=1) | (
                self.stage_ticks[number] == SKIPS
            )
        return possible

    @cached_property
    def stage_kwh(self) -> NDArray[np.float64]:
        """[stage, job]: the processing energy on the cheapest machine; infinite where none can run it."""
        return self._cheapest(self.processing_kw)

    def _cheapest(self, kw: NDArray[np.float64]) -> NDArray[np.float64]:
        kwh = np.where(self.usable | (self.ticks == SKIPS), self.ticks * kw / HOUR, np.inf)
        cheapest = np.array([kwh[:, stage.columns].min(axis=1) for stage in self.stages])
        for job, machine, _ in self.locks:
            cheapest[self.stage_of[machine], job] = kwh[job, machine]
        return cheapest

    @cached_property
    def route_kwh(self) -> NDArray[np.float64]:
        """[job, factory]: the processing energy of the cheapest route; infinite where there is none."""
        return self._routes(self.stage_kwh)

    def _routes(self, by_stage: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = [by_stage[self.stages_of(factory)].sum(axis=0) for factory in range(len(self.factories))]
        return np.where(self.possible, np.column_stack(sums), np.inf)

    @cached_property
    def energy_floor(self) -> float:
        """kWh with every job on its cheapest route and no idling. No schedule uses less."""
        return round(math.fsum(self.route_kwh.min(axis=1)), 6)

    @cached_property
    def price_curves(self) -> tuple[Curve, ...] | None:
        """Money per kWh, for each factory."""
        return curves_of(self.prices, self.factories, self.plan_start, "price", self.energy_price, self.price_surcharge)

    @cached_property
    def co2_curves(self) -> tuple[Curve, ...] | None:
        """kg per kWh, for each factory."""
        return curves_of(self.prices, self.factories, self.plan_start, "co2", self.co2_per_kwh)

    @cached_property
    def objective_curves(self) -> tuple[Curve, ...]:
        """What a kWh adds to what is minimised, for each factory. Hours with no known rate are dear."""
        if self.minimise == "energy":
            return (Curve.flat(1.0),) * len(self.factories)
        curves = self.price_curves if self.minimise == "cost" else self.co2_curves
        return tuple(curve.filled for curve in curves or ())

    @property
    def is_plain_energy(self) -> bool:
        """Whether what is minimised is kWh, and a machine idles through every gap."""
        return self.minimise == "energy" and not self.can_restart.any()

    @cached_property
    def floor(self) -> float | None:
        """Of what is minimised: every job on its cheapest route in the cheapest hours, and no idling.

        No schedule comes to less. None where rates are negative, since idling then earns money.
        """
        if self.minimise == "energy":
            return self.energy_floor
        rates = np.array([self.objective_curves[f].on_work_clock(c).values.min() for f, c in self.meters])
        if rates.min() < 0:
            return None
        routes = self._routes(self._cheapest(self.processing_kw * rates[self.meter_of]))
        return round(math.fsum(routes.min(axis=1)), 6)

    def is_history(self, job: Ticks, machine: Ticks, start: Ticks) -> NDArray[np.bool_]:
        """Whether some locked operations have begun in fact. One at the very start of a first plan has not."""
        reported = np.array([bool(each.timings) for each in self.jobs])[job]
        begun = self.worked(machine, start) <= self.worked(machine, np.full_like(start, self.now_tick))
        return np.asarray(begun & (reported | (self.now_tick > 0)))

    def date(self, tick: int) -> datetime | None:
        """The wall-clock date of a tick, if the plan has a start."""
        return self.plan_start + timedelta(seconds=int(tick)) if self.plan_start else None
