import io
import random
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dbcea import NoScheduleError, solve
from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import point_of
from dbcea.files import limits
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.inputs import input_grids
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from tests.files import forms
from tests.files.forms import FACTORIES, JOBS, read, read_files, refusal
from tests.files.test_containers import zipped
from tests.problems import random_problem

ENTITIES = '<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><Workbook>&b;</Workbook>'
ODD = [
    "",
    " ",
    "0",
    "-1",
    "1e300",
    "1e-300",
    "nan",
    "inf",
    "9999-12-31",
    "0001-01-01",
    "#N/A",
    "=1+1",
    "*",
    "1,234",
    "1:99",
]
ODD += [
    "Total",
    "Job",
    "Mon",
    "٣",
    "²",
    "x" * 300,
    "800000",
    "99999999999999999999",
    "F1",
    "S2",
    "M9",
    "J1",
    "2126-01-01",
    0.5,
    1e18,
]


def parts_of(data):
    package = zipfile.ZipFile(io.BytesIO(data))
    return {name: package.read(name) for name in package.namelist()}


def with_sheet_xml(xml):
    return zipped(parts_of(forms.xlsx({"Jobs": JOBS})) | {"xl/worksheets/sheet1.xml": xml})


OVERSIZED = [
    (lambda: b"Job,Due\n" + b"A,1\n" * 1_000_000, "400,000 filled rows"),
    (lambda: with_sheet_xml(b" " * (130 << 20)), "120 MB when unpacked"),
    (lambda: with_sheet_xml(b"<c><v>1</v></c>" * 2_600_000), "2,500,000 filled cells"),
    (lambda: with_sheet_xml(ENTITIES), "XML entities"),
    (lambda: ENTITIES.encode(), "XML entities"),
    (lambda: b"x" * (51 << 20), "50 MB a file"),
    (lambda: forms.delimited(forms.jobs_with("Job", *range(10_001))), "10,000 jobs"),
]


@pytest.mark.parametrize(("make", "limit"), OVERSIZED, ids=range(len(OVERSIZED)))
def test_oversized_input_is_refused_by_its_limit(make, limit):
    assert limit in refusal(read_files({"big": make()}))


def test_a_plant_past_the_limits_is_refused():
    assert "100 machines a stage" in refusal(read(Factories=[*FACTORIES, ["South", "Pack", 1e9]]))
    assert "50 factories" in refusal(read(Factories=[*FACTORIES, *([f"F{n}", "Cut", 1] for n in range(60))]))


def test_an_export_may_hold_more_cells_than_other_files(monkeypatch, plant, plant_result):
    data = workbook_bytes(Choice(plan := plant_result.pick(), [point_of(plan)], 0))
    filled = sum(len(row.cells) for sheet in open_sheets("x", data, Findings()) for row in sheet.rows)
    monkeypatch.setattr(limits, "MAX_CELLS", filled // 2)
    assert read_files({"plan.xlsx": data}).problem.jobs == plant.jobs
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MAX_UNPACKED_MB", sum(map(len, parts_of(data).values())) / 2**21)
        assert read_files({"plan.xlsx": data}).problem.jobs == plant.jobs
    monkeypatch.setattr(limits, "EXPORT_ALLOWANCE", 1)
    assert "filled cells" in refusal(read_files({"plan.xlsx": data}))


def tables(seed):
    return {
        grid.name: [list(grid.headers), *map(list, grid.rows)] for grid in input_grids(random_problem(seed, num_jobs=4))
    }


def assert_a_problem_or_a_refusal(files):
    reading = read_files(files)
    assert (reading.problem is None) == bool(reading.findings.messages())
    if reading.problem:
        try:
            plan = solve(reading.problem, evaluations=300, workers=1).pick()
        except NoScheduleError:
            return
        assert workbook_bytes(Choice(plan, [point_of(plan)], 0))


@settings(max_examples=250)
@given(st.integers(0, 10**9))
def test_odd_cells_give_a_problem_or_a_refusal(seed):
    rng, sheets = random.Random(seed), tables(seed % 50)
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rng.choice(list(sheets.values())))
        row[rng.randrange(len(row))] = rng.choice(ODD)
    assert_a_problem_or_a_refusal({name: forms.delimited(rows, ";") for name, rows in sheets.items()})


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 20])] = rng.choice(
            [b"", b"9", b"999999999", b"<", b'"', b"-", bytes([rng.randrange(256)])]
        )
    return bytes(data)


@settings(max_examples=250)
@given(
    st.integers(0, 10**9), st.sampled_from([forms.xlsx, forms.xls, forms.ods, forms.html_page, forms.xml_2003, None])
)
def test_damaged_bytes_give_a_problem_or_a_refusal(seed, write):
    rng = random.Random(seed)
    data = write(tables(seed % 50)) if write else b"2 2 1\n1 2\n1\n3 4\n5 6\n1 3\n10 20\n"
    if data.startswith(b"PK") and rng.random() < 0.8:
        parts = parts_of(data)
        name = rng.choice(
            [
                name
                for name in parts
                if name.endswith(".xml") and ("sheet" in name or "content" in name or "xl/s" in name)
            ]
        )
        data = zipped(parts | {name: damaged(parts[name], rng)})
    else:
        data = damaged(data, rng)
    assert_a_problem_or_a_refusal({"x": data})
