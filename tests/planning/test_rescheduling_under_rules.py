from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.analysis.differences import changes
from dbcea.analysis.replay import replay
from dbcea.files.news.reader import reportable
from dbcea.model.calendar import DAY, HOUR, WEEK
from dbcea.model.problem import Crew, Delivery, Hold, Job, Machine, Need, PowerLimit, Problem
from dbcea.planning import what_if as amend
from dbcea.planning.repair import repair
from dbcea.progress.reports import Status
from tests.planning.news import Breakdown, after, outcome
from tests.planning.plans import (
    DAYS,
    DRYING,
    MONDAY,
    ONE_WELDER,
    WELDER,
    WELDING,
    from_nothing,
    like,
    plant,
    random_plan,
)
from tests.problems import order_on_line, random_calendar, schedule
from tests.progress.test_progress import job_and_step, random_reports, times, told


@pytest.mark.parametrize("seed", range(10))
def test_the_clock_for_single_times_agrees_with_the_one_for_many(seed):
    rng = np.random.default_rng(seed)
    calendar = random_calendar(rng)
    for begin, ticks in (rng.integers(1, (600, 90), (30, 2)) * HOUR).tolist():
        assert calendar.work_at(begin) == calendar.worked(begin)
        start, end = int(calendar.begins(begin)), int(calendar.ends(begin + ticks))
        assert calendar.stretches(begin, begin + ticks) == calendar.working(start, end)


def test_a_delay_is_passed_on_through_a_wait_a_part_and_a_crew():
    assert times(DRYING) == {"A1": (0, 2), "B1": (7, 8)}
    assert times(after(DRYING, 7.5, told(0, 0, 0, 3))[0]) == {"A1": (0, 3), "B1": (8, 9)}
    assert times(after(DRYING, 9, told(0, 0, 0, 3))[0]) == {"A1": (0, 3), "B1": (8, 9)}
    assert times(after(WELDING, 4, told(0, 0, 0, 3))[0]) == {"A1": (0, 3), "B2": (3, 5)}


def test_what_the_floor_did_against_the_rules_is_a_fact():
    assert times(after(DRYING, 4, told(0, 0, 0, 2), told(1, 0, 3.5))[0])["B1"] == (3.5, 4.5)
    for now in (0, 1):
        assert times(after(WELDING, now, told(0, 0, 0), told(1, 1, 0))[0]) == {"A1": (0, 2), "B2": (0, 2)}


@pytest.mark.parametrize(
    ("now", "news", "start"),
    [(1, {"cancelled": ["A"]}, 1), (0, {"cancelled": ["A"]}, 0), (1, {"done": ["A"]}, 1), (3, {"done": ["A"]}, 7)],
)
def test_only_a_part_that_was_made_as_planned_is_still_waited_for(now, news, start):
    assert times(from_nothing(after(DRYING, now, **news)[1].problem))["B1"][0] == start


@pytest.mark.parametrize("is_whole", [True, False])
def test_a_part_that_is_off_the_new_list_must_still_dry(is_whole):
    listed = replace(DRYING.problem, jobs=(replace(DRYING.problem.jobs[1], after=()),), ticks=[[HOUR]])
    state = after(DRYING, 3, job_list=listed, list_is_whole=is_whole)[1]
    assert (times(from_nothing(state.problem))["B1"], state.cautions) == ((7, 8), [])


def test_a_new_part_unfreezes_its_assembly_and_a_rush_order_waits_for_its_own():
    listed = plant([2, 1, 1], [7, 13, 50], {"wait_ticks": 5 * HOUR}, after={"B": "AC"})
    rush = order_on_line(Job("R", 0, after=("B",)), 1)
    state = after(DRYING, 3, job_list=listed, frozen_ticks=9 * HOUR, added=[rush])[1]
    assert state.unfrozen == ["B"]
    assert times(check(state.unchanged)) == {"A1": (0, 2), "C1": (3, 4), "B1": (9, 10), "R1": (15, 16)}


def test_frozen_work_gives_way_to_a_crew_that_a_breakdown_holds_up():
    assert outcome(WELDING, HOUR, frozen_ticks=9 * HOUR, breakdowns=[Breakdown(0, HOUR, 2 * HOUR)]).unfrozen == ["B"]
    assert outcome(WELDING, HOUR, frozen_ticks=9 * HOUR).unfrozen == []


def test_work_that_cannot_pause_waits_for_a_breakdown_to_end_unless_it_has_started():
    old = schedule(plant([4], [99], {"can_pause": False, "calendar": DAYS}), (0, 0, 2, 6))
    down = {"breakdowns": [Breakdown(0, 3 * HOUR, 5 * HOUR)], "frozen_ticks": DAY}
    realised, state = after(old, 1, **down)
    assert (times(realised), state.unfrozen) == ({"A1": (24, 28)}, ["A"])
    assert times(after(old, 4, **down)[0]) == {"A1": (2, 8)}


def test_work_that_took_longer_than_any_shift_can_be_planned_on_from():
    old = from_nothing(plant([4, 4], [99, 99], {"can_pause": False, "calendar": DAYS}))
    plan = repair(old, after(old, 27, told(0, 0, 0, 26))[1].problem)
    assert times(repair(plan, after(plan, 28)[1].problem)) == {"A1": (0, 26), "B1": (26, 30)}


def test_a_wait_outlasts_its_week_and_dated_crews_keep_their_dates():
    crews = (*ONE_WELDER, Crew("F", "Welder", 0, (), 0, HOUR), Crew("F", "Welder", 0, (), 180 * HOUR, 190 * HOUR))
    hours, dries = [[160, 1], [1, 0], [0, 1]], {"wait_ticks": 10 * HOUR}
    old = from_nothing(plant(hours, [1, 2, 3], dries, WELDER, after={"C": "B"}, crews=crews, plan_start=MONDAY))
    problem = after(old, 169)[1].problem
    assert times(plan := from_nothing(problem)) == {"A2": (2, 3), "C2": (3, 4)}
    assert problem.crews == (*ONE_WELDER, Crew("F", "Welder", 0, (), 12 * HOUR, 22 * HOUR))
    assert changes(old, plan) == []


def test_a_wait_runs_from_an_end_that_was_reported_before_the_plans_start():
    old = from_nothing(plant([[2, 1]], [99], {"wait_ticks": 5 * HOUR}, {}))
    assert times(from_nothing(after(old, 1, told(0, 0, -3, -1))[1].problem)) == {"A2": (4, 5)}
    assert times(from_nothing(after(DRYING, 1, told(0, 0, -3, -1))[1].problem)) == {"B1": (4, 5)}


@pytest.mark.parametrize("seed", range(15))
def test_with_no_news_the_plan_stands(seed):
    old = random_plan(seed)
    realised, state = after(old, min(WEEK - 1, int(np.quantile(old.start, 0.4))) / HOUR, frozen_ticks=5 * HOUR)
    assert realised.operations == state.unchanged.operations == repair(old, state.problem).operations == old.operations
    assert state.unfrozen == []


@pytest.mark.parametrize("seed", range(24))
def test_whatever_happens_every_plan_passes_the_checker(seed):
    rng, old = np.random.default_rng(seed), random_plan(seed, 10)
    first = old.problem
    for round_ in range(3):
        now = old.problem.now_tick + int(rng.choice([0, 3, 9, 20, WEEK // HOUR])) * HOUR
        part, done, cancelled = ([str(name)] for name in rng.choice([job.name for job in old.problem.jobs], 3))
        events = {
            "frozen_ticks": int(rng.integers(9)) * HOUR,
            "added": [like(first, round_, f"R{round_}", now + 9 * HOUR, after=tuple(part * (seed % 2)))],
            "breakdowns": [Breakdown(int(rng.choice(old.machine)), now - HOUR, now + 3 * HOUR)] * (round_ % 2),
            "done": done * (round_ == 1),
            "cancelled": cancelled * (round_ == 2),
        }
        problem = reportable(old.problem, [], now)
        if now >= old.end.max():
            break
        reports = random_reports(rng, old, problem)
        state = outcome(old, now, reports, rest_as_planned=seed % 3 > 0, **events)
        check(state.unchanged)
        repaired = check(repair(old, state.problem, effort=100_000))
        assert (check(repaired.before_shift()).start <= repaired.start).all()
        assert (
            replay(replace(repaired, problem=replace(state.problem, time_spread=0))).finish == repaired.finish
        ).all()
        ahead = {(op.job, op.step) for op in repaired.operations if op.end * HOUR > state.problem.now_tick + 0.5}
        finished = (report for report in reports if report.status == Status.FINISHED)
        assert not ahead & {job_and_step(problem, report) for report in finished}
        old = repaired


def test_a_twin_machine_has_the_jobs_own_needs_and_a_closed_factory_leaves_no_rows():
    job = Job("A", 0, needs=(Need("F", "S", "M1", HOUR, (Hold("Welder"),)),))
    rows = {"crews": ONE_WELDER, "deliveries": (Delivery("F", "", HOUR),), "power_limits": (PowerLimit("F", 9),)}
    problem = Problem((job,), (Machine("F", "S", "M1"), Machine("G", "S", "M1")), np.full((1, 2), HOUR), **rows)
    twins, closed = amend.with_twin(problem, 0), amend.without_factory(problem, "F")
    assert (twins.waits.tolist(), twins.demands.of(1)) == ([HOUR, HOUR, 0], twins.demands.of(0))
    assert (closed.crews, closed.deliveries, closed.power_limits, closed.jobs[0].needs) == ((), (), (), ())


def test_an_added_shift_comes_with_its_crew():
    crews = (Crew("F", "Welder", 2, tuple(range(7)), 0, 8 * HOUR),)
    problem = plant([12], [12], {**WELDER, "calendar": DAYS}, crews=crews, plan_start=MONDAY)
    longer = amend.with_shift(problem, "F", 0, 6 * HOUR, 12 * HOUR)
    assert (longer.crews[1:], from_nothing(longer).twd) == ((Crew("F", "Welder", 2, (0,), 8 * HOUR, 12 * HOUR),), 0)
