from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.analysis.differences import changes, moved_jobs
from dbcea.analysis.real_times import real_times
from dbcea.analysis.recommendation import shortlist
from dbcea.files.codec import decode_problem, encode_problem
from dbcea.files.news.reader import reportable
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Changeover, Job, Lock
from dbcea.model.tariff import Price
from dbcea.planning.repair import repair
from dbcea.progress.reports import Report, Status, contradictions
from tests.planning.news import Breakdown, after, outcome
from tests.problems import line, order_on_line, random_problem, schedule, with_random_locks

MONDAY = datetime(2027, 3, 1, 6)
# A, B and C on two stages, each just in time.
OLD = schedule(
    line([[4, 3], [2, 2], [3, 1]], [7, 9, 10], stages=2),
    *((0, 0, 0, 4), (1, 0, 4, 6), (2, 0, 6, 9)),
    *((0, 1, 4, 7), (1, 1, 7, 9), (2, 1, 9, 10)),
)


def told(job, stage, start=None, end=None, left=None, state=None, machine=None):
    """What is said of a job at a stage, or of its (stage, step) if it comes back. `after` makes a report of it."""
    state = state or (Status.RUNNING if end is None else Status.FINISHED)
    stage, step = stage if isinstance(stage, tuple) else (stage, None)

    def report(problem):
        modes = problem.routing.modes_of_jobs([job])
        mode = next(m for m in modes[problem.stage_of_modes(modes) == stage] if step in (None, problem.step_of(m)))
        ticks = (None if t is None else round(t * HOUR) for t in (start, end))
        return Report(problem.routing.operation_of.item(mode), state, machine, *ticks, left)

    return report


def job_and_step(problem, report):
    return problem.jobs[problem.routing.job_of[report.operation]].name, problem.routing.step[report.operation]


def times(plan):
    return {f"{op.job}{op.stage[1]}": (op.start, op.end) for op in plan.operations}


def test_with_nothing_reported_the_plan_stands():
    realised, state = after(OLD, 5)
    assert times(realised) == times(OLD) == times(repair(OLD, state.problem))
    assert len(state.problem.locks) == 3


def test_one_exception_puts_off_all_that_waits_for_it():
    realised, _ = after(OLD, 7, told(0, 0, 0, 6))
    assert times(realised) == {"A1": (0, 6), "B1": (6, 8), "C1": (8, 11), "A2": (6, 9), "B2": (9, 11), "C2": (11, 12)}
    assert (realised.delay / HOUR).tolist() == [2, 2, 2]
    assert realised.begun.sum() == 3


def test_work_that_a_file_does_not_mention_has_not_started():
    realised, _ = after(OLD, 7, told(0, 0, 0, 4), rest_as_planned=False)
    assert (times(realised)["A2"], times(realised)["B1"]) == ((7, 10), (7, 9))


def test_a_job_that_did_not_start_lets_the_next_one_pass():
    realised, _ = after(OLD, 7, told(1, 0, state=Status.WAITING))
    assert (times(realised)["C1"], times(realised)["B1"]) == ((6, 9), (9, 11))


def test_a_second_report_is_a_share_of_the_planned_time_and_silence_keeps_the_estimate():
    first, _ = after(OLD, 5, told(0, 0, 0, left=0.5))
    first = replace(first, problem=decode_problem(encode_problem(first.problem)))
    assert times(first)["A1"] == (0, 7)
    assert times(after(first, 6, told(0, 0, 0))[0])["A1"] == (0, 7)
    assert times(after(first, 7, told(0, 0, left=0.25))[0])["A1"] == (0, 8)
    assert real_times(first.problem) == []
    assert real_times(after(first, 9, told(0, 0, 0, 8))[1].problem) == [("", "S1", 1, 4 * HOUR, 8 * HOUR)]


def test_what_is_left_counts_working_time_even_before_the_plans_start():
    days = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(7)))
    old = schedule(line([7], [99], calendar=days), (0, 0, 0, 7))
    assert times(after(old, 1, told(0, 0, -18))[0]) == {"A1": (0, 5)}
    assert times(after(old, 25, told(0, 0, 6))[0]) == {"A1": (6, 29)}


def test_a_changeover_that_the_floor_skipped_is_no_fault_but_the_next_one_is_kept():
    jobs = tuple(replace(job, family=job.name) for job in line([2, 2, 2], [9, 9, 9]).jobs)
    problem = replace(line([2, 2, 2], [9, 9, 9]), jobs=jobs, changeovers=(Changeover("F", "S1", "*", "*", HOUR),))
    old = schedule(problem, (0, 0, 0, 2), (1, 0, 3, 5), (2, 0, 6, 8))
    _, state = after(old, 3, told(0, 0, 0, 2), told(1, 0, 2))
    plan = solve(state.problem, evaluations=200, workers=1).pick()
    assert times(plan) == {"A1": (0, 2), "B1": (2, 4), "C1": (5, 7)}
    assert plan.tec == 6 * 4 + 1


def test_a_lock_that_a_delay_makes_impossible_is_named():
    old = replace(OLD, problem=replace(OLD.problem, locks=(Lock(0, 1, 4 * HOUR), Lock(2, 1, 9 * HOUR))))
    assert after(old, 3, told(0, 0, 0, left=0.5))[1].unfrozen == ["A", "C"]
    assert after(OLD, 3, told(0, 0, 0, left=0.5), frozen_ticks=2 * HOUR)[1].unfrozen == ["A", "B"]


def weekly_plan():
    """A is finished in the first week, B half made, and C runs into the second."""
    problem = line([[10, 10], [100, 5], [60, 5]], [30, 200, 200], stages=2, plan_start=MONDAY)
    prices = (Price("", (), 0, 9 * HOUR, 1.0, None), Price("", (), 170 * HOUR, 180 * HOUR, 2.0, None))
    rows = (0, 0, 0, 10), (1, 0, 10, 110), (2, 0, 110, 170), (0, 1, 10, 20), (1, 1, 170, 175), (2, 1, 175, 180)
    return schedule(replace(problem, prices=prices, energy_price=0.5), *rows)


def test_finished_weeks_drop_out_and_the_dates_stay():
    old = weekly_plan()
    problem = after(old, 169, breakdowns=[Breakdown(1, 190 * HOUR, 191 * HOUR)])[1].problem
    plan = repair(old, problem)
    assert (problem.plan_start, problem.now_tick, problem.due.tolist()) == (
        datetime(2027, 3, 8, 6),
        HOUR,
        [32 * HOUR] * 2,
    )
    assert times(plan) == {"C1": (0, 2), "B2": (2, 7), "C2": (7, 12)}
    assert [(price.start / HOUR, price.price) for price in problem.prices] == [(2, 2.0)]
    assert problem.machines[1].calendar.downtime == ((22 * HOUR, 23 * HOUR),)
    assert changes(old, plan) == []


@pytest.mark.parametrize("is_whole", [True, False])
def test_work_under_way_carries_through_the_next_job_lists(is_whole):
    plan = repair(weekly_plan(), after(weekly_plan(), 168)[1].problem)
    listed = line([[1, 1], [100, 5], [60, 5], [1, 1]], [9, 32, 32, 50], stages=2)
    rows = [1, 2, 3] if is_whole else [3]
    listed = replace(listed, jobs=tuple(listed.jobs[row] for row in rows), routing=listed.routing.of_jobs(rows))
    for now in (0, 1):
        state = after(plan, now, told(1, 0, left=0.1), job_list=listed, list_is_whole=is_whole)[1]
        assert times(state.unchanged).keys() == {"C1", "D1", "B2", "C2", "D2"}
        assert times(state.unchanged)["C1"] == (0, now + 6)


def test_a_new_job_may_have_started_and_a_finished_one_is_not_made_again():
    listed = line([[4, 3], [2, 2], [3, 1], [2, 2]], [7, 9, 10, 20], stages=2)
    _, state = after(OLD, 8, told(0, 1, 4, 7), told(3, 0, 7), rest_as_planned=False, job_list=listed)
    assert (state.cautions, times(state.unchanged)["D1"], times(state.unchanged)["A2"]) == ([], (7, 9), (4, 7))


def test_a_rush_order_is_let_in_by_moving_nobody_and_only_as_needed():
    old = schedule(line([2, 2, 2], [2, 9, 20]), (0, 0, 0, 2), (1, 0, 3, 5), (2, 0, 12, 14))
    rush = order_on_line(Job("R", 5 * HOUR), 3)
    plan = repair(old, after(old, 1, added=[rush])[1].problem)
    assert times(plan) == {"A1": (0, 2), "R1": (2, 5), "B1": (5, 7), "C1": (12, 14)}
    assert {c.job: c.kinds for c in changes(old, plan, shifts_apart=True)} == {"R": ("New",), "B": ("Shifted",)}


def test_a_repair_swaps_two_jobs_to_save_one():
    old = schedule(line([2, 2, 2], [20, 20, 6]), (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 4, 6))
    plan = repair(old, after(old, 1, breakdowns=[Breakdown(0, HOUR, 3 * HOUR)])[1].problem)
    assert (times(plan), moved_jobs(old, plan)) == ({"A1": (0, 4), "C1": (4, 6), "B1": (6, 8)}, {"B", "C"})


@pytest.mark.parametrize("seed", range(4))
def test_a_repair_moves_at_most_a_fifth_and_beats_doing_nothing(plant_result, seed):
    old, rng = plant_result.pick(), np.random.default_rng(seed)
    row = rng.choice(np.flatnonzero(old.start < 3 * DAY))
    now, job = int(old.start[row]), old.problem.jobs[old.job[row]]
    rush = WorkOrder(replace(job, name="Rush", due_tick=now + 2 * DAY), old.problem.routing.of_jobs([old.job[row]]))
    news = {"added": [rush]} if seed % 2 else {"breakdowns": [Breakdown(int(old.machine[row]), now, now + DAY)]}
    state = after(old, now / HOUR, **news)[1]
    plan = repair(old, state.problem, effort=2_000_000)
    assert len(moved_jobs(old, plan)) <= len(old.problem.jobs) / 5
    assert plan.twd <= state.unchanged.twd


def random_reports(rng, plan, problem):
    """With overlaps, other machines, times outside the shifts and before the plan's start."""
    reports, now = [], problem.now_tick
    for row in np.flatnonzero((rng.random(len(plan.job)) < 0.4) & (plan.start < now + 5 * HOUR)):
        stage, state = int(plan.stage[row]), rng.choice(list(Status), p=[0.1, 0.3, 0.6])
        start = min(now, int(plan.start[row] + rng.integers(-3, 4) * HOUR))
        end = min(now, start + int(rng.integers(12)) * HOUR) if state == Status.FINISHED else None
        facts = (
            int(rng.choice(problem.stages[stage].machines)),
            start,
            end,
            rng.random() if state == Status.RUNNING else None,
        )
        facts = [fact if rng.random() < 0.7 and state != Status.WAITING else None for fact in facts]
        report = Report(int(plan.operation[row]), state, *facts)
        reports += [] if contradictions(problem, [*reports, report]) else [report]
    return reports


@pytest.mark.parametrize("seed", range(30))
def test_whatever_is_reported_every_plan_passes_the_checker_and_finished_work_is_not_redone(seed):
    rng = np.random.default_rng(seed)
    old = solve(random_problem(seed, num_jobs=10), evaluations=300, workers=1).pick()
    old = replace(old, problem=with_random_locks(old, seed, 0.1 * (seed % 2)))
    for round_ in range(3):
        now = old.problem.now_tick + int(rng.choice([0, 3, 9, 20, WEEK // HOUR])) * HOUR
        down = [Breakdown(int(rng.choice(old.machine)), now - HOUR, now + 3 * HOUR)] * (round_ % 2)
        rush = WorkOrder(
            Job(f"R{round_}", now + 9 * HOUR, family="red"), random_problem(seed, num_jobs=10).routing.of_jobs([0])
        )
        events = {"frozen_ticks": int(rng.integers(3)) * HOUR, "added": [rush], "breakdowns": down}
        problem = reportable(old.problem, [], now)
        reports = random_reports(rng, old, problem)
        state = outcome(old, now, reports, rest_as_planned=seed % 3 > 0, **events)
        repaired = repair(old, state.problem, effort=100_000)
        searched = solve(state.problem, evaluations=200, workers=1, stay_near=old) if not seed % 2 else None
        for plan in (check(state.unchanged), repaired, *(searched.solutions if searched else ())):
            ahead = {(op.job, op.step) for op in plan.operations if op.end * HOUR > plan.problem.now_tick + 0.5}
            waiting = {(op.job, op.step) for op, begun in zip(plan.operations, plan.begun, strict=True) if not begun}
            for report in reports:
                key = job_and_step(problem, report)
                assert key not in (ahead if report.status == Status.FINISHED else waiting if report.has_started else ())
            check(plan.before_shift())
        old = repaired


def test_a_front_whose_only_delay_is_the_tie_break_for_moved_jobs_can_be_thinned():
    assert 2 in shortlist(OLD.problem, [(1.0, 9.0), (2.0, 5.0), (3.0, 2e-9)], None, 2)
