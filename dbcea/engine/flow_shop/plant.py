"""A flow shop as the arrays that its kernels read.

A *stage* is numbered across all factories; a *step* is a stage's index in its own factory.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import ALWAYS, Clocks, clocks_of
from dbcea.engine.compiler import inline
from dbcea.engine.flow_shop.locks import Locks, new_locks
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Floats2, Ints, Ints2, Ragged3, Struct
from dbcea.model.calendar import HOUR
from dbcea.model.flow_shop import FlowShop
from dbcea.model.problem import Problem

MACHINE_BITS = 6  # a stage with more machines than these can number does not count as identical


class Plant(Struct):
    num_jobs: int
    num_factories: int
    num_stages: int
    num_machines: int
    max_steps: int
    first_stage: Ints  # by factory, and the total
    first_machine: Ints  # by stage, and the total

    grain: int  # ticks; every time in the problem is a multiple
    mean_ticks: float  # of an operation
    ticks_per_kwh: float  # how long a typical machine idles on one kWh

    due: Ints
    release: Ints
    weight: Floats  # weighted hours per tick of delay
    num_eligible: Ints  # by job
    eligible: Ints2  # [job]: the factories that can make it come first
    route_kwh: Floats2  # [job][factory]: on the cheapest machines; infinite if impossible

    ticks: Ints2  # [job][machine]
    stage_ticks: Ints2  # [stage][job]: on the quickest machine; 0 if skipped or locked
    processing_rate: Floats  # kWh per tick
    idle_rate: Floats
    identical: Ints  # by stage: its machines are interchangeable, with no changeovers or locks
    simple: Ints  # by stage: identical, and never stopping
    one_clock: Ints  # by stage: its machines share a calendar

    clock: Ints  # by machine: its entry in `clocks`, or ALWAYS
    clocks: Clocks
    family: Ints  # by job
    changeover_table: Ints  # by stage: its entry in `changeovers`, or NONE
    changeovers: Ragged3  # [table][family before][family after]
    locks: Locks
    has_locks: Ints  # by stage


def new_plant(problem: Problem) -> Plant:
    flow_shop, (clocks, clock) = problem.require_flow_shop(), clocks_of(problem)
    columns, table = list(map(flow_shop.columns, range(len(problem.stages)))), flow_shop.changeover_table
    one_clock = np.array([np.ptp(clock[own]) == 0 for own in columns])
    locks = new_locks(problem)
    has_locks = locks.leaves.any(axis=1)
    identical = np.array([_interchangeable(flow_shop, s) for s in columns]) & one_clock & (table == NONE) & ~has_locks
    steps = np.bincount([stage.factory for stage in problem.stages])
    idle_kw = problem.idle_kw.mean() or problem.processing_kw.mean() / 4 or 1.0
    return Plant(
        num_jobs=len(problem.jobs),
        num_factories=len(problem.factories),
        num_stages=len(problem.stages),
        num_machines=len(problem.machines),
        max_steps=int(steps.max()),
        first_stage=np.concatenate(([0], np.cumsum(steps))).astype(np.int64),
        first_machine=flow_shop.first_machine,
        grain=int(np.gcd.reduce(np.concatenate((problem.routing.ticks, problem.target, problem.release)))),
        mean_ticks=flow_shop.stage_ticks[flow_shop.stage_ticks > 0].mean(),
        ticks_per_kwh=HOUR / idle_kw,
        due=problem.target,
        release=np.maximum(problem.release, problem.now_tick),
        weight=problem.weights / HOUR,
        num_eligible=problem.possible.sum(axis=1).astype(np.int64),
        eligible=np.ascontiguousarray(np.argsort(~problem.possible, axis=1, kind="stable"), np.int64),
        route_kwh=np.ascontiguousarray(problem.route_kwh),
        ticks=flow_shop.usable_ticks,
        stage_ticks=np.where(locks.leaves, 0, flow_shop.stage_ticks),
        processing_rate=problem.processing_kw / HOUR,
        idle_rate=problem.idle_kw / HOUR,
        identical=identical.astype(np.int64),
        simple=(identical & (clock[flow_shop.first_machine[:-1]] == ALWAYS)).astype(np.int64),
        one_clock=one_clock.astype(np.int64),
        clock=clock,
        clocks=clocks,
        family=problem.family_of,
        changeover_table=table,
        changeovers=problem.changeover_tables.tables,
        locks=locks,
        has_locks=np.array(has_locks, np.int64),
    )


def _interchangeable(flow_shop: FlowShop, machines: slice) -> bool:
    problem, is_small = flow_shop.problem, machines.stop - machines.start <= 1 << MACHINE_BITS
    traits = (flow_shop.ticks[:, machines], problem.processing_kw[machines], problem.idle_kw[machines])
    return is_small and not any(np.ptp(trait, axis=-1).any() for trait in traits)


@inline
def num_steps(plant: Plant, factory: int) -> int:
    steps: int = plant.first_stage[factory + 1] - plant.first_stage[factory]
    return steps


@inline
def changeover(plant: Plant, table: int, before: int, after: int) -> int:
    """The ticks between two jobs on one machine. Either job, and the table, may be NONE."""
    if table == NONE or before == NONE or after == NONE:
        return 0
    ticks: int = plant.changeovers[table][plant.family[before]][plant.family[after]]
    return ticks


@inline
def weighted_delay(plant: Plant, job: int, finish: int) -> float:
    delay: float = plant.weight[job] * max(0, finish - plant.due[job])
    return delay
