from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Changeover, Job, Lock, Machine, Problem, Routing
from dbcea.planning.dragging import Edited, Move, Send, moved, sent
from dbcea.planning.refusals import Refusal
from dbcea.report import edits as words
from tests.planning.test_dragging import random_plan
from tests.problems import job_shop, schedule


def starts(plan):
    """Job by job and step by step, as "A0 A2 B1"."""
    return " ".join(f"{plan.problem.jobs[plan.job[row]].name}{plan.start[row] / HOUR:g}" for row in plan.route_order)


# A's operations are 0, 1 and 2, and it comes back to S1. B's are 3 and 4, and it passes the stages the other way.
RETURNS = job_shop([(0, 2), (1, 1), (0, 2)], [(1, 2), (0, 1)], dues=[99, 99])
TIGHT = schedule(RETURNS, (0, 0, 0, 2), (0, 1, 2, 3), (0, 0, 3, 5), (1, 1, 0, 2), (1, 0, 2, 3))
LOOSE = schedule(RETURNS, (0, 0, 10, 12), (0, 1, 12, 13), (0, 0, 13, 15), (1, 1, 0, 2), (1, 0, 2, 3))


@pytest.mark.parametrize(
    ("plan", "operation", "machine", "hour", "expected"),
    [
        (TIGHT, 2, 0, 7, "A0 A2 A7 B0 B2"),  # the second visit alone
        (TIGHT, 0, 0, 4, "A4 A6 A7 B0 B2"),  # the first visit takes the second along
        (LOOSE, 2, 0, 8, "A5 A7 A8 B0 B2"),  # the second visit draws the first earlier
        (TIGHT, 3, 1, 3, "A0 A2 A3 B3 B5"),  # B's later step is on the earlier machine
        (TIGHT, 4, 0, 3, "A0 A2 A4 B0 B3"),  # only the visit that is in the way gives way
    ],
)
def test_a_route_follows_the_operation_that_is_moved(plan, operation, machine, hour, expected):
    assert starts(moved(plan, Move(operation, machine, hour * HOUR))) == expected


@pytest.mark.parametrize(
    ("move", "reason", "tick"),
    [
        (Move(2, 0, 2 * HOUR), "Its earlier stages keep A from starting S1 (step 3) before", 3 * HOUR),
        (Move(2, 1, 9 * HOUR), "This operation of A is S1 (step 3), and M1 does S2", None),
    ],
)
def test_a_refusal_names_the_step(move, reason, tick):
    with pytest.raises(Refusal) as refusal:
        moved(TIGHT, move)
    assert (refusal.value.reason, refusal.value.tick) == (reason, tick)


def test_only_the_visit_that_was_moved_is_marked_told_and_locked():
    edited = Edited(TIGHT).after(move := Move(2, 0, 7 * HOUR))
    (lock,) = edited.with_locks().locks
    assert (edited.moved_rows, lock, lock.step) == ([2], (0, 0, 7 * HOUR), 3)
    assert words.action(TIGHT, edited.schedule, move) == "Moved step 3 of A to M1, hour 7; no other job moved."
    locked = replace(edited.schedule, problem=edited.with_locks())
    assert starts(moved(locked, Move(0, 0, 3 * HOUR))) == "A3 A5 A7 B0 B2"
    with pytest.raises(Refusal, match=r"A is locked at S1 \(step 3\)"):
        moved(locked, Move(2, 0, 9 * HOUR))


def test_an_operation_goes_to_its_alternative_in_another_stage_and_takes_the_time_there():
    plan = schedule(job_shop([{0: 1, 1: 3}], [(1, 2)], dues=[99, 99]), (0, 0, 0, 1), (1, 1, 1, 3))
    assert moved(plan, Move(0, 1, 0)).operations == [("A", "F", "S2", "M1", 0, 3), ("B", "F", "S2", "M1", 3, 5)]


def test_a_machine_in_two_stages_gives_way_as_one():
    machines = Machine("F", "Mill", "M"), Machine("F", "Drill", "D", other_stages=("Mill",))
    problem = job_shop([{0: 2, 1: 2}], [(1, 2)], dues=[99, 99], machines=machines)
    problem = replace(problem, routing=replace(problem.routing, nth_stage=np.array([0, 1, 0])))
    plan = moved(schedule(problem, (0, 0, 0, 2), (1, 1, 0, 2)), Move(0, 1, 0))
    assert plan.operations == [("A", "F", "Mill", "D", 0, 2), ("B", "F", "Drill", "D", 2, 4)]


def test_a_job_takes_the_other_factorys_own_route_and_loses_its_old_marks():
    machines = Machine("F", "S1", "M1"), Machine("G", "S1", "M1"), Machine("G", "S2", "M1")
    routing = Routing.of([[[{0: HOUR}], [{2: HOUR}, {1: 2 * HOUR}, {2: HOUR}]]])
    edited = Edited(schedule(Problem((Job("A", 99 * HOUR),), machines, routing=routing), (0, 0, 0, 1)))
    edited = edited.after(Move(0, 0, 4 * HOUR))
    away, dropped = edited.after(Send(0, 1)), edited.after(Move(3, 2, 9 * HOUR))
    assert (starts(away.schedule), away.moved) == ("A4 A5 A7", {1, 2, 3})
    assert (starts(dropped.schedule), dropped.moved) == ("A6 A7 A9", {3})
    assert [lock.step for lock in away.with_locks().locks] == [None, 1, 3]


def test_an_earlier_step_joins_a_queue_rather_than_leave_a_hole_in_it():
    problem = job_shop([(0, 2)], [(0, 2)], [(0, 2), (1, 1)], dues=[2, 6, 99])
    plan = schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 4, 6), (2, 1, 20, 21))
    assert starts(moved(plan, Move(3, 1, 5 * HOUR))) == "A0 B4 C2 C5"


def test_a_later_step_takes_a_gap_rather_than_make_others_late():
    problem = job_shop([(0, 1), (1, 2)], [(1, 2)], [(1, 2)], dues=[99, 5, 7])
    plan = schedule(problem, (0, 0, 0, 1), (0, 1, 1, 3), (1, 1, 3, 5), (2, 1, 5, 7))
    assert starts(moved(plan, Move(0, 0, 2 * HOUR))) == "A2 A7 B3 C5"


def test_a_later_step_forces_its_way_rather_than_be_late():
    problem = job_shop([(0, 3), (1, 1)], [(1, 3)], dues=[9, 99])
    plan = schedule(problem, (0, 0, 2, 5), (0, 1, 5, 6), (1, 1, 6, 9))
    assert starts(moved(plan, Move(0, 0, 5 * HOUR))) == "A5 A8 B5"


def test_an_earlier_step_keeps_its_turn_on_a_machine_where_that_shifts_the_least():
    problem = job_shop([(1, 1), (0, 1), (1, 1), (0, 1)], [(0, 3), (1, 3)], dues=[5, 99])
    plan = schedule(problem, (0, 1, 2, 3), (0, 0, 3, 4), (0, 1, 4, 5), (0, 0, 5, 6), (1, 0, 6, 9), (1, 1, 9, 12))
    assert starts(moved(plan, Move(5, 1, 8 * HOUR))) == "A1 A2 A3 A4 B5 B8"


def test_the_work_in_the_way_parts_to_both_sides():
    plan = schedule(job_shop([(0, 2), (0, 3)], [(0, 3)], dues=[99, 99]), (1, 0, 1, 4), (0, 0, 4, 6), (0, 0, 6, 9))
    assert starts(moved(plan, Move(2, 0, 5 * HOUR))) == "A3 A8 B5"


def test_a_job_that_is_sent_to_a_slower_factory_starts_early_rather_than_be_late():
    machines = Machine("F", "S", "M1"), Machine("G", "S", "M1")
    plan = schedule(Problem((Job("A", 11 * HOUR),), machines, [[HOUR, 4 * HOUR]]), (0, 0, 10, 11))
    assert starts(sent(plan, Send(0, 1))) == "A0"


def test_work_that_leads_up_to_a_lock_is_not_pushed_past_it():
    problem = job_shop([(0, 2)], [(0, 2)], [(0, 2), (1, 1)], dues=[99] * 3, locks=(Lock(2, 1, 6 * HOUR),))
    plan = schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 4, 6), (2, 1, 6, 7))
    assert starts(moved(plan, Move(0, 0, HOUR))) == "A1 B6 C4 C6"


def test_work_stays_before_a_lock_that_it_reaches_only_by_way_of_another_family():
    problem = job_shop([(0, 2)], [(0, 2)], [(0, 2)], [(1, 1)], dues=[99] * 4, locks=(Lock(2, 0, 4 * HOUR),))
    jobs = tuple(replace(job, family=job.name) for job in problem.jobs)
    problem = replace(problem, jobs=jobs, changeovers=(Changeover("F", "S1", "A", "C", 5 * HOUR),))
    plan = check(schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 4, 6), (3, 1, 0, 1)))
    assert starts(moved(plan, Move(3, 1, HOUR))) == "A0 B2 C4 D1"


def test_parts_that_share_a_machine_are_named_as_the_cause():
    problem = job_shop([(0, 2)], [(0, 2)], [(1, 1)])
    problem = replace(problem, jobs=(*problem.jobs[:2], replace(problem.jobs[2], after=("A", "B"))))
    with pytest.raises(Refusal, match="its parts keep C from starting S2 before") as refusal:
        moved(schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4), (2, 1, 4, 5)), Move(2, 1, 3 * HOUR))
    assert refusal.value.tick == 4 * HOUR


@pytest.mark.parametrize("seed", [seed for seed in range(40) if seed % 4])
def test_a_drop_where_the_operation_was_changes_nothing(seed):
    plan = random_plan(seed)
    for row in np.flatnonzero(~plan.locked)[::5]:
        move = Move(plan.operation.item(row), plan.machine.item(row), plan.start.item(row))
        assert moved(plan, move).operations == plan.operations
