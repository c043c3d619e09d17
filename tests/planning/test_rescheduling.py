from dataclasses import replace

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.analysis.differences import changes
from dbcea.files.codec import decode_problem, decode_schedule, encode_problem, encode_schedule
from dbcea.files.export import views
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job
from dbcea.planning import what_if as amend
from tests.planning.news import Breakdown, outcome
from tests.problems import line, order_on_line, random_problem, schedule

OLD = schedule(line([4, 2, 3], [4, 6, 9]), (0, 0, 0, 4), (1, 0, 4, 6), (2, 0, 6, 9))


def replanned(old, evaluations=3000, **events):
    state = outcome(old, **events)
    return solve(state.problem, evaluations=evaluations, workers=2, stay_near=old), state.unfrozen


def times(plan):
    return {operation.job: (operation.start, operation.end) for operation in plan.operations}


def test_an_interrupted_operation_goes_on_after_the_breakdown():
    result, _ = replanned(OLD, now_tick=HOUR, breakdowns=[Breakdown(0, HOUR, 3 * HOUR)])
    assert times(result.pick()) == {"A": (0, 6), "B": (6, 8), "C": (8, 11)}
    assert result.pick().tec == OLD.tec


def test_a_frozen_operation_gives_way_only_to_a_breakdown_and_that_is_said():
    assert replanned(OLD, now_tick=HOUR, frozen_ticks=4 * HOUR)[1] == []
    assert replanned(OLD, now_tick=HOUR, frozen_ticks=4 * HOUR, breakdowns=[Breakdown(0, HOUR, 2 * HOUR)])[1] == ["B"]


def test_a_rush_order_goes_ahead_of_all_that_is_not_frozen():
    rush = order_on_line(Job("R", 0, weight=50), 1)
    plan = replanned(OLD, now_tick=HOUR, frozen_ticks=4 * HOUR, added=[rush])[0].pick()
    assert times(plan) == {"A": (0, 4), "B": (4, 6), "R": (6, 7), "C": (7, 10)}
    assert {c.job: c.kinds for c in changes(OLD, plan)} == {"R": ("New", "Newly late"), "C": ("Moved", "Newly late")}
    assert {c.job: c.kinds for c in changes(plan, OLD)} == {"R": ("Removed",), "C": ("Moved", "No longer late")}


def test_done_and_cancelled_jobs_keep_only_what_was_worked():
    plan = replanned(OLD, now_tick=HOUR, done=["A"], cancelled=["B"])[0].pick()
    assert times(plan) == {"A": (0, 1), "C": (1, 4)}


def test_a_new_job_list_is_matched_by_id():
    listed = line([9, 1, 1], [4, 9, 5])
    listed = replace(listed, jobs=(listed.jobs[0], replace(listed.jobs[1], name="D"), listed.jobs[2]))
    assert times(replanned(OLD, now_tick=HOUR, job_list=listed)[0].pick()) == {"A": (0, 4), "C": (4, 5), "D": (5, 6)}


def test_among_equal_plans_the_one_that_moves_fewest_jobs_wins():
    order = [3, 0, 5, 1, 7, 4, 2, 6]
    old = schedule(line([2] * 8, [90] * 8), *((job, 0, 2 * n, 2 * n + 2) for n, job in enumerate(order)))
    result, _ = replanned(old, 20_000, now_tick=HOUR, added=[order_on_line(Job("R", 90 * HOUR), 1)])
    assert [change.job for change in changes(old, result.pick())] == ["R"]


def test_if_nothing_changed_the_front_matches_or_beats_the_old_pick(plant_result):
    old = plant_result.pick()
    result, _ = replanned(old, now_tick=50 * HOUR, frozen_ticks=4 * HOUR)
    assert any(tec <= old.tec and twd <= old.twd for tec, twd in result.front)


@pytest.mark.parametrize("seed", range(40))
def test_started_and_frozen_operations_never_move_and_every_replan_is_valid(seed):
    rng = np.random.default_rng(seed)
    old = solve(random_problem(seed, num_jobs=9), evaluations=500, workers=1).pick()
    for round_ in range(2):
        problem = old.problem
        now = problem.now_tick + int(rng.integers(1, 15)) * HOUR
        frozen, down = int(rng.integers(6)) * HOUR, now + int(rng.integers(4)) * HOUR
        rush = WorkOrder(
            Job(f"R{round_}", now + 9 * HOUR, family="red"), problem.routing.of_jobs([len(problem.jobs) - 1])
        )
        broken = [Breakdown(int(rng.choice(old.machine)), down, down + 5 * HOUR)] * (seed % 2)
        gone = problem.jobs[round_].name
        result, unfrozen = replanned(
            old, now_tick=now, frozen_ticks=frozen, added=[rush], breakdowns=broken, cancelled=[gone]
        )
        assert broken or problem.changeovers or not unfrozen
        started = {op[:5] for op in old.operations if op.start * HOUR < now}
        kept = started | {
            op[:5] for op in old.operations if op.start * HOUR < now + frozen and op.job not in (gone, *unfrozen)
        }
        for plan in (*result.solutions, *(check(solution.before_shift()) for solution in result.solutions)):
            assert kept <= {op[:5] for op in plan.operations}
            assert {op[:5] for op in plan.operations if op.start * HOUR < now} == started
        old = result.pick()


def test_a_locked_job_cannot_also_change_factory(plant, plant_result):
    plan = plant_result.pick()
    job = int(np.flatnonzero(plant.possible.all(axis=1))[0])
    elsewhere = replace(plant.jobs[job], factory=plant.factories[plan.factory[job] - 1])
    assert len(amend.with_job(plant, plan, job, plant.jobs[job], locked=True).locks) == (plan.job == job).sum()
    assert amend.with_job(plant, plan, job, elsewhere, locked=None).possible[job].sum() == 1
    with pytest.raises(ValueError, match="cannot go to another factory"):
        amend.with_job(plant, plan, job, elsewhere, locked=True)


def test_what_ifs_change_one_thing(plant):
    assert solve(amend.with_twin(OLD.problem, 0), evaluations=2000).pick("delay").twd == 0
    assert [str(machine) for machine in amend.with_twin(plant, 0).machines[:2]] == [
        "Leeds / Cutting / Fibre laser",
        "Leeds / Cutting / M2",
    ]
    saturdays = amend.with_shift(plant, "Derby", 5, 6 * HOUR, 14 * HOUR)
    assert {(m.factory, m.calendar.week_work / HOUR) for m in saturdays.machines} == {
        ("Leeds", 80),
        ("Derby", 88),
        ("Swindon", 80),
    }
    assert amend.without_factory(plant, "Swindon").factories == ("Leeds", "Derby")
    with pytest.raises(ValueError, match="3 of the jobs can be made only there"):
        amend.without_factory(plant, "Derby")


def test_a_job_cancelled_during_a_breakdown_ends_where_it_stopped():
    result, _ = replanned(OLD, now_tick=2 * HOUR, cancelled=["A"], breakdowns=[Breakdown(0, HOUR, 4 * HOUR)])
    assert times(result.pick())["A"] == (0, 1)


def test_an_order_that_is_still_listed_is_open_whatever_the_old_plan_says():
    state = outcome(OLD, now_tick=7 * HOUR, job_list=line([4, 2, 3], [4, 6, 9]), done=["B"])
    plan = solve(state.problem, evaluations=2000, workers=1, stay_near=OLD).pick()
    assert state.cautions == ["2 jobs finished by the plan but still listed, and so made again in full: A, B."]
    assert times(plan) == {"B": (4, 6), "C": (6, 9), "A": (9, 13)}
    assert plan.twd == 9
    assert {c.job: c.kinds for c in changes(OLD, plan)} == {"A": ("Moved", "Newly late")}


def test_a_listed_order_that_a_breakdown_keeps_under_way_goes_on():
    events = {"now_tick": 4 * HOUR, "breakdowns": [Breakdown(0, HOUR, 5 * HOUR)]}
    assert times(replanned(OLD, job_list=OLD.problem, **events)[0].pick())["A"] == (0, 8)


def test_every_order_of_a_list_may_be_open_again():
    result, _ = replanned(OLD, now_tick=20 * HOUR, job_list=line([4, 2, 3], [4, 6, 9]))
    assert sorted(times(result.pick()).values()) == [(20, 22), (22, 25), (25, 29)]


def test_a_job_that_a_breakdown_stretches_has_changed():
    old = schedule(line([4], [99]), (0, 0, 0, 4))
    plan = replanned(old, now_tick=HOUR, breakdowns=[Breakdown(0, HOUR, 3 * HOUR)])[0].pick()
    assert changes(old, plan) == [("A", ("Stretched",), "F", "F", 4 * HOUR, 6 * HOUR)]


def test_a_job_done_early_has_changed():
    old = schedule(line([[2, 2]], [99], stages=2), (0, 0, 0, 2), (0, 1, 2, 4))
    for now in (1, 2, 3):
        assert changes(old, replanned(old, now_tick=now * HOUR, done=["A"])[0].pick())[0].kinds == ("Shortened",)


def test_a_cancelled_job_keeps_its_facts_and_is_neither_late_nor_on_time():
    job = replace(OLD.problem.jobs[0], due_tick=HOUR, product="Frame", quantity=20)
    old = replace(OLD, problem=replace(OLD.problem, jobs=(job, *OLD.problem.jobs[1:])))
    plan = replanned(old, now_tick=2 * HOUR, cancelled=["A"])[0].pick()
    assert changes(old, plan)[0][:2] == ("A", ("Cancelled",))
    for later in (plan, replanned(plan, now_tick=3 * HOUR)[0].pick()):
        grid = views.jobs(decode_schedule(encode_schedule(later), decode_problem(encode_problem(later.problem))))
        row = dict(zip(grid.headers, grid.rows[0], strict=True))
        assert [row[header] for header in ("Status", "Due (h)", "Product", "Quantity")] == ["cancelled", 1, "Frame", 20]
        assert later.twd == 0
