"""The scheduling core against trying every hour, and against values worked out by hand."""

import os
from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.engine.core.working_plan import Cause, WorkingPlan
from dbcea.engine.retiming import finishes_with, right_shifted
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.model.calendar import HOUR, WEEK, Calendar
from dbcea.model.problem import Changeover, Crew, Hold, Machine
from dbcea.model.schedule import Schedule
from tests import slow_rules
from tests.problems import any_problem, job_shop, with_random_rules

SEEDS = range(4 if os.environ.get("NUMBA_DISABLE_JIT") else 48)
HOURS = 150  # that the slow twin tries


def random_plan(seed):
    return plan_by_due_date(with_random_rules(any_problem(seed, num_jobs=6), seed))


def fits(others, mode, start):
    """Whether the machine, its breaks and the resources allow it, an hour at a time. Its job does not count."""
    problem = others.problem
    machine, job = problem.routing.machine[mode], problem.job_of(mode)
    own, end = problem.machines[machine], problem.end_of_mode(mode, start)

    def work(since, until):
        return sum(slow_rules.works(own, tick) for tick in range(since, until, HOUR)) * HOUR

    rows = [(others.start[row], others.end[row], others.job[row]) for row in np.flatnonzero(others.machine == machine)]
    before, after = [row for row in rows if row[1] <= start], [row for row in rows if row[0] >= end]
    if not slow_rules.works(own, start) or len(before) + len(after) < len(rows):
        return False
    if before and work(before[-1][1], start) < problem.changeover(machine, before[-1][2], job):
        return False
    if after and work(end, after[0][0]) < problem.changeover(machine, job, after[0][2]):
        return False
    near = (others.start < end) & (others.end > start)
    together = Schedule.of_modes(problem, np.append(others.mode[near], mode), np.append(others.start[near], start))
    return not slow_rules.broken_on_machines(together)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_earliest_and_the_latest_fit_are_those_that_trying_every_hour_finds(seed):
    schedule, rng = random_plan(seed), np.random.default_rng(seed)
    problem, plan, row = schedule.problem, WorkingPlan.of(schedule), rng.integers(len(schedule.job))
    plan.remove(schedule.operation[row])
    mode, others = int(rng.choice(problem.routing.modes(schedule.operation[row]))), plan.schedule
    starts = [start for start in range(0, HOURS * HOUR, HOUR) if fits(others, mode, start)]
    for time in (rng.integers(HOURS, size=12) * HOUR).tolist():
        earliest = plan.earliest_fit(mode, time, last_start=(HOURS - 1) * HOUR).start
        earliest = earliest if earliest is None or earliest < HOURS * HOUR else None
        assert earliest == min((start for start in starts if start >= time), default=None)
        in_time = (start for start in starts if problem.end_of_mode(mode, start) <= time)
        assert plan.latest_fit(mode, time).start == max(in_time, default=None)


@pytest.mark.parametrize("seed", SEEDS)
def test_slides_keep_every_rule_and_undo_restores_machines_and_resources(seed):
    schedule, rng = random_plan(seed), np.random.default_rng(seed)
    plan, operations = WorkingPlan.of(schedule), schedule.operation
    for overtakes in (False, True):
        plan.push(rng.choice(operations, 30), rng.integers(300, size=30) * HOUR, overtakes=overtakes)
        plan.pull(rng.choice(operations, 10), rng.integers(100, size=10) * HOUR, overtakes)
        assert not slow_rules.broken_rules(check(plan.schedule))
    plan.remove(operations[::2])
    plan.undo()
    assert plan.schedule.operations == schedule.operations
    plan.remove(operations)
    plan.place(
        operations[order := np.argsort(schedule.start, kind="stable")], schedule.mode[order], schedule.start[order]
    )
    assert plan.schedule.operations == schedule.operations


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shifts_keep_every_sequence_and_add_neither_delay_nor_energy(seed):
    early = random_plan(seed).before_shift()
    late = check(right_shifted(early))
    assert np.array_equal(late.mode, early.mode)
    assert (late.twd, late.tec <= early.tec) == (early.twd, True)
    assert late.before_shift().operations == early.operations


def welding():
    """A saws, welds and saws again; B welds on the other station. There is one welder."""
    welders = (Machine("F", "Weld", name, holds=(Hold("Welder"),)) for name in ("W1", "W2"))
    machines = (
        Machine("F", "Saw", "S", calendar=Calendar(((0, 8 * HOUR), (9 * HOUR, WEEK))), can_pause=False),
        *welders,
    )
    problem = job_shop([(0, 1), (1, 2), (0, 2)], [(2, 4)], [(0, 2)], machines=machines, crews=(Crew("F", "Welder", 1),))
    jobs = tuple(replace(job, family=job.name) for job in problem.jobs)
    return replace(problem, jobs=jobs, changeovers=(Changeover("F", "Saw", "A", "C", HOUR),))


@pytest.mark.parametrize(
    ("mode", "hour", "fit"),
    [
        (3, 0, (3, Cause.RESOURCE, 0)),
        (4, 0, (6, Cause.MACHINE, 0)),
        (4, 5, (6, Cause.CHANGEOVER, 2)),
        (4, 7, (9, Cause.BREAK, NONE)),
        (4, 6, (6, Cause.FITS, NONE)),
    ],
)
def test_a_fit_that_fails_names_its_cause(mode, hour, fit):
    plan = WorkingPlan(welding())
    plan.dispatch([0])
    assert plan.earliest_fit(mode, hour * HOUR) == (fit[0] * HOUR, *fit[1:])


def test_the_critical_path_follows_routes_crews_and_machines():
    plan = WorkingPlan(welding())
    plan.place([3, 0, 1, 2, 4], [3, 0, 1, 2, 4], in_order=True)
    assert (plan.starts(np.arange(5)) / HOUR).tolist() == [0, 4, 6, 0, 10]
    assert plan.critical_path(2) == [4, 2, 1, 3]


def test_a_window_reaches_over_operations_that_are_not_placed():
    plan = WorkingPlan(job_shop([(0, 1), (1, 1), (0, 1), (1, 1)]))
    plan.insert([0, 3], [2 * HOUR, 9 * HOUR])
    ready, needed = plan.windows([0, 2, 3])
    assert (ready.tolist(), needed.tolist()) == ([0, 3 * HOUR, 3 * HOUR], [9 * HOUR, 9 * HOUR, NEVER])


def test_an_overrun_is_passed_on_through_the_crew_and_the_route():
    plan = WorkingPlan(welding())
    plan.place([3, 0, 1, 2, 4], [3, 0, 1, 2, 4], in_order=True)
    schedule = plan.schedule
    finishes = finishes_with(schedule, np.array([[1.0, 1.0], [1.0, 1.25]]), (schedule.job == 1).astype(np.int64), 0)
    assert (finishes / HOUR).tolist() == [[8, 4, 12], [11, 5, 14]]


@pytest.mark.parametrize(("patience", "hour"), [(NEVER, 11), (7, 11), (3, 81)])
def test_a_fit_that_runs_out_of_patience_gives_up_an_early_gap_in_the_crews_work(patience, hour):
    machines = tuple(Machine("F", stage, "M", holds=(Hold("Welder"),)) for stage in ("Tack", "Weld"))
    problem = job_shop([(0, 1)] * 40, [(1, 2)], machines=machines, crews=(Crew("F", "Welder", 1),))
    plan, hours = WorkingPlan(problem, patience=patience), np.delete(np.arange(0, 82, 2), 6)
    plan.insert(np.arange(40), hours * HOUR)
    assert plan.earliest_fit(40, 0).start == hour * HOUR
