"""Whatever makes or changes a plan keeps waits, pauses, parts, crews and power limits."""

from dataclasses import replace
from datetime import datetime
from itertools import permutations

import numpy as np
import pytest

from dbcea import check
from dbcea.analysis.differences import changes, moved_jobs
from dbcea.analysis.replay import replay
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.carrying_over import carried_over
from dbcea.model.problem import NEVER_DUE, Crew, Delivery, Hold, Job, Lock, Machine, Need, PowerLimit, Problem
from dbcea.model.schedule import Schedule
from dbcea.planning import quoting
from dbcea.planning import what_if as amend
from dbcea.planning.dragging import Move, Refusal, moved
from dbcea.planning.following import follow
from dbcea.planning.quote import Enquiry
from dbcea.planning.repair.search import repair
from dbcea.planning.replanning import as_it_went, reportable, situation
from dbcea.planning.rescheduling import Breakdown, Events, Order, replan
from dbcea.progress.reports import State
from tests.model.test_progress import after, random_reports, times, told
from tests.problems import line, random_calendar, random_problem, schedule, with_random_locks, with_random_rules

MONDAY = datetime(2027, 3, 1)
DAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(7)))
WELDER = {"holds": (Hold("Welder"),)}
ONE_WELDER = (Crew("F", "Welder", 1),)
EFFORT = quoting.Effort(evaluations=2000)


def plant(hours, dues, *machines, after=None, **more):
    """A line with one machine a stage. `machines` are the rules of each; `after` is by job."""
    problem = line(hours, dues, len(machines))
    jobs = tuple(replace(job, after=tuple((after or {}).get(job.name, ""))) for job in problem.jobs)
    machines = tuple(replace(machine, **rules) for machine, rules in zip(problem.machines, machines, strict=True))
    return replace(problem, jobs=jobs, machines=machines, **more)


def from_nothing(problem):
    return check(follow(Schedule(problem, *np.zeros((4, 0))), problem).plan)


def random_plan(seed, num_jobs=None):
    """Half are shifted right, and a third have locks."""
    plan = from_nothing(with_random_rules(random_problem(seed, num_jobs), seed))
    plan = right_shifted(plan) if seed % 2 else plan
    return check(carried_over(plan, with_random_locks(plan, seed, 0.15))) if seed % 3 == 0 else plan


def like(problem, job, name, due, **terms):
    return Order(Job(name, due, family="red", needs=problem.jobs[job].needs, **terms), problem.ticks[job])


# A dries for 5 h, and B is made of it.
DRYING = from_nothing(plant([2, 1], [7, 13], {"wait_ticks": 5 * HOUR}, after={"B": "A"}))
# One welder for two machines.
WELDING = from_nothing(plant([[2, 0], [0, 2]], [2, 4], WELDER, WELDER, crews=ONE_WELDER))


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
    assert (times(from_nothing(state.problem))["B1"], state.cut_off) == ((7, 8), [])


def test_a_new_part_unfreezes_its_assembly_and_a_rush_order_waits_for_its_own():
    listed = plant([2, 1, 1], [7, 13, 50], {"wait_ticks": 5 * HOUR}, after={"B": "AC"})
    rush = Order(Job("R", 0, after=("B",)), np.array([HOUR]))
    state = after(DRYING, 3, job_list=listed, frozen_ticks=9 * HOUR, added=[rush])[1]
    assert state.unfrozen == ["B"]
    assert times(check(state.unchanged)) == {"A1": (0, 2), "C1": (3, 4), "B1": (9, 10), "R1": (15, 16)}
    with pytest.raises(ValueError, match="R comes after X, which is not among the jobs"):
        after(DRYING, 3, added=[rush._replace(job=replace(rush.job, after=("X",)))])


def test_frozen_work_gives_way_to_a_crew_that_a_breakdown_holds_up():
    events = Events(now_tick=HOUR, frozen_ticks=9 * HOUR, breakdowns=[Breakdown(0, HOUR, 2 * HOUR)])
    assert replan(WELDING, events).unfrozen == ["B"]
    assert replan(WELDING, replace(events, breakdowns=[])).unfrozen == []


def test_work_that_cannot_pause_waits_for_a_breakdown_to_end_unless_it_has_started():
    old = schedule(plant([4], [99], {"can_pause": False, "calendar": DAYS}), (0, 0, 2, 6))
    down = {"breakdowns": [Breakdown(0, 3 * HOUR, 5 * HOUR)], "frozen_ticks": DAY}
    went, state = after(old, 1, **down)
    assert (times(went), state.unfrozen) == ({"A1": (24, 28)}, ["A"])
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


def test_a_repair_gives_the_welder_to_the_job_that_needs_it_first():
    old = from_nothing(plant([[2, 0], [2, 0], [0, 2]], [1, 2, 6], WELDER, WELDER, crews=ONE_WELDER))
    dues = zip(old.problem.jobs, (20, 20, 6), strict=True)
    old = replace(old, problem=replace(old.problem, jobs=tuple(replace(j, due_tick=d * HOUR) for j, d in dues)))
    plan = repair(old, after(old, 1, breakdowns=[Breakdown(0, HOUR, 2 * HOUR)])[1].problem)
    assert (times(plan), moved_jobs(old, plan)) == ({"A1": (0, 3), "C2": (3, 5), "B1": (5, 7)}, set())


@pytest.mark.parametrize("seed", range(15))
def test_with_no_news_the_plan_stands(seed):
    old = random_plan(seed)
    went, state = after(old, min(WEEK - 1, int(np.quantile(old.start, 0.4))) / HOUR, frozen_ticks=5 * HOUR)
    assert went.operations == state.unchanged.operations == repair(old, state.problem).operations == old.operations
    assert state.unfrozen == []


@pytest.mark.parametrize("seed", range(24))
def test_whatever_happens_every_plan_passes_the_checker(seed):
    rng, old = np.random.default_rng(seed), random_plan(seed, 10)
    first = old.problem
    for round_ in range(3):
        now = old.problem.now_tick + int(rng.choice([0, 3, 9, 20, WEEK // HOUR])) * HOUR
        part, done, cancelled = ([str(name)] for name in rng.choice([job.name for job in old.problem.jobs], 3))
        events = Events(
            now_tick=now,
            frozen_ticks=int(rng.integers(9)) * HOUR,
            added=[like(first, round_, f"R{round_}", now + 9 * HOUR, after=tuple(part * (seed % 2)))],
            breakdowns=[Breakdown(int(rng.choice(old.machine)), now - HOUR, now + 3 * HOUR)] * (round_ % 2),
            done=done * (round_ == 1),
            cancelled=cancelled * (round_ == 2),
        )
        problem = reportable(old, events)
        if now >= old.end.max():
            break
        reports = random_reports(rng, old, problem)
        went = as_it_went(old, problem, reports, rest_as_planned=seed % 3 > 0)
        state = situation(old, went, events)
        check(went.plan)
        check(state.unchanged)
        repaired = check(repair(old, state.problem, effort=100_000))
        assert (check(repaired.before_shift()).start <= repaired.start).all()
        assert (
            replay(replace(repaired, problem=replace(state.problem, time_spread=0))).finish == repaired.finish
        ).all()
        ahead = {op[:3:2] for op in repaired.operations if op.end * HOUR > state.problem.now_tick + 0.5}
        finished = (report for report in reports if report.state == State.FINISHED)
        assert not ahead & {(problem.jobs[r.job].name, problem.stages[r.stage].name) for r in finished}
        old = repaired


def quoted(plan, *hours, **terms):
    return quoting.earliest(Enquiry(plan, Order(Job("New", NEVER_DUE, **terms), np.array(hours) * HOUR)), EFFORT)


def test_a_quote_waits_for_the_welder_for_parts_and_for_drying():
    assert quoted(WELDING, 0, 1).arrival == 5 * HOUR
    relaxed = schedule(plant([[2, 0], [0, 2]], [2, 5], WELDER, WELDER, crews=ONE_WELDER), (0, 0, 0, 2), (1, 1, 2, 4))
    assert times(quoted(relaxed, 1, 0).plan) == {"A1": (0, 2), "New1": (2, 3), "B2": (3, 5)}
    assert [quoted(DRYING, 1, after=parts).arrival / HOUR for parts in ((), ("A",), ("B",))] == [8, 14, 19]


def test_jobs_change_places_and_machines_to_make_room_for_a_quote():
    machines = tuple(Machine("F", "S", name, wait_ticks=HOUR) for name in ("M1", "M2"))
    problem = Problem((Job("A", 4 * HOUR),), machines, np.full((1, 2), 3 * HOUR))
    assert quoted(schedule(problem, (0, 0, 0, 3)), 1, -1 / HOUR).arrival == 2 * HOUR
    old = schedule(plant([5, 3], [20, 9], {"wait_ticks": HOUR}), (0, 0, 0, 5), (1, 0, 5, 8))
    enquiry = Enquiry(old, Order(Job("New", NEVER_DUE), np.array([2 * HOUR])))
    assert [plan.arrival[-1] / HOUR for plan in (enquiry.in_place, enquiry.overtaking)] == [11, 3]


def test_the_promise_is_the_arrival():
    machines = Machine("Near", "S", "M1"), Machine("Far", "S", "M1")
    deliveries = Delivery("Near", "", HOUR), Delivery("Far", "", 10 * HOUR), Delivery("Far", "Rome", 0)
    problem = Problem((Job("A", 4 * HOUR),), machines, np.array([[3, -1 / HOUR]]) * HOUR, deliveries=deliveries)
    plan = schedule(problem, (0, 0, 0, 3))
    quotes = (quoted(plan, 1, 4, destination=to) for to in ("", "Rome"))
    assert [(q.factory, q.finish / HOUR, q.arrival / HOUR) for q in quotes] == [("Near", 4, 5), ("Far", 4, 4)]


@pytest.mark.parametrize("seed", range(20))
def test_a_quote_comes_with_a_plan_that_keeps_it_and_all_other_dates(seed):
    plan = random_plan(seed)
    now, parts = int(plan.end.max()) * (seed % 4) // 5, (plan.problem.jobs[-1].name,) * (seed % 5 == 0)
    enquiry = Enquiry(plan, like(plan.problem, 0, "New", NEVER_DUE, after=parts), now)
    quote = quoting.earliest(enquiry, EFFORT)
    assert (check(quote.plan).delay[:-1] <= plan.delay).all()
    assert quote.arrival <= check(enquiry.in_place).arrival[-1] <= follow(plan, enquiry.problem).plan.arrival[-1]
    assert not moved_jobs(plan, enquiry.in_place)
    assert {op for op in plan.operations if op.start * HOUR < now} <= set(quote.plan.operations)
    assert check(quoting.by_date(enquiry, enquiry.soonest, quote, EFFORT).plan).arrival[-1] <= enquiry.soonest


def locking(plan, *lock):
    return replace(plan, problem=replace(plan.problem, locks=(Lock(*lock),)))


FITS = ". The next start that fits is"
LIMITED = from_nothing(plant([[2, 0], [0, 2]], [2, 4], {}, {}, power_limits=(PowerLimit("F", 6),)))


@pytest.mark.parametrize(
    ("plan", "move", "reason", "hour"),
    [
        (locking(WELDING, 0, 0, 0), (1, 1, 1), f"The crew Welder has too few free for B then{FITS}", 2),
        (locking(LIMITED, 0, 0, 0), (1, 1, 1), f"B would take F over its power limit then{FITS}", 2),
        (
            from_nothing(plant([4], [9], {"can_pause": False, "calendar": DAYS})),
            (0, 0, 5),
            f"A would run into a break of M1, where it cannot pause{FITS}",
            24,
        ),
        (DRYING, (1, 0, 6), "B comes after A, which cannot be finished before", 7),
        (locking(DRYING, 1, 0, 7 * HOUR), (0, 0, 1), "B comes after A, and its locked start is", 7),
        (
            from_nothing(plant([[2, 1]], [9], {"wait_ticks": 5 * HOUR}, {})),
            (0, 1, 3),
            "The wait after S1 keeps A from starting S2 before",
            7,
        ),
    ],
)
def test_an_impossible_move_names_the_rule(plan, move, reason, hour):
    job, machine, start = move
    with pytest.raises(Refusal) as refusal:
        moved(plan, Move(job, machine, machine, start * HOUR))
    assert (refusal.value.reason, refusal.value.tick) == (reason, hour * HOUR)


def test_a_job_that_loses_the_welder_takes_a_gap_rather_than_make_others_late():
    problem = plant([[2, 0, 0], [0, 2, 0], [0, 0, 2]], [99, 99, 6], WELDER, WELDER, WELDER, crews=ONE_WELDER)
    plan = schedule(problem, (0, 0, 0, 2), (1, 1, 2, 4), (2, 2, 4, 6))
    assert times(moved(plan, Move(0, 0, 0, HOUR))) == {"A1": (1, 3), "C3": (4, 6), "B2": (6, 8)}


def test_in_a_replay_work_waits_for_its_part_and_for_the_welder():
    for plan, lag in ((DRYING, 6), (WELDING, 2)):
        finish = replay(replace(plan, problem=replace(plan.problem, time_spread=0.3))).finish / HOUR
        assert (finish[:, 1] - np.maximum(finish[:, 0], plan.finish[0] / HOUR)).mean() == pytest.approx(lag, abs=0.1)
    two = replace(WELDING, problem=replace(WELDING.problem, crews=ONE_WELDER * 2, time_spread=0.3))
    assert replay(two).finish[:, 1].mean() / HOUR == pytest.approx(4, abs=0.1)


def test_in_a_replay_work_that_no_longer_fits_its_shift_waits_for_the_next_and_delivery_counts():
    rules = {"can_pause": False, "calendar": DAYS}
    own = replay(from_nothing(plant([4, 4], [9, 12], rules, deliveries=(Delivery("F", "", 5 * HOUR),))))
    overran = own.finish[:, 0] > 4 * HOUR
    assert own.risk[0] == overran.mean() == pytest.approx(0.48, abs=0.08)
    assert own.finish[overran, 1].mean() / HOUR == pytest.approx(28, abs=0.2)


def test_a_twin_machine_has_the_jobs_own_needs_and_a_closed_factory_leaves_no_rows():
    job = Job("A", 0, needs=(Need("F", "S", "M1", HOUR, (Hold("Welder"),)),))
    rows = {"crews": ONE_WELDER, "deliveries": (Delivery("F", "", HOUR),), "power_limits": (PowerLimit("F", 9),)}
    problem = Problem((job,), (Machine("F", "S", "M1"), Machine("G", "S", "M1")), np.full((1, 2), HOUR), **rows)
    twins, closed = amend.with_twin(problem, 0), amend.without_factory(problem, "F")
    assert (twins.wait.tolist(), twins.sharing.of(0, 1)) == ([[HOUR, HOUR, 0]], twins.sharing.of(0, 0))
    assert (closed.crews, closed.deliveries, closed.power_limits, closed.jobs[0].needs) == ((), (), (), ())


def test_an_added_shift_comes_with_its_crew():
    crews = (Crew("F", "Welder", 2, tuple(range(7)), 0, 8 * HOUR),)
    problem = plant([12], [12], {**WELDER, "calendar": DAYS}, crews=crews, plan_start=MONDAY)
    longer = amend.with_shift(problem, "F", 0, 6 * HOUR, 12 * HOUR)
    assert (longer.crews[1:], from_nothing(longer).twd) == ((Crew("F", "Welder", 2, (0,), 8 * HOUR, 12 * HOUR),), 0)


@pytest.mark.parametrize("seed", range(8))
def test_with_one_welder_no_order_of_the_jobs_gives_an_earlier_quote(seed):
    rng = np.random.default_rng(seed)
    hours, dues, on = rng.integers(1, 9, 6), rng.integers(5, 35, 5), np.arange(6) % 2
    ends, ticks = np.cumsum(hours[:5]), hours[:, None] * np.eye(2, dtype=int)[on]
    problem = plant(ticks[:5], dues.tolist(), WELDER, WELDER, crews=ONE_WELDER)
    plan = schedule(problem, *((job, on[job], ends[job] - hours[job], ends[job]) for job in range(5)))
    finishes = (np.cumsum(hours[list(jobs)])[np.argsort(jobs)] for jobs in permutations(range(6)))
    best = min(finish[5] for finish in finishes if (finish[:5] <= np.maximum(ends, dues)).all())
    enquiry = Enquiry(plan, Order(Job("New", NEVER_DUE), ticks[5] * HOUR))
    assert quoting.earliest(enquiry, quoting.Effort(evaluations=30_000)).arrival == best * HOUR
