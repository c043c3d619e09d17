"""The Prices table, the restart columns and the settings for electricity."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from dbcea import read_problem
from dbcea.files import codec
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.files.tariff_reader import read_tariff
from dbcea.model.calendar import HOUR
from dbcea.planning.what_if import without_factory
from dbcea.runs.plant import usual_plant
from dbcea.runs.workspace import Workspace
from tests.conftest import SAMPLES
from tests.files import forms, price_files
from tests.files.forms import FACTORIES, problem_of, read, refusal, said
from tests.files.price_files import PLAIN, slots
from tests.problems import random_problem, with_random_prices

WEEKLY = ["Days", "From", "To", "Price"]
BANDS = [WEEKLY, ["Mon-Fri", "06:00", "22:00", 0.3], ["Mon-Sun", "22:00", "06:00", 0.1], ["Sat, Sun", 6, 22, 0.2]]
START = {"Plan start": "2027-03-01 00:00"}  # a Monday
FLAT = START | {"Energy price": "0.5"}


def at(problem, *hours, factory=0):
    problem = problem if hasattr(problem, "prices") else problem_of(problem)
    return pytest.approx(problem.price_curves[factory].at(np.array(hours) * HOUR).tolist())


def sheets_of(name, data):
    return open_sheets(name, data, Findings())


def test_a_weekly_tariff_repeats_and_runs_past_midnight():
    reading = read(START, Prices=BANDS)
    assert at(reading, 0, 6, 21.9, 22, 5 * 24 + 12, 7 * 24 + 12) == [0.1, 0.3, 0.3, 0.1, 0.2, 0.3]
    assert (reading.problem.minimise, reading.findings.cautions) == ("cost", [])
    assert "cover all of the working hours" in said(reading)
    assert read(Prices=BANDS).findings.questions[0].setting == "Plan start"


def test_dated_rows_overrule_weekly_ones_and_a_factorys_the_general_ones():
    rows = [
        ["Factory", *WEEKLY, "CO2"],
        ["South", None, datetime(2027, 3, 1, 7), datetime(2027, 3, 1, 8), -0.05],
        [None, None, datetime(2027, 3, 1, 6), datetime(2027, 3, 1, 9), 0.2],
        [None, "Mon", "06:00", "12:00", 0.3, 0.4],
    ]
    problem = problem_of(read(FLAT | {"Price surcharge": "1 ct/kWh"}, Prices=rows))
    assert at(problem, 5, 6, 7, 9, 12) == [0.5, 0.21, 0.21, 0.31, 0.5]
    assert at(problem, 6, 7, factory=1) == [0.21, -0.04]
    assert problem.co2_curves[1].at(7 * HOUR) == 0.4
    assert 'There is no factory "East"' in refusal(read(FLAT, Prices=[*rows, ["East", "Mon", 1, 2, 1]]))


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        (["From", "To", "Price"], [4, 6, 0.1]),
        (["From (min)", "To (min)", "Price (ct/kWh)"], [240, 360, 10]),
        (["von", "bis", "Strompreis"], ["4 h", "6 h", "0,10 €"]),
        (["From", "To", "Price"], [4, 6, "100 EUR/MWh"]),
        (["From", "To", "Price"], [4, 6, forms.Formatted(10, '0" ct"')]),
    ],
)
def test_a_plan_with_no_start_has_bare_hours(headers, row):
    assert at(read({"Energy price": "0.3"}, Prices=[headers, row]), 3, 4, 5.9, 6) == [0.3, 0.1, 0.1, 0.3]


@pytest.mark.parametrize(
    "rows",
    [
        [["From", "To", "p/kWh"], ["06:00", "21:59", 30], ["22:00", "05:59", 10]],
        [
            ["Time", "Unit rate (p/kWh)"],
            *([f"{h // 2}:{h % 2 * 30:02}", 30 if 12 <= h < 44 else 10] for h in range(48)),
        ],
        [["Period", "Band", "Price"], ["06:00-22:00", "Day", "30p"], ["22:00 - 06:00", "Night", "10p"]],
        [["From", "Weekdays (p/kWh)", "Weekend (p/kWh)"], ["6 am", 30, 1], ["10 pm", 10, 1]],
        [["From", "North (EUR/kWh)", "South (EUR/kWh)"], ["06:00", 0.3, 1], ["22:00", 0.1, 1]],
        [["Tage", "Von", "Bis", "Arbeitspreis ct/kWh"], ["Mo-So", None, None, 10], ["Mo-Fr", "6:00", "22:00", 30]],
        [["Jours", "De", "À", "Prix (€/MWh)"], ["tous les jours", "6h", "22h", 300], ["lun-dim", "22h", "6h", 100]],
        [["Días", "Desde", "Hasta", "Precio"], ["lunes-domingo", 6, 22, 0.3], ["todos", 22, 6, 0.1]],
        [["Giorni", "Dalle", "Alle", "Prezzo"], ["tutti", "06.00", "22.00", "0,3"], ["tutti", "22.00", "06.00", "0,1"]],
        [["时段", "电价（元/度）"], ["06:00-22:00", 0.3], ["22:00-06:00", 0.1]],
    ],
)
def test_a_suppliers_pattern_in_many_layouts(rows):
    assert at(read(START, Sheet9=rows), 24 + 5.99, 24 + 6, 24 + 21.99, 24 + 22) == [0.1, 0.3, 0.3, 0.1]


def test_a_date_with_no_time_ends_with_its_day_unless_the_next_row_begins_on_it():
    days = [date(2027, 3, day) for day in (1, 2, 3)]
    for ends in (days[:2], days[1:]):
        rows = [["From", "To", "Price (EUR/kWh)"], *zip(days, ends, (0.1, 0.2), strict=False)]
        assert at(read(FLAT, Prices=rows), 0, 23.9, 24, 47.9, 48) == [0.1, 0.1, 0.2, 0.2, 0.5]
    whole_day = [["From", "To", "Price"], [PLAIN, PLAIN + timedelta(days=1), 0.1]]
    assert at(read(FLAT, Prices=whole_day), 23, 24) == [0.1, 0.5]


def test_of_rows_that_overlap_the_shorter_holds_and_equals_are_refused():
    rows = [["From", "To", "Price"], [4, 6, 0.1], [0, 99, 0.3]]
    reading = read(Prices=rows)
    assert at(reading, 3, 4, 6) == [0.3, 0.1, 0.3]
    assert "the shorter one holds" in reading.findings.cautions[0]
    assert "cell A4: Row 2 gives another value" in refusal(read(Prices=[*rows, [5, 7, 0.2]]))


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (["Someday", 6, 22, 1], 'cell A2: "Someday" does not name days'),
        (["Mon", "noon", 22, 1], 'cell B2: "noon" does not say when'),
        (["Mon", 6, 25, 1], 'cell C2: "25" does not say when'),
        (["Mon", 6, None, 1], 'cell C2: "To" is blank'),
        (["Mon", 6, 22, "#REF!"], "cell D2: The cell holds #REF!"),
        (["Mon", 6, 22, "10%"], 'cell D2: "10%" is not a price'),
        ([None, 22, 6, 1], "cell C2: The row must end after it begins"),
        (["Mon", date(2027, 1, 1), date(2027, 3, 31), 1], "cell A2: A row has Days and times of day, or else dates"),
    ],
)
def test_faults_name_their_cell(row, fault):
    assert f"plan.xlsx, sheet Prices, {fault}" in refusal(read(FLAT, Prices=[WEEKLY, row]))


def test_hours_that_a_plan_needs_must_have_a_price():
    def until(hour):
        return read(Prices=[["From", "To", "Price"], [0, hour, 0.1]])

    assert "sheet Prices, cell A1: The plan needs hours that have no price: from hour 8 on" in refusal(until(8))
    assert "cover 75% of the working hours until hour 20" in until(15).findings.cautions[0]
    assert (until(20).findings.cautions, until(20).problem.minimise) == ([], "cost")
    assert "from hour 4 to hour 5" in refusal(read(Prices=[["From", "To", "Price"], [0, 4, 0.1], [5, 99, 0.2]]))
    last_year = [["From", "To", "Price"], [datetime(2026, 3, 1, 6), datetime(2026, 3, 9, 6), 0.1]]
    assert "from Mon 1 Mar 2027 00:00 on" in refusal(read(START, Prices=last_year))
    assert "cover 0%" in read(FLAT, Prices=last_year).findings.cautions[0]


def test_only_working_hours_need_a_price_and_a_busy_stage_needs_many():
    shifts = [["Days", "From", "To"], ["Mon-Fri", 6, 22]]
    assert problem_of(read(START, Shifts=shifts, Prices=BANDS[:2]))
    assert "to Mon 1 Mar 2027 06:00" in refusal(read(START, Prices=BANDS[:2]))
    assert "in South" in refusal(read(START, Prices=[["Factory", *WEEKLY], ["North", "daily", 0, 24, 1]]))
    many = forms.jobs_with("Due", *[10] * 40)
    assert "from hour 25 on" in refusal(read(Jobs=many, Prices=[["From", "To", "Price"], [0, 25, 0.1]]))


@pytest.mark.parametrize(
    "rows",
    [
        [["Product", "Price"], ["Frame", 12.5]],
        [["Item", "Valid from", "Valid to", "Price"], ["Frame", PLAIN, datetime(2027, 6, 1, 12), 12.5]],
        [["Factory", "Product", "From", "To", "Price"], ["North", "Frame", 1, 99, 12.5]],
        [["From", "To", "Price"], [1, 99, 12.5], [100, 499, 11]],
        [["From", "To", "Price"], ["Berlin", "Paris", 400]],
        [["From", "To", "Price (EUR/pc)"], [0, 100, 12.5]],
        [["Tuote", "From", "To", "Price"], *([name, date(2027, 1, 1), date(2027, 6, 1), 9] for name in "AB")],
        [["Description", "From", "To", "Price"], ["Frame", date(2027, 1, 1), date(2027, 6, 1), 9]],
        [["Date", "Price"], [date(2027, 1, 1), 12.5], [date(2027, 2, 1), 13]],
    ],
)
def test_a_list_of_product_prices_is_no_tariff(rows):
    reading = read(FLAT, Prices=rows)
    assert (problem_of(reading).prices, reading.problem.minimise) == ((), "energy")
    assert all(machine.calendar.always for machine in reading.problem.machines)
    assert "sheet Prices is not used: it does not look like an electricity tariff" in said(reading)


def test_a_price_column_in_another_table_changes_nothing():
    downtime = [["Factory", "From", "To", "Price"], ["North", 4, 6, 900]]
    problem = problem_of(read(Downtime=downtime, Jobs=forms.jobs_with("Price", 12)))
    assert (problem.prices, problem.detail_columns) == ((), ("Price",))
    assert problem.machines[0].calendar.downtime == ((4 * HOUR, 6 * HOUR),)
    assert "no column is recognised as Price" in refusal(read(Prices=[["Factory", "From", "To", "Hinta"], downtime[1]]))


def test_sheets_stored_by_the_first_release_keep_their_meaning():
    plant = [[*FACTORIES[0], "Restart kWh"], *([*row, 3] for row in FACTORIES[1:])]
    book = forms.xlsx({"Jobs": forms.JOBS, "Factories": plant, "Prices": [["From", "To", "Price"], [0, 99, 0.1]]})
    reading = read_sheets([replace(sheet, format=1) for sheet in sheets_of("old.xlsx", book)], Answers())
    again = forms.read_files({"saved.xlsx": tables_bytes(cleaned(reading.tables, Answers()))})
    for problem in (problem_of(reading), problem_of(again)):
        assert (problem.prices, problem.minimise, problem.can_restart.any()) == ((), "energy", False)


def test_numbers_that_seem_to_be_in_another_unit_are_doubted():
    rows = [["From", "To", "Price"], [0, 99, 85]]
    reading = read(Prices=rows)
    (mend,) = reading.findings.mends.values()
    assert (at(reading, 0), at(read({mend.setting: mend.value}, Prices=rows), 0)) == ([85], [0.085])
    assert (
        "is in EUR, but" in read({"Currency": "£"}, Prices=[["From", "To", "€/kWh"], [0, 99, 1]]).findings.cautions[0]
    )


def test_settings():
    assert problem_of(read(START | {"Minimieren": "Energie"}, Prices=BANDS)).minimise == "energy"
    assert problem_of(read({"Minimize": "cost", "Energy price": "24p"})).energy_price == pytest.approx(0.24)
    assert 'To minimise CO2, add a Prices table or the setting "CO2 per kWh"' in refusal(read({"Minimise": "CO₂"}))
    assert "cannot be minimised" in refusal(read({"Minimise": "waste"}))
    assert "not a percentage" in refusal(read(START | {"Price surcharge": "19%"}, Prices=BANDS))
    assert '"Price surcharge" is not used' in read({"Price surcharge": "0.1"}).findings.cautions[0]
    assert "is no time zone, and is not used" in read({"Time zone": "ours"}).findings.cautions[0]
    assert read(START | {"Delay cost": "5"}, Prices=BANDS).findings.cautions == []


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["Restart kWh", "Restart time"], [3, 1.5]),
        (["Restart (kWh)", "Restart (min)"], [3, 90]),
        (["Start-up energy (Wh)", "Start-up time"], [3000, "1:30"]),
        (["Anlaufenergie [kWh]", "Anlaufzeit (min)"], ["3 kWh", 90]),
    ],
)
def test_restart_figures(headers, cells):
    extra = [headers, cells, [cells[0], None], [None, cells[1]], ["-", "-"]]
    reading = read(Factories=[[*row, *own] for row, own in zip(FACTORIES, extra, strict=True)])
    figures = [(machine.restart_kwh, machine.restart_ticks) for machine in problem_of(reading).machines]
    assert figures == [(3, 5400), (3, None), (3, None), (None, 5400), (None, None)]
    assert "4 machines may be switched off" in said(reading)


def test_restart_columns_that_hold_something_else_are_named_or_refused():
    def plant(*cells):
        return [[*row, cell] for row, cell in zip(FACTORIES, ["Restart time", *cells], strict=True)]

    reading = read(Factories=plant("ask Tom", "slow", "quick", "slow"))
    assert (problem_of(reading).can_restart.any(), '"Restart time"' in said(reading)) == (False, True)
    assert 'cell D3: "-1" is a negative time' in refusal(read(Factories=plant(1, -1, 1, 1)))


@pytest.mark.parametrize("seed", range(12))
def test_an_export_and_the_store_read_back_the_same(seed):
    problem = replace(with_random_prices(random_problem(seed), seed, ["cost", "CO2", "energy"][seed % 3]), currency="p")
    stored = codec.decode_problem(codec.encode_problem(problem))
    exported = problem_of(forms.read_files({"x.xlsx": tables_bytes(input_grids(problem))}))
    ticks = np.arange(0, 400 * HOUR, 1800)
    for again in (stored, exported):
        assert (again.machines, again.minimise) == (problem.machines, problem.minimise)
        for one, other in zip(
            again.price_curves + again.co2_curves, problem.price_curves + problem.co2_curves, strict=True
        ):
            assert one.at(ticks) == pytest.approx(other.at(ticks))
    assert stored.prices == problem.prices
    assert problem_of(forms.read_files({"x.xlsx": tables_bytes(input_grids(exported))})).prices == exported.prices


def test_the_sample_with_prices_reads_back_and_outlives_a_closed_factory():
    problem = read_problem(
        *(SAMPLES / name for name in ("plant_jobs.xlsx", "electricity_factories.xlsx", "electricity_prices.csv"))
    )
    again = problem_of(forms.read_files({"x.xlsx": tables_bytes(input_grids(problem))}))
    for name in ("prices", "machines", "minimise", "price_surcharge", "time_zone", "currency"):
        assert getattr(again, name) == getattr(problem, name) != ()
    own = [["Factory", "From", "To", "Price"], ["North", 0, 99, 0.1], ["South", 0, 99, 0.2]]
    closed = without_factory(problem_of(read(Prices=own)), "South")
    assert at(read_sheets([grid.as_sheet("x") for grid in input_grids(closed)], Answers()), 0) == [0.1]


def test_a_new_job_list_is_read_beside_a_plan_with_prices():
    planned = problem_of(read(START, Prices=BANDS))
    listed = read_job_list(sheets_of("x.csv", b"Job,Due\nB,3\n"), Answers(), Findings(), planned)
    assert ([job.name for job in problem_of(listed).jobs], listed.findings.cautions) == (["B"], [])


def test_another_tariff_replaces_the_plans_prices_and_keeps_its_co2():
    planned = problem_of(read(FLAT | {"Price surcharge": "0.1"}, Prices=[[*WEEKLY, "CO2"], ["daily", 0, 24, 0.3, 0.4]]))
    series = slots(PLAIN)
    sheets = sheets_of("spot.csv", price_files.supplier_utc(series))
    assert "Time zone" in refusal(read_tariff(sheets, Answers(), Findings(), planned))
    other = problem_of(read_tariff(sheets, Answers({"Time zone": "Berlin"}), Findings(), planned))
    assert at(other, 1, 99) == [series[1].per_mwh / 1000 + 0.1, 0.5]
    assert (other.jobs, other.co2_curves[0].at(0)) == (planned.jobs, 0.4)
    bands = sheets_of("bands.csv", forms.delimited(BANDS))
    assert problem_of(read_tariff(bands, Answers(), Findings(), problem_of(read(START)))).minimise == "cost"
    assert "needs a start" in refusal(read_tariff(bands, Answers(), Findings(), problem_of(read())))
    assert "no table of prices" in refusal(read_tariff(sheets_of("x.csv", b"a,b\n1,2"), Answers(), Findings(), planned))


def test_the_tariff_is_kept_with_the_plant_and_next_weeks_prices_replace_this_weeks():
    def week(start, *files):
        work = Workspace()
        work.add_files([("jobs.csv", forms.delimited(forms.JOBS)), *files])
        usual_plant.recall(work)
        work.answer("Plan start", str(start))
        return work

    series, later = slots(PLAIN, days=9), PLAIN + timedelta(days=7)
    plant = "plant.xlsx", forms.xlsx({"Factories": FACTORIES, "Tariff": BANDS})
    first = week(PLAIN, plant, ("smard.csv", price_files.smard(series, ["Belgien"])))
    first.answer("Price column", "Belgien", first.reading.findings.questions[0].layout)
    usual_plant.remember(first)
    assert at(week(later).reading, 0, 60) == [(series[168].per_mwh + 10) / 1000, 0.3]

    newer = "entsoe.csv", price_files.entsoe_old([slot._replace(per_mwh=5) for slot in slots(later, days=1)])
    reading = week(later, newer).reading
    assert (at(reading, 0, 36), reading.findings.cautions) == ([0.005, 0.3], [])
    first.run_id = "planned"
    first.add_files([("jobs.csv", forms.delimited(forms.JOBS)), newer])
    first.answer("Plan start", str(PLAIN))
    assert (list(first.sources), at(first.reading, 12, 168)) == (["jobs.csv", "plant.xlsx", "entsoe.csv"], [0.3, 0.005])
