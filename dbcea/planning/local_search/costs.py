"""What the local search lessens: delay beyond deadlines, jobs that are moved from an old plan, and energy."""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Floats, Ints, Struct, ints
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Rates
from dbcea.planning.local_search.listing import Listing


class Costs(Struct):
    """All costs are in weighted hours."""

    deadline: Ints  # by job, on its arrival
    weight: Floats  # for a tick of delay
    on_time_by: Ints  # a job that arrives later counts as delayed by `late_ticks` more
    late_ticks: float = 0.0
    is_old: Ints
    old_start: Ints  # by mode, or NEVER if the old plan does not use it
    per_move: float = 0.0  # for each job that is moved. If it is 0, they are not counted.
    most_moved: int = NEVER
    per_kwh: float


def costs_of(plan: Schedule, deadlines: Ticks, weights: Rates, per_kwh: float) -> Costs:
    """Return costs with only delay and energy. A job whose last operation is locked cannot be helped, and has none."""
    problem, is_fixed = plan.problem, np.zeros(len(deadlines), bool)
    is_fixed[plan.job[plan.locked & np.isin(plan.operation + 1, problem.routing.first_operation)]] = True
    return Costs(
        deadline=deadlines.copy(),
        weight=np.where(is_fixed, 0.0, weights / HOUR),
        on_time_by=ints(len(deadlines), fill=NEVER),
        is_old=ints(len(deadlines)),
        old_start=ints(len(problem.routing.machine), fill=NEVER),
        per_kwh=per_kwh,
    )


@inline
def delay_cost(costs: Costs, job: int, arrival: int) -> float:
    ticks = max(0, arrival - costs.deadline[job]) + (arrival > costs.on_time_by[job]) * costs.late_ticks
    cost: float = costs.weight[job] * ticks
    return cost


@kernel
def count_moved(listing: Listing, costs: Costs, zone: int, is_moved: Ints) -> int:
    """Return how many old jobs of a zone that is all on the board have changed machine or place in an order."""
    shop, now, count = listing.board.shop, listing.board.now, 0
    for job in range(shop.num_jobs):
        is_moved[job] = False
    for machine in range(shop.num_machines):
        for sign in range(-1, 2 if listing.zone[machine] == zone else -1, 2):
            following, head, highest = now.after if sign > 0 else now.before, shop.num_operations + machine, -NEVER
            operation = following[head]
            while operation != head:
                job, was = shop.job[operation], costs.old_start[now.mode[operation]]
                if costs.is_old[job] and not shop.has_begun[operation]:
                    if (was == NEVER or sign * was < highest) and not is_moved[job]:
                        is_moved[job], count = True, count + 1
                    highest = highest if was == NEVER else max(highest, sign * was)
                operation = following[operation]
    return count
