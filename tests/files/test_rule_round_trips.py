import random
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import openpyxl
import pytest

from dbcea import read_problem, write_excel
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.result import Result
from dbcea.files.export import views
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.grid import Grid
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.reader import open_paths
from dbcea.files.tables.answers import Answers
from dbcea.model.problem import Job
from dbcea.planning.new_orders import order_of
from tests.conftest import SAMPLES
from tests.files import forms
from tests.files.forms import problem_of, read_files
from tests.files.test_round_trips import assert_same
from tests.problems import random_problem, with_random_rules


def assert_same_rules(one, other):
    assert_same(one, other)
    assert (one.crews, one.deliveries, one.power_limits) == (other.crews, other.deliveries, other.power_limits)


@pytest.mark.parametrize("seed", range(20))
def test_rules_written_as_tables_read_back_equal(seed):
    problem = with_random_rules(random_problem(seed), seed)
    reading = read_files({"x.xlsx": tables_bytes(input_grids(problem))})
    assert_same_rules(problem_of(reading), problem)
    assert_same_rules(problem_of(read_files({"x.xlsx": tables_bytes(cleaned(reading.tables, Answers()))})), problem)


@pytest.mark.parametrize("seed", range(12))
def test_rules_are_known_by_their_columns_in_any_order_and_form(seed):
    problem, rng = with_random_rules(random_problem(seed), seed), random.Random(seed)
    sheets = {}
    for number, grid in enumerate(input_grids(problem)):
        order = rng.sample(range(len(grid.headers)), len(grid.headers))
        sheets[f"Sheet{number}"] = [[row[c] for c in order] for row in (grid.headers, *grid.rows)]
    files = {name: forms.delimited(rows, rng.choice(",;\t")) for name, rows in sheets.items()}
    files = rng.choice([files, {"plan": forms.xls(sheets)}, {"plan": forms.ods(sheets)}])
    assert_same_rules(problem_of(read_files(files)), problem)


@pytest.fixture(scope="module")
def works():
    return read_problem(SAMPLES / "trailer_works.xlsx")


def listed(planned, headers, *rows):
    sheets = [Grid("Jobs", headers.split("|"), rows).as_sheet("new.csv")]
    return read_job_list(sheets, Answers(), Findings(), planned)


def test_the_sample_reads_back_with_its_products_needs(works):
    again = problem_of(read_files({"x.xlsx": tables_bytes(input_grids(works))}))
    assert_same_rules(again, works)
    assert [p.needs for p in again.products] == [p.needs for p in works.products]


def test_a_job_may_do_without_its_products_needs(works):
    problem = replace(works, jobs=tuple(replace(job, needs=()) for job in works.jobs))
    again = problem_of(read_files({"x.xlsx": tables_bytes(input_grids(problem))}))
    assert again.demands.sets == problem.demands.sets != works.demands.sets
    assert np.array_equal(again.demands.kind, problem.demands.kind)


def test_a_new_job_takes_its_products_needs_and_may_come_after_the_plans_jobs(works):
    product = next(product for product in works.products if product.needs)
    row = "N", "9 days", product.name, 2, "T201-C", "south"
    reading = listed(works, "Job|Due|Product|Quantity|After|Destination", row)
    (job,) = problem_of(reading).jobs
    assert (job.needs, job.destination) == (product.needs, "South")
    assert reading.planned_parts == {"N": ("T201-C",)}
    order = order_of(works, Job("Q", 0), works.products.index(product), 2)
    assert order.job.needs == product.needs


def test_a_list_with_no_such_columns_leaves_parts_and_destinations_as_planned(works):
    rows = [(job.name, "9 days", job.product, job.quantity) for job in works.jobs[:3]]
    job = problem_of(listed(works, "Job|Due|Product|Quantity", *rows)).jobs[2]
    assert (job.after, job.destination) == (("T201-C", "T201-B"), works.jobs[2].destination)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("N", 9, "Chassis", 2, "Mars"), 'cell E2: Delivery has no time to "Mars"'),
        (("N", 9, "Chassis", 500, "North"), "cell A2: Job N can never be made"),
    ],
)
def test_a_new_job_is_judged_by_the_plans_rules(works, row, words):
    assert words in forms.refusal(listed(works, "Job|Due|Product|Quantity|Destination", row))


def test_the_whole_workbook_serves_as_a_job_list(works):
    sheets = open_paths([SAMPLES / "trailer_works.xlsx"], Answers(), Findings())
    assert problem_of(read_job_list(sheets, Answers(), Findings(), works)).jobs == works.jobs


def test_the_export_shows_the_rules_that_are_in_use_and_no_others(works, plant):
    plan = plan_by_due_date(works)
    grid = views.jobs(plan)
    row = dict(zip(grid.headers, grid.rows[2], strict=True))
    road = {("York", "North"): 3, ("York", "South"): 20, ("Exeter", "North"): 24, ("Exeter", "South"): 4}
    assert row["Arrival"] - row["Finish"] == timedelta(hours=road[row["Factory"], row["Destination"]])
    assert row["After"] == "T201-C, T201-B"
    grid = views.operations(plan)
    assert grid.headers[-4:] == ["Crew", "People", "Wait after (h)", "Operation"]
    assert {(row[1], *row[-4:-1]) for row in grid.rows} == {
        ("Cutting", None, None, None),
        ("Welding", "Welders", 1, None),
        ("Painting", None, None, 6),
        ("Assembly", "Fitters", 1, None),
        ("Assembly", "Fitters", 2, None),
    }
    plain = plan_by_due_date(plant)
    grids = [views.jobs(plain), views.operations(plain), *input_grids(plant)]
    words = " ".join(word for grid in grids for word in (grid.name, *grid.headers))
    assert not re.search("Arrival|After|Destination|Crew|People|Wait|Pause|Delivery|Power|Needs", words)


def test_a_dispatch_list_with_crews_is_read_back_as_progress(works, tmp_path):
    plan = plan_by_due_date(works)
    write_excel(Result((plan,), "rule", 0, 0, 0), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheet = book["Dispatch York"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("Done") + 1, "50%")
    book.save(tmp_path / "plan.xlsx")
    problem = read_problem(tmp_path / "plan.xlsx", settings={"Now": "2027-04-05 06:30"})
    assert [problem.jobs[lock.job].name for lock in problem.locks] == [sheet["D2"].value]
    assert problem.rules == works.rules
