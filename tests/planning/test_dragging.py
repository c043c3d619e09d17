from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.problem import CANNOT, Changeover, Crew, Hold, Job, Lock, Machine, Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.dragging import Edited, Move, Send, moved, sent
from dbcea.planning.refusals import Refusal
from dbcea.report import edits as words
from dbcea.runs import journal, store
from dbcea.runs.edits import ORIGINAL, History
from dbcea.runs.run import Request, State
from tests.problems import line, random_problem, schedule, with_random_locks, with_random_routes, with_random_rules


def starts(plan):
    """Machine by machine, as "A0 B2"."""
    return " ".join(f"{operation.job}{operation.start:g}" for operation in plan.operations)


def one_machine(*at, **more):
    """Jobs of two hours."""
    return schedule(line([2] * len(at), [99] * len(at), **more), *((j, 0, t, t + 2) for j, t in enumerate(at)))


def two_factories(**terms):
    """A and B are made in F, on M1 and M2; C in G, which cannot make B. A's operations are 0 and 1, and B's is 2."""
    machines = Machine("F", "S", "M1"), Machine("F", "S", "M2"), Machine("G", "S", "M1")
    jobs = Job("A", 99 * HOUR, **terms), Job("B", 99 * HOUR), Job("C", 99 * HOUR)
    ticks = np.array([[2, 3, 1], [CANNOT, 2, CANNOT], [2, 2, 2]])
    problem = Problem(jobs, machines, np.where(ticks > 0, ticks * HOUR, ticks))
    return schedule(problem, (0, 0, 1, 3), (1, 1, 2, 4), (2, 2, 0, 2))


@pytest.mark.parametrize(
    ("at", "job", "to", "expected"),
    [
        ((0, 2, 10), 1, 5, "A0 B5 C10"),  # into free time
        ((0, 2, 10), 0, 1, "A1 B3 C10"),  # pushing until a gap takes it up
        ((0, 2, 4), 0, 2, "B0 A2 C4"),  # the neighbour slides into the place that is left
        ((0, 2, 4), 2, 0, "C0 A2 B4"),
        ((3, 5, 20), 2, 6, "A2 B4 C6"),  # drawing two earlier by 1 h is less than pushing one by 3 h
        ((0, 2, 20), 2, 3, "A0 C3 B5"),  # there is no earlier
    ],
)
def test_the_rest_gives_way_with_the_least_change(at, job, to, expected):
    assert starts(moved(one_machine(*at), Move(job, 0, to * HOUR))) == expected


def test_giving_way_makes_no_job_late_where_it_need_not():
    plan = schedule(line([2, 2], [99, 7]), (0, 0, 0, 2), (1, 0, 5, 7))
    assert starts(moved(plan, Move(0, 0, 4 * HOUR))) == "B2 A4"


def test_a_job_that_is_sent_away_is_not_left_to_the_end_to_spare_others_a_little_delay():
    jobs = tuple(Job(name, due * HOUR) for name, due in zip("ABCD", (1, 9, 18, 27), strict=True))
    ticks = np.array([[1, 1], [9, 9], [9, 9], [9, 9]]) * HOUR
    problem = Problem(jobs, (Machine("F", "S", "M1"), Machine("G", "S", "M1")), ticks)
    plan = schedule(problem, (0, 0, 0, 1), (1, 1, 0, 9), (2, 1, 9, 18), (3, 1, 18, 27))
    assert starts(sent(plan, Send(0, 1))) == "A0 B1 C10 D19"


def test_work_on_another_machine_gives_way_to_free_the_crew():
    machines = tuple(Machine("F", "S", name, holds=(Hold("Welder"),)) for name in ("M1", "M2"))
    jobs, crews = (Job("A", 99 * HOUR), Job("B", 99 * HOUR)), (Crew("F", "Welder", 1),)
    plan = schedule(Problem(jobs, machines, np.full((2, 2), 2 * HOUR), crews=crews), (0, 0, 0, 2), (1, 1, 2, 4))
    assert starts(moved(plan, Move(0, 0, HOUR))) == "A1 B3"


def test_a_part_is_drawn_earlier_for_its_assembly_with_its_wait_or_the_move_is_refused():
    jobs = Job("A", 99 * HOUR), Job("B", 99 * HOUR, after=("A",))
    problem = Problem(jobs, (Machine("F", "S", "M1", wait_ticks=HOUR),), np.full((2, 1), 2 * HOUR))
    plan = schedule(problem, (0, 0, 5, 7), (1, 0, 8, 10))
    assert starts(moved(plan, Move(1, 0, 4 * HOUR))) == "A1 B4"
    assert starts(moved(plan, Move(0, 0, 9 * HOUR))) == "A9 B12"
    with pytest.raises(Refusal, match="B comes after A, which cannot be finished before"):
        moved(plan, Move(1, 0, 2 * HOUR))


def test_a_jobs_other_stages_follow_without_taking_other_jobs_along():
    rows = [(job, stage, job + stage, job + stage + 1) for job in range(3) for stage in range(2)]
    plan = schedule(line([[1, 1]] * 3, [99] * 3, stages=2), *rows)
    assert starts(moved(plan, Move(0, 0, 9 * HOUR))) == "B1 C2 A9 B2 C3 A10"
    assert starts(moved(plan, Move(5, 1, HOUR))) == "C0 A1 B2 C1 A2 B3"


def test_work_that_is_pushed_goes_round_a_lock():
    plan = one_machine(0, 2, 4, locks=(Lock(2, 0, 4 * HOUR),))
    assert starts(moved(plan, Move(0, 0, HOUR))) == "A1 C4 B6"


def test_a_drop_in_a_pause_or_a_changeover_slides_to_when_work_can_begin():
    paused = one_machine(0, calendar=Calendar(downtime=((4 * HOUR, 9 * HOUR),)))
    assert starts(moved(paused, Move(0, 0, 5 * HOUR))) == "A9"
    plan = one_machine(0, 9, changeovers=(Changeover("F", "S1", "", "", HOUR),))
    assert starts(moved(plan, Move(1, 0, 2 * HOUR))) == "A0 B3"


def test_another_machine_or_factory_takes_its_own_time():
    plan = two_factories()
    assert [op[3:] for op in moved(plan, Move(0, 1, 0)).operations[:2]] == [("M2", 0, 3), ("M2", 3, 5)]
    assert moved(plan, Move(1, 2, 5 * HOUR)).operations[-1] == ("A", "G", "S", "M1", 5, 6)
    assert sent(plan, Send(0, 1)).operations[1:] == [("C", "G", "S", "M1", 0, 2), ("A", "G", "S", "M1", 2, 3)]


FLOW = schedule(line([[3, 1]], [99], stages=2), (0, 0, 0, 3), (0, 1, 5, 6))
LOCKED = one_machine(0, 4, 9, locks=(Lock(0, 0, 0), Lock(1, 0, 4 * HOUR)), now_tick=3 * HOUR)


@pytest.mark.parametrize(
    ("plan", "move", "reason", "hour"),
    [
        (LOCKED, Move(0, 0, 20 * HOUR), "A has already started at S1", None),
        (LOCKED, Move(1, 0, 20 * HOUR), "B is locked at S1", None),
        (LOCKED, Move(2, 0, 2 * HOUR), "Nothing can start before Now,", 3),
        (LOCKED, Move(2, 0, 3 * HOUR), "B is locked on M1 until", 6),
        (FLOW, Move(1, 1, 2 * HOUR), "Its earlier stages keep A from starting S2 before", 3),
        (FLOW, Move(1, 0, 9 * HOUR), "This operation of A is S2, and M1 does S1", None),
        (
            replace(FLOW, problem=replace(FLOW.problem, locks=(Lock(0, 1, 5 * HOUR),))),
            Move(0, 0, 3 * HOUR),
            "Locked work leaves no room for A there",
            None,
        ),
        (two_factories(release_tick=HOUR), Move(0, 0, 0), "A is not released until", 1),
        (two_factories(), Move(2, 0, 0), "F / S / M1 cannot run B", None),
        (two_factories(), Send(1, 1), "G cannot make B", None),
        (two_factories(factory="F"), Move(1, 2, 0), "A is tied to F", None),
    ],
)
def test_an_impossible_move_says_why(plan, move, reason, hour):
    with pytest.raises(Refusal) as refusal:
        Edited(check(plan)).after(move)
    assert (refusal.value.reason, refusal.value.tick) == (reason, hour and hour * HOUR)


def test_the_moved_operations_become_locks_where_they_have_come_to_be():
    edited = Edited(one_machine(0, 2, 10)).after(Move(1, 0, 5 * HOUR)).after(Move(0, 0, 4 * HOUR))
    assert edited.with_locks().locks == (Lock(0, 0, 4 * HOUR), Lock(1, 0, 6 * HOUR))


def test_a_move_is_told_in_kwh_money_and_late_jobs():
    plan = schedule(line([2, 2], [3, 3], energy_price=0.5, currency="EUR"), (0, 0, 0, 2), (1, 0, 2, 4))
    new = moved(plan, move := Move(0, 0, 3 * HOUR))
    assert words.action(plan, new, move) == "Moved A to M1, hour 3; 1 other job gave way."
    further = moved(new, Move(0, 0, 7 * HOUR))
    assert (
        words.effect(plan, further)
        == "Energy +4 kWh, cost +2.00 EUR, delay +5 weighted h. Now late: A. Now on time: B."
    )


def random_plan(seed):
    """Half have further rules, and half have routes. Two in three have locks, and half of those a Now."""
    problem = with_random_routes(random_problem(seed), seed) if seed % 4 > 1 else random_problem(seed)
    problem = with_random_rules(problem, seed) if seed % 2 else problem
    plan = plan_by_due_date(problem) if seed % 4 else solve(problem, evaluations=5, workers=1).pick()
    problem = with_random_locks(plan, seed, 0.2) if seed % 3 else plan.problem
    if seed % 3 == 2:
        now = int(np.quantile(plan.start, 0.25))
        locks = map(plan.problem.lock, plan.mode[plan.start < now], plan.start[plan.start < now])
        problem = replace(plan.problem, locks=tuple(locks), now_tick=now)
    return check(Schedule(problem, plan.job, plan.machine, plan.start, plan.end))


def drawn_move(draw, plan):
    problem, routing, row = plan.problem, plan.problem.routing, draw(st.integers(0, len(plan.job) - 1))
    job = int(plan.job[row])
    if not draw(st.integers(0, 5)):
        return Send(job, draw(st.integers(0, len(problem.factories) - 1)))
    others = routing.modes_of_jobs([job]).tolist()
    mode = draw(st.sampled_from([int(plan.mode[row])] * len(others) + others))
    start = max(0, int(plan.start[row]) + draw(st.integers(-40, 60)) * HOUR // 2)
    return Move(int(routing.operation_of[mode]), int(routing.machine[mode]), start)


@settings(max_examples=60)
@given(st.integers(0, 10_000), st.data())
def test_any_series_of_moves_and_undos_leaves_a_valid_plan_and_can_return_to_the_first(seed, data):
    first = random_plan(seed)
    run_id = store.create("Plan", first.problem, Request())
    journal.save_front(run_id, [first], (), State.FINISHED)
    history = History(store.get(run_id), 0, first.problem)
    at, done, undone = ORIGINAL, [first.operations], []

    def current():
        return history.get(at).plan if at else Edited(store.schedule(history.run, 0, first.problem))

    for action in data.draw(st.lists(st.sampled_from(["move"] * 4 + ["undo", "redo"]), min_size=6, max_size=12)):
        if action == "undo" and at:
            at = history.get(at).parent
            undone.append(done.pop())
        elif action == "redo" and undone:
            at = history.after(at)[0]
            done.append(undone.pop())
        elif action == "move":
            move = drawn_move(data.draw, current().schedule)
            try:
                edited = current().after(move)
            except Refusal:
                continue
            assert_as_asked(check(edited.schedule), move)
            at, undone = history.add(at, move, edited), []
            done.append(edited.schedule.operations)
        assert (check(current().schedule).operations, len(history.after(at))) == (done[-1], len(undone))
    while at:
        at = history.get(at).parent
        done.pop()
    assert done == [current().schedule.operations] == [first.operations]


def assert_as_asked(plan, move):
    if isinstance(move, Send):
        assert plan.factory[move.job] == move.factory
        return
    (start,) = plan.start[(plan.operation == move.operation) & (plan.machine == move.machine)]
    calendar, (tables, table_of) = plan.problem.machines[move.machine].calendar, plan.problem.changeover_tables
    longest_changeover = 0 if table_of[move.machine] < 0 else tables[table_of[move.machine]].max()
    slid = calendar.worked(start) - calendar.worked(move.start)
    assert 0 <= slid <= longest_changeover
