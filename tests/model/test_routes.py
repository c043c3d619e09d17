"""Problems and schedules whose routes are not those of a flow shop."""

import pickle
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea import Operation, Problem, Schedule, ScheduleError, check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.files.codec import decode_problem, decode_schedule, encode_problem, encode_schedule
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.carrying_over import carried_over
from dbcea.model.jobs import Timing
from dbcea.model.problem import CANNOT, SKIPS, Changeover, Crew, Hold, Job, Lock, Machine, Need, Routing
from tests.problems import any_problem, job_shop, line, random_problem, schedule, with_random_locks, with_random_rules

BACK = [(0, 1), (1, 1), (0, 4)]
BOOTHS = (Machine("F", "Paint", "Old"), Machine("F", "Paint", "New"))


def shared_press():
    problem = job_shop(
        [(0, 10)], [(0, 10)], dues=[10, 10], machines=(Machine("F", "Print", "Press", other_stages=("Varnish",)),)
    )
    return replace(problem, routing=replace(problem.routing, nth_stage=np.array([0, 1])))


def booths(*rules):
    jobs = tuple(Job(name, 0, family=name) for name in "ABC")
    return Problem(jobs, BOOTHS, np.full((3, 2), HOUR), tuple(Changeover("F", "Paint", *rule) for rule in rules))


SHOPS = {
    "routes in different orders": (job_shop([(0, 1), (1, 1)], [(1, 1), (0, 1)]), 4),
    "routes that come back to a stage": (job_shop(*[[(0, 1), (1, 1), (0, 1)]] * 3), 14),
    "alternatives in different stages": (job_shop([{0: 4, 1: 6}], [{0: 4, 1: 6}]), 10),
    "machines in several stages": (shared_press(), 10),
    "changeovers by machine": (booths(("*", "*", 10 * HOUR), ("*", "*", HOUR // 2, "New")), 4.5),
}


@pytest.mark.parametrize("feature", SHOPS)
def test_the_default_search_takes_what_the_papers_algorithms_refuse_by_name(feature):
    problem, least_delay = SHOPS[feature]
    assert problem.as_flow_shop() is None
    assert solve(problem, evaluations=5000, workers=1).pick("delay").twd == least_delay
    for algorithm in ("dbcea", "nsga2", "milp"):
        with pytest.raises(ValueError, match=f"{algorithm} cannot honour {feature}"):
            solve(problem, algorithm=algorithm, evaluations=10)


@pytest.mark.parametrize("seed", range(10))
def test_a_flow_shop_given_as_a_routing_has_the_matrix_and_the_front_of_the_same_one_given_as_a_matrix(seed):
    given = random_problem(seed)
    problem = replace(given, routing=given.routing)
    assert np.array_equal(problem.ticks, np.where(given.capable[:, given.factory_of], given.ticks, CANNOT))
    assert len({tuple(solve(each, evaluations=2000, workers=1).front) for each in (given, problem)}) == 1


def test_programs_still_build_change_and_unpack_what_they_did():
    problem = line([[1, 2, 3]], [0], stages=3)
    problem = replace(problem, ticks=np.array([[HOUR, SKIPS, HOUR]]), locks=(Lock(0, 2, 5 * HOUR),))
    plan = check(Schedule(problem, [0, 0], [0, 2], [0, 5 * HOUR], [HOUR, 6 * HOUR]))
    job, _factory, stage, _machine, start, end = last = plan.operations[1]
    assert (job, stage, start, end, last.step) == ("A", "S3", 5, 6, 3)
    assert last == Operation("A", "F", "S3", "M1", 5, 6) == ("A", "F", "S3", "M1", 5, 6)
    assert pickle.loads(pickle.dumps(last)).step == last._replace(end=7).step == last._asdict()["step"] == 3
    assert [(job, machine, start) for job, machine, start in problem.locks] == [(0, 2, 5 * HOUR)]
    with pytest.raises(ScheduleError, match="cannot run it"):
        check(replace(plan, machine=np.array([0, 1])))


def test_a_shared_machine_works_as_each_operations_stage_and_is_booked_once():
    problem = shared_press()
    assert [each.stage for each in check(schedule(problem, (0, 0, 0, 10), (1, 0, 10, 20))).operations] == [
        "Print",
        "Varnish",
    ]
    with pytest.raises(ScheduleError, match="overlaps"):
        check(schedule(problem, (0, 0, 0, 10), (1, 0, 0, 10)))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([(0, 0, 0, 4), (0, 1, 4, 5), (0, 0, 5, 6)], "is not given its processing time"),
        ([(0, 0, 0, 1), (0, 0, 1, 5), (0, 1, 5, 6)], "starts a stage before the last one is over"),
        ([(0, 0, 0, 1), (0, 1, 1, 2)], "misses or repeats a stage"),
        ([(0, 0, 0, 1), (0, 1, 1, 2), (0, 0, 2, 6), (0, 0, 6, 10)], "misses or repeats a stage"),
    ],
)
def test_the_checker_tells_two_visits_apart(rows, fault):
    assert [o.step for o in check(schedule(job_shop(BACK), (0, 0, 0, 1), (0, 1, 1, 2), (0, 0, 2, 6))).operations] == [
        1,
        3,
        2,
    ]
    with pytest.raises(ScheduleError, match=fault):
        check(schedule(job_shop(BACK), *rows))


def test_a_lock_and_a_need_name_one_visit_by_its_step():
    problem = job_shop(BACK)
    with pytest.raises(ValueError, match="steps 1 and 3, so its lock needs a Step"):
        replace(problem, locks=(Lock(0, 0, 10 * HOUR),))
    assert plan_by_due_date(replace(problem, locks=(Lock(0, 0, 10 * HOUR, 3),))).twd == 14
    assert plan_by_due_date(replace(problem, locks=(Lock(0, 0, 10 * HOUR, 1),))).twd == 16
    for step, twd in ((1, 8), (None, 10)):
        job = replace(problem.jobs[0], needs=(Need("", "S1", wait_ticks=2 * HOUR, step=step),))
        assert plan_by_due_date(replace(problem, jobs=(job,))).twd == twd


def test_a_machines_changeovers_overrule_its_stages_pair_by_pair():
    problem = booths(("*", "*", 5), ("A", "B", 7), ("*", "C", 0, "New"))
    assert [[problem.changeover(m, 0, other) for other in range(3)] for m in range(2)] == [[0, 7, 5], [0, 7, 0]]


def test_an_old_plan_is_carried_over_by_step_or_else_by_its_only_visit():
    old = plan_by_due_date(job_shop(BACK))
    later = replace(old.problem, routing=old.problem.routing.only(np.array([False, False, True])))
    assert [(each.step, each.start) for each in carried_over(old, later).operations] == [(3, 2)]
    renumbered = replace(old.problem, routing=replace(old.problem.routing, step=np.array([10, 20, 30], object)))
    assert [(each.step, each.start) for each in carried_over(old, renumbered).operations] == [(20, 1)]


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([[{0: 1}, {1: 1}]], "A route passes through two factories"),
        ([[{0: 1, 1: 1}]], "A route passes through two factories"),
        ([[{0: 1}], [{0: 2}]], "must be in different factories"),
        ([[{2: 1}]], "machine is out of range"),
        ([[{0: 0}]], "processing time is out of range"),
        ([], "No factory can make job A"),
    ],
)
def test_a_routing_that_makes_no_sense_is_refused(routes, fault):
    with pytest.raises(ValueError, match=fault):
        Problem((Job("A", 0),), (Machine("P", "S", "M"), Machine("Q", "S", "M")), routing=Routing.of([routes]))


@pytest.mark.parametrize("seed", range(16))
def test_a_stored_plan_comes_back_with_its_steps_and_locks(seed):
    plan = plan_by_due_date(with_random_rules(any_problem(seed), seed))
    problem = with_random_locks(plan, seed)
    again = decode_schedule(encode_schedule(plan), decode_problem(encode_problem(problem)))
    assert (again.problem.routing, again.problem.machines, again.problem.jobs) == (
        problem.routing,
        problem.machines,
        problem.jobs,
    )
    assert list(map(repr, (*again.operations, *again.problem.locks))) == list(
        map(repr, (*plan.operations, *problem.locks))
    )


def weekend(timings=()):
    """Now is on a Saturday. One welder has two stations, which open on Monday, two days after the plan's start."""
    week = Calendar(((2 * DAY, 2 * DAY + 8 * HOUR),))
    machines = tuple(Machine("F", "Weld", name, calendar=week, holds=(Hold("Welder"),)) for name in ("M1", "M2"))
    jobs = tuple(Job(name, 0, timings=timings) for name in "AB")
    terms = {"plan_start": datetime(2027, 3, 6, 6), "now_tick": 6 * HOUR, "crews": (Crew("F", "Welder", 1),)}
    return Problem(jobs, machines, np.full((2, 2), 2 * HOUR), locks=(Lock(0, 0, 2 * DAY), Lock(1, 1, 2 * DAY)), **terms)


def test_a_lock_after_the_weekend_has_begun_only_if_it_is_reported_so():
    with pytest.raises(ValueError, match="the crew Welder has no room"):
        weekend()
    assert plan_by_due_date(weekend((Timing("Weld", 2 * HOUR),))).begun.all()


def test_the_checker_decides_for_itself_what_has_begun():
    problem = weekend((Timing("Weld", 2 * HOUR),))
    plan = plan_by_due_date(problem)
    vars(problem)["jobs"] = tuple(
        replace(job, timings=()) for job in problem.jobs
    )  # the problem's view stays as it was
    with pytest.raises(ScheduleError, match="needs more than the crew Welder allows"):
        check(plan)
