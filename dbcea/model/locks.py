"""Operations that keep their machine and start, and those that no schedule could keep."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from dbcea.model.rules.occupancy import Occupancy
from dbcea.model.rules.shop import ShopWithRules
from dbcea.model.shop import Shop


class Lock(NamedTuple):
    """An operation that keeps its machine and start. `job` and `machine` index into the problem."""

    job: int
    machine: int
    start_tick: int


class Conflict(NamedTuple):
    lock: int  # indices into the locks; the same twice if one lock is at fault alone
    other: int
    kind: str
    message: str


def conflicts(shop: ShopWithRules, locks: Sequence[Lock], now_tick: int) -> list[Conflict]:
    """What is wrong with these locks, if nothing else may start before `now_tick`."""
    found = [Conflict(i, i, "alone", message) for i, lock in enumerate(locks) if (message := _fault_alone(shop, lock))]
    by_machine, by_job = defaultdict(list), defaultdict(list)
    for index in sorted(
        set(range(len(locks))) - {conflict.lock for conflict in found}, key=lambda i: locks[i].start_tick
    ):
        by_machine[locks[index].machine].append(index)
        by_job[locks[index].job].append(index)
    for indices in by_machine.values():
        found += _on_one_machine(shop, locks, indices, now_tick)
    for indices in by_job.values():
        found += _of_one_job(shop, locks, sorted(indices, key=lambda index: locks[index].machine), by_machine, now_tick)
    if shop.rules and not found:
        found += [*_beyond_means(shop, locks, now_tick), *_before_parts(shop, locks, by_job, now_tick)]
    return found


def without_conflicts(shop: ShopWithRules, locks: Sequence[Lock], now_tick: int) -> list[Lock]:
    """Of two that conflict, the one that is listed first stays."""
    while found := conflicts(shop, locks, now_tick):
        latest = {max(conflict.lock, conflict.other) for conflict in found}
        locks = [lock for index, lock in enumerate(locks) if index not in latest]
    return list(locks)


def _fault_alone(shop: Shop, lock: Lock) -> str:
    job, machine = shop.jobs[lock.job], shop.machines[lock.machine]
    if shop.ticks[lock.job, lock.machine] <= 0 or not shop.capable[lock.job, shop.factory_of[lock.machine]]:
        return f"Job {job.name} has no work that it can do on {machine}."
    if lock.start_tick < job.release_tick:
        return f"Job {job.name} is locked to start before {'its release' if job.release_tick else 'the plan does'}."
    if machine.calendar.begins(machine.calendar.worked(lock.start_tick)) != lock.start_tick:
        return f"Job {job.name} is locked to start when {machine} is not working, by its Shifts and Downtime."
    return ""


def _on_one_machine(shop: Shop, locks: Sequence[Lock], indices: list[int], now_tick: int) -> Iterator[Conflict]:
    """Work that has started needs no changeover any more."""
    for earlier, later in pairwise(indices):
        first, second = locks[earlier], locks[later]
        machine = shop.machines[first.machine]
        begin, free, now = machine.calendar.worked((second.start_tick, shop.end_of(*first), now_tick))
        gap, needed = begin - free, shop.changeover(first.machine, first.job, second.job) if begin > now else 0
        if first.job != second.job and gap < needed:
            trouble = "overlap" if gap < 0 else "leave no time for their changeover"
            jobs = f"{shop.jobs[first.job].name} and {shop.jobs[second.job].name}"
            yield Conflict(later, earlier, "machine", f"The locks of jobs {jobs} {trouble} on {machine}.")


def _of_one_job(
    shop: ShopWithRules, locks: Sequence[Lock], indices: list[int], by_machine: dict[int, list[int]], now_tick: int
) -> Iterator[Conflict]:
    """Take the job through its stages as early as it can go, with nothing but locked work in its way."""
    job = locks[indices[0]].job
    name, factory = shop.jobs[job].name, int(shop.factory_of[locks[indices[0]].machine])
    at_stage: dict[int, int] = {}
    for index in indices:
        twin = at_stage.setdefault(int(shop.stage_of[locks[index].machine]), index)
        if shop.factory_of[locks[index].machine] != factory or twin != index:
            trouble = "twice at one stage" if twin != index else "in two factories"
            yield Conflict(index, twin if twin != index else indices[0], "job", f"Job {name} is locked {trouble}.")
            return
    ready, wait, cause = shop.jobs[job].release_tick, 0, None
    for stage in (
        stage for stage in shop.stages_of(factory) if stage <= max(at_stage) and shop.stage_ticks[stage, job]
    ):
        if stage in at_stage:
            index = at_stage[stage]
            if ready + (0 if is_history(shop, locks[index], now_tick) else wait) > locks[index].start_tick:
                message = f"Job {name} cannot finish its earlier stages before its lock at {shop.stages[stage].name}."
                yield Conflict(index, index if cause is None else cause, "route", message)
            ready, wait, cause = shop.end_of(*locks[index]), _least_wait(shop, job, [locks[index].machine]), index
        else:
            usable = [machine for machine in shop.stages[stage].machines if shop.ticks[job, machine] > 0]
            ends = [_first_gap(shop, locks, by_machine.get(m, []), job, m, max(ready + wait, now_tick)) for m in usable]
            ready, passed = min(ends, key=lambda end: end[0])
            wait, cause = _least_wait(shop, job, usable), cause if passed is None else passed


def _least_wait(shop: ShopWithRules, job: int, machines: list[int]) -> int:
    return int(shop.wait[job, machines].min()) if shop.rules else 0


def is_history(shop: Shop, lock: Lock, now_tick: int) -> bool:
    work_at = shop.machines[lock.machine].calendar.work_at
    return bool(work_at(lock.start_tick) <= work_at(now_tick) and (now_tick or shop.jobs[lock.job].timings))


def _beyond_means(shop: ShopWithRules, locks: Sequence[Lock], now_tick: int) -> Iterator[Conflict]:
    """Locks that span a break where they cannot, or find a resource taken by those listed before them."""
    occupancy, has_started = Occupancy(shop), [is_history(shop, lock, now_tick) for lock in locks]
    for index in sorted(range(len(locks)), key=lambda index: not has_started[index]):
        job, machine, start = locks[index]
        begin = int(shop.machines[machine].calendar.worked(start))
        if has_started[index] or occupancy.fits(job, machine, begin):
            occupancy.take(job, machine, begin)
            continue
        pauses = not shop.machines[machine].can_pause and shop.end_of(*locks[index]) - start > shop.ticks[job, machine]
        needed = " or ".join(str(shop.sharing.resources[resource]) for resource, _ in shop.sharing.of(job, machine))
        trouble = "it would pause, which it cannot" if pauses else f"{needed} has no room for it"
        message = f"Job {shop.jobs[job].name} is locked on {shop.machines[machine]} at a time when {trouble}."
        yield Conflict(index, index, "rule", message)


def _before_parts(
    shop: ShopWithRules, locks: Sequence[Lock], by_job: dict[int, list[int]], now_tick: int
) -> Iterator[Conflict]:
    for job, indices in by_job.items():
        index = next((index for index in indices if not is_history(shop, locks[index], now_tick)), None)
        for part in shop.parts[job] if index is not None else ():
            other = by_job[part][-1] if part in by_job else None
            if index is not None and locks[index].start_tick < _least_finish(shop, locks, part, other, now_tick):
                names = shop.jobs[job].name, shop.jobs[part].name
                message = "Job {} is locked to start before {} can be finished.".format(*names)
                yield Conflict(index, index if other is None else other, "rule", message)


def _least_finish(shop: ShopWithRules, locks: Sequence[Lock], job: int, last_lock: int | None, now_tick: int) -> int:
    if last_lock is not None:
        return shop.end_of(*locks[last_lock]) + int(shop.wait[job, locks[last_lock].machine])
    routes = (
        shop.stage_ticks[shop.stages_of(f), job].sum() for f in range(len(shop.factories)) if shop.capable[job, f]
    )
    return max(now_tick, shop.jobs[job].release_tick) + int(min(routes))


def _first_gap(
    shop: Shop, locks: Sequence[Lock], in_the_way: list[int], job: int, machine: int, ready: int
) -> tuple[int, int | None]:
    """The operation's earliest end, and the last lock that it had to wait for."""
    passed = None
    for index in in_the_way:
        if shop.end_of(job, machine, ready) <= locks[index].start_tick:
            break
        if shop.end_of(*locks[index]) > ready:
            ready, passed = shop.end_of(*locks[index]), index
    return shop.end_of(job, machine, ready), passed
