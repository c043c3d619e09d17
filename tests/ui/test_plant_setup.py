"""From an order list to a plant, and on to next week's list: what the Data page's forms do, without a browser."""

from datetime import datetime

import pytest

from dbcea.analysis.load import loads
from dbcea.files import plant_setup
from dbcea.report.overload import overload
from dbcea.runs import saved
from dbcea.runs.plant import plants, usual_plant
from dbcea.runs.workspace import Source, Workspace
from dbcea.ui.data import verdict
from tests.files import forms

MONDAY = datetime(2027, 3, 15, 6)
TWO_SHIFTS = "Two shifts, Mon–Fri 6–22"
ORDERS = [["Order", "Due date", "Item", "Quantity"], ["A", "2027-03-19", "Gate", 10], ["B", "2027-03-19", "Post", 40]]
ROUTINGS = [
    ["Item", "Operation No.", "Work center", "Setup time (min)", "Run time (min)"],
    ["Gate", 10, "Saw", 20, 3],
    ["Gate", 20, "Bend", 10, 5],
    ["Gate", 30, "Paint", 0, 6],
    ["Post", 10, "Saw", 5, 1],
    ["Post", 20, "Paint", 0, 2],
]
MINUTES = [[50, 60, 60], [45, 0, 80]]


def uploaded(work=None, **tables):
    work = work or Workspace()
    work.add_files([(f"{name}.csv", forms.delimited(rows)) for name, rows in tables.items()])
    usual_plant.recall(work)
    return work


def confirm(work, edits=(), shifts=TWO_SHIFTS):
    routes = plant_setup.routes(work.reading)
    form = plant_setup.with_usual_values(plant_setup.plant_form(routes), dict(edits))
    assert not plant_setup.plant_faults(form)
    work.put("Your plant", Source(plant_setup.plant_sheets(form, next(iter(routes)), shifts, "Your plant")))
    return work


def type_times(work, field, names, rows):
    edits = {(r, c): str(text) for r, row in enumerate(rows, 1) for c, text in enumerate(row, 1)}
    form = plant_setup.edited(plant_setup.times_form(work.reading, field, names), edits)
    name = work.free_name("Your times")
    work.put(name, Source([plant_setup.times_sheet(form, "Minutes", name)]))
    return work


def problem_of(work):
    work.assume_start(MONDAY)
    assert work.reading.findings.messages() == []
    return work.reading.problem


def minutes(work):
    problem = problem_of(work)
    return (problem.ticks[:, [stage.machines[0] for stage in problem.stages]] / 60).tolist()


@pytest.fixture
def last_week():
    work = confirm(uploaded(orders=ORDERS, routings=ROUTINGS), {(3, 1): "2", (3, 2): "7,5"})
    assert minutes(work) == MINUTES
    usual_plant.remember(work)
    return work


def test_the_plant_is_the_routings_work_centres_as_confirmed(last_week):
    machines = [(machine.stage, machine.processing_kw) for machine in problem_of(last_week).machines]
    assert machines == [("Saw", 4), ("Bend", 4), ("Paint", 7.5), ("Paint", 7.5)]


@pytest.mark.parametrize(("shifts", "hours"), list(zip(plant_setup.SHIFTS, (40, 80, 120, 168), strict=True)))
def test_each_preset_gives_its_hours_a_week(shifts, hours):
    problem = problem_of(confirm(uploaded(orders=ORDERS, routings=ROUTINGS), shifts=shifts))
    assert problem.machines[0].calendar.worked(7 * 86_400) == hours * 3600


def test_the_factories_that_the_orders_name_each_get_the_route():
    orders = [[*row, plant] for row, plant in zip(ORDERS, ("Plant", "1000", "2000"), strict=True)]
    assert problem_of(confirm(uploaded(orders=orders, routings=ROUTINGS))).factories == ("1000", "2000")


def test_a_job_list_with_time_columns_proposes_its_stages():
    work = uploaded(jobs=forms.JOBS)
    assert plant_setup.routes(work.reading) == {"North": ("Cut", "Paint"), "South": ("Cut", "Paint")}


def test_a_form_names_each_cell_that_is_wrong():
    edits = {(1, 1): "1.5", (1, 2): "lots", (2, 0): "saw", (2, 3): "1.250", (4, 1): "2"}
    form = plant_setup.with_usual_values(plant_setup.plant_form({"Plant": ["Saw", "Weld"]}), edits)
    assert plant_setup.plant_faults(form).keys() == {(1, 1), (1, 2), (2, 0), (2, 3), (4, 0)}
    times = [["Product", "Saw"], ["Gate", "Saw"], ["", "1:30"], ["Post", ""]]
    assert plant_setup.times_faults(times).keys() == {(1, 1), (2, 0)}


@pytest.mark.parametrize(
    ("field", "names", "wanted"),
    [("Product", ["Gate", "Post"], [[15, 60], [80, 0]]), ("Job", "AB", [[1.5, 6], [2, 0]])],
)
def test_typed_stages_and_times_stand_in_for_routings(field, names, wanted):
    work = confirm(uploaded(orders=ORDERS), {(1, 0): "Saw", (2, 0): "Paint"})
    assert work.reading.missing == ("Times",)
    assert minutes(type_times(work, field, names, [["1,5", 6], [2, 0]])) == wanted


def test_next_weeks_list_gets_the_plant_and_times_but_not_the_start(last_week):
    work = uploaded(new=[ORDERS[0], ["C", "2027-03-26", "Post", 10]])
    assert [question.setting for question in work.reading.findings.questions] == ["Plan start"]
    assert minutes(work) == [[15, 0, 20]]
    assert problem_of(work).machines == problem_of(last_week).machines


def test_next_weeks_list_replaces_a_planned_one_in_the_same_tab(last_week):
    last_week.run_id = "planned"
    assert minutes(uploaded(last_week, new=[ORDERS[0], ["C", "2027-03-26", "Post", 10]])) == [[15, 0, 20]]


def test_new_routings_replace_the_remembered_times_and_bring_their_work_centre(last_week):
    routings = [*ROUTINGS[:3], ["Gate", 25, "Drill", 0, 1], *ROUTINGS[3:]]
    work = uploaded(uploaded(orders=ORDERS), routings=routings)
    table = next(table for table in work.reading.tables if table.kind == "Factories")
    assert plant_setup.lacking_stages(table, work.reading.proposal) == ["Drill"]
    work.replace_sheet(*work.holder(table.sheet), plant_setup.with_stages(table, work.reading.proposal))
    assert minutes(work) == [[50, 60, 10, 60], [45, 0, 0, 80]]


def test_a_new_products_times_join_the_remembered_ones(last_week):
    work = uploaded(orders=[*ORDERS, ["C", "2027-03-19", "Rail", 2]])
    assert plant_setup.new_products(work.reading) == ["Rail"]
    assert minutes(type_times(work, "Product", ["Rail"], [[1, 0, 3]])) == [*MINUTES, [2, 0, 6]]


def test_a_plant_is_not_taken_if_it_does_not_fit_or_was_removed(last_week):
    assert "Factories" in uploaded(orders=[ORDERS[0], ["C", "2027-03-26", "Cake", 10]]).reading.missing
    work = uploaded(orders=ORDERS)
    work.remove("Plant Saw, Bend, Paint (last used)")
    usual_plant.recall(work)
    assert "Factories" in work.reading.missing


def test_a_sample_is_not_remembered():
    work = Workspace()
    work.add_files([("sample.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Plant": forms.FACTORIES}))], borrowed=True)
    assert problem_of(work)
    usual_plant.remember(work)
    assert plants.names() == []


def test_an_assumed_start_gives_way_to_that_of_a_later_file(last_week):
    assert problem_of(
        uploaded(last_week, settings=[["Setting", "Value"], ["Plan start", "2027-03-16 08:00"]])
    ).plan_start == datetime(2027, 3, 16, 8)


@pytest.mark.parametrize(
    ("start", "doubt"), [(datetime(2026, 12, 1), "nothing is due for 109 days"), (datetime(2027, 4, 1), "overdue")]
)
def test_a_start_far_from_the_due_dates_is_doubted(last_week, start, doubt):
    assert verdict.far_start(problem_of(last_week)) is None
    last_week.answer("Plan start", str(start))
    text, mend = verdict.far_start(problem_of(last_week))
    assert doubt in text
    assert mend.value == "2027-03-15 06:00"


def test_the_mend_of_an_absurd_load_holds_next_week_and_can_be_taken_back():
    bare = [["Item", "Work center", "Run time"], ["Gate", "Saw", 30], ["Post", "Saw", 45]]
    work = confirm(uploaded(orders=ORDERS, routings=bare))
    assert "2,100 h needed" in overload(problem_of(work), loads(problem_of(work)))
    work.mend(work.reading.findings.mends[work.reading.implausible])
    work.take_back(work.mended)
    assert saved.remembered() == {}
    work.mend(work.reading.findings.mends[work.reading.implausible])
    assert (minutes(work), overload(problem_of(work), loads(problem_of(work)))) == ([[300], [1800]], "")
    usual_plant.remember(work)
    assert minutes(uploaded(orders=ORDERS)) == [[300], [1800]]
