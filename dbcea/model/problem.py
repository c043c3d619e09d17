"""The problem: jobs, machines, the work that joins them, and the rules. It is validated once and then frozen."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from datetime import datetime, timedelta
from functools import cached_property
from inspect import Parameter, Signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dbcea.model import assemblies, matrix_views
from dbcea.model.calendar import HOUR, Calendar, Ticks
from dbcea.model.changeovers import Changeover, ChangeoverTables, changeover_tables
from dbcea.model.delivery import Delivery, delivery_ticks
from dbcea.model.feasibility import usable_modes
from dbcea.model.flow_shop import CANNOT, SKIPS, FlowShop, departures_from_flow_shop, routing_of_matrix
from dbcea.model.jobs import DEFAULT_WEIGHTS, NEVER_DUE, Job, Timing, Value
from dbcea.model.limits import MAX_TICKS, require
from dbcea.model.locks import Lock, LockedOperations, locked_operations, modes_named
from dbcea.model.machines import Machine, Stage, stages_of, validate_machines
from dbcea.model.needs import Hold, Need, waits_of
from dbcea.model.operation_texts import OperationText
from dbcea.model.product import Product
from dbcea.model.resources import Crew, Demands, PowerLimit, Resource, demands_of, resources_of
from dbcea.model.routing import NONE, Indices, Mask, Routing, Step, firsts
from dbcea.model.tariff import Curve, Minimise, Price, Rates, curves_of
from dbcea.model.validation import validate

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
    "Routing",
    "Stage",
    "Value",
]

USUAL_SPREAD = 0.1


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """What is to be scheduled. A tick is a second after the plan's start.

    The work is given as a `routing`, or for a flow shop as the matrix `ticks`, which then overrules any routing.
    """

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]  # grouped by factory, then by stage
    routing: Routing
    changeovers: tuple[Changeover, ...] = ()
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
    prices: tuple[Price, ...] = ()  # other hours have `energy_price` and `co2_per_kwh`
    price_surcharge: float = 0.0  # per kWh, on every row of `prices`
    minimise: Minimise = "energy"
    time_zone: str = ""  # the plant's, for price files stamped in UTC
    _: KW_ONLY
    deliveries: tuple[Delivery, ...] = ()
    crews: tuple[Crew, ...] = ()
    power_limits: tuple[PowerLimit, ...] = ()
    operation_texts: tuple[OperationText, ...] = ()

    def __init__(
        self,
        jobs: tuple[Job, ...],
        machines: tuple[Machine, ...],
        ticks: ArrayLike | None = None,
        *more: Any,
        routing: Routing | None = None,
        **named: Any,
    ) -> None:
        validate_machines(machines)
        require(bool(jobs), "There are no jobs.")
        if ticks is not None:
            matrix = vars(self)["ticks"] = np.array(ticks, np.int64, order="C")
            matrix.flags.writeable = False
            routing = routing_of_matrix(matrix, machines)
        if routing is None:
            raise TypeError("A problem needs ticks or a routing.")
        given = _FIELDS.bind(jobs, machines, routing, *more, **named)
        given.apply_defaults()
        vars(self).update(given.arguments)
        validate(self)

    # The flow shop, if it is one

    @cached_property
    def route_features(self) -> tuple[str, ...]:
        """The names of whatever keeps the problem from being a flow shop."""
        return departures_from_flow_shop(self)

    @cached_property
    def _flow_shop(self) -> FlowShop:
        return FlowShop(self)

    def as_flow_shop(self) -> FlowShop | None:
        return None if self.route_features else self._flow_shop

    def require_flow_shop(self) -> FlowShop:
        require(not self.route_features, f"This is no flow shop: it has {', '.join(self.route_features)}.")
        return self._flow_shop

    @cached_property
    def ticks(self) -> Ticks:
        """A flow shop's times by job and machine, with SKIPS and CANNOT. Any other problem raises ValueError."""
        return self.require_flow_shop().ticks

    usable = cached_property(matrix_views.usable)
    usable_ticks = cached_property(matrix_views.usable_ticks)
    stage_ticks = cached_property(matrix_views.stage_ticks)
    stage_kwh = cached_property(matrix_views.stage_kwh)
    wait = cached_property(matrix_views.wait)
    changeover_ticks = cached_property(matrix_views.changeover_ticks)
    end_of = matrix_views.end_of
    is_history = matrix_views.is_history

    # Jobs

    @cached_property
    def job_numbers(self) -> Mapping[str, int]:
        """Each job's index, by its name."""
        return {job.name: index for index, job in enumerate(self.jobs)}

    @cached_property
    def due(self) -> Ticks:
        return np.array([NEVER_DUE if job.cancelled else job.due_tick for job in self.jobs], np.int64)

    @cached_property
    def target(self) -> Ticks:
        """The dates that searches aim at and TWD is measured against: the due dates, less the safety margin."""
        return np.where(self.due == NEVER_DUE, NEVER_DUE, self.due - self.safety_margin)

    @cached_property
    def release(self) -> Ticks:
        return np.array([job.release_tick for job in self.jobs], np.int64)

    @cached_property
    def weights(self) -> Rates:
        return np.array([job.weight for job in self.jobs], np.float64)

    @cached_property
    def family_of(self) -> Indices:
        """Each job's family as a number, in order of first appearance."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(job.family, len(numbers)) for job in self.jobs], np.int64)

    @cached_property
    def parts(self) -> tuple[tuple[int, ...], ...]:
        """By job, those that must be finished before it starts."""
        return assemblies.parts_of(self.jobs)

    @cached_property
    def assemblies(self) -> tuple[tuple[int, ...], ...]:
        """By job, those that it is a part of."""
        return assemblies.assemblies_of(self.parts)

    @cached_property
    def parts_first(self) -> Indices:
        """All jobs, each after its parts."""
        return assemblies.parts_first(self.jobs, self.parts)

    @cached_property
    def delivery(self) -> Ticks:
        """[job, factory]: the wall-clock ticks from a job's finish to its arrival."""
        return delivery_ticks(self.jobs, self.factories, self.deliveries)

    # Machines

    @cached_property
    def factories(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(machine.factory for machine in self.machines))

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """Every factory's stages, factory by factory."""
        return stages_of(self.machines)

    @cached_property
    def machine_numbers(self) -> Mapping[tuple[str, str, str], int]:
        """Each machine's index, by its factory, any of its stages, and its name."""
        return {(m.factory, stage, m.name): index for index, m in enumerate(self.machines) for stage in m.stages}

    def stages_of(self, factory: int) -> list[int]:
        return [index for index, stage in enumerate(self.stages) if stage.factory == factory]

    @cached_property
    def _stages_by_machine(self) -> tuple[Indices, Indices]:
        """The stages of all machines in turn, and where each machine's begin."""
        numbers = {(self.factories[stage.factory], stage.name): n for n, stage in enumerate(self.stages)}
        stages = [numbers[machine.factory, name] for machine in self.machines for name in machine.stages]
        return np.array(stages, np.int64), firsts([len(machine.stages) for machine in self.machines])[:-1]

    @cached_property
    def stage_of(self) -> Indices:
        """Each machine's own stage, as an index into `stages`."""
        stages, first = self._stages_by_machine
        return stages[first]

    @cached_property
    def factory_of(self) -> Indices:
        """Each machine's index into `factories`."""
        return np.array([stage.factory for stage in self.stages], np.int64)[self.stage_of]

    @cached_property
    def processing_kw(self) -> Rates:
        return np.array([machine.processing_kw for machine in self.machines], np.float64)

    @cached_property
    def idle_kw(self) -> Rates:
        return np.array([machine.idle_kw for machine in self.machines], np.float64)

    @cached_property
    def can_restart(self) -> Mask:
        return np.array([m.restart_kwh is not None or m.restart_ticks is not None for m in self.machines])

    @cached_property
    def restart_kwh(self) -> Rates:
        return np.array([machine.restart_kwh or 0.0 for machine in self.machines], np.float64)

    @cached_property
    def restart_ticks(self) -> Ticks:
        return np.array([machine.restart_ticks or 0 for machine in self.machines], np.int64)

    @cached_property
    def changeover_tables(self) -> ChangeoverTables:
        return changeover_tables(self.changeovers, self.machines, list(dict.fromkeys(j.family for j in self.jobs)))

    def changeover(self, machine: int, before: int, after: int) -> int:
        """Return the working ticks between two jobs on a machine."""
        tables, table = self.changeover_tables.tables, self.changeover_tables.of_machine.item(machine)
        return 0 if table == NONE else tables[table].item(self.family_of.item(before), self.family_of.item(after))

    # Clocks

    @cached_property
    def calendars(self) -> dict[Calendar, Mask]:
        """Each distinct calendar, with a mask of the machines that follow it."""
        numbers: dict[Calendar, int] = {}
        followed = np.array([numbers.setdefault(m.calendar, len(numbers)) for m in self.machines])
        return {calendar: followed == number for calendar, number in numbers.items()}

    def _converted(self, convert: Callable[[Calendar, Ticks], Ticks], machine: Indices, times: Ticks) -> Ticks:
        result = times.copy()
        if machine.size == 1:  # work that is laid out one operation at a time asks this thousands of times
            result[...] = convert(self.machines[machine.item()].calendar, times)
            return result
        for calendar, machines in self.calendars.items():
            if not calendar.always:
                rows = machines[machine]
                result[rows] = convert(calendar, times[rows])
        return result

    def worked(self, machine: Indices, wall: Ticks) -> Ticks:
        """Return each machine's working ticks from the plan's start to the matching wall-clock time."""
        return self._converted(Calendar.worked, machine, wall)

    def begins(self, machine: Indices, work: Ticks) -> Ticks:
        """Return the wall-clock times at which work goes on once each machine has done so many ticks."""
        return self._converted(Calendar.begins, machine, work)

    def ends(self, machine: Indices, work: Ticks) -> Ticks:
        """Return the wall-clock times at which each machine has done so many ticks."""
        return self._converted(Calendar.ends, machine, work)

    def date(self, tick: int) -> datetime | None:
        """Return the wall-clock date of a tick, if the plan has a start."""
        return self.plan_start + timedelta(seconds=int(tick)) if self.plan_start else None

    def tick_of(self, date: datetime | None) -> int:
        """Return the tick of a wall-clock date, or 0 if there is none or the plan has no start."""
        return int((date - self.plan_start).total_seconds()) if date and self.plan_start else 0

    # Routes

    @cached_property
    def route_factory(self) -> Indices:
        routing = self.routing
        return self.factory_of[routing.machine[routing.first_mode[routing.first_operation[:-1]]]]

    @cached_property
    def route_in(self) -> Indices:
        """[job, factory]: the job's route there, or NONE."""
        routes = np.full((len(self.jobs), len(self.factories)), NONE)
        routes[self.routing.job_of_route, self.route_factory] = np.arange(len(self.route_factory))
        return routes

    @cached_property
    def route_ticks(self) -> Ticks:
        """Each route's work on its quickest machines."""
        return self.routing.by_route(np.add, self.routing.by_operation(np.minimum, self.routing.ticks))

    @cached_property
    def capable(self) -> Mask:
        """[job, factory]: whether the factory has a route for the job, and the job is tied to no other."""
        ties = np.array([job.factory for job in self.jobs], object)[:, None]
        return np.asarray((self.route_in != NONE) & ((ties == "") | (ties == np.array(self.factories, object))))

    @cached_property
    def allowed(self) -> Mask:
        """[job, factory]: `capable`, and the job has no lock in another factory."""
        allowed = self.capable.copy()
        for job, machine, _ in self.locks:
            allowed[job] &= np.arange(len(self.factories)) == self.factory_of[machine]
        return allowed

    @cached_property
    def possible(self) -> Mask:
        """[job, factory]: `allowed`, and the rules leave room for every operation there."""
        has_room = self.routing.by_route(np.logical_and, self.routing.by_operation(np.logical_or, self.is_usable))
        return np.asarray(self.allowed & has_room[self.route_in])

    # Modes

    def stage_of_modes(self, modes: Indices) -> Indices:
        """Return the stage of each of these modes, as an index into `stages`."""
        stages, first = self._stages_by_machine
        return np.asarray(stages[first[self.routing.machine[modes]] + self.routing.nth_stage[modes]])

    def stage_name_of(self, mode: int) -> str:
        return self.machines[self.routing.machine.item(mode)].stages[self.routing.nth_stage.item(mode)]

    def job_of(self, mode: int) -> int:
        return int(self.routing.job_of[self.routing.operation_of[mode]])

    def step_of(self, mode: int) -> Step:
        step: Step = self.routing.step[self.routing.operation_of[mode]]
        return step

    def timing_of(self, mode: int) -> Timing | None:
        """Return the timing of the mode's operation, if it has one."""
        timings = self.jobs[self.job_of(mode)].timings
        return next((t for t in timings if t.is_for(self.stage_name_of(mode), self.step_of(mode))), None)

    def planned_ticks(self, mode: int) -> int:
        """Return the mode's time as it was before any progress was reported."""
        timing = self.timing_of(mode)
        return timing.planned if timing else self.routing.ticks.item(mode)

    def end_of_mode(self, mode: int, start: int) -> int:
        """Return when a mode's work is done if it is worked on from a wall-clock time."""
        calendar = self.machines[self.routing.machine.item(mode)].calendar
        begin = calendar.work_at(start)
        return calendar.span(begin, begin + self.routing.ticks.item(mode))[1]

    def end_of_modes(self, modes: Indices, start: Ticks) -> Ticks:
        machine = self.routing.machine[modes]
        return self.ends(machine, self.worked(machine, start) + self.routing.ticks[modes])

    @cached_property
    def waits(self) -> Ticks:
        """By mode, the wall-clock ticks from the operation's end until its job can go on."""
        return waits_of(self)

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        return resources_of(self)

    @cached_property
    def demands(self) -> Demands:
        return demands_of(self)

    @cached_property
    def is_usable(self) -> Mask:
        """By mode, whether the rules ever leave room for it, or it has started or is locked."""
        return usable_modes(self)

    @cached_property
    def locked(self) -> LockedOperations:
        return locked_operations(self)

    def lock(self, mode: int, start: int) -> Lock:
        """Return a lock for a mode. It names a step only if the machine alone would leave a doubt."""
        lock = Lock(self.job_of(mode), self.routing.machine.item(mode), int(start))
        return lock._replace(step=self.step_of(mode)) if len(modes_named(self, lock)) > 1 else lock

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the further rules that are in use."""
        needs = [need for job in self.jobs for need in job.needs]
        in_use = {
            "waits": any(m.wait_ticks for m in self.machines) or any(need.wait_ticks for need in needs),
            "work that cannot pause": any(not (m.can_pause or m.calendar.always) for m in self.machines),
            "delivery times": any(row.ticks for row in self.deliveries),
            "jobs after jobs": any(job.after for job in self.jobs),
            "crews": any(m.holds for m in self.machines) or any(need.holds for need in needs),
            "power limits": any(limit.factory in self.factories for limit in self.power_limits),
        }
        return tuple(name for name, is_used in in_use.items() if is_used)

    # Energy

    @cached_property
    def meters(self) -> list[tuple[int, Calendar]]:
        """Each pair of a factory and a calendar. Its machines pay the same for the same working hour."""
        return list(dict.fromkeys(zip(self.factory_of.tolist(), (m.calendar for m in self.machines), strict=True)))

    @cached_property
    def meter_of(self) -> Indices:
        """Each machine's index into `meters`."""
        numbers = {meter: number for number, meter in enumerate(self.meters)}
        return np.array([numbers[int(f), m.calendar] for f, m in zip(self.factory_of, self.machines, strict=True)])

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
    def route_kwh(self) -> Rates:
        """[job, factory]: the processing energy on the cheapest machines; infinite where the job cannot be made."""
        return self._cheapest_routes(self.processing_kw)

    def _cheapest_routes(self, hourly: Rates) -> Rates:
        routing = self.routing
        amounts = routing.ticks * hourly[routing.machine] / HOUR
        amounts[~self.is_usable] = np.inf
        cheapest = routing.by_operation(np.minimum, amounts)
        cheapest[self.locked.operation] = amounts[self.locked.mode]
        return np.where(self.possible, routing.by_route(np.add, cheapest)[self.route_in], np.inf)

    @cached_property
    def energy_floor(self) -> float:
        """kWh with every job on its cheapest route and no idling. No schedule uses less."""
        return round(math.fsum(self.route_kwh.min(axis=1)), 6)

    @cached_property
    def floor(self) -> float | None:
        """What is minimised, with every job on its cheapest route in the cheapest hours, and no idling.

        No schedule comes to less. It is None where rates are negative, since idling then earns money.
        """
        if self.minimise == "energy":
            return self.energy_floor
        rates = np.array([self.objective_curves[f].on_work_clock(c).values.min() for f, c in self.meters])
        if rates.min() < 0:
            return None
        return round(math.fsum(self._cheapest_routes(self.processing_kw * rates[self.meter_of]).min(axis=1)), 6)


# What the dataclass's own __init__ would take. Problem has another, so that the matrix can stand in for the routing.
_FIELDS = Signature(
    [
        Parameter(
            field.name,
            Parameter.KEYWORD_ONLY if field.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if field.default is MISSING else field.default,
        )
        for field in fields(Problem)
    ]
)
