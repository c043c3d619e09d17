"""A permutation schedule: each factory has one order for all its stages, so it can be timed job by job.

Its cost is TWD + tec_weight × TEC with no right shift. Energy is counted as each machine's idle power
over its whole span, plus what each operation draws beyond that. The machines' state is kept before every
position, with its *sensitivity*: what one tick more on each machine would add to the cost from there on.
"""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.placing import Placer, machines_of, place
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import changeover, weighted_delay
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Floats, Floats2, Ints, Ints2, Struct, floats, ints


class Tail(Struct):
    """By machine, on its work clock: what is known of the work that follows a permutation's own."""

    last_end: Ints
    next_begin: Ints  # up to here the machine can be busy without holding that work up…
    latest: Ints  # …and up to here without making it late
    sensitivity: Floats
    reach: int = 0  # ticks: how far the sensitivity is trusted
    overrun_cost: float = 0.0  # of a tick past `latest`


class Permutation(Struct):
    placer: Placer
    tail: Tail
    tec_weight: float = 0.0

    count: Ints  # by factory
    order: Ints2  # [factory][position]
    finish: Ints2
    cost_before: Floats2  # [factory][position]: of the jobs' delays and operations
    end_cost: Floats  # by factory: of its machines' spans, and of the tail
    free: Ints2  # [position][machine], as are the rest
    last_job: Ints2
    first_begin: Ints2  # NEVER while the machine has had no work
    sensitivity: Floats2


def new_permutation(placer: Placer, capacity: int) -> Permutation:
    """With no tail. `capacity` is the most jobs that a factory will hold."""
    rows, machines, factories = capacity + 1, placer.plant.num_machines, placer.plant.num_factories
    tail = Tail(
        last_end=ints(machines),
        next_begin=ints(machines),
        latest=ints(machines, fill=NEVER),
        sensitivity=floats(machines),
    )
    return Permutation(
        placer=placer,
        tail=tail,
        count=ints(factories),
        order=ints(factories, rows),
        finish=ints(factories, rows),
        cost_before=floats(factories, rows),
        end_cost=floats(factories),
        free=ints(rows, machines),
        last_job=ints(rows, machines),
        first_begin=ints(rows, machines),
        sensitivity=floats(rows, machines),
    )


@inline
def append(permutation: Permutation, factory: int, job: int) -> float:
    """Put a job on the machines after all others, and return the cost of its delay and its operations."""
    placer = permutation.placer
    kwh = place(placer, factory, job)
    return weighted_delay(placer.plant, job, placer.finish) + permutation.tec_weight * kwh


@inline
def rewind(permutation: Permutation, factory: int, position: int) -> None:
    """Set the machines to how they stand before a position."""
    table, (first, last) = permutation.placer.table, machines_of(permutation.placer.plant, factory)
    for machine in range(first, last):
        table.free[machine] = permutation.free[position][machine]
        table.last_job[machine] = permutation.last_job[position][machine]
        table.first_begin[machine] = permutation.first_begin[position][machine]


@kernel
def end_cost(permutation: Permutation, factory: int) -> float:
    """Of the machines as they stand, once all jobs are placed."""
    plant, table, tail = permutation.placer.plant, permutation.placer.table, permutation.tail
    (first, last), cost = machines_of(plant, factory), 0.0
    for machine in range(first, last):
        free = table.free[machine]
        span = max(0, max(free, tail.last_end[machine]) - table.first_begin[machine])
        cost += permutation.tec_weight * plant.idle_rate[machine] * span
        cost += tail.sensitivity[machine] * max(free - tail.next_begin[machine], -tail.reach)
        cost += tail.overrun_cost * max(0, free - tail.latest[machine])
    return cost


@inline
def _set_end_sensitivity(permutation: Permutation, factory: int) -> None:
    plant, tail, end = permutation.placer.plant, permutation.tail, permutation.count[factory]
    first, last = machines_of(plant, factory)
    for machine in range(first, last):
        free, sensitivity = permutation.free[end][machine], 0.0
        if free > tail.last_end[machine] and permutation.first_begin[end][machine] < NEVER:
            sensitivity += permutation.tec_weight * plant.idle_rate[machine]
        if free > tail.next_begin[machine] - tail.reach:
            sensitivity += tail.sensitivity[machine]
        if free > tail.latest[machine]:
            sensitivity += tail.overrun_cost
        permutation.sensitivity[end][machine] = sensitivity


@inline
def changeover_before(permutation: Permutation, position: int, machine: int, job: int) -> int:
    placer = permutation.placer
    return changeover(placer.plant, placer.changeover_table[machine], permutation.last_job[position][machine], job)


@inline
def _trace_sensitivity(permutation: Permutation, factory: int, position: int) -> None:
    """Each operation hands its sensitivity on to what it waited for: its machine, or its job's operation before."""
    plant, job = permutation.placer.plant, permutation.order[factory][position]
    before, after = permutation.free[position], permutation.free[position + 1]
    first, last = machines_of(plant, factory)
    of_job = plant.weight[job] if permutation.finish[factory][position] > plant.due[job] else 0.0
    for machine in range(last - 1, first - 1, -1):
        sensitivity = permutation.sensitivity[position + 1][machine]
        if after[machine] != before[machine]:
            begin, sensitivity = after[machine] - plant.ticks[job][machine], sensitivity + of_job
            waited_for_job = begin > before[machine] + changeover_before(permutation, position, machine, job)
            of_job = sensitivity * waited_for_job  # hot path: a branch here cannot be predicted
            sensitivity -= of_job
        permutation.sensitivity[position][machine] = sensitivity


@kernel
def retime(permutation: Permutation, factory: int, begin: int) -> None:
    """Bring a factory's tables up to date, where its order has changed from a position on."""
    table, (first, last) = permutation.placer.table, machines_of(permutation.placer.plant, factory)
    cost_before, count = permutation.cost_before[factory], permutation.count[factory]
    rewind(permutation, factory, begin)
    for position in range(begin, count):
        cost = append(permutation, factory, permutation.order[factory][position])
        cost_before[position + 1] = cost_before[position] + cost
        permutation.finish[factory][position] = permutation.placer.finish
        for machine in range(first, last):
            permutation.free[position + 1][machine] = table.free[machine]
            permutation.last_job[position + 1][machine] = table.last_job[machine]
            permutation.first_begin[position + 1][machine] = table.first_begin[machine]
    permutation.end_cost[factory] = end_cost(permutation, factory)
    _set_end_sensitivity(permutation, factory)
    for position in range(count - 1, -1, -1):
        _trace_sensitivity(permutation, factory, position)


@kernel
def position_at(permutation: Permutation, factory: int, time: int) -> int:
    """Roughly where a job that finishes then stands in a factory's order. A later time never gives an earlier one."""
    low, high = 0, permutation.count[factory]
    while low < high:
        middle = (low + high) >> 1
        if permutation.finish[factory][middle] < time:
            low = middle + 1
        else:
            high = middle
    return low
