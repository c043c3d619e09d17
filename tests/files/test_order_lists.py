"""What is still to be made, by when, and how urgently."""

from datetime import date, datetime, time, timedelta

import pytest

from dbcea.files.tables.answers import Answers
from dbcea.model.problem import NEVER_DUE
from tests.files.exports import (
    ORDERS,
    RUN_ONLY,
    START,
    THU,
    WED,
    cautions,
    dues,
    minutes,
    names,
    only_message,
    orders,
    read,
    routing,
    table,
)
from tests.files.forms import problem_of, said

JOBS = "Job|Due|Product|Quantity"
END_OF_WEEK_19 = datetime(2027, 5, 17)


def due(header, *cells, answers=None):
    return read(
        answers,
        Jobs=table(f"Job|{header}|Product|Quantity", *([f"N{n}", cell, "Hub", 1] for n, cell in enumerate(cells))),
    )


def mended(reading, **changed):
    (mend,) = reading.findings.mends.values()
    return read(Answers().with_answer(mend.setting, mend.value, mend.layout), **changed)


@pytest.mark.parametrize(
    ("header", "still_open", "closed"),
    [
        ("Status", "Firm Planned", "Finished"),
        ("State", "Confirmed", "To Close"),
        ("Status", "Not Started", "Completed"),
        ("Status", "Work Order : In Process", "Work Order : Built"),
        ("Order status", "Partially delivered", "90 - Closed"),
        ("System Status", "REL PCNF PDLV", "REL CNF DLV PRC"),
        ("Systemstatus", "FREI TRÜC", "TABG RÜCK"),
        ("Statut", "Non soldé", "Annulée"),
        ("Estado", "En curso", "Terminada"),
        ("Stato", "Parzialmente evaso", "Evaso"),
        ("订单状态", "未完成", "已结案"),
        ("Completed", False, True),
        ("Erledigt", None, "x"),
    ],
)
def test_closed_orders_are_left_out_and_counted(header, still_open, closed):
    jobs = table(f"{JOBS}|{header}", [*ORDERS[0], still_open], ["N2", "no date", "Unknown", 0, closed])
    reading = read(Jobs=jobs)
    assert (names(reading), reading.problem.detail_columns) == (["N1"], (header,))
    assert "left out 1 closed order" in cautions(reading)


def test_a_status_that_is_unknown_or_on_hold_is_planned_with_a_way_out():
    for word in ("Kaputt", "On hold"):
        jobs = orders(f"{JOBS}|Status", ["Open"], [word])
        reading = read(Jobs=jobs)
        assert names(reading) == ["N1", "N2"]
        assert names(mended(reading, Jobs=jobs)) == ["N1"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", ["Gold", "Silver"]),
        ("Remaining", [900, 400]),
        ("Done", [0.4, 0.5]),
        ("Line", [1, 2]),
        ("Due time", ["soon", "late"]),
        ("Location", ["A1", "B2"]),
    ],
)
def test_a_column_whose_values_do_not_fit_its_header_is_only_named(header, cells):
    reading = read(Jobs=orders(f"{JOBS}|{header}", *([cell] for cell in cells)))
    assert (names(reading), minutes(reading), reading.problem.detail_columns) == (["N1", "N2"], RUN_ONLY, (header,))
    assert f'"{header}"' in said(reading)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Open Qty", [5, 0]),
        ("Restmenge", ["5 ST", -2]),
        ("Manufactured Qty", [15, 50]),
        ("Qté livrée", [15, 52]),
        ("未交数量", [5, 0]),
    ],
)
def test_only_what_remains_is_made(header, cells):
    reading = read(Jobs=orders(f"{JOBS}|{header}", *([cell] for cell in cells)))
    assert minutes(reading) == [{"Turn": 30, "Mill": 15, "Wash": 2.5}]
    assert reading.problem.jobs[0].quantity == 5


def test_the_own_times_of_a_job_that_is_partly_made_are_a_question():
    jobs = table("Job|Due|Quantity|Remaining|Turn (min)", ["N1", WED, 20, 5, 100])
    assert "partly made" in only_message(read(Jobs=jobs, Times=None))
    assert minutes(read({"Job times are for": "the whole quantity"}, Jobs=jobs, Times=None)) == [{"Turn": 25}]
    assert minutes(read({"Job times are for": "what remains"}, Jobs=jobs, Times=None)) == [{"Turn": 100}]


def test_times_per_piece_with_no_quantity_are_a_question():
    jobs = orders("Job|Due|Product|Määrä")
    assert '"Quantity column" as "Määrä" or "none"' in only_message(read(Jobs=jobs))
    assert minutes(read({"Quantity column": "Määrä"}, Jobs=jobs)) == RUN_ONLY
    assert minutes(read({"Quantity column": "none"}, Jobs=jobs))[1] == {"Turn": 4, "Wash": 1.5}


def test_order_and_line_together_are_the_job():
    rows = [["S1", 10, WED, "Axle", 20], ["S1", 20, THU, "Hub", 50]]
    for headers in (
        "Order|Line|Due|Product|Qty",
        "Sales Document|Item|Delivery Date|Material|Order Quantity",
        "Auftrag|Pos.|Termin|Artikel|Menge",
    ):
        reading = read(Jobs=table(headers, *rows))
        assert (names(reading), minutes(reading)) == (["S1/10", "S1/20"], RUN_ONLY)
    reading = read(Jobs=table("Order|Line|Due|Product|Qty", rows[0], [None, 20, None, "Hub", 50]))
    assert (names(reading), dues(reading)) == (["S1/10", "S1/20"], [datetime(2027, 5, 6)] * 2)


def test_a_closed_order_stays_for_what_is_locked():
    locked = table("Job|Factory|Stage|Machine|Start", ["N2", "Works", "Turn", "M1", START])
    reading = read(Jobs=orders(f"{JOBS}|Status", ["Open"], ["Cancelled"]), Locked=locked)
    assert (minutes(reading)[1], [job.cancelled for job in reading.problem.jobs]) == ({"Turn": 200}, [False, True])


@pytest.mark.parametrize(
    ("headers", "clock"),
    [
        ("Due date|Due time", time(14, 30)),
        ("Liefertermin|Uhrzeit", "14:30"),
        ("Basic finish date|Basic finish time", "143000"),
        ("Date de livraison|Heure", "14h30"),
    ],
)
def test_a_date_and_its_time_of_day_in_two_columns(headers, clock):
    clock = timedelta(hours=14.5) if isinstance(clock, time) else clock
    jobs = table(f"Job|{headers}|Product|Quantity", ["N1", WED, clock, "Hub", 1], ["N2", THU, None, "Hub", 1])
    assert dues(read(Jobs=jobs)) == [datetime(2027, 5, 5, 14, 30), datetime(2027, 5, 7)]


def test_a_column_of_midnights_is_no_time_of_day():
    assert dues(read(Jobs=orders(f"{JOBS}|Due time", ["00:00:00"], ["00:00:00"])))[0] == datetime(2027, 5, 6)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("Due", text)
            for text in (
                "2027-W19",
                "2027W19",
                "KW 19",
                "KW19/27",
                "19. KW 2027",
                "Week 19, 2027",
                "S19-2027",
                "Semana 19",
                "2027年第19周",
            )
        ),
        *(("Lieferwoche", cell) for cell in (19, 19.2027, "19/2027", 202719, "2027-19")),
        ("Due week", 19),
        ("Termin (KW)", 19),
    ],
)
def test_a_week_means_the_end_of_its_sunday(header, cell):
    assert dues(due(header, cell)) == [END_OF_WEEK_19]


def test_weeks_after_the_start_stay_so():
    assert dues(due("Due (weeks)", 19)) == [START + timedelta(weeks=19)]
    assert dues(due("Due", "2 weeks")) == [START + timedelta(weeks=2)]
    assert "is no calendar week" in only_message(due("Due", "2027-W53"))


@pytest.mark.parametrize("cell", [270516, "160527", 51627, 16052027, "05162027"])
def test_a_packed_date_is_read_in_the_one_order_that_is_near(cell):
    assert dues(due("Due date", cell)) == [END_OF_WEEK_19]


def test_a_number_that_is_no_plain_date_is_asked_about():
    assert "2027-05-28 (year first) or 2028-05-27 (day first)" in only_message(due("Due", 270528))
    assert dues(due("Due", 270528, answers={"Digit order": "year first"})) == [datetime(2027, 5, 29)]
    assert '"6.2027" a calendar week, a month' in only_message(due("Due", 6.2027))
    assert dues(due("Due", 6.2027, answers={"Periods": "months"})) == [datetime(2027, 7, 1)]
    assert '"127136" is no date' in only_message(due("Due date", 127136))
    assert "counts hours after the plan's start" in cautions(due("Due date", 48))


@pytest.mark.parametrize(
    "cell", [None, "00.00.0000", "0000-00-00", "00000000", "-", date(9999, 12, 31), "31.12.9999", date(1899, 12, 30)]
)
def test_a_job_with_no_due_date_is_never_late(cell):
    reading = due("Due", WED, cell)
    assert problem_of(reading).jobs[1].due_tick == NEVER_DUE
    assert "1 job with no due date can never be late: N1" in cautions(reading)


@pytest.mark.parametrize(
    ("words", "weights"),
    [
        (("Urgent", "Normal", "Not urgent"), [2.5, 1.5, 1]),
        (("Haute", "Moyenne", "Basse"), [2.5, 1.5, 1]),
        (("alta", "media", "baja"), [2.5, 1.5, 1]),
        (("紧急", "普通", "低"), [2.5, 1.5, 1]),
        (("Urgent", "High", "Medium", "Low"), [2.5, 2, 1.5, 1]),
    ],
)
def test_priorities_in_words(words, weights):
    jobs = table(f"{JOBS}|Priority", *([word, WED, "Hub", 1, word] for word in words))
    assert [job.weight for job in problem_of(read(Jobs=jobs)).jobs] == weights


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Weight|Unit", [12, "KG"]),
        ("Weight|Volume|Weight UoM", [12, 3, "lb"]),
        ("Weight", ["12 kg"]),
        ("Weight [t]", [12]),
    ],
)
def test_a_mass_is_no_priority(headers, cells):
    assert [job.weight for job in problem_of(read(Jobs=orders(f"{JOBS}|{headers}", cells, cells))).jobs] == [1, 1]


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [
        ("Date|From|To", [WED, timedelta(hours=8), "12:00"], (50, 54)),
        ("Date|Start time|End time", [WED, "22:00", "02:00"], (64, 68)),
        ("Start date|Start time|End date|End time", [WED, "08:00", THU, "00:00"], (50, 66)),
        ("Arbeitsplatz|Datum|Von|Bis|Grund", ["Turn", "05.05.2027", "8:00", "12:00", "Wartung"], (50, 54)),
        ("Date", [WED], (42, 66)),
    ],
)
def test_downtime_by_date_and_times_of_day(headers, cells, hours):
    machine = problem_of(read(Downtime=table(headers, cells))).machines[0]
    assert machine.calendar.downtime == ((hours[0] * 3600, hours[1] * 3600),)


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        (["Mo-Fr"], 5),
        (["Montag bis Donnerstag", "Sa"], 5),
        (["du lundi au vendredi"], 5),
        (["L-V", "D"], 6),
        (["Lu-Mi", "Do"], 4),
        (["lun, mer e gio"], 3),
        (["周一至周六"], 6),
        (["täglich"], 7),
    ],
)
def test_days_of_the_week_in_other_languages(texts, days):
    shifts = table("Days|From|To", *([text, "6:00", "14:00"] for text in texts))
    assert problem_of(read(Shifts=shifts)).machines[0].calendar.week_work == days * 8 * 3600


def test_a_capacity_counts_machines_only_while_it_is_small():
    def plant(capacity):
        return read(Factories=table("Work center|Capacity", *([stage, capacity] for stage in ("Turn", "Mill", "Wash"))))

    assert len(problem_of(plant(2)).machines) == 6
    assert 'Is "Capacity" the number of machines?' in only_message(plant(16))


MANY = table(JOBS, *([f"N{n}", THU, "Axle", 40] for n in range(10)))


@pytest.mark.parametrize(
    ("settings", "times", "cause"),
    [
        ([], routing("Product|Stage|Time", lambda s, r: [r]), "are read as hours, but are probably minutes"),
        (
            [["Time unit", "s"]],
            routing("Product|Stage|Time", lambda s, r: [r]),
            "are read as seconds, but are probably minutes",
        ),
        (
            [],
            routing("Product|Stage|Time (min)", lambda s, r: [r * 40]),
            "are read as per piece, but are probably per order",
        ),
    ],
)
def test_an_absurd_load_is_a_caution_with_its_mend(settings, times, cause):
    changed = {"Jobs": MANY, "Times": times, "Settings": table("Setting|Value", ["Plan start", START], *settings)}
    reading = read(**changed)
    assert reading.problem
    assert cause in reading.implausible
    again = mended(reading, **changed)
    assert (minutes(again)[0]["Turn"], again.implausible) == (240, "")


def test_a_sound_input_has_no_caution_and_a_stale_start_has_one():
    assert cautions(read(Jobs=MANY)) == ""
    assert "Every job is due before the plan starts" in read({"Plan start": "2028-05-01"}).implausible
