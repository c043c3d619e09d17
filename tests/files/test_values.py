from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.files import forms
from tests.files.forms import FACTORIES, START, WIDE, Formatted, hours, jobs_with, problem_of, read, refusal, said

END_OF_MARCH = datetime(2027, 4, 1)


def dues(reading):
    problem = problem_of(reading)
    return [problem.date(job.due_tick) for job in problem.jobs]


@pytest.mark.parametrize("write", [forms.xlsx, forms.xls])
def test_ids_stay_as_seen(write):
    ids = [
        "0071",
        Formatted(72, "0000"),
        "NA",
        4500012,
        4500013.0,
        "Größe",
        "订单",
        Formatted(5, '"J-"000'),
        "null",
        "1e5",
    ]
    problem = problem_of(forms.read_files({"x": write({"a": jobs_with("Job", *ids), "b": FACTORIES})}))
    assert [job.name for job in problem.jobs] == [
        "0071",
        "0072",
        "NA",
        "4500012",
        "4500013",
        "Größe",
        "订单",
        "J-005",
        "null",
        "1e5",
    ]


def test_an_id_matches_across_sheets_despite_spaces_and_type():
    pairs = [("0071", 71), (4500012, "4500012 "), ("A\u00a01", " A 1"), ("é", "e\u0301"), (9, "9.0")]
    times = [
        ["Job", "Factory", "Stage", "Time"],
        *([other, "north ", "Cut", n] for n, (_, other) in enumerate(pairs, 1)),
    ]
    assert [row[0] for row in hours(read(Jobs=[["Job", "Due"], *([own, 1] for own, _ in pairs)], Times=times))] == [
        1,
        2,
        3,
        4,
        5,
    ]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[
            (text, 1.5)
            for text in ("1,5", "1.5", " 1.50 ", "90 min", "1:30", "01:30:00", "1h 30m", "1h30", "1,5 h", "１．５")
        ],
        *[(text, 1234.5) for text in ("1.234,5", "1,234.5", "1 234,5", "1\u202f234,5", "1'234.5")],
        ("0,125", 0.125),
        ("2 days", 48),
        ("36:15", 36.25),
        (time(1, 30), 1.5),
        (timedelta(hours=36, minutes=15), 36.25),
        (Formatted(1.5, "h:mm"), 36),
        (Formatted(90, '0 "min"'), 1.5),
        (Formatted(1234.5, "#,##0.00"), 1234.5),
    ],
    ids=str,
)
def test_a_time_in_any_spelling(cell, expected):
    assert hours(read(Jobs=jobs_with(WIDE[0], cell)))[0][0] == expected


def test_a_unit_in_the_cell_beats_the_header_which_beats_the_setting():
    rows = [
        ["Job", "Due", "North / Cut (s)", "North / Paint", "South / Cut [h]", "South / Paint (s)"],
        ["A", 90, 1800, 30, 2, "1 h"],
    ]
    reading = read(Jobs=rows, Settings=[["Setting", "Value"], ["Time unit", "Minutes"]])
    assert (hours(reading), reading.problem.jobs[0].due_tick) == ([[0.5, 0.5, 0.5, 2, 1]], 5400)


def test_1_234_is_settled_by_other_numbers_or_else_by_a_question():
    assert hours(read(Jobs=jobs_with(WIDE[0], "1,250", "2,5")))[0][0] == 1.25
    assert hours(read(Jobs=jobs_with(WIDE[0], "1,250", "2.5")))[0][0] == 1250
    assert 'cell D2: Is "1,250" about 1, or 1 thousand?' in refusal(read(Jobs=jobs_with(WIDE[0], "1,250")))
    assert hours(read({"Decimal mark": "comma"}, Jobs=jobs_with(WIDE[0], "1.250")))[0][0] == 1250


@pytest.mark.parametrize(
    "cell",
    [
        *(
            date(2027, 3, 31),
            datetime(2027, 3, 31),
            46477,
            "46477",
            20270331,
            "2027-03-31",
            "2027/3/31",
            "2027-03-31 00:00:00",
        ),
        *("31.03.2027", "31.3.27", "31/03/2027", "03/31/2027", "31 March 2027", "31-Mar-27", "March 31st, 2027"),
        *("Wednesday, 31 March 2027", "31. März 2027", "2027年3月31日", "2027-04-01 00:00", "2027-03-31 24:00"),
    ],
    ids=str,
)
def test_a_due_date_with_no_time_is_the_end_of_that_day(cell):
    assert dues(read(Jobs=jobs_with("Due", cell), Settings=START)) == [END_OF_MARCH]


@pytest.mark.parametrize(
    "cell",
    [datetime(2027, 3, 31, 14, 30), "2027-03-31T14:30:00Z", "31.03.2027 14:30", "3/31/2027 2:30 PM", 46477 + 14.5 / 24],
    ids=str,
)
def test_a_due_date_with_a_time(cell):
    assert dues(read(Jobs=jobs_with("Due", cell), Settings=START)) == [datetime(2027, 3, 31, 14, 30)]


def test_a_release_date_is_the_beginning_of_its_day():
    problem = problem_of(read(Jobs=jobs_with("Release", date(2027, 3, 2), date(2027, 2, 1), 3), Settings=START))
    assert [job.release_tick / 3600 for job in problem.jobs] == [18, 0, 3]


def test_the_1904_system():
    rows = jobs_with("Due", date(2027, 3, 31), 46477 - 1462)
    assert (
        dues(read(Jobs=rows, Settings=START, prepare=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)))
        == [END_OF_MARCH] * 2
    )
    data = forms.xls(
        {"a": jobs_with("Due", Formatted(46477 - 1462, "d-mmm")), "b": FACTORIES},
        lambda book: setattr(book, "dates_1904", 1),
    )
    assert dues(forms.read_files({"x.xls": data}, {"Plan start": "2027-03-01"})) == [END_OF_MARCH]


def test_day_or_month_first_is_decided_for_the_whole_column():
    def first_due(*cells, answers=None):
        return dues(read(answers, Jobs=jobs_with("Due", *cells), Settings=START))[0].date() - timedelta(1)

    assert first_due("04/05/2027", "31/03/2027") == date(2027, 5, 4)
    assert first_due("04/05/2027", "03/31/2027") == date(2027, 4, 5)
    assert first_due("04/05/2027", answers={"date order": "Month first"}) == date(2027, 4, 5)
    assert 'cell B2: Is "04/05/2027" 4 May (day first) or 5 April' in refusal(
        read(Jobs=jobs_with("Due", "04/05/2027"), Settings=START)
    )
    assert 'cell B3: "03/31/2027" is no date when read day first' in refusal(
        read(Jobs=jobs_with("Due", "31/03/2027", "03/31/2027"), Settings=START)
    )


def test_dates_need_a_plan_start_and_large_numbers_a_meaning():
    assert 'Give the setting "Plan start"' in refusal(read(Jobs=jobs_with("Due", date(2027, 3, 31))))
    assert 'Give the setting "Large numbers"' in refusal(read(Jobs=jobs_with("Due", 46477)))
    assert problem_of(read({"Large numbers": "times"}, Jobs=jobs_with("Due", 46477))).jobs[0].due_tick == 46477 * 3600


def weights(reading):
    return [job.weight for job in problem_of(reading).jobs]


@pytest.mark.parametrize(
    "scale",
    [(1, 2, 3), ("1", "2", "3"), ("High", "medium", "LOW"), ("A", "B", "C"), ("P1", "2 - normal", 3.0)],
    ids=str,
)
def test_priorities_and_their_reading(scale):
    reading = read(Jobs=jobs_with("Priority", *scale))
    assert weights(reading) == [2.5, 1.5, 1]
    assert "from most to least urgent, priority" in said(reading)


def test_another_scale_gets_a_question():
    rows = jobs_with("Priority", 1, 3, 5)
    assert "run from 1 to 5. Which end is the most urgent?" in refusal(read(Jobs=rows))
    assert weights(read({"Most urgent priority": "highest number"}, Jobs=rows)) == [1, 1.75, 2.5]
    assert weights(read({"Most urgent priority": "highest number"}, Jobs=jobs_with("Priority", 1, 3))) == [1, 2.5]


def test_weights_come_from_their_column_or_from_settings():
    assert weights(read(Jobs=jobs_with("Weight", 7, None, 0))) == [7, 2.5, 0]
    assert weights(read(Settings=[["Setting", "Value"], ["Priority 1 weight", "9,5"]])) == [9.5, 1]


def test_prices_may_carry_their_unit():
    problem = problem_of(
        read(Settings=[["Setting", "Value"], ["Energy price (EUR/MWh)", 240], ["CO2 per kWh", "380 g"]])
    )
    assert (problem.energy_price, problem.currency, problem.co2_per_kwh) == (
        pytest.approx(0.24),
        "EUR",
        pytest.approx(0.38),
    )


@pytest.mark.parametrize("header", ["Processing kW", "Processing k W", "processing_k_w", "Power (kW)"])
def test_kilowatts_are_never_taken_for_watts(header):
    factories = [[*FACTORIES[0], header], *([*row, 7] for row in FACTORIES[1:])]
    assert problem_of(read(Factories=factories)).machines[0].processing_kw == 7
