import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.problem import NEVER_DUE
from tests.conftest import SAMPLES
from tests.files import exports, forms
from tests.files.forms import HOURS, JOBS, START, hours, problem_of, read, read_files
from tests.planning.news import outcome
from tests.problems import random_problem, with_random_locks

WORDS = {
    "Job": ["Order", "JOB", "Reference"],
    "Factory": ["Plant", "Site"],
    "Stage": ["Work center", "Operation"],
    "Due": ["Deadline"],
}


def assert_same(one, other):
    assert (one.jobs, one.machines, one.plan_start, one.now_tick) == (
        other.jobs,
        other.machines,
        other.plan_start,
        other.now_tick,
    )
    assert set(one.locks) == set(other.locks)
    assert np.array_equal(one.possible, other.possible)
    assert one.routing == other.routing
    assert [lock.step for lock in sorted(one.locks)] == [lock.step for lock in sorted(other.locks)]
    assert {m: table.tolist() for m, table in forms.changeovers(one).items()} == {
        m: table.tolist() for m, table in forms.changeovers(other).items()
    }


def respelt(header, cell, rng):
    if isinstance(cell, float) and header.endswith("(h)"):
        return rng.choice([cell, f"{cell:.2f}".replace(".", ","), f"{cell * 60:.0f} min", f"{cell:.0f}:00"])
    if isinstance(cell, date):
        day = rng.choice([f"{cell:%Y-%m-%d}", f"{cell:%d %B %Y}", f"{cell:%b %d, %Y}"])
        return f"{day} {cell:%H:%M}" if isinstance(cell, datetime) else rng.choice([cell, day])
    if header == "Priority":
        return rng.choice([cell, ("High", "Medium", "Low")[cell - 1]])
    return f" {cell} " if isinstance(cell, str) and rng.random() < 0.2 else cell


def untidy(grid, rng):
    order = rng.sample(range(len(grid.headers)), len(grid.headers))
    header = [rng.choice([grid.headers[c], *WORDS.get(grid.headers[c], [])]) for c in order]
    rows = [header]
    for row in grid.rows:
        rows += [[respelt(grid.headers[c], row[c], rng) for c in order], *rng.choice([[], [], [], [[]], [header]])]
    margin = [None] * rng.randrange(3)
    return rng.choice([[], [["Week 12"], []]]) + [[*margin, *row] for row in rows]


@settings(max_examples=80)
@given(
    st.integers(0, 10**6), st.sampled_from([forms.xlsx, forms.xls, forms.ods, forms.html_page, forms.xml_2003, None])
)
def test_random_problems_in_random_forms_read_back_equal(seed, write):
    problem, rng = random_problem(seed), random.Random(seed)
    sheets = {f"Sheet{rng.random():.6f}": untidy(grid, rng) for grid in input_grids(problem)}
    sheets = dict(sorted(sheets.items()))
    dialect = rng.choice(",;\t"), rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    files = (
        {"plan": write(sheets)} if write else {name: forms.delimited(rows, *dialect) for name, rows in sheets.items()}
    )
    assert_same(problem_of(read_files(files)), problem)


@pytest.mark.parametrize("seed", range(25))
def test_a_problem_written_as_tables_reads_back_equal(seed):
    problem = with_random_locks(plan_by_due_date(random_problem(seed)), seed)
    problem = problem if problem.locks else replace(problem, now_tick=3661)
    assert_same(problem_of(read_files({"x.xlsx": tables_bytes(input_grids(problem))})), problem)


def test_the_sample_plant_reads_back_with_its_products(plant):
    again = problem_of(read_files({"x.xlsx": tables_bytes(input_grids(plant))}))
    assert_same(again, plant)
    assert [p.seconds for p in again.products] == [pytest.approx(p.seconds) for p in plant.products]


def test_cleaned_tables_need_no_answers():
    rows = [["Tilaus", "Due", *JOBS[0][2:]], ["A", "04/05/2027", *JOBS[1][2:]]]
    answers = Answers(
        {"Plan start": "2027-03-01"},
        {read(Jobs=rows).tables[0].layout: {"Job column": "Tilaus", "Date order": "day first"}},
    )
    reading = read(answers, Jobs=rows)
    grids = cleaned(reading.tables, answers)
    assert_same(problem_of(read_files({"x.xlsx": tables_bytes(grids)})), problem_of(reading))
    assert [(grid.name, len(grid.rows)) for grid in plant_only(grids)] == [("Factories", 4), ("Settings", 1)]


def test_the_sample_plant_is_saved_with_its_shifts(plant):
    reading = read_files({name: (SAMPLES / name).read_bytes() for name in ("plant_jobs.xlsx", "plant_factories.xlsx")})
    saved = [grid.as_sheet("Plant") for grid in plant_only(cleaned(reading.tables, Answers()))]
    again = read_sheets([reading.tables[0].sheet, *saved], Answers({"Plan start": str(plant.plan_start)}))
    assert_same(problem_of(again), plant)
    assert problem_of(read(Settings=START, Shifts=[["Factory", "Days (days)", "From", "To"], ["North", "Mon", 6, 14]]))


def test_jobs_that_a_replan_has_closed_or_that_have_no_date_are_exported_as_they_are():
    setups = exports.routing("Product|Stage|Setup (min)|Rate (pcs/h)", lambda setup, run: [setup, 70 / run])
    jobs = [*exports.USUAL["Jobs"], ["N3", None, "Hub", 7]]
    plant = exports.table("Factory|Stage|Machines", *([f, s, 2] for f in "AB" for s in ("Turn", "Mill", "Wash")))
    plan = plan_by_due_date(problem_of(exports.read(Jobs=jobs, Times=setups, Factories=plant)))
    problem = outcome(plan, now_tick=1800, done=["N1"], cancelled=["N2"]).problem
    assert [(job.name, job.product, job.cancelled) for job in problem.jobs[:2]] == [
        ("N1", "Axle", False),
        ("N2", "Hub", True),
    ]
    again = problem_of(read_files({"x.xlsx": tables_bytes(input_grids(problem))}))
    assert_same(again, problem)
    assert [p.for_quantity(9) for p in again.products] == [p.for_quantity(9) for p in problem.products]


def test_a_new_job_list_keeps_a_lines_name_and_no_due_date():
    def listed(*rows):
        return exports.table("Order|Line|Due|Product|Quantity", *rows)

    planned = problem_of(exports.read(Jobs=listed(["S", 1, 5, "Hub", 1], ["S", 2, 5, "Hub", 1])))
    next_day = exports.table("Setting|Value", ["Plan start", exports.START + timedelta(1)])
    uploaded = exports.sheets(Jobs=listed(["S", 2, None, "Hub", 1]), Settings=next_day, Times=None, Factories=None)
    (job,) = problem_of(read_job_list(uploaded, Answers(), Findings(), planned)).jobs
    assert (job.name, job.due_tick) == ("S/2", NEVER_DUE)


def test_a_new_job_list_is_read_with_the_plans_plant_and_time_unit(plant):
    rows = [["Job", "Due", "Product", "Quantity"], ["N", 120, "Locker", 10]]
    next_day = [START[0], ["Plan start", plant.plan_start + timedelta(1)]]
    for sheets, due in (({"a": rows}, 7200), ({"a": rows, "b": next_day}, 86_400 + 7200)):
        uploaded = [table.sheet for table in read_files({"x.xlsx": forms.xlsx(sheets)}).tables]
        listed = problem_of(read_job_list(uploaded, Answers(), Findings(), plant))
        assert (listed.jobs[0].due_tick, listed.ticks[0, 0]) == (due, 1140)


def test_a_new_job_list_with_no_times_takes_the_plans():
    uploaded = [table.sheet for table in read_files({"x.csv": b"Job,Due\nB,3\n"}).tables]
    assert hours(read_job_list(uploaded, Answers(), Findings(), problem_of(read()))) == HOURS[1:]
