from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.real_times import real_times
from dbcea.files.codec import decode_problem, encode_problem
from dbcea.files.news.reader import reportable
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.jobs import Timing
from dbcea.model.problem import Changeover, Crew, Job, Lock, Machine
from dbcea.planning import what_if
from dbcea.planning.following import follow
from dbcea.planning.new_orders import order_of
from dbcea.progress.reports import Report, Status, contradictions
from tests.planning.news import Breakdown, after, order_in_plan, outcome
from tests.planning.plans import MONDAY, WELDER, from_nothing, plant
from tests.problems import job_shop, random_problem, schedule, with_random_locks, with_random_routes, with_random_rules
from tests.progress.test_progress import job_and_step, random_reports, told

SAW, WELD = 0, 1
# A goes from the saw to welding and back. B goes the other way.
SHOP = job_shop([(SAW, 2), (WELD, 3), (SAW, 4)], [(WELD, 1), (SAW, 2)], dues=[9, 9])
OLD = schedule(SHOP, (0, SAW, 0, 2), (0, WELD, 2, 5), (0, SAW, 5, 9), (1, WELD, 0, 1), (1, SAW, 2, 4))
WEEKDAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(5)))


def steps(plan, job="A"):
    return {op.step: (op.start, op.end) for op in plan.operations if op.job == job}


def test_a_report_on_the_second_visit_leaves_the_first_as_it_was():
    realised, state = after(OLD, 7, told(0, (SAW, 3), 6, left=0.75))
    assert steps(realised) == steps(state.unchanged) == {1: (0, 2), 2: (2, 5), 3: (6, 10)}
    assert after(OLD, 7, told(0, (SAW, 3), 6, left=1.0))[0].problem.jobs[0].timings == (
        Timing("S1", 4 * HOUR, None, 3),
    )


def test_a_report_on_the_first_visit_puts_off_the_second():
    realised, state = after(OLD, 4, told(0, (SAW, 1), 0, 3))
    assert (steps(realised), steps(realised, "B")) == ({1: (0, 3), 2: (3, 6), 3: (6, 10)}, {1: (0, 1), 2: (3, 5)})
    assert real_times(state.problem) == [("", "S1", 1, 2 * HOUR, 3 * HOUR)]
    assert sorted(state.problem.locks, key=tuple)[0].step == 1


def test_finished_operations_leave_the_route_and_the_others_keep_their_steps():
    realised, _ = after(OLD, 0, told(0, (SAW, 1), -9, -7), told(0, WELD, -7, -4))
    assert (steps(realised), realised.problem.jobs[0].factory) == ({3: (5, 9)}, "F")


def test_work_on_a_machine_that_it_has_no_time_for_gets_a_mode():
    machines = (Machine("F", "S1", "M1"), Machine("F", "S1", "M2"), Machine("F", "S2", "M1"))
    old = from_nothing(job_shop([(0, 2), (2, 1), (0, 4)], machines=machines))
    realised, _ = after(old, 4, told(0, (0, 3), 3, machine=1))
    assert [(op.step, op.machine, op.start, op.end) for op in realised.operations if op.stage == "S1"] == [
        (1, "M1", 0, 2),
        (3, "M2", 3, 7),
    ]
    assert realised.problem.routing.machine.tolist() == [0, 2, 0, 1]


def test_a_machine_in_two_stages_runs_one_job_at_a_time():
    machines = (Machine("F", "Mill", "Centre", other_stages=("Drill",)),)
    problem = job_shop([(0, 2)], [(0, 2)], machines=machines, now_tick=HOUR)
    problem = replace(problem, routing=replace(problem.routing, nth_stage=np.array([0, 1])))
    (fault,) = contradictions(problem, [Report(0, Status.RUNNING), Report(1, Status.RUNNING)])
    assert fault.message.startswith("Jobs A and B are both running on F / Mill / Centre.")


def test_of_alternatives_in_two_stages_the_reported_one_is_taken():
    old = from_nothing(job_shop([{0: 2, 1: 5}]))
    realised, _ = after(old, 1, Report(0, Status.RUNNING, start=0, stage=1))
    assert [(op.stage, op.end) for op in realised.operations] == [("S2", 5)]


def test_running_work_with_no_choice_of_machine_gets_its_machine_first():
    old = from_nothing(job_shop([{0: 4, 1: 4}], [(0, 4)]))
    realised, _ = after(old, 1, *(Report(operation, Status.RUNNING, left=0.5) for operation in (0, 1)))
    assert [(op.job, op.stage, op.end) for op in realised.operations] == [("B", "S1", 3), ("A", "S2", 3)]


def test_running_work_that_finds_all_its_machines_taken_is_not_forgotten():
    old = from_nothing(job_shop([{0: 4, 1: 4}], [(0, 4)], [(1, 4)]))
    realised, _ = after(old, 1, *(Report(operation, Status.RUNNING, left=0.5) for operation in range(3)))
    assert sorted(op.end for op in realised.operations) == [3, 3, 5]


def test_a_listed_job_that_ran_out_its_time_before_the_plans_start_is_made_again_by_the_next_list():
    old = from_nothing(job_shop([(0, 2)], [(1, 2)]))
    plan = after(old, 0, told(0, 0, -5))[0]
    assert [job.name for job in after(plan, 0, job_list=old.problem)[0].problem.jobs] == ["B", "A"]


def test_work_that_resumes_after_the_weekend_is_marked_as_begun_with_its_step():
    machines = tuple(replace(machine, calendar=WEEKDAYS) for machine in SHOP.machines)
    old = from_nothing(replace(SHOP, machines=machines))
    realised, state = after(old, 5 * 24, told(0, (SAW, 3), left=1.0), rest_as_planned=False)
    assert (steps(realised)[3], realised.problem.jobs[0].timings) == ((168, 172), (Timing("S1", 4 * HOUR, None, 3),))
    assert state.problem.locked.has_begun.all()


def test_a_week_that_drops_out_takes_the_first_visit_and_leaves_the_rest_of_the_second():
    old = from_nothing(job_shop([(SAW, 100), (WELD, 60), (SAW, 20), (WELD, 1)], plan_start=MONDAY))
    problem = after(old, 170)[1].problem
    assert steps(from_nothing(problem)) == {3: (0, 12), 4: (12, 13)}
    assert problem.jobs[0].timings == (Timing("S1", 20 * HOUR, None, 3),)
    assert order_of(problem, Job("N", 0), 0, 2).routing.ticks.tolist() == [40 * HOUR, 2 * HOUR]


@pytest.mark.parametrize(("start", "times"), [(1, (2, 6)), (3, (0, 3))])
def test_work_with_no_report_waits_if_reported_work_would_cut_off_more_than_half(start, times):
    old = from_nothing(job_shop([(SAW, 4)], [(SAW, 1)]))
    assert steps(after(old, 9, told(1, SAW, start, start + 1))[0]) == {1: times}


def test_work_that_had_begun_waits_in_the_same_way():
    old = after(from_nothing(job_shop([(SAW, 4)], [(SAW, 1)])), 1)[0]
    assert steps(after(old, 3, told(1, SAW, 1, 2))[0]) == {1: (2, 6)}


def test_work_with_no_report_had_its_changeover():
    problem = job_shop([(SAW, 2)], [(SAW, 2)], changeovers=(Changeover("F", "S1", "", "", HOUR),))
    assert steps(after(from_nothing(problem), 9, told(0, SAW, 0, 3))[0], "B") == {1: (4, 6)}


def test_an_assembly_with_no_report_has_not_started_before_its_parts_last_visit():
    problem = job_shop([(SAW, 1), (WELD, 1), (SAW, 1)], [(2, 1)])
    old = from_nothing(replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], after=("A",)))))
    assert steps(after(old, 9, told(0, (SAW, 3), state=Status.WAITING))[0], "B") == {1: (10, 11)}


def test_downtime_before_the_plans_start_is_no_work():
    old = from_nothing(plant([8], [4], {"calendar": Calendar(downtime=((-8 * HOUR, -HOUR),))}))
    assert old.problem.machines[0].calendar.always
    old = replace(old, problem=decode_problem(encode_problem(old.problem)))
    assert steps(after(old, 0, told(0, 0, -9))[0]) == {1: (0, 6)}


def test_a_breakdown_is_still_known_when_its_week_has_dropped_out():
    old = from_nothing(plant([100, 100], [999, 999], {}, plan_start=MONDAY))
    plan = from_nothing(after(old, 169, breakdowns=[Breakdown(0, 120 * HOUR, 130 * HOUR)])[1].problem)
    assert steps(plan, "B") == steps(after(plan, 2, told(0, 0, 100 - 168))[0], "B") == {1: (0, 42)}


def weekend_plan():
    """A is cut in the first week, and B, which needs it, is locked to be welded first thing on the next Monday."""
    days = {"calendar": WEEKDAYS}
    problem = plant([[10, 0], [0, 2]], [999, 999], days, days, after={"B": "A"}, plan_start=MONDAY)
    return from_nothing(replace(problem, locks=(Lock(1, 1, WEEK),)))


def test_a_lock_after_the_weekend_has_not_begun_and_so_waits_for_its_part():
    saturday = after(weekend_plan(), 5 * 24)[1]
    assert saturday.problem.locked.has_begun.tolist() == [True, False]
    for old in (weekend_plan(), from_nothing(saturday.problem)):
        realised, state = after(old, 6 * 24, told(0, 0, 0, left=0.5))
        assert (steps(realised), steps(realised, "B"), state.unfrozen) == ({1: (0, 173)}, {2: (173, 175)}, ["B"])


def test_a_lock_at_the_start_of_a_new_week_has_not_begun():
    old = weekend_plan()
    old = from_nothing(replace(old.problem, jobs=(old.problem.jobs[0], replace(old.problem.jobs[1], after=()))))
    problem = after(old, 168)[1].problem
    assert (problem.locks, problem.now_tick, problem.locked.has_begun.tolist()) == ((Lock(0, 1, 0),), 0, [False])
    assert what_if.with_job(problem, from_nothing(problem), 0, problem.jobs[0], locked=False).locks == ()


def test_a_lock_after_the_weekend_gives_way_to_running_work_that_needs_the_one_welder():
    days = {"calendar": WEEKDAYS, **WELDER}
    problem = plant([[2, 0], [0, 2]], [999, 999], days, days, crews=(Crew("F", "Welder", 1),), now_tick=5 * DAY)
    old = from_nothing(replace(problem, locks=(Lock(1, 1, WEEK),)))
    realised, state = after(old, 6 * 24, told(0, 0, left=1.0), frozen_ticks=2 * DAY)
    assert (steps(realised), steps(realised, "B")) == ({1: (168, 170)}, {2: (170, 172)})
    assert "B" in state.unfrozen


def test_work_that_resumes_after_the_weekend_cannot_be_unlocked():
    old = from_nothing(plant([2], [999], {"calendar": WEEKDAYS}, now_tick=5 * DAY))
    plan = after(old, 6 * 24, told(0, 0, left=1.0))[0]
    for locked in (True, False):
        assert what_if.with_job(plan.problem, plan, 0, plan.problem.jobs[0], locked).locks == (Lock(0, 0, WEEK),)


def random_shop_plan(seed):
    problem = with_random_routes(random_problem(seed, 10), seed)
    plan = plan_by_due_date(with_random_rules(problem, seed) if seed % 2 else problem)
    return replace(plan, problem=with_random_locks(plan, seed, 0.1 * (seed % 3 == 0)))


@pytest.mark.parametrize("seed", range(20))
def test_with_no_news_the_plan_stands(seed):
    old = random_shop_plan(seed)
    realised, state = after(old, min(WEEK - 1, int(np.quantile(old.start, 0.4))) / HOUR, frozen_ticks=5 * HOUR)
    assert realised.operations == state.unchanged.operations == old.operations
    assert state.unfrozen == []


@pytest.mark.parametrize("seed", range(40))
def test_whatever_happens_plans_pass_the_checker_and_no_report_is_forgotten(seed):
    rng, old = np.random.default_rng(seed), random_shop_plan(seed)
    first = old.problem
    for round_ in range(3):
        now = old.problem.now_tick + int(rng.choice([0, 3, 9, 20, WEEK // HOUR])) * HOUR
        if now >= old.end.max():
            break
        job = first.jobs[round_]
        events = {
            "frozen_ticks": int(rng.integers(9)) * HOUR,
            "added": [order_in_plan(first, round_)._replace(job=replace(job, name=f"R{round_}", after=()))],
            "breakdowns": [Breakdown(int(rng.choice(old.machine)), now - HOUR, now + 3 * HOUR)] * (round_ % 2),
            "cancelled": [old.problem.jobs[0].name] * (round_ == 2),
            "job_list": replace(first, locks=()) if seed % 4 == 1 and round_ == 1 else None,
            "list_is_whole": False,
        }
        problem = reportable(old.problem, [], now)
        reports = random_reports(rng, old, problem)
        state = outcome(old, now, reports, rest_as_planned=seed % 3 > 0, **events)
        old = check(follow(check(state.unchanged), state.problem).plan)
        for plan in (check(state.unchanged), old):
            ahead = {(op.job, op.step) for op in plan.operations if op.end * HOUR > plan.problem.now_tick + 0.5}
            waiting = {(op.job, op.step) for op, begun in zip(plan.operations, plan.begun, strict=True) if not begun}
            for report in reports:
                unwanted = ahead if report.status == Status.FINISHED else waiting if report.has_started else ()
                assert job_and_step(problem, report) not in unwanted
