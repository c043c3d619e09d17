"""A problem in the state that the floor reports.

Whatever has started becomes a lock that lasts as long as the work did, and will. So no search needs to know of
progress. The past is drawn as far as one machine can do one job at a time within its shifts; finished work that
cannot be drawn is skipped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dbcea.legacy.bookings import Bookings
from dbcea.legacy.occupancy import Occupancy
from dbcea.model.assemblies import released_by
from dbcea.model.jobs import Timing
from dbcea.model.lock_conflicts import without_conflicts
from dbcea.model.problem import SKIPS, Job, Lock, Problem
from dbcea.progress.reports import Report, State, completed, furthest_stages

_MINUTE = 60  # times are typed no more exactly
Key = tuple[int, int]  # a job and a stage


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What holds where no report says otherwise."""

    plan: Sequence[Lock] = ()  # every operation that has a machine and a start
    locks: Sequence[Lock] = ()  # those of them that are to keep these
    begun: Collection[Lock] = ()  # those that were known to have started
    rest_as_planned: bool = True  # the others start on time too, unless reported work is in their way
    finished_by: int = 0  # what was to end by then is finished


class Actual(NamedTuple):
    problem: Problem
    finished: list[str]  # jobs whose last stage is reported as finished; those that cannot be drawn are left out
    unlocked: list[str]  # jobs with a lock that can no longer be kept
    overlaps: list[tuple[int, int]]  # reports: the first starts before the second has ended
    overdue: list[int]  # reports of running work that has had its time already
    off_shift: list[int]  # reports of work that lies wholly outside working time


class _Drawn(NamedTuple):
    machine: int
    start: int
    end: int


def with_progress(problem: Problem, reports: Sequence[Report], expected: Expected) -> Actual:
    """`problem` has no locks, and the reports no contradictions. Raises ValueError if no job is left."""
    floor = _Floor(problem, completed(reports), expected)
    floor.draw_dated()
    floor.draw_undated()
    return floor.actual()


class _Floor:
    def __init__(self, problem: Problem, reports: list[Report], expected: Expected) -> None:
        self.problem, self.expected, self.now = problem, expected, problem.now_tick
        self.bookings, self.ticks = Bookings(problem), problem.ticks.copy()
        self.reached = furthest_stages(reports)
        self.factory = {job: problem.stages[stage].factory for job, stage in self.reached.items()}
        self.plan = {self._key(lock): lock for lock in expected.plan if self._is_on_route(lock)}
        self.timings = {
            (job, stage): timing
            for job, stage in self.plan
            for timing in problem.jobs[job].timings
            if timing.stage == problem.stages[stage].name
        }
        self.reports, self.said = reports, {(report.job, report.stage): report for report in reports}
        self.drawn: dict[int, dict[int, _Drawn]] = defaultdict(dict)  # by job and stage
        self.passed: set[Key] = set()  # finished, but not drawn
        self.overlaps: list[tuple[int, int]] = []
        self.overdue: list[int] = []
        self.off_shift: list[int] = []
        for key in ((report.job, report.stage) for report in reports):
            if key in self.timings:
                self.ticks[key[0], self.plan[key].machine] = self.timings[key].planned

    def _key(self, lock: Lock) -> Key:
        return lock.job, int(self.problem.stage_of[lock.machine])

    def _is_on_route(self, lock: Lock) -> bool:
        return self.factory.get(lock.job) in (None, self.problem.factory_of[lock.machine])

    def _route(self, job: int, factory: int) -> list[int]:
        return [stage for stage in self.problem.stages_of(factory) if self.problem.stage_ticks[stage, job] > 0]

    def _usual_machine(self, report: Report) -> int:
        if report.machine is not None:
            return report.machine
        if lock := self.plan.get((report.job, report.stage)):
            return lock.machine
        return next(m for m in self.problem.stages[report.stage].machines if self.problem.ticks[report.job, m] > 0)

    def _planned(self, job: int, machine: int) -> int:
        """On a machine that the job has no time for, that of the stage's quickest."""
        key = job, int(self.problem.stage_of[machine])
        if key in self.timings and self.plan[key].machine == machine:
            return self.timings[key].planned
        own = int(self.problem.ticks[job, machine])
        return own if own > 0 else int(self.problem.stage_ticks[key[1], job])

    def _elapsed(self, machine: int, start: int, until: int) -> int:
        return self.problem.machines[machine].calendar.between(start, until)

    def _left(self, report: Report, machine: int) -> int:
        """Working ticks from now. An earlier estimate holds while nothing new is said."""
        planned, lock = self._planned(report.job, machine), self.plan.get((report.job, report.stage))
        if report.left is not None:
            return max(1, round(report.left * planned))
        if lock and lock.machine == machine and (report.start is None or abs(report.start - lock.start_tick) < _MINUTE):
            return int(self.problem.ticks[lock[:2]]) - max(0, self._elapsed(machine, lock.start_tick, self.now))
        return planned - (0 if report.start is None else self._elapsed(machine, report.start, self.now))

    def draw_dated(self) -> None:
        """Running work, and finished work whose end is known. Where two overlap, the later end keeps the rest."""
        ends, latest = {}, dict[int, int]()
        for index, report in sorted(enumerate(self.reports), key=lambda pair: -pair[1].stage):
            if report.state == State.RUNNING or report.end is not None:
                end = self.now + 1 if report.end is None else report.end
                ends[index] = latest[report.job] = min(end, latest.get(report.job, end))
        machines = self._machines(ends)
        last: dict[tuple[str, int], int] = {}  # the report that was last drawn, for a machine and for a job
        for index in sorted(ends, key=lambda index: (ends[index], self.reports[index].stage)):
            sides = ("machine", machines[index]), ("job", self.reports[index].job)
            if self._draw_report(index, machines[index], ends[index], [last[side] for side in sides if side in last]):
                last |= dict.fromkeys(sides, index)

    def _start(self, report: Report, machine: int) -> int:
        """On the work clock. One that is not given is worked out."""
        worked, lock = self.bookings.worked, self.plan.get((report.job, report.stage))
        until = self.now if report.end is None else report.end
        if report.start is not None:
            return worked(machine, max(0, report.start))
        if lock and lock.start_tick < until and self._is_assumed(lock):
            return worked(machine, lock.start_tick)
        share = 1.0 if report.state == State.FINISHED else 1 - (1 if report.left is None else report.left)
        return max(0, worked(machine, until) - round(share * self._planned(report.job, machine)))

    def _machines(self, ends: dict[int, int]) -> dict[int, int]:
        """A report that names none gets the planned machine, unless another was freer at the time."""
        chosen, spans = {}, defaultdict[int, list[tuple[int, int]]](list)
        reports, ticks = self.reports, self.problem.ticks
        for index in sorted(ends, key=lambda i: (reports[i].machine is None, -ends[i])):
            report, end, usual = reports[index], ends[index], self._usual_machine(reports[index])
            start = min(end - 1, self.problem.machines[usual].calendar.begins(self._start(report, usual)).item())
            merits = {
                machine: (
                    end > self.now and any(b > self.now for _, b in spans[machine]),
                    ticks[report.job, machine] <= 0,
                    sum(min(b, end) - max(a, start) for a, b in spans[machine] if a < end and start < b) // _MINUTE,
                    machine != usual,
                )
                for machine in (self.problem.stages[report.stage].machines if report.machine is None else ())
            }
            chosen[index] = min(merits, key=merits.__getitem__, default=usual)
            spans[chosen[index]].append((start, end))
        return chosen

    def _draw_report(self, index: int, machine: int, until: int, before: list[int]) -> bool:
        report, worked = self.reports[index], self.bookings.worked
        key, begin, end = (report.job, report.stage), self._start(report, machine), worked(machine, max(0, until))
        if report.state == State.RUNNING:
            left = self._left(report, machine)
            end = worked(machine, self.now) + max(0, left)
            self.overdue += [index] * (left <= 0)
        elif end <= begin and report.is_timed and until > max(0, until if report.start is None else report.start):
            self.off_shift.append(index)
        for other in before:
            free = self.drawn[self.reports[other].job][self.reports[other].stage].end
            if report.start is not None and report.is_timed and free - report.start >= _MINUTE:
                self.overlaps.append((index, other))
            begin = max(begin, worked(machine, free))
        if end <= begin:
            self.passed.add(key)
            return False
        real = 0 if report.start is None or report.end is None else self._elapsed(machine, report.start, report.end)
        self._draw(report.job, machine, begin, end, real if real and report.is_timed else None)
        return True

    def _draw(self, job: int, machine: int, begin: int, end: int, real: int | None = None) -> None:
        stage, planned = int(self.problem.stage_of[machine]), self._planned(job, machine)
        self.drawn[job][stage] = _Drawn(machine, *self.bookings.add(job, machine, begin, end))
        self.ticks[job, machine] = end - begin
        is_unusual = self.drawn[job][stage].start >= self.now or not self.problem.usable[job, machine]
        if real or end - begin != planned or is_unusual:  # its timing then marks it as a fact that no rule forbids
            earlier = self.timings.get((job, stage))
            real = real or (earlier.real if earlier and end <= self.bookings.worked(machine, self.now) else None)
            self.timings[job, stage] = Timing(self.problem.stages[stage].name, planned, real)

    def draw_undated(self) -> None:
        """In the gaps: first what has a reported start, then the rest in the order of the plan."""
        said = self.said
        finished = {
            (job, stage)
            for job, reached in self.reached.items()
            for stage in self._route(job, self.factory[job])
            if stage < reached or (stage == reached and said[job, stage].state == State.FINISHED)
        }
        for key, report in sorted(said.items()):
            if key in finished and report.start is not None and self._is_open(key):
                self._draw_finished(report.job, self._usual_machine(report), report.start, keeps_start=True)
        for key, lock in sorted(self.plan.items(), key=lambda pair: pair[1].start_tick):
            if not self._is_open(key):
                continue
            if key in finished or (key not in said and self._was_finished(lock)):
                machine = self._usual_machine(said[key]) if key in said else lock.machine
                self._draw_finished(lock.job, machine, lock.start_tick, keeps_start=False)
            elif key not in said and self._is_assumed(lock):
                self._draw_as_planned(lock)
        self.passed |= {key for key in finished if self._is_open(key)}

    def _is_assumed(self, lock: Lock) -> bool:
        return lock in self.expected.begun or (self.expected.rest_as_planned and lock.start_tick < self.now)

    def _is_open(self, key: Key) -> bool:
        return key not in self.passed and key[1] not in self.drawn[key[0]]

    def _was_finished(self, lock: Lock) -> bool:
        by = self.expected.finished_by
        return lock.start_tick < by and self.problem.end_of(*lock) <= by and self._arrival(lock) is not None

    def _arrival(self, lock: Lock) -> int | None:
        """When the job's earlier stages end, if they have all started."""
        job, stage = self._key(lock)
        earlier = [s for s in self._route(job, self.problem.stages[stage].factory) if s < stage]
        if any(self._is_open((job, s)) for s in earlier):
            return None
        return max((drawn.end for s, drawn in self.drawn[job].items() if s < stage), default=0)

    def _ticks_on(self, job: int, machine: int) -> int:
        return int(self.ticks[job, machine]) if self.ticks[job, machine] > 0 else self._planned(job, machine)

    def _draw_finished(self, job: int, machine: int, start: int, keeps_start: bool) -> None:
        """After the job's stage before, and cut short by its next, by other work or by now."""
        stage, worked, ticks = int(self.problem.stage_of[machine]), self.bookings.worked, self._ticks_on(job, machine)
        ready = max((drawn.end for s, drawn in self.drawn[job].items() if s < stage), default=0)
        limit = worked(machine, min([self.now, *(drawn.start for s, drawn in self.drawn[job].items() if s > stage)]))
        wanted = worked(machine, max(0, start))
        wanted = wanted if keeps_start or wanted < limit else limit - ticks
        begin, taken = self.bookings.first_gap(machine, max(wanted, worked(machine, ready)))
        end = min(begin + ticks, taken, limit)
        if end > begin:
            self._draw(job, machine, begin, end)
        else:
            self.passed.add((job, stage))

    def _draw_as_planned(self, lock: Lock) -> None:
        """It starts once its job and its machine are free. If reported work cuts off more than half, it waits."""
        job, machine, start = lock
        arrival, ticks, bookings = self._arrival(lock), self._ticks_on(job, machine), self.bookings
        if arrival is None:
            return
        earliest = bookings.worked(machine, max(start, arrival))
        begin, taken = bookings.first_gap(machine, earliest)
        if 2 * (taken - begin) < ticks:
            begin = bookings.first_free(job, machine, earliest, ticks)
        elif lock not in self.expected.begun and begin + ticks <= taken:
            fitting = bookings.first_free(job, machine, begin, ticks)
            begin = fitting if fitting < taken else begin
        if bookings.occupancy and lock not in self.expected.begun:
            begin = self._under_rules(lock, begin, ticks, bookings.occupancy)
        if begin < bookings.worked(machine, self.now) + (lock in self.expected.begun and arrival <= self.now):
            self._draw(job, machine, begin, min(begin + ticks, bookings.first_gap(machine, begin)[1]))

    def _under_rules(self, lock: Lock, begin: int, ticks: int, occupancy: Occupancy) -> int:
        """What could start on time did so, whatever came later. Other work has waited until all of it fits."""
        job, machine, start = lock
        worked, parts = self.bookings.worked, self.problem.parts[job]
        now = worked(machine, self.now)
        if not all(map(self._is_through, parts)):
            return now
        ready = worked(machine, max(map(self._ready, (job, *parts))))
        if ready <= begin == worked(machine, start) == occupancy.earliest(job, machine, begin, 1, begin):
            return begin
        return self.bookings.first_fit(job, machine, max(begin, ready), ticks, now)

    def _is_through(self, job: int) -> bool:
        """Whether its last stage has started."""
        stages = self._behind(job)
        return bool(stages) and max(stages) == self._route(job, self.problem.stages[stages[0]].factory)[-1]

    def _behind(self, job: int) -> list[int]:
        return [stage for stage in range(len(self.problem.stages)) if not self._is_open((job, stage))]

    def _ready(self, job: int) -> int:
        """When the wait is over after the furthest stage that it has started, as far as that is known."""
        stage = max(self._behind(job), default=-1)
        if drawn := self.drawn[job].get(stage):
            return drawn.end + self.problem.wait.item(job, drawn.machine)
        report = self.said.get((job, stage))
        if report is None or report.end is None:
            return 0
        return report.end + self.problem.wait.item(job, self._usual_machine(report))

    def _waits_not_drawn(self) -> dict[int, int]:
        """By job, the end of a running wait after work that is not drawn. It becomes a release, so nothing before it
        is drawn either.
        """
        jobs = {job for job, stage in self.passed if stage == max(self._behind(job))} if self.problem.rules else ()
        waits = {job: ready for job in jobs if (ready := self._ready(job)) > self.now}
        for job in waits:
            self.passed |= {(job, stage) for stage in self.drawn.pop(job)}
        return waits

    def actual(self) -> Actual:
        problem, names, waits = self.problem, [job.name for job in self.problem.jobs], self._waits_not_drawn()
        for job, stage in self.passed:
            self.ticks[job, problem.stages[stage].columns] = SKIPS
        lasts = {job: (job, self._route(job, factory)[-1]) for job, factory in self.factory.items()}
        over = {(r.job, r.stage) for r in self.reports if r.state == State.FINISHED}
        gone = {job for job, s in self.passed if s == self._route(job, problem.stages[s].factory)[-1]}
        kept = {job: number for number, job in enumerate(j for j in range(len(names)) if j not in gone)}
        if not kept:
            raise ValueError("Every job is finished, so none is left to plan.")
        tied = {job: problem.stages[stage].factory for job, stage in self.passed}
        timings: dict[int, list[Timing]] = defaultdict(list)
        for (job, stage), timing in sorted(self.timings.items()):
            timings[job] += [timing] * (stage in self.drawn[job])
        finishes = {names[job]: waits.get(job, 0) for job in gone}
        jobs = tuple(
            released_by(
                self._job(job, tied.get(job), tuple(timings[job]), waits.get(job, 0)),
                finishes,
                self.now,
                has_started=bool(self.drawn[job]),
            )
            for job in kept
        )
        state = replace(problem, jobs=jobs, ticks=self.ticks[np.array(list(kept))])
        started = [Lock(kept[job], *drawn[:2]) for job in kept for drawn in self.drawn[job].values()]
        waiting = [lock for lock in self.expected.locks if lock.job in kept and self._is_open(self._key(lock))]
        ahead = [lock for lock in waiting if lock.start_tick >= self.now and self._is_on_route(lock)]
        renumbered = [lock._replace(job=kept[lock.job]) for lock in ahead]
        locks = without_conflicts(lambda own: replace(state, locks=own), [*started, *renumbered]).locks
        held = set(locks)
        lost = [names[lock.job] for lock in waiting if lock._replace(job=kept[lock.job]) not in held]
        finished = [names[job] for job, last in lasts.items() if last in over]
        said = self.overlaps, self.overdue, self.off_shift
        return Actual(replace(state, locks=tuple(locks)), finished, list(dict.fromkeys(lost)), *said)

    def _job(self, index: int, tied: int | None, timings: tuple[Timing, ...], ready: int) -> Job:
        """Where no lock tells of a finished stage, a tie keeps the job in its factory."""
        job = self.problem.jobs[index]
        factory = self.factory.get(index) if job.factory and tied is None else tied
        return replace(
            job,
            release_tick=min([ready or job.release_tick, *(drawn.start for drawn in self.drawn[index].values())]),
            factory=job.factory if factory is None else self.problem.factories[factory],
            timings=timings,
        )
