from dbcea.files.editing import Region
from dbcea.runs.workspace import Workspace
from tests.files import forms
from tests.files.forms import FACTORIES, HOURS, JOBS, START, hours


def loaded(jobs):
    work = Workspace()
    work.add_files([("in.xlsx", forms.xlsx({"Jobs": jobs, "Plant": FACTORIES}))])
    return work


def editor(work):
    """It goes on from one reading, as a page does while quick edits arrive."""
    table = work.reading.tables[0]
    region, holder = Region.of(table, work.reading.tables), work.holder(table.sheet)
    return region, lambda edits: work.edit(*holder, region, edits)


def test_edits_change_only_their_cells_and_push_the_next_table_down():
    work = loaded([*JOBS, [], ["Our settings"], *START])
    region, edit = editor(work)
    release = next(column for column, header in region.columns.items() if header == "Release")
    edit({(2, 3): "2,5", (2, release): "4", (4, 0): "007", (4, 1): "2027-03-02"})
    edit({(3, column): "" for column in region.columns} | {(4, 3): "1.25", (4, 4): "30 min"})
    edit({(5, 0): "C", (5, 1): "9", (5, 3): "1", (5, 4): "2"})
    assert hours(work.reading) == [[2.5, *HOURS[0][1:]], [1.25, 0.5, 0.5, None, None], [1, 2, 2, None, None]]
    assert [(job.name, job.release_tick) for job in work.reading.problem.jobs] == [("A", 14_400), ("007", 0), ("C", 0)]
    assert work.reading.problem.plan_start == START[1][1]


def test_a_new_column_keeps_its_place_and_the_answers_about_its_table():
    work = loaded([["Zettel", *JOBS[0][1:]], *JOBS[1:]])
    work.set_layout_answers(work.reading.tables[0].layout, {"Job column": "Zettel"})
    region, edit = editor(work)
    family = next(column for column, header in region.columns.items() if header == "Family")
    edit({(2, family): "red"})
    assert editor(work)[0].columns == region.columns
    assert [job.family for job in work.reading.problem.jobs] == ["red", ""]


def test_a_pasted_number_that_may_be_over_a_thousand_is_asked_about():
    work = loaded([["Job", "Due", *forms.WIDE], ["A", 9, 1, 1.5, 1, 1]])
    edit = editor(work)[1]
    edit({(2, 3): "1.250"})
    assert hours(work.reading)[0][1] == 1.25
    edit({(2, 2): "1.250"})
    assert [question.setting for question in work.reading.findings.questions] == ["Decimal mark"]
