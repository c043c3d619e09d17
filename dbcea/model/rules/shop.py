"""A shop together with its further rules."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from dbcea.model.calendar import Ticks
from dbcea.model.rules import assemblies
from dbcea.model.rules.delivery import Delivery, delivery_ticks
from dbcea.model.rules.operations import waits_of
from dbcea.model.rules.resources import Crew, PowerLimit, Sharing, sharing_of
from dbcea.model.shop import MAX_TICKS, Shop, require


@dataclass(frozen=True, eq=False)
class ShopWithRules(Shop):
    """Waits, pauses and crews are also fields of its machines; parts, destinations and needs, of its jobs."""

    plan_start: datetime | None = None
    deliveries: tuple[Delivery, ...] = field(default=(), kw_only=True)
    crews: tuple[Crew, ...] = field(default=(), kw_only=True)
    power_limits: tuple[PowerLimit, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        times = [*(m.wait_ticks for m in self.machines), *(row.ticks for row in self.deliveries)]
        times += [need.wait_ticks or 0 for job in self.jobs for need in job.needs]
        require(all(0 <= ticks <= MAX_TICKS for ticks in times), "A wait or a delivery time is out of range.")
        periods = (tick for row in self.crews for tick in (row.start, row.end))
        require(all(abs(tick) <= MAX_TICKS for tick in periods), "A crew's time is out of range.")
        if self.rules:
            _ = self.parts_first, self.sharing  # these raise at a circle, or at a crew that is not there

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of those in use. A shop with none never pays for them."""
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

    @cached_property
    def wait(self) -> Ticks:
        """[job, machine]: the wall-clock ticks from an operation's end until its job can go on."""
        return waits_of(self)

    @cached_property
    def delivery(self) -> Ticks:
        """[job, factory]: the wall-clock ticks from a job's finish to its arrival."""
        return delivery_ticks(self, self.deliveries)

    @cached_property
    def parts(self) -> tuple[tuple[int, ...], ...]:
        """By job, those that must be finished before it starts."""
        return assemblies.parts_of(self.jobs)

    @cached_property
    def assemblies(self) -> tuple[tuple[int, ...], ...]:
        """By job, those that it is a part of."""
        return assemblies.assemblies_of(self.parts)

    @cached_property
    def parts_first(self) -> Ticks:
        """All jobs, each after its parts."""
        return assemblies.parts_first(self.jobs, self.parts)

    @cached_property
    def sharing(self) -> Sharing:
        return sharing_of(self, self.crews, self.power_limits, self.plan_start)
