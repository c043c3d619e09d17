"""Routes in any order: steps, returns, alternatives, shared machines, and what names a step."""

import random
import tracemalloc
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea import read_problem
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.files import limits, plant_setup
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.jobs import Timing
from dbcea.model.needs import holds_of
from dbcea.model.problem import Hold, Need
from tests.conftest import SAMPLES
from tests.files.exports import START, cautions, only_message, read, routes, sheets, table
from tests.files.forms import changeovers, problem_of, read_files, refusal, said
from tests.files.test_round_trips import assert_same
from tests.problems import job_shop, random_problem, with_random_locks, with_random_routes, with_random_rules

H = 3600
STEPS = "Job|Step|Stage|Time (min)"
NAMED = table("Stage|Machine", ["Turn", "Lathe 1"], ["Turn", "Lathe 2"], ["Mill", "Mill 1"], ["Wash", "M1"])
BACK = [["A", 10, "Turn", 1], ["A", 20, "Mill", 2], ["A", 30, "Turn", 3]]


def shop(headers, *rows, answers=None, version=None, **changed):
    jobs = table("Job|Due", *([name, 0] for name in dict.fromkeys(row[0] for row in rows)))
    given = sheets(**{"Jobs": jobs, "Times": table(headers, *rows)} | changed)
    return read_sheets([replace(own, format=version or own.format) for own in given], Answers(answers or {}))


def steps(reading, job=0):
    (route,) = routes(reading)[job].values()
    return route


def again(problem):
    return problem_of(read_sheets([grid.as_sheet("x") for grid in input_grids(problem)], Answers()))


# Steps


def test_each_job_has_its_own_order_and_keeps_its_numbers():
    reading = shop(
        STEPS, ["A", "0020", "Mill", 2], ["A", "0010", "Turn", 1], ["B", "OP5", "Mill", 3], ["B", "OP5A", "Turn", 4]
    )
    assert steps(reading) == [(10, {"Turn": 1}), (20, {"Mill": 2})]
    assert steps(reading, 1) == [("OP5", {"Mill": 3}), ("OP5A", {"Turn": 4})]
    assert not cautions(reading).count("order")


def test_a_route_may_come_back():
    assert steps(shop(STEPS, *BACK)) == [(10, {"Turn": 1}), (20, {"Mill": 2}), (30, {"Turn": 3})]


def test_steps_in_a_row_are_one_operation_only_in_a_flow_shop():
    rows = ["B", 10, "Wash", 1], ["B", 20, "Wash", 2]
    apart = [(10, {"Wash": 1}), (20, {"Wash": 2})]
    assert steps(shop(STEPS, *rows)) == [(10, {"Wash": 3})]
    assert steps(shop(STEPS, *rows, *BACK)) == apart
    assert steps(shop(STEPS, *rows, answers={"Steps in a row": "separate operations"})) == apart


def test_steps_on_different_machines_of_a_stage_follow_each_other_but_not_in_earlier_formats():
    given = "Job|Step|Stage|Machine|Time (min)", ["A", 10, "Turn", "Lathe 2", 1], ["A", 20, "Turn", "Lathe 1", 2]
    assert steps(shop(*given, Factories=NAMED)) == [(10, {"Turn/Lathe 2": 1}), (20, {"Turn/Lathe 1": 2})]
    assert steps(shop(*given, Factories=NAMED, version=3)) == [(10, {"Turn/Lathe 1": 2, "Turn/Lathe 2": 1})]


def test_a_row_with_no_step_among_steps_is_refused():
    assert 'cell B5: Job "A" has steps, but this row has no number' in only_message(
        shop(STEPS, *BACK, ["A", None, "Wash", 1])
    )


def test_work_with_no_steps_asks_which_order_it_follows_if_the_steps_have_changed_it():
    more = {
        "Jobs": table("Job|Due", ["A", 0], ["B", 0]),
        "More": table("Job|Stage|Time (min)", ["B", "Turn", 3], ["B", "Mill", 4]),
    }
    given = STEPS, ["A", 10, "Mill", 1], ["A", 20, "Turn", 2]
    assert "In which order does work with no steps run?" in only_message(shop(*given, **more))
    for answer, first in (("as in the routings", {"Mill": 4}), ("as in Factories", {"Turn": 3})):
        assert steps(shop(*given, answers={"Stage order": answer}, **more), 1)[0][1] == first


def test_a_step_under_a_misspelt_product_is_named():
    def spelt(step):
        times = table("Product|Step|Stage|Time", ["Axle x", step, "Wash", 1], *(row[1:] for row in AXLE))
        return cautions(read(Jobs=table("Job|Due|Product|Quantity", ["A", 99, "Axle", 1]), Times=times))

    assert 'if "Axle x" is a step of "Axle"' in spelt(5)
    assert "Axle x" not in spelt(10)


def test_tables_that_each_count_from_one_give_no_alternatives():
    reading = shop(STEPS, ["A", 1, "Mill", 2], More=table(STEPS, ["A", 1, "Turn", 1]))
    assert steps(reading) == [(1, {"Turn": 1}), (2, {"Mill": 2})]


TWO = table("Factory|Stage|Machines", *([f, s, 1] for f in "PQ" for s in ("Turn", "Mill", "Wash") if f + s != "QWash"))


def test_each_factory_has_its_own_route():
    rows = ["A", "P", 1, "Turn", 1], ["A", "P", 2, "Wash", 2], ["A", "Q", 1, "Mill", 3], ["A", "Q", 2, "Turn", 4]
    assert routes(shop("Job|Factory|Step|Stage|Time (min)", *rows, Factories=TWO)) == [
        {"P": [(1, {"Turn": 1}), (2, {"Wash": 2})], "Q": [(1, {"Mill": 3}), (2, {"Turn": 4})]}
    ]


def test_a_factory_that_lacks_a_step_cannot_make_the_job():
    reading = shop(STEPS, *BACK, ["A", 40, "Wash", 1], ["B", 1, "Wash, Mill", 1], Factories=TWO)
    assert [list(own) for own in routes(reading)] == [["P"], ["P", "Q"]]
    assert "lacks the stage of a step cannot make the job (1 job: A)" in cautions(reading)
    rows = ([*row[:1], f, *row[1:3], None if (f, row[1]) == ("Q", 20) else row[3]] for f in "PQ" for row in BACK)
    assert list(routes(shop("Job|Factory|Step|Stage|Time (min)", *rows, Factories=TWO))[0]) == ["P"]


AXLE = [[None, "Axle", *row[1:]] for row in BACK]


def own_times(*rows, more=""):
    jobs = table("Job|Due|Product|Quantity", ["A", 0, "Axle", 10])
    return read(
        Jobs=jobs, Times=table(f"Job|Product|Step|Stage|Time (min){more}", *AXLE, *(["A", None, *r] for r in rows))
    )


def test_a_job_overrules_adds_and_skips_its_products_steps():
    reading = own_times([30, "Turn", 7], [25, "Wash", 8], [10, "Turn", 0])
    assert steps(reading) == [(20, {"Mill": 20}), (25, {"Wash": 8}), (30, {"Turn": 7})]
    assert_same(again(reading.problem), reading.problem)
    assert steps(own_times([None, "Mill", 5])) == [(10, {"Turn": 10}), (20, {"Mill": 5}), (30, {"Turn": 30})]
    assert steps(own_times([1, "Mill", 5, "yes"], more="|Whole route")) == [(1, {"Mill": 5})]


@pytest.mark.parametrize(
    ("row", "words"), [([None, "Turn", 5], "visits Turn more than once"), ([35, "Turn", 5], "do not match")]
)
def test_a_jobs_own_time_must_say_which_step_it_is_for(row, words):
    assert words in only_message(own_times(row))


# Alternatives


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("Step|Stage", [[1, "Turn"], [1, "Mill"]]),
        ("Step|Stage", [[1, "Turn, mill"]]),
        ("Step|Stage", [[1, "Lathe 1 / Lathe 2 or Mill 1"]]),
        ("Stage", [["Mill; Turn"]]),
        ("Step|Machine", [[1, "Lathe 1"], [1, "Lathe 2"], [1, "Mill 1"]]),
        ("Step|Stage|Machine", [[1, "Turn", "Lathe 1, Lathe 2"], [1, None, "Mill 1"]]),
        ("Stage|Alternative work center", [["Turn", "Mill"]]),
        ("Stage|Machine|Alt machine 1|Alt machine 2", [["Turn", "Lathe 1", "Lathe 2", "Mill 1"]]),
    ],
)
def test_alternatives(headers, rows):
    reading = shop(f"Job|{headers}|Time (min)", *(["A", *row, 5] for row in rows), Factories=NAMED)
    assert steps(reading) == [(1, {"Turn/Lathe 1": 5, "Turn/Lathe 2": 5, "Mill/Mill 1": 5})]
    assert "not used" not in said(reading)
    assert_same(
        problem_of(read_sheets([g.as_sheet("x") for g in cleaned(reading.tables, Answers())], Answers())),
        reading.problem,
    )


def test_routes_of_one_step_bring_a_caution():
    rows = ["A", 1, "Turn", 1], ["A", 1, "Mill", 1]
    longer = shop(STEPS, *rows, ["A", 2, "Wash", 1])
    assert "are alternatives" in cautions(shop(STEPS, *rows))
    assert ("are alternatives" in said(longer), "are alternatives" in cautions(longer)) == (True, False)


def test_an_alternative_may_have_its_own_time():
    given = "Job|Stage|Time (min)|Alternative|Alternative time (min)", ["A", "Turn", 5, "Mill", 8], ["A", "Wash", 1]
    assert "the time on the alternative" in only_message(shop(*given))
    reading = shop(*given, answers={"Use of Alternative time (min)": "the time on the alternative"})
    assert steps(reading) == [(1, {"Turn": 5, "Mill": 8}), (3, {"Wash": 1})]


def test_a_column_of_alternatives_counts_only_if_it_names_stages_and_the_format_knows_it():
    given = "Job|Stage|Time (min)|Alternative"
    assert (
        steps(shop(given, ["A", "Turn", 5, 2]))
        == steps(shop(given, ["A", "Turn", 5, "Mill"], version=3))
        == [(1, {"Turn": 5})]
    )
    assert 'cell D3: There is no stage or machine "Mil"' in refusal(
        shop(given, ["A", "Turn", 5, "Mill"], ["B", "Turn", 5, "Mil"])
    )


@pytest.mark.parametrize(
    ("cell", "words"), [("Turn, Mil", 'no stage "Mil"'), ("Turn + Mill", 'no stage "Turn + Mill"')]
)
def test_a_list_is_checked(cell, words):
    assert words in only_message(shop(STEPS, ["A", 1, cell, 5]))


PRESSES = "Job|Machine|Time (min)", ["A", "Lathe 1", 4], ["A", "Lathe 2", 6]
BUILD = {"Plant": "from the routings"}


def test_rows_that_name_only_machines_of_one_stage_are_its_alternatives():
    reading = shop(*PRESSES, ["A", "Mill 1", 2], Factories=NAMED)
    assert steps(reading) == [(1, {"Turn/Lathe 1": 4, "Turn/Lathe 2": 6}), (2, {"Mill/Mill 1": 2})]
    twice = table("Stage|Machines", ["Turn", 1], ["Mill", 1])
    assert 'both have a machine "M1"' in only_message(shop(PRESSES[0], ["A", "M1", 1], Factories=twice))


def test_with_no_plant_and_no_step_the_reader_asks():
    assert "steps of a route, or alternatives" in only_message(shop(*PRESSES, Factories=None, answers=BUILD))
    for answer, route in (
        ("alternatives", [(1, {"Lathe 1": 4, "Lathe 2": 6})]),
        ("steps in this order", [(1, {"Lathe 1": 4}), (2, {"Lathe 2": 6})]),
    ):
        assert steps(shop(*PRESSES, Factories=None, answers=BUILD | {"Rows with no Step": answer})) == route


def test_rows_in_differing_orders_are_routes_once_the_planner_says_so():
    given = "Job|Stage|Time (min)", *([job, stage, time] for job, _, stage, time in BACK)
    assert "steps of a route" in only_message(shop(*given, Factories=None, answers=BUILD))
    reading = shop(*given, answers={"Rows with no Step": "steps in this order"})
    assert steps(reading) == [(1, {"Turn": 1}), (2, {"Mill": 2}), (3, {"Turn": 3})]


@pytest.mark.parametrize(
    ("cell", "stages"), [("L1, L2", ["L1", "L2"]), ("Cut, rough", ["Cut, rough"]), ("CNC1, VMC2", None)]
)
def test_with_no_plant_a_comma_may_be_part_of_a_name(cell, stages):
    reading = shop(STEPS, ["A", 1, cell, 5], Factories=None, answers=BUILD)
    assert list(steps(reading)[0][1]) == stages if stages else "or is it one name?" in only_message(reading)


def test_the_proposed_plant_has_the_machines_that_the_routings_name():
    given = (
        "Job|Step|Stage|Machine|Time (min)",
        ["A", 1, "Turn", "L1, L2", 1],
        ["A", 2, "Mill", None, 2],
        ["A", 3, "Turn", "L2", 3],
    )
    reading = shop(*given, Factories=None)
    form = plant_setup.plant_form(plant_setup.routes(reading), reading.machines)
    assert [row[:2] for row in form[1:]] == [["Turn", "2"], ["Mill", "1"]]
    plant = plant_setup.plant_sheets(form, "Plant", "Round the clock, every day", "p", reading.machines)
    typed = read_sheets([*{id(t.sheet): t.sheet for t in reading.tables}.values(), *plant], Answers())
    route = [(1, {"Turn/L1": 1, "Turn/L2": 1}), (2, {"Mill": 2}), (3, {"Turn/L2": 3})]
    assert steps(typed) == steps(shop(*given, Factories=None, answers=BUILD)) == route


def test_a_column_of_operation_ids_is_not_taken_for_the_stages():
    rows = ([f"J{n // 2}", f"J{n // 2}-{n % 2}", "AB"[n % 2], 1] for n in range(40))
    assert 'as "Kind" or "Operation ID"' in only_message(
        shop("Job|Operation ID|Kind|Time (min)", *rows, Factories=None)
    )


# Shared machines

SAME = {"Machines of one name": "the same"}


def shared(more="", first=(), second=(), name="Centre", **changed):
    plant = table(f"Stage|Machine{more}", ["Turn", name, *first], ["Wash", "Tank"], ["Mill", name, *second])
    return shop(
        "Job|Stage|Time (min)", ["A", "Turn", 1], ["A", "Wash", 2], ["A", "Mill", 3], **{"Factories": plant} | changed
    )


def other_stages(reading):
    return [machine.other_stages for machine in problem_of(reading).machines]


def test_machines_of_one_name_are_a_question():
    assert 'cell B4: "Centre" stands in both Turn and Mill' in only_message(shared())
    assert other_stages(shared(answers=SAME)) == [("Mill",), ()]
    assert steps(shared(answers=SAME)) == [(1, {"Turn/Centre": 1}), (2, {"Wash/Tank": 2}), (3, {"Mill/Centre": 3})]
    assert other_stages(shared("|Shared with", [], ["Turn"])) == [("Mill",), ()]
    for apart in (
        shared(answers={"Machines of one name": "different"}),
        shared("|Idle kW", [1], [2]),
        *(shared(name=name) for name in ("M1", "Line 2", "B", "Maschine 3")),
    ):
        assert other_stages(apart) == [()] * 3
        assert_same(again(apart.problem), apart.problem)


def test_the_same_is_for_bare_labels_only_where_no_other_name_is_meant():
    assert other_stages(shared(name="M6", answers=SAME)) == [("Mill",), ()]
    plant = table(
        "Stage|Machine", *([stage, name] for stage in ("Turn", "Mill") for name in ("Centre", "M1")), ["Wash", "Tank"]
    )
    reading = shared(Factories=plant, answers=SAME)
    assert other_stages(reading) == [("Mill",), (), (), ()]
    assert "stay different machines" in cautions(reading)
    assert_same(again(reading.problem), reading.problem)


def test_earlier_formats_keep_machines_of_one_name_apart():
    reading = shared(version=3)
    saved = read_sheets([grid.as_sheet("x") for grid in cleaned(reading.tables, Answers())], Answers())
    assert other_stages(reading) == other_stages(saved) == [()] * 3


def test_a_shared_machine_has_each_stages_wait_and_crew():
    crews = table("Crew|Size", ["Turners", 1])
    problem = problem_of(shared("|Wait after|Crew", [1, "Turners"], [2], Crews=crews, answers=SAME))
    for each in (problem, again(problem)):
        sets, index = holds_of(each)
        assert ((each.waits / H).tolist(), [sets[i] for i in index]) == ([1, 0, 2], [(Hold("Turners"),), (), ()])


@pytest.mark.parametrize(("header", "values"), [("Idle kW", (1, 2)), ("Pause", ("no", "yes")), ("Restart kWh", (1, 2))])
def test_a_shared_machine_cannot_have_two_of_the_rest(header, values):
    message = only_message(shared(f"|{header}", values[:1], values[1:], answers=SAME))
    assert f'cell C4: "Centre" is one machine, but its {header} differs from that in row 2' in message


def test_a_shared_machine_has_one_calendar():
    shifts = table("Stage|Machine|Days|From|To", ["Mill", None, "Mon", 6, 14])
    assert "Turn and Mill have different shifts" in only_message(shared(Shifts=shifts, answers=SAME))
    down = table("Stage|From|To", ["Mill", 1, 2])
    problem = problem_of(shared(Shifts=[*shifts, ["Mill", "Centre", "Tue", 6, 9]], Downtime=down, answers=SAME))
    assert (problem.machines[0].calendar.week_work, problem.machines[0].calendar.downtime) == (3 * H, ((H, 2 * H),))


def test_a_new_job_list_passes_a_shared_machines_stages_in_their_order():
    listed = sheets(Jobs=table("Job|Due|Turn|Mill", ["N", 9, 1, 1]), Times=None, Factories=None, Settings=None)
    plant = table("Stage|Machine", ["Turn", "Centre"], ["Mill", "Centre"], ["Wash", "Tank"])
    listed += sheets(
        Jobs=None,
        Factories=None,
        Settings=None,
        Times=table("Job|Stage|Time", *(["N", s, 1] for s in ("Turn", "Mill", "Wash"))),
    )
    reading = read_job_list(listed, Answers(), Findings(), problem_of(shared(Factories=plant, answers=SAME)))
    assert [list(modes) for _, modes in steps(reading)] == [["Turn/Centre"], ["Mill/Centre"], ["Wash/Tank"]]


# Changeovers, locks and needs


def test_a_machines_changeovers_overrule_its_stages_but_not_in_earlier_formats():
    given = {
        "Jobs": table("Job|Due|Family", ["A", 0, "Red"], ["B", 0, "Blue"]),
        "Factories": NAMED,
        "Changeovers": table(
            "Stage|Machine|From family|To family|Time",
            ["Turn", "Lathe 2", "*", "*", 1],
            ["Turn", None, "Red", "Blue", 3],
        ),
    }
    for version, hours in ((4, [[[0, 3], [0, 0]], [[0, 1], [1, 0]]]), (3, [[[0, 3], [1, 0]]] * 2)):
        problem = problem_of(shop(STEPS, ["A", 1, "Turn", 1], ["B", 1, "Turn", 1], version=version, **given))
        assert [(own / H).tolist() for own in changeovers(problem).values()] == hours


def locked(*row):
    return shop(STEPS, *BACK, Locked=table("Job|Step|Stage|Machine|Start|Time as planned (min)", ["A", *row]))


def test_a_lock_needs_a_step_only_for_a_second_visit():
    problem = problem_of(locked("0030", "Turn", "M1", 5, 9))
    assert (problem.locked.operation.tolist(), problem.jobs[0].timings) == ([2], (Timing("Turn", 540, None, 30),))
    assert_same(again(problem), problem)
    assert [lock.step for lock in problem_of(locked(20, "Mill", "M1", 5)).locks] == [None]
    assert "at the steps 10, 30. Say which under Step" in only_message(locked(None, "Turn", "M1", 5))
    assert 'cell B2: Job "A" has no step 20 on Works / Turn / M1' in only_message(locked(20, "Turn", "M1", 5))


def test_a_lock_on_a_shared_machine_is_for_its_stage():
    reading = shared(Locked=table("Job|Stage|Machine|Start", ["A", "Mill", "Centre", 5]), answers=SAME)
    assert problem_of(reading).locked.operation.tolist() == [2]


def test_in_earlier_formats_a_lock_at_the_first_working_moment_has_started():
    given = {
        "Shifts": table("Days|From|To", ["Mon-Fri", 6, 14]),
        "Settings": table("Setting|Value", ["Plan start", START], ["Now", datetime(2027, 5, 3, 18)]),
        "Locked": table("Job|Stage|Machine|Start", ["A", "Turn", "M1", datetime(2027, 5, 4, 6)]),
    }
    begun = [problem_of(shop(STEPS, BACK[0], version=version, **given)).locked.has_begun.item() for version in (3, 4)]
    assert begun == [True, False]


def test_waits_are_for_their_own_steps():
    assert (problem_of(shop(f"{STEPS}|Wait after (h)", [*BACK[0], 4], *BACK[1:])).waits / H).tolist() == [4, 0, 0]
    needs = table("Job|Step|Stage|Wait after", ["A", None, "Turn", 1], ["A", 30, "Turn", 2], ["A", 20, "Mill", 3])
    problem = problem_of(shop(STEPS, *BACK, Needs=needs))
    assert (problem.waits / H).tolist() == [1, 3, 2]
    assert again(problem).jobs == problem.jobs
    assert "no step 20 at Turn. Use 10, 30" in only_message(shop(STEPS, *BACK, Needs=[needs[0], ["A", 20, "Turn", 1]]))


def test_a_jobs_need_for_a_stage_overrules_its_products_for_a_step():
    needs = table("Job|Product|Step|Stage|Wait after", [None, "Axle", 30, "Turn", 2], ["B", None, None, "Turn", 5])
    jobs = table("Job|Due|Product|Quantity", ["A", 0, "Axle", 1], ["B", 0, "Axle", 1])
    problem = problem_of(
        read(Jobs=jobs, Times=table("Product|Step|Stage|Time", *(row[1:] for row in AXLE)), Needs=needs)
    )
    assert (problem.waits / H).tolist() == [0, 0, 2, 5, 0, 5]
    changed = replace(
        problem, jobs=(replace(problem.jobs[0], needs=(Need("", "Turn", "", H, None, 10),)), problem.jobs[1])
    )
    assert (again(changed).waits / H).tolist() == [1, 0, 0, 5, 0, 5]


# The export


@pytest.mark.parametrize("seed", range(30))
def test_random_routes_written_as_tables_read_back_equal(seed):
    problem = with_random_routes(random_problem(seed), seed)
    problem = with_random_locks(plan_by_due_date(with_random_rules(problem, seed) if seed % 2 else problem), seed)
    reading = read_files({"x.xlsx": tables_bytes(input_grids(problem))})
    assert_same(problem_of(reading), problem)
    assert np.array_equal(reading.problem.waits, problem.waits)
    assert_same(problem_of(read_files({"x.xlsx": tables_bytes(cleaned(reading.tables, Answers()))})), problem)


@pytest.mark.parametrize("names", [[3, 1, 2], ["rough", "mill", "finish"], [0, "0A", 7.5]])
def test_any_names_of_steps_are_kept(names):
    problem = job_shop([(0, 1), (1, 2), (0, 3)])
    names = [str(name) if isinstance(name, float) else name for name in names]
    problem = replace(problem, routing=replace(problem.routing, step=np.array(names, object)))
    assert_same(again(problem), problem)


def test_the_sample_shop_reads_back_with_its_products_whatever_the_order_of_its_rows():
    problem = read_problem(SAMPLES / "machine_shop.xlsx")
    assert len(problem.route_features) == 3
    grids = input_grids(problem)
    assert "Job times" not in [grid.name for grid in grids]
    shuffled = [
        g._replace(rows=random.Random(1).sample(g.rows, len(g.rows))) if g.name == "Times" else g for g in grids
    ]
    read_back = problem_of(read_sheets([grid.as_sheet("x") for grid in shuffled], Answers()))
    assert_same(read_back, problem)
    assert {p.name: p.for_quantity(7) for p in read_back.products} == {
        p.name: p.for_quantity(7) for p in problem.products
    }


# Size


def test_memory_grows_with_the_operations_and_not_with_the_machines():
    def peak(num_stages):
        plant = table("Stage|Machines", *([f"W{n}", 1] for n in range(num_stages)))
        rows = [[f"J{job}", step, f"W{(7 * job + step) % num_stages}", 1] for job in range(2000) for step in (1, 2)]
        tracemalloc.start()
        problem_of(shop(STEPS, *rows, *([["L", n, f"W{n % 7}", 1] for n in range(600)]), Factories=plant))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(1000) < peak(10) + 2000 * 1000 * 4


def test_too_many_operations_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPERATIONS", 2)
    assert "over the limit of 2 operations" in only_message(shop(STEPS, *BACK))


# Other faults


@pytest.mark.parametrize(
    ("header", "cell", "weights"),
    [("Family", "G", [1, 10]), ("Grade", "T", [1, 10]), ("Unit", "G", [1, 1]), ("x", "kg", [1, 1])],
)
def test_a_weight_is_a_mass_only_beside_a_column_of_units(header, cell, weights):
    jobs = table(f"Job|Due|Weight|{header}|Turn", ["A", 2, 1, cell, 2], ["B", 2, 10, cell, 3])
    assert problem_of(read(Jobs=jobs, Times=None)).weights.tolist() == weights


def test_the_worked_example_is_of_a_job_that_is_still_to_be_made():
    reading = read(
        Times=table("Product|Stage|Setup (min)|Time (min)", ["Axle", "Turn", None, 8], ["Hub", "Turn", 5, 2]),
        Settings=table("Setting|Value", ["Now", 1]),
        Jobs=table("Job|Due|Product|Quantity", ["A", 9, "Axle", 1], ["B", 9, "Hub", 1]),
        Progress=table("Job|Stage|Done", ["A", "Turn", "100%"]),
    )
    assert reading.example == "Job B, 1 × Hub, on Turn: 5 min + 1 × 2 min = 7 min"
