import json
from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.files.codec import job_facts
from dbcea.files.stored_orders import stored_order
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Changeover, Job, Lock, Machine, Need, Problem, Routing
from dbcea.model.product import Product
from dbcea.planning import what_if
from dbcea.planning.new_orders import order_of
from tests.planning.news import Breakdown, after, order_in_plan, outcome
from tests.planning.plans import from_nothing
from tests.problems import job_shop, line, random_problem, with_random_routes, with_random_rules
from tests.progress.test_progress import told
from tests.progress.test_progress_on_routes import OLD, SAW, SHOP, WELD, steps

PAINT = 2
MACHINES = tuple(Machine("F", f"S{number}", "M1") for number in (1, 2, 3))


def route(*operations, numbers=None):
    """One job, with steps 10, 20… unless others are given."""
    problem = job_shop(list(operations), machines=MACHINES)
    numbers = numbers or range(10, 10 * len(operations) + 1, 10)
    return replace(problem, routing=replace(problem.routing, step=np.array(numbers, object)))


BACK = from_nothing(route((SAW, 2), (WELD, 3), (SAW, 4), numbers=(1, 2, 3)))


def test_frozen_work_on_a_second_visit_is_locked_by_its_step():
    problem = outcome(OLD, now_tick=3 * HOUR, frozen_ticks=3 * HOUR).problem
    assert {(lock.start_tick // HOUR, lock.step) for lock in problem.locks if lock.job == 0} == {
        (0, 1),
        (2, None),
        (5, 3),
    }


def test_a_breakdown_unfreezes_what_follows_on_the_route():
    state = outcome(OLD, now_tick=3 * HOUR, frozen_ticks=9 * HOUR, breakdowns=[Breakdown(WELD, 3 * HOUR, 4 * HOUR)])
    assert (state.unfrozen, steps(from_nothing(state.problem))) == (["A"], {1: (0, 2), 2: (2, 6), 3: (6, 10)})


def test_a_cancelled_job_keeps_its_first_visit_and_loses_its_second():
    assert steps(after(OLD, 3, cancelled=["A"])[1].unchanged) == {1: (0, 2), 2: (2, 3)}


def test_a_rush_order_takes_its_models_route():
    rush = order_of(SHOP, Job("R", 0), 0, 0.5)
    assert steps(after(OLD, 3, added=[rush])[1].unchanged, "R") == {1: (4, 5), 2: (5, 6.5), 3: (9, 11)}


@pytest.mark.parametrize(
    ("now", "listed", "expected"),
    [
        (3, route((SAW, 9), (WELD, 9), (SAW, 1)), {10: (0, 2), 20: (2, 5), 30: (5, 6)}),
        (6, route((SAW, 9), (WELD, 9), (SAW, 9), (WELD, 1)), {10: (0, 2), 20: (2, 5), 30: (5, 9), 40: (9, 10)}),
        (1, route((SAW, 9), (PAINT, 1), (WELD, 1), (SAW, 1)), {10: (0, 2), 20: (2, 3), 30: (3, 4), 40: (5, 6)}),
        (3, route((WELD, 9), (SAW, 1), numbers=(20, 30)), {1: (0, 2), 20: (2, 5), 30: (5, 6)}),
        (1, route((SAW, 9), (WELD, 1)), {10: (0, 2), 20: (2, 3)}),
        (3, route((SAW, 9), (WELD, 9), (PAINT, 1), numbers=(1, 2, 3)), {1: (0, 2), 2: (2, 5), 3: (5, 6)}),
        (3, route((WELD, 9), (PAINT, 1), numbers=(1, 2)), {"1*": (0, 2), 1: (2, 5), 2: (5, 6)}),
    ],
    ids=["renumbered", "longer", "a step put in", "only open steps", "shorter", "another stage", "a number taken"],
)
def test_a_new_list_gives_the_steps_and_the_work_ahead_and_what_has_started_stays(now, listed, expected):
    state = after(BACK, now, job_list=listed)[1]
    assert steps(check(state.unchanged)) == expected
    assert len(state.problem.locks) == sum(start < now for start, _ in expected.values())


def test_steps_that_have_dropped_out_do_not_come_back_with_a_renumbered_list():
    plan = after(BACK, 0, told(0, WELD, -5, -2))[0]
    assert steps(plan) == {3: (5, 9)}
    listed = route((SAW, 2), (WELD, 3), (SAW, 1), (PAINT, 1), (SAW, 1))
    assert steps(from_nothing(after(plan, 1, job_list=listed)[1].problem)) == {30: (1, 2), 40: (2, 3), 50: (3, 4)}


@pytest.mark.parametrize(("factory", "left"), [("", [1, 2, 3]), ("F", [3])])
def test_a_lone_visit_is_the_lists_last_only_if_earlier_ones_can_have_dropped_out(factory, left):
    old = from_nothing(replace(route((SAW, 2)), jobs=(Job("A", 0, factory=factory),)))
    problem = after(old, 1, job_list=BACK.problem)[1].problem
    assert (problem.routing.step.tolist(), problem.locked.operation.tolist()) == (left, [0])


def test_a_listed_step_before_the_running_one_is_not_made_even_if_the_list_lacks_that():
    old = from_nothing(route((SAW, 2), (WELD, 3), (SAW, 4)))
    listed = route((SAW, 2), (PAINT, 1), (SAW, 4), numbers=(10, 15, 30))
    assert steps(after(old, 3, job_list=listed)[1].unchanged) == steps(old)


def test_a_lock_and_a_timing_follow_their_step_to_its_new_number():
    old = replace(BACK, problem=replace(BACK.problem, locks=(Lock(0, SAW, 5 * HOUR, 3),)))
    problem = after(old, 1, told(0, (SAW, 1), 0, left=0.25), job_list=route((SAW, 2), (WELD, 3), (SAW, 4)))[1].problem
    assert [(lock.start_tick // HOUR, lock.step) for lock in problem.locks] == [(0, 10), (5, 30)]
    assert [timing.step for timing in problem.jobs[0].timings] == [10]


def test_a_visit_that_a_new_list_adds_is_not_marked_as_started():
    old = from_nothing(route((SAW, 2), (WELD, 3)))
    problem = after(old, 1, told(0, SAW, 0, left=0.25), job_list=route((SAW, 2), (WELD, 3), (SAW, 4)))[1].problem
    assert [bool(problem.timing_of(mode)) for mode in range(3)] == [True, False, False]


def test_a_drafts_orders_come_back_whole_and_so_do_those_stored_as_rows_of_times():
    order = order_in_plan(route((SAW, 2), (WELD, 3), (SAW, 4), numbers=(10, "20A", 30)), 0)
    columns = {name: column.tolist() for name, column in vars(order.routing).items()}
    assert stored_order(json.loads(json.dumps([job_facts(order.job), columns])), SHOP) == order
    job, problem = Job("Rush", HOUR), line([[1, 1, 1]], [9], stages=3)
    routing = replace(Routing.of([[[{0: 60}, {2: 90}]]]), step=np.array([1, 3], object))
    assert stored_order(json.loads(json.dumps([job_facts(job), [60, 0, 90]])), problem) == WorkOrder(job, routing)


def two_factories():
    """F has a saw, and a centre that mills and drills. G has a saw. Posts are made in both, and gates only in G."""
    machines = (
        Machine("F", "Saw", "M1"),
        Machine("F", "Mill", "C", other_stages=("Drill",)),
        Machine("G", "Saw", "M1"),
    )
    routing = replace(
        Routing.of([[[{1: HOUR}, {0: HOUR}, {1: 2 * HOUR}], [{2: HOUR}]]]), nth_stage=np.array([0, 0, 1, 0])
    )
    needs = (Need("F", "Drill", "C", wait_ticks=7),)
    products = (
        Product("Gate", Routing.of([[[{2: 1}]]]), (5.0,), (0.0,)),
        Product("Post", routing, (1.0, 2.0, 3.0, 4.0), (10.0, 20.0, 30.0, 40.0), needs),
    )
    changeovers = (Changeover("F", "Mill", "red", "red", 60, "C"),)
    jobs = (Job("A", 0, family="red", needs=needs),)
    return Problem(jobs, machines, routing=routing, products=products, changeovers=changeovers)


def test_a_twin_has_its_models_stages_times_needs_and_changeovers():
    twins = what_if.with_twin(replace(two_factories(), locks=(Lock(0, 2, 0),)), 1)
    assert [(machine.name, machine.stages) for machine in twins.machines[1:3]] == [
        ("C", ("Mill", "Drill")),
        ("M2", ("Mill", "Drill")),
    ]
    assert (twins.routing.machine.tolist(), twins.waits.tolist()) == ([1, 2, 0, 1, 2, 3], [0, 0, 0, 7, 7, 0])
    assert (twins.changeover(2, 0, 0), twins.locks) == (60, (Lock(0, 3, 0),))
    post = order_of(twins, Job("N", 0), 1, 2)
    assert (post.routing.ticks.tolist(), len(post.job.needs)) == ([12, 12, 24, 36, 36, 48], 2)


def test_a_closed_factory_takes_its_routes_and_the_products_that_only_it_makes():
    without_g, without_f = (what_if.without_factory(two_factories(), name) for name in "GF")
    assert [(product.name, product.seconds) for product in without_g.products] == [("Post", (1, 2, 3))]
    assert [(product.name, product.setup) for product in without_f.products] == [("Gate", (0,)), ("Post", (40,))]
    assert (without_f.routing.machine.tolist(), without_f.changeovers, without_f.jobs[0].needs) == ([0], (), ())


@pytest.mark.parametrize("seed", range(15))
def test_on_any_routes_a_twin_can_take_over_all_its_models_work(seed):
    old = from_nothing(with_random_rules(with_random_routes(random_problem(seed), seed), seed))
    problem, model = replace(old.problem, power_limits=()), int(old.machine[0])
    twins = what_if.with_twin(problem, model)
    twin = next(index for index, machine in enumerate(twins.machines) if machine not in problem.machines)
    machines = list(twins.machines)
    machines[twin] = replace(machines[twin], calendar=machines[model].calendar)
    machine = np.where(old.machine == model, twin, old.machine + (old.machine >= twin))
    moved = check(replace(old, problem=replace(twins, machines=tuple(machines)), machine=machine))
    assert (moved.twd, moved.tec) == (old.twd, old.tec)
