import random

import pytest

from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.inputs import input_grids
from dbcea.files.tables.answers import Answers
from tests.files import forms
from tests.files.forms import problem_of, read_files
from tests.files.test_round_trips import assert_same
from tests.problems import random_problem, with_random_rules


def assert_same_rules(one, other):
    assert_same(one, other)
    assert (one.crews, one.deliveries, one.power_limits) == (other.crews, other.deliveries, other.power_limits)


@pytest.mark.parametrize("seed", range(40))
def test_rules_written_as_tables_read_back_equal(seed):
    problem = with_random_rules(random_problem(seed), seed)
    reading = read_files({"x.xlsx": tables_bytes(input_grids(problem))})
    assert_same_rules(problem_of(reading), problem)
    assert_same_rules(problem_of(read_files({"x.xlsx": tables_bytes(cleaned(reading.tables, Answers()))})), problem)


@pytest.mark.parametrize("seed", range(20))
def test_rules_are_known_by_their_columns_in_any_order_and_form(seed):
    problem, rng = with_random_rules(random_problem(seed), seed), random.Random(seed)
    sheets = {}
    for number, grid in enumerate(input_grids(problem)):
        order = rng.sample(range(len(grid.headers)), len(grid.headers))
        sheets[f"Sheet{number}"] = [[row[c] for c in order] for row in (grid.headers, *grid.rows)]
    files = {name: forms.delimited(rows, rng.choice(",;\t")) for name, rows in sheets.items()}
    files = rng.choice([files, {"plan": forms.xls(sheets)}, {"plan": forms.ods(sheets)}])
    assert_same_rules(problem_of(read_files(files)), problem)
