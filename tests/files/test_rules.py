from datetime import date, datetime, time

import pytest

from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.needs import holds_of
from dbcea.model.problem import Crew, Delivery, Hold, Need, PowerLimit
from tests.files import forms
from tests.files.forms import START, problem_of, refusal, said

H = 3600


def table(headers, *rows):
    return [headers.split("|"), *map(list, rows)]


def plant(headers="", cut=(), paint=()):
    return table("Stage|Machines" + (headers and f"|{headers}"), ["Cut", 1, *cut], ["Paint", 2, *paint])


def jobs(header, **values):
    return table(f"Job|Due|Cut|Paint|{header}", *([name, 50, 2, 1, value] for name, value in values.items()))


def sheets_of(**sheets):
    usual = {"Jobs": table("Job|Due|Cut|Paint", ["A", 50, 2, 1], ["B", 50, 3, 1]), "Factories": plant()}
    return {name.replace("_", " "): rows for name, rows in (usual | sheets).items() if rows}


def read(answers=None, **sheets):
    return forms.read_files({"p.xlsx": forms.xlsx(sheets_of(**sheets))}, answers)


def routed(headers, *rows, answers=None, **sheets):
    orders = table("Job|Due|Product|Quantity", ["A", 50, "Gate", 2], ["B", 50, "Gate", 1])
    return read(answers, **{"Jobs": orders, "Times": table(headers, *rows)} | sheets)


def cautions(reading):
    return "\n".join(reading.findings.cautions)


def by_job_and_machine(problem, by_mode):
    return problem.require_flow_shop().matrix(by_mode).clip(0)


def waits(reading):
    problem = problem_of(reading)
    return (by_job_and_machine(problem, problem.waits) / H).tolist()


def holds(reading):
    sets, index = holds_of(problem_of(reading))
    return [[dict(sets[kind]) for kind in row] for row in by_job_and_machine(reading.problem, index).tolist()]


CREWS = table("Crew|Size", ["Fitters", 3], ["Mould", 1], ["Smith, Sons", 1])
TWO = table("Factory|Stage|Machines", *([f, s, 1] for f in ("Near", "Far") for s in ("Cut", "Paint")))


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Wait after", 5, 5),
        ("Wait after (min)", 90, 1.5),
        ("Wait after", "2 days", 48),
        ("Wait after", "-", 0),
        ("Liegezeit (h)", "1,5", 1.5),
        ("Drying time (h)", 4, 4),
        ("Attente après", "1:30", 1.5),
        ("后等待", 3, 3),
    ],
)
def test_a_stages_wait(header, cell, hours):
    assert waits(read(Factories=plant(header, [cell]))) == [[hours, 0, 0]] * 2


@pytest.mark.parametrize(("cell", "can"), [("no", False), ("Nein", False), (False, False), ("yes", True), ("-", True)])
def test_pause(cell, can):
    assert [m.can_pause for m in problem_of(read(Factories=plant("Pause", [cell]))).machines] == [can, True, True]


def test_a_job_overrules_its_product_and_that_the_machine():
    rows = [None, "Gate", "Cut", 1, 3], [None, "Gate", "Paint", 1, None], ["B", None, "Cut", 4, 0]
    reading = routed("Job|Product|Stage|Time|Wait after", *rows, Factories=plant("Wait after", [9], [2]))
    assert waits(reading) == [[3, 2, 2], [0, 2, 2]]
    assert reading.problem.products[0].needs == (Need("", "Cut", "", 3 * H),)


def test_a_jobs_stage_overrules_its_products_machine():
    rows = [None, "Gate", "Paint", "M1", 1, 3], [None, "Gate", "Paint", "M2", 1, 4], ["B", None, "Paint", None, 1, 7]
    assert waits(routed("Job|Product|Stage|Machine|Time|Wait after", *rows)) == [[0, 3, 4], [0, 7, 7]]


def test_needs_may_stand_apart_from_the_times():
    needs = table("Job|Stage|Wait after|Crew", ["B", "Cut", 2, None], ["A", "Paint", None, "Mould"])
    reading = read(Times=needs, Crews=CREWS)
    assert waits(reading) == [[0, 0, 0], [2, 0, 0]]
    assert holds(reading) == [[{}, {"Mould": 1}, {"Mould": 1}], [{}, {}, {}]]


def test_steps_in_a_row_add_their_waits_and_hold_the_most_people():
    rows = ["Gate", 10, "Cut", 1, 2, "Fitters", 2], ["Gate", 20, "Cut", 1, 3, "Fitters, Mould", None]
    reading = routed("Product|Step|Stage|Time|Wait after|Crew|People", *rows, Crews=CREWS)
    assert (waits(reading)[0][0], holds(reading)[0][0]) == (5, {"Fitters": 2, "Mould": 1})
    assert "their waits are added up" in cautions(reading)


def test_a_bare_wait_beside_minutes_is_asked_about():
    given = "Product|Stage|Time (min)|Wait after", ["Gate", "Cut", 30, 6]
    assert 'cell D1: What is the unit of the numbers under "Wait after"' in refusal(routed(*given))
    assert waits(routed(*given, answers={"Unit of times": "hours"}))[0][0] == 6


def test_a_cooling_time_in_a_routing_may_keep_the_machine_so_it_is_asked_about():
    given = "Product|Stage|Time (h)|Cooling time (h)", ["Gate", "Cut", 1, 6]
    assert "wait after the operation" in refusal(routed(*given))
    reading = routed(*given, answers={"Use of Cooling time (h)": "wait after the operation"})
    assert (waits(reading)[0][0], forms.hours(reading)[0][0]) == (6, 2)


def test_a_wait_at_a_stage_that_is_skipped_is_named():
    reading = routed("Product|Stage|Time|Wait after", ["Gate", "Cut", 1, None], ["Gate", "Paint", 0, 24])
    assert "The wait after Paint is not used" in cautions(reading)


@pytest.mark.parametrize(
    ("crew", "people", "held"),
    [
        ("fitters", None, {"Fitters": 1}),
        ("Fitters", 2, {"Fitters": 2}),
        ("Fitters", 0, {}),
        ("Fitters, Mould", 1, {"Fitters": 1, "Mould": 1}),
        ("2 × Fitters + Mould", None, {"Fitters": 2, "Mould": 1}),
        ("Fitters (3); Smith, Sons", None, {"Fitters": 3, "Smith, Sons": 1}),
        ("none", None, {}),
    ],
)
def test_crews_in_a_cell(crew, people, held):
    assert holds(read(Factories=plant("Crew|People", [crew, people]), Crews=CREWS))[0] == [held, {}, {}]


def test_people_alone_are_of_the_machines_crew():
    rows = ["Gate", "Cut", 1, 2], ["Gate", "Paint", 1, 2]
    reading = routed("Product|Stage|Time|People", *rows, Factories=plant("Crew", ["Fitters"]), Crews=CREWS)
    assert holds(reading)[0] == [{"Fitters": 2}, {}, {}]
    assert '"People" is not used where no crew is named' in cautions(reading)


def test_a_crews_sizes_by_shift_and_date():
    rows = [
        ["W", 2],
        ["W", 3, "Mon-Fri", time(6), "14:00"],
        ["W", 1, "Sat"],
        ["W", 4, None, "22:00", "06:00"],
        ["W", 0, None, date(2027, 3, 2), date(2027, 3, 3)],
        ["W", 1, None, datetime(2027, 3, 5, 8), 100],
        ["W", 5, None, "08:00", "12:00", date(2027, 3, 8)],
    ]
    reading = read(Factories=plant("Crew", ["W"]), Crews=table("Crew|Size|Days|From|To|Date", *rows), Settings=START)
    assert [row[2:] for row in problem_of(reading).crews] == [
        (2, (), 0, 0),
        (3, (0, 1, 2, 3, 4), 6 * H, 14 * H),
        (1, (5,), 0, 0),
        (4, (0, 1, 2, 3, 4, 5, 6), 22 * H, 6 * H),
        (0, (), 18 * H, 66 * H),
        (1, (), 98 * H, 100 * H),
        (5, (), 170 * H, 174 * H),
    ]
    assert all(machine.calendar.always for machine in reading.problem.machines)


@pytest.mark.parametrize(
    "words",
    [
        "Mannschaften|Mannschaft|Stärke|Lieferzeiten|Ziel|Lieferzeit (Tage)|Leistungsgrenzen|Max. Leistung|Vorgänger",
        "Équipes|Équipe|Effectif|Livraison|Destination|Délai de livraison (jours)|Feuil3|Puissance max|Après",
        "Cuadrillas|Cuadrilla|Tamaño|Entregas|Destino|Plazo de entrega (días)|Hoja3|Potencia máxima|Después de",
        "Squadre|Squadra|Addetti|Consegne|Destinazione|Giorni|Foglio3|Potenza massima (kW)|Dopo",
        "班组|班组|人数|运输|目的地|运输时间 (天)|功率限制|最大功率|前置订单",
        "Sheet1|Team|Headcount|Sheet2|Ship to|Transit time (days)|Sheet3|Power limit (kW)|Depends on",
    ],
)
def test_other_words(words):
    crews, crew, size, delivery, to, days, limits, kw, after = words.split("|")
    tables = {
        crews: table(f"{crew}|{size}", ["W", 2]),
        delivery: table(f"{to}|{days}", ["Rome", 2]),
        limits: table(f"Factory|{kw}", ["Plant", 50]),
    }
    orders = table(f"Job|Due|Cut|Paint|{to}|{after}", ["A", 9, 1, 1, "rome"], ["B", 9, 1, 1, "Rome", "A"])
    problem = problem_of(read(Jobs=orders, Factories=plant(crew, ["W"]), **tables))
    assert (problem.crews, problem.power_limits) == ((Crew("Plant", "W", 2),), (PowerLimit("Plant", 50),))
    assert (problem.deliveries, problem.machines[0].holds) == ((Delivery("Plant", "Rome", 48 * H),), (Hold("W"),))
    assert [(job.after, job.destination) for job in problem.jobs] == [((), "Rome"), (("A",), "Rome")]


@pytest.mark.parametrize(
    ("names", "cell", "after"),
    [
        (["A", "B"], "a;B", ("A", "B")),
        (["A", "B"], "A\nB", ("A", "B")),
        ([1, 2], "1,2", ("1", "2")),
        (["0071", "0072"], 71, ("0071",)),
        (["Gate, left", "Gate, right"], "Gate, left, Gate, right", ("Gate, left", "Gate, right")),
        (["A", "B", "A, B"], "A, B", ("A, B",)),
        (["A", "B", "A, B"], '"A", "B"', ("A", "B")),
        (["A"], "-", ()),
    ],
)
def test_after(names, cell, after):
    rows = table("Job|Due|Cut|Paint|After", *([name, 9, 1, 1] for name in names), ["Z", 9, 1, 1, cell])
    reading = read(Jobs=rows)
    assert problem_of(reading).jobs[-1].after == after
    for grids in (input_grids(reading.problem), cleaned(reading.tables, Answers())):
        assert problem_of(read_sheets([grid.as_sheet("x") for grid in grids], Answers())).jobs == reading.problem.jobs


def test_a_closed_part_is_finished_and_an_order_stands_for_its_lines():
    rows = ["S", 1, "open"], ["S", 2, "closed"], ["S", 3, "open"], ["T", 1, "cancelled"], ["U", 1, "open", "S, T/1"]
    reading = read(Jobs=table("Due|Cut|Paint|Job|Line|Status|After", *([9, 1, 1, *row] for row in rows)))
    assert problem_of(reading).jobs[-1].after == ("S/1", "S/3")
    assert "1 closed order taken as finished: S/2" in said(reading)
    assert "they are cancelled: T/1" in cautions(reading)


def test_a_part_needs_no_due_date_and_no_destination():
    orders = table("Job|Due|Cut|Paint|After|Destination", ["A", None, 1, 1], ["B", 9, 1, 1, "A", "Rome"])
    assert cautions(read(Jobs=orders, Delivery=table("Destination|Time", ["Rome", 2]))) == ""


def test_delivery_by_destination():
    times = table("Factory|Destination|Time", ["Near", None, 1], ["Near", "Rome", 5], ["Far", None, "2 days"])
    reading = read(Jobs=jobs("Destination", A="ROME", B="Oslo", C=None), Factories=TWO, Delivery=times)
    assert (problem_of(reading).delivery / H).tolist() == [[5, 48], [1, 48], [1, 48]]
    assert 'no destination is used for "Oslo"' in cautions(reading)


def test_a_factory_with_no_delivery_time_is_named():
    reading = read(Factories=TWO, Delivery=table("Factory|Time", ["Far", 10]))
    assert "no time from Near for 2 jobs" in cautions(reading)


def test_an_answer_about_the_routings_unit_leaves_waits_and_delivery_alone():
    reading = read({"Unit of times": "minutes"}, Factories=plant("Wait after", [2]), Delivery=table("Time", [3]))
    assert (waits(reading)[0][0], reading.problem.delivery[0, 0], reading.problem.ticks[0, 0]) == (2, 3 * H, 120)


SHORT_DAYS = {"Shifts": table("Days|From|To", ["Mon-Fri", 6, 8.5]), "Settings": START}
FAULTS = [
    ({"Jobs": jobs("After", A="C", B="A", C="B")}, ["sheet Jobs, cell E", "circle", "E2", "E3", "E4"]),
    ({"Jobs": jobs("After", **{f"J{n}": f"J{(n + 1) % 9}" for n in range(9)})}, [f"(E{n})" for n in range(2, 11)]),
    ({"Jobs": jobs("After", A="A")}, ['cell E2: Job "A" comes after itself']),
    ({"Jobs": jobs("After", A=None, B="Z")}, ['cell E3: Job "B" comes after "Z"']),
    ({"Jobs": jobs("After", A=None, B="X")}, ['cell E3: Job "B" comes after "X"']),
    ({"Jobs": jobs("After", A=None, B="Ghost")}, ['cell E3: Job "B" comes after "Ghost"']),
    ({"Jobs": jobs("After", W1="W77", W2="W78", W3="W79")}, ["cell E2", "cell E3", "cell E4"]),
    ({"Jobs": jobs("After", **{"1": None, "2": None, "3": 1.2})}, ["cell E4", "semicolons"]),
    ({"Factories": plant("Crew", ["Fiters"]), "Crews": CREWS}, ["Factories, cell C2", 'Did you mean "Fitters"']),
    ({"Factories": plant("Crew|People", ["Fitters, Mould", 2]), "Crews": CREWS}, ["cell D2: It is not clear whom"]),
    ({"Factories": plant("Crew|People", ["Fitters", 0.5]), "Crews": CREWS}, ["cell D2", "count in halves"]),
    ({"Factories": plant("Wait after", [-1])}, ["Factories, cell C2", "negative"]),
    ({"Factories": plant("Pause", ["no"], ["maybe"])}, ["cell C3", "neither yes nor no"]),
    ({"Crews": table("Crew|Size", ["W", "many"])}, ["Crews, cell B2"]),
    ({"Crews": table("Crew|Size|From|To", ["W", 1, 9, 5])}, ["Crews, cell D2: The period must end after"]),
    ({"Crews": table("Crew|Size|From", ["W", 1, 9])}, ["Crews, cell C2: This needs both a From and a To"]),
    ({"Crews": table("Crew|Size|Days", ["W", 1, "Mon"])}, ["Crews, cell C2", "when does the plan start"]),
    ({"Factories": TWO, "Crews": table("Factory|Crew|Size", ["Fra", "W", 1])}, ["Crews, cell A2", 'no factory "Fra"']),
    ({"Delivery": table("Destination|Time", ["Rome", 1], ["rome", 2])}, ["Delivery, cell B3", "another time"]),
    (
        {
            "Jobs": jobs("Destination", A="Rome"),
            "Factories": TWO,
            "Delivery": table("Factory|Destination|Time", ["Near", "Rome", 1]),
        },
        ['Jobs, cell E2: Delivery has no time to "Rome" from Far'],
    ),
    ({"Power_limits": table("Max kW", [2.5])}, ["Power limits, cell A2", "draw 3 kW when they all idle"]),
    ({"Power_limits": table("Max kW", [5])}, ["Jobs, cell A2: Job A can never", "6 kW", "Power limits, cell A2"]),
    (
        {"Factories": plant("Crew|People", ["Mould", 2]), "Crews": CREWS},
        ["Jobs, cell A2: Job A can never", "needs 2 of the crew Mould", "Crews, cell B3"],
    ),
    (
        {"Factories": plant("Pause", ["no"]), **SHORT_DAYS},
        ["Jobs, cell A3: Job B can never", "takes 3 h and cannot pause", "Factories, cell C2"],
    ),
    (
        {
            "Factories": plant("Crew", [None], ["Mould"]),
            "Crews": CREWS,
            "Locked": table("Job|Stage|Machine|Start", ["A", "Paint", "M1", 9], ["B", "Paint", "M2", 9]),
        },
        ["Locked, cell D3", "the crew Mould has no room"],
    ),
    (
        {"Jobs": jobs("After", A=None, B="A"), "Locked": table("Job|Stage|Machine|Start", ["B", "Cut", "M1", 1])},
        ["Locked, cell D2", "before A can be finished"],
    ),
]


@pytest.mark.parametrize(("sheets", "words"), FAULTS)
def test_faults_name_their_cells(sheets, words):
    message = refusal(read(**sheets))
    assert message.startswith("p.xlsx, sheet ")
    assert [word for word in words if word not in message] == [], message


def test_a_destination_needs_no_time_from_a_factory_that_cannot_make_the_job():
    orders = table("Job|Due|Cut|Paint|Factory|Destination", ["A", 9, 1, 1, "Near", "Rome"])
    times = table("Factory|Destination|Time", ["Near", "Rome", 1])
    assert problem_of(read(Jobs=orders, Factories=TWO, Delivery=times)).delivery[0, 0] == H


def test_progress_that_broke_the_rules_is_a_fact():
    """B has paused where it cannot, in a shift that is too short for it, and has not waited for A."""
    settings = [*START, ["Now", datetime(2027, 3, 2, 7)]]
    progress = table("Job|Stage|Actual start|Actual end", ["B", "Cut", START[1][1], datetime(2027, 3, 2, 6, 30)])
    orders = table("Job|Due|Cut|Paint|After", ["A", 50, 2, 1], ["B", 50, 3, 1, "A"])
    sheets = SHORT_DAYS | {"Settings": settings, "Factories": plant("Pause", ["no"]), "Jobs": orders}
    problem = problem_of(read(**sheets, Progress=progress))
    assert (problem.locks, problem.machines[0].can_pause) == (((1, 0, 0),), False)
    again = problem_of(read_sheets([grid.as_sheet("x") for grid in input_grids(problem)], Answers()))
    assert (again.locks, again.jobs) == (problem.locks, problem.jobs)


@pytest.mark.parametrize(
    "cells",
    [
        [date(2027, 3, 1), None],
        ["lunch", None],
        ["Paint", "Cut"],
        ["call the customer", "see drawing"],
        [24, 48],
        ["14:00", None],
        ["yes", "no"],
        ["Easter", "Audit", "Fair"],
    ],
)
def test_a_column_after_that_names_no_jobs_stays_the_users_own(cells):
    reading = read(Jobs=jobs("After", **{f"W{n}": cell for n, cell in enumerate(cells)}))
    assert (problem_of(reading).rules, reading.problem.detail_columns) == ((), ("After",))
    assert '"After" is not used, since it does not hold ids of jobs' in cautions(reading)


def test_other_columns_from_before_the_rules_keep_having_no_meaning():
    shifts = table("Factory|Days|From|To|Crew|Size", ["Plant", "Mon-Fri", 6, 14, "Early", 5])
    factories = plant("Crew|People|Pause", ["Early", 0.5, 30], ["Early", 2, 0])
    reading = read(Jobs=jobs("Destination", A="Rome"), Factories=factories, Sheet3=shifts, Settings=START)
    reading_named = read(Jobs=jobs("Destination", A="Rome"), Factories=factories, Shifts=shifts, Settings=START)
    for problem in (problem_of(reading), problem_of(reading_named)):
        assert (problem.rules, problem.crews, problem.jobs[0].details) == ((), (), ("Rome",))
        assert problem.machines[0].calendar.week_work == 40 * H
    assert all(f'"{header}"' in cautions(reading) for header in ("Crew", "People", "Pause"))
    assert 'name it "Crews"' in cautions(reading)
    assert 'name it "Crews"' not in cautions(reading_named)


@pytest.mark.parametrize("version", [1, 2])
def test_stored_and_exported_sheets_of_earlier_formats_know_no_rules(version):
    tables = {
        "Jobs": jobs("After", A=None, B="A"),
        "Factories": [[f, *row] for f, row in zip(["Factory", "P", "P"], plant("Wait after", [3]), strict=True)],
    }
    exported = {f"Input - {name}": rows for name, rows in tables.items()}
    exported["Input - Settings"] = table("Setting|Value", ["Export format", version])
    stored = [table.sheet for table in read(**tables).tables]
    for sheet in stored:
        sheet.format = version
    for reading in (forms.read_files({"x.xlsx": forms.xlsx(exported)}), read_sheets(stored, Answers())):
        assert (problem_of(reading).rules, reading.problem.detail_columns) == ((), ("After",))
        for grids in (input_grids(reading.problem), cleaned(reading.tables, Answers())):
            again = problem_of(read_sheets([grid.as_sheet("x") for grid in grids], Answers()))
            assert (again.rules, again.jobs) == ((), reading.problem.jobs)


def test_a_crew_that_no_work_needs_is_named():
    assert '"Mould" in Plant' in cautions(read(Factories=plant("Crew", ["Fitters"]), Crews=CREWS))


def test_the_saved_plant_keeps_its_rules_but_no_jobs_needs():
    needs = table("Job|Product|Stage|Crew", [None, "Gate", "Cut", "Mould"], ["A", None, "Cut", "Fitters"])
    rules = {"Crews": CREWS, "Delivery": table("Time", [2]), "Power_limits": table("Max kW", [50]), "Needs": needs}
    reading = routed("Product|Stage|Time", ["Gate", "Cut", 1], **rules)
    saved = [grid.as_sheet("Plant") for grid in plant_only(cleaned(reading.tables, Answers()))]
    again = read_sheets([reading.tables[0].sheet, *saved], Answers())
    assert problem_of(again).rules == ("delivery times", "crews", "power limits")
    assert [job[0] for job in holds(again)] == [{"Mould": 1}] * 2


def test_destinations_that_no_job_has_are_named():
    assert "No job has a Destination" in cautions(read(Delivery=table("Destination|Time", [None, 1], ["Rome", 9])))


def test_the_load_counts_parts_that_have_no_due_date():
    rows = [row for n in range(6) for row in ([f"P{n}", None, 5, 0], [f"A{n}", 60, 0, 0.1, f"P{n}"])]
    assert read(Jobs=table("Job|Due|Cut|Paint|After", *rows)).implausible == ""
