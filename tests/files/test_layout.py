from datetime import date

import pytest
from openpyxl.styles import Font

from dbcea.files.tables.answers import Answers
from tests.files import forms
from tests.files.forms import FACTORIES, HOURS, JOBS, START, WIDE, hours, jobs_with, problem_of, read, refusal, said

HEADER, A, B = JOBS
TOP = ["Job", "Due", "Priority", "North", None, "South", None]
STAGES = [None, None, None, "Cut", "Paint", "Cut", "Paint"]
LONG = [
    ["Job", "Factory", "Stage", "Time"],
    *([job[0], *name.split(" / "), job[3 + n]] for job in (A, B) for n, name in enumerate(WIDE)),
]
BARE = [row[:3] for row in JOBS]


def merging(*ranges, sheet="Jobs"):
    return lambda book: [book[sheet].merge_cells(cells) for cells in ranges]


@pytest.mark.parametrize(
    ("rows", "prepare"),
    [
        ([["Orders for week 12"], ["Printed", date(2027, 3, 1)], [], *JOBS], merging("A1:G1")),
        ([[]] * 4 + [[None, None, *row] for row in JOBS], None),
        ([TOP, STAGES, A, B], merging("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1")),
        ([TOP, STAGES, A, B], None),
        ([["Week 12"], [None] * 3 + TOP[3:], TOP[:3] + STAGES[3:], A, B], merging("D2:E2", "F2:G2")),
        ([TOP, STAGES, A, TOP, STAGES, B], None),
        ([HEADER, [], A, [" "], [], B], lambda book: setattr(book["Jobs"]["C900"], "font", Font(bold=True))),
        (JOBS, lambda book: setattr(book["Jobs"]["XFD1048576"], "font", Font(bold=True))),
        (JOBS, lambda book: book["Jobs"].cell(1048576, 16384, " ")),
        ([HEADER, A, HEADER, B], None),
        ([HEADER, A, [], HEADER, B], None),
        ([HEADER, A, ["Subtotal", None, None, 1.5], B, ["Total", None, None, 6.5, 8]], None),
        ([HEADER, A, B, ["Total", 30, 4, 6.5, 8, 10, 12]], None),
        ([HEADER, A, B, [None, None, None, 6.5, 8, 10, 12]], None),
        ([HEADER, A, B, ["Grand total", None, None, "=SUM(D2:D3)"]], None),
        ([HEADER, A, B, [], ["Exported from the ERP on Monday"]], None),
        ([HEADER, ["Urgent"], A, B], merging("A2:G2")),
        ([row[::-1] for row in JOBS], None),
        ([[" JOB ", "due", "PRIORITY", "north/cut", "NORTH  /  Paint", "South /Cut", "South/\nPaint"], A, B], None),
    ],
)
def test_an_untidy_job_list_reads_like_a_clean_one(rows, prepare):
    reading = read(Jobs=rows, prepare=prepare)
    assert hours(reading) == HOURS
    assert [(job.name, job.due_tick, job.weight) for job in reading.problem.jobs] == [
        ("A", 36_000, 2.5),
        ("B", 72_000, 1),
    ]


def test_rows_that_are_left_out_or_hidden_are_counted():
    def hide(book):
        book["Jobs"].row_dimensions[3].hidden = True

    reading = read(Jobs=[*JOBS, ["Total", None, None, 6.5]], prepare=hide)
    assert hours(reading) == HOURS
    assert "left out 1 total row (row 4)" in said(reading)
    assert "1 hidden or filtered row included (row 3)" in said(reading)


def test_a_job_called_total_is_a_job_and_a_lone_id_is_a_fault():
    assert [job.name for job in problem_of(read(Jobs=jobs_with("Job", "A", "B", "Total", "Total Oil"))).jobs][2:] == [
        "Total",
        "Total Oil",
    ]
    assert 'cell A4: Job "C" has no times' in refusal(read(Jobs=[*JOBS, ["C"]]))


def test_three_header_rows_name_machines():
    rows = [
        ["Job", "Due", "North", None, None],
        [None, None, "Cut", "Paint", None],
        [None, None, None, "M1", "M2"],
        ["A", 9, 1, 2, 3],
    ]
    assert hours(read(Jobs=rows)) == [[1, 2, 3, None, None]]


def test_cells_merged_down_a_column():
    rows = [FACTORIES[0], FACTORIES[1], [None, "Paint", 2], FACTORIES[3], [None, "Paint", 1]]
    assert hours(read(Factories=rows, prepare=merging("A2:A3", "A4:A5", sheet="Factories"))) == HOURS


def test_sheets_have_any_name_and_order_and_unrelated_ones_are_noted():
    reading = read(
        Jobs=None, Factories=None, Zeiten=LONG, Phones=[["Name", "Phone"], ["Desk", 12]], Tabelle1=FACTORIES, Liste=BARE
    )
    assert hours(reading) == HOURS
    assert "sheet Phones is not used" in said(reading)


def test_tables_may_stand_below_one_another():
    assert hours(read(Factories=None, Jobs=[*FACTORIES, [], ["Jobs"], *JOBS])) == HOURS


def test_two_job_lists_in_one_workbook_get_a_question():
    old = jobs_with("Job", "Z")
    assert 'Give the setting "Job list" as "Jobs" or "Old"' in refusal(read(Old=old))
    assert hours(read({"Job list": "Jobs"}, Old=old)) == HOURS
    assert hours(read(Old=old, prepare=lambda book: setattr(book["Old"], "sheet_state", "hidden"))) == HOURS


@pytest.mark.parametrize("job", ["Order", "Reference", "No.", "Order no.", "Job ID"])
@pytest.mark.parametrize("due", ["Deadline", "Delivery date", "Basic finish date"])
def test_erp_words_for_a_job_list(job, due):
    problem = problem_of(read(Jobs=[[job, due, *HEADER[2:]], A, B]))
    assert [(job.name, job.due_tick) for job in problem.jobs] == [("A", 36_000), ("B", 72_000)]


@pytest.mark.parametrize(
    "words", [("Material", "Plant", "Work center", "Duration (min)"), ("Item", "Site", "Operation", "Time in minutes")]
)
def test_erp_words_for_times_per_product(words):
    times = [list(words), *(["P", *name.split(" / "), 6] for name in WIDE)]
    reading = read(
        Jobs=[["Order", "Due", words[0], "Qty"], ["A", 9, "P", 15]],
        Times=times,
        Factories=[[*words[1:3], "Machines"], *FACTORIES[1:]],
    )
    assert hours(reading) == [[1.5] * 5]


def test_a_planned_start_is_no_release_date_and_a_mass_is_no_weight():
    reading = read(Jobs=[[*HEADER, "Planned start", "Weight (kg)"], [*A, date(2027, 3, 9), 800]], Settings=START)
    assert (problem_of(reading).jobs[0].release_tick, reading.problem.jobs[0].weight) == (0, 2.5)
    assert reading.problem.detail_columns == ("Planned start", "Weight (kg)")
    assert "is a planned start, not a release date" in said(reading)


def test_rival_columns_get_a_question():
    rows = [["Job", "Delivery date", "Basic finish date", *WIDE], ["A", 9, 7, 1, 1, 1, 1]]
    assert '--set "Due column=Delivery date"' in refusal(read(Jobs=rows))
    assert problem_of(read({"Due column": "Basic finish date"}, Jobs=rows)).jobs[0].due_tick == 7 * 3600


def test_unknown_headers_are_mapped_for_their_layout():
    rows = [["Tilaus", "Eräpäivä", *HEADER[2:]], A, B]
    assert "no Jobs table" in refusal(read(Jobs=rows))
    assert "no column is recognised as Due" in refusal(read(Jobs=[["Job", "Eräpäivä", *HEADER[2:]], A, B]))
    answers = Answers(by_layout={read(Jobs=rows).tables[0].layout: {"Job column": "Tilaus", "Due column": "Eräpäivä"}})
    assert hours(read(answers, Jobs=[["Next week"], rows[0], B])) == HOURS[1:]


def test_times_long_wide_by_product_and_within_the_job_list_agree():
    assert hours(read(Jobs=BARE, Times=LONG)) == HOURS
    assert hours(read(Jobs=BARE, Times=[[row[0], *row[3:]] for row in JOBS])) == HOURS
    by_product = [["Product", *WIDE], ["P", 0.75, 1, 1.5, 2], ["Q", *B[3:]]]
    assert (
        hours(read(Jobs=[["Job", "Due", "Product", "Quantity"], ["A", 1, "P", 2], ["B", 1, "Q", 1]], Times=by_product))
        == HOURS
    )
    assert hours(read(Jobs=[[*LONG[0], "Due"], *([*row, 10] for row in LONG[1:])])) == HOURS


def test_a_list_of_operations_may_be_a_file_with_commas():
    rows = [["Job", "Due", *LONG[0][1:]], *([row[0], 10, *row[1:]] for row in LONG[1:])]
    assert hours(forms.read_files({"a.csv": forms.delimited(rows), "b.csv": forms.delimited(FACTORIES)})) == HOURS


def test_several_files_hold_the_tables_between_them():
    files = {
        "a.csv": forms.delimited(BARE),
        "b.xlsx": forms.xlsx({"x": FACTORIES}),
        "c.tsv": forms.delimited(LONG, "\t"),
    }
    assert hours(forms.read_files(files)) == HOURS


def test_zeros_skip_and_blanks_bar_and_both_are_reported():
    reading = read(Jobs=[HEADER, ["A", 1, 1, 1, 0, 3, None], ["B", 1, 1, None, 2, None, 4]])
    assert hours(reading) == [[1, 0, 0, None, None], [0, 2, 2, 0, 4]]
    assert reading.problem.possible.tolist() == [[True, False], [True, True]]
    for note in (
        "0 skips the stage (1 job: A)",
        "cannot be made in that factory (1 job: A)",
        "every factory is skipped (1 job: B)",
    ):
        assert note in said(reading)


def test_a_machines_own_time_and_power_and_a_tie():
    factories = [
        ["Factory", "Stage", "Machine", "Processing (W)", "Idle kW"],
        ["N", "Cut", "Old", 9000, 3],
        ["N", "Cut", "New", 5000, 0],
        ["S", "Cut", "X", 1000, 1],
    ]
    times = [
        ["Job", "Factory", "Stage", "Machine", "Time"],
        ["A", "N", "Cut", None, 4],
        ["A", "N", "Cut", "New", 2],
        ["A", "S", "Cut", None, 1],
    ]
    reading = read(Jobs=[["Job", "Due", "Factory"], ["A", 5, "N"]], Factories=factories, Times=times)
    assert hours(reading) == [[4, 2, 1]]
    assert [(m.name, m.processing_kw, m.idle_kw) for m in reading.problem.machines[:2]] == [
        ("Old", 9, 3),
        ("New", 5, 0),
    ]
    assert reading.problem.energy_floor == 10


def test_shifts_and_downtime_with_a_duration_column_are_no_changeovers():
    shifts = [["Factory", "Stage", "Days", "From", "To", "Hours"], ["North", "Cut", "Mon", "6:00", "14:00", 8]]
    down = [["Factory", "Stage", "From", "To", "Duration"], ["North", "Cut", 1, 2, 1]]
    calendar = problem_of(read(Settings=START, x=shifts, y=down)).machines[0].calendar
    assert (calendar.week_work, calendar.downtime) == (8 * 3600, ((3600, 7200),))


@pytest.mark.parametrize("header", ["Time per unit (min)", "Cycle time (min)", "Time (min/pc)"])
def test_a_jobs_own_time_per_unit_is_multiplied(header):
    times = [["Job", "Stage", header], ["A", "Cut", 3], ["A", "Paint", 6]]
    assert hours(read(Jobs=[["Job", "Due", "Qty"], ["A", 9, 100]], Times=times)) == [[5, 10, 10, 5, 10]]


def test_a_row_number_in_times_is_no_job():
    times = [["No.", "Product", "Stage", "Time"], [1, "P", "Cut", 1], [2, "P", "Paint", 2]]
    assert hours(read(Jobs=[["Job", "Due", "Product", "Qty"], [1, 9, "P", 2]], Times=times)) == [[2, 4, 4, 2, 4]]
