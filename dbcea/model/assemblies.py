"""Jobs that start only once others, their parts, are finished."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.jobs import Job
from dbcea.model.limits import require


class CircleError(ValueError):
    """Each of `jobs` comes after the next one, and the last after the first."""

    def __init__(self, jobs: Sequence[str]) -> None:
        super().__init__(f"These jobs wait for each other in a circle: {' after '.join([*jobs, jobs[0]])}.")
        self.jobs = tuple(jobs)


def parts_of(jobs: Sequence[Job]) -> tuple[tuple[int, ...], ...]:
    """By job, those that it comes after."""
    numbers = {job.name: number for number, job in enumerate(jobs)}
    for job in jobs:
        for name in job.after:
            require(name in numbers, f"Job {job.name} comes after {name}, which is not among the jobs.")
    return tuple(tuple(numbers[name] for name in dict.fromkeys(job.after)) for job in jobs)


def assemblies_of(parts: Sequence[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    """By job, those that come after it."""
    assemblies: list[list[int]] = [[] for _ in parts]
    for job, own in enumerate(parts):
        for part in own:
            assemblies[part].append(job)
    return tuple(map(tuple, assemblies))


def parts_first(jobs: Sequence[Job], parts: Sequence[Sequence[int]]) -> Ticks:
    """All jobs, each after its parts. Raises CircleError."""
    try:
        return np.fromiter(TopologicalSorter(dict(enumerate(parts))).static_order(), np.int64)
    except CycleError as error:
        raise CircleError([jobs[job].name for job in error.args[1][:0:-1]]) from None


def linked(job: int, links: Sequence[Sequence[int]]) -> list[int]:
    """The job and all that the links lead to, such as its parts and theirs. Each comes after those that it leads to."""
    found, seen, path = [], {job}, [(job, iter(links[job]))]
    while path:
        if (other := next((other for other in path[-1][1] if other not in seen), None)) is None:
            found.append(path.pop()[0])
        else:
            seen.add(other)
            path.append((other, iter(links[other])))
    return found


def without_parts(job: Job, names: Collection[str]) -> Job:
    return replace(job, after=tuple(name for name in job.after if name not in names)) if job.after else job


def released_by(job: Job, finishes: Mapping[str, int], now_tick: int, has_started: bool) -> Job:
    """For parts that leave the problem. One that is still cooling or drying holds back the job's release."""
    ready = max((finishes.get(name, 0) for name in job.after), default=0)
    if ready > max(now_tick, job.release_tick) and not has_started:
        job = replace(job, release_tick=ready)
    return without_parts(job, finishes)
