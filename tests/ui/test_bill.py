"""What a planner is told of cost, CO2 and switching off."""

import io
import json
import re
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from dbcea import Result, solve
from dbcea.analysis.figures import Point, at_flat_rates, point_of
from dbcea.analysis.shift_steps import steps_to
from dbcea.cli import main
from dbcea.files.export import electricity, views
from dbcea.files.export.summary import summary
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.result_json import json_bytes
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Price
from dbcea.report import sentences
from dbcea.report.charts.front import Scope, front_figure, overlay_figure
from dbcea.report.power import strips
from dbcea.runs import store
from dbcea.runs.database import transaction
from dbcea.runs.run import Request
from tests.problems import line, random_problem, schedule, with_random_prices
from tests.ui.browsing import click, query, saved_run, sees, upload
from tests.workbooks import records


def cheap_from_4_to_6(due, **more):
    """One job of 2 h at 10 kW. A kWh costs 0.30, but 0.10 from hour 4 to 6."""
    problem = line([2], [due], energy_price=0.3, currency="EUR")
    terms = {"prices": (Price("", (), 4 * HOUR, 6 * HOUR, 0.1),), "minimise": "cost"} | more
    return replace(problem, machines=(replace(problem.machines[0], processing_kw=10),), **terms)


def two_ends(**more):
    problem = cheap_from_4_to_6(5, **more)
    cheapest, on_time, at_once = (schedule(problem, (0, 0, start, start + 2)) for start in (4, 3, 0))
    return Result((cheapest, on_time), "dbcea-plus", 1, 1, 0.0, by_due_date=at_once)


def with_a_gap(**restart):
    problem = line([2, 2], [99, 99])
    problem = replace(problem, machines=(replace(problem.machines[0], **restart),))
    return schedule(problem, (0, 0, 0, 2), (1, 0, 12, 14))


def figures_of(grid):
    return {name: value for name, value, _ in grid.rows}


def column(grid, header):
    return [row[list(grid.headers).index(header)] for row in grid.rows]


@pytest.mark.parametrize(
    ("kwh", "cost", "said"),
    [
        (900, 150, "a saving of 50 EUR (20 EUR from 100 kWh less energy, 30 EUR from cheaper hours)"),
        (1100, 150, "a saving of 50 EUR (70 EUR from cheaper hours, less 20 EUR for 100 kWh more energy)"),
        (900, 195, "a saving of 5.00 EUR (20.00 EUR from 100 kWh less energy, less 15.00 EUR for dearer hours)"),
        (1100, 250, "an extra 50 EUR (20 EUR for 100 kWh more energy, 30 EUR for dearer hours)"),
        (1000, -40, "a saving of 240 EUR from cheaper hours, with the same energy"),
        (900, 180, "a saving of 20 EUR from 100 kWh less energy"),
        (1100, 200, "the same cost, with 100 kWh more energy"),
        (947.5, 179, "a saving of 21 EUR (10 EUR from 52 kWh less energy, 11 EUR from cheaper hours)"),
    ],
)
def test_the_first_sentence_splits_the_money_into_parts_that_add_up(kwh, cost, said):
    headline = sentences.headline(cheap_from_4_to_6(8), Point(kwh, 0, 0, 0, 0, cost), Point(1000, 5, 2, 0, 0, 200))
    assert headline == f"Against planning by due date: no late jobs instead of 2, and {said}."


def test_where_co2_is_minimised_the_sentence_splits_that_and_adds_the_money():
    problem = cheap_from_4_to_6(8, prices=(Price("", (), 4 * HOUR, 6 * HOUR, None, 0.1),), co2_per_kwh=0.5)
    problem = replace(problem, minimise="CO2")
    said = sentences.against(problem, Point(900, 0, 0, 0, 0, 270, 300), Point(1000, 0, 0, 0, 0, 300, 500))
    assert said.endswith("200 kg CO2 (50 kg from 100 kWh less energy, 150 kg from cleaner hours), saving 30 EUR.")


def test_against_another_tariff_the_hours_get_no_credit_and_two_currencies_are_not_subtracted():
    own, other, flat = Point(1000, 0, 0, 0, 0, 150), Point(1000, 0, 0, 0, 0, 300), line([2], [8], energy_price=0.3)
    assert "150 EUR from cheaper power" in sentences.against(
        cheap_from_4_to_6(8), own, other, replace(flat, currency="EUR")
    )
    assert sentences.against(cheap_from_4_to_6(8), own, other, replace(flat, currency="GBP")).endswith("same energy.")


def test_cheap_hours_within_the_slack_are_told_apart_from_holding_back():
    cheapest, on_time = two_ends().solutions
    assert [step[:2] for step in sentences.steps(steps_to(cheapest))] == [
        ("Before right-shifting", "6.00 EUR, 20 kWh"),
        ("Right-shifting", "saves nothing"),
        ("Moving into cheap hours", "saves 2.00 EUR"),
        ("Holding back", "saves 2.00 EUR"),
        ("This plan", "2.00 EUR, 20 kWh"),
    ]
    assert steps_to(on_time).last_move == "moving into cheap hours"
    assert "Delay added by holding back" not in figures_of(summary(on_time))


def test_the_front_runs_along_cost_and_names_its_plans_by_it():
    choice = two_ends().choice()
    figure = front_figure(choice, Scope(whole=True))
    assert (figure.layout.xaxis.title.text, figure.data[0].x, figure.data[2].x) == ("Cost (EUR)", (2, 4), (6,))
    assert "Energy 20 kWh" in figure.data[0].hovertext[0]
    assert choice.named_plans == {1: "Recommended", 0: "Least cost"}
    in_pounds = two_ends(currency="GBP").choice()
    assert overlay_figure({"A": choice, "B": in_pounds}, {}, Scope()).layout.xaxis.title.text == "Energy, TEC (kWh)"


def test_result_json_has_what_is_minimised_and_each_figure_that_is_known():
    stored = json.loads(json_bytes(two_ends()))
    first = {name: value for name, value in stored["solutions"][0].items() if name != "operations"}
    assert (stored["minimise"], stored["by_due_date"]) == ("cost", {"tec": 20, "twd": 0, "late_jobs": 0})
    assert first == {"tec": 20, "twd": 1, "late_jobs": 1, "cost": 2, "peak_kw": 10}
    paper = json.loads(json_bytes(solve(cheap_from_4_to_6(8, co2_per_kwh=0.5), algorithm="dbcea", evaluations=200)))
    assert (paper["minimise"], paper["solutions"][0]["cost"], paper["solutions"][0]["co2"]) == ("energy", 6, 10)


def test_the_export_has_energy_by_day_and_the_load_by_quarter_of_an_hour():
    choice = two_ends(plan_start=datetime(2027, 3, 1, 20)).choice("delay")
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(choice)))
    assert list(book["Energy by day"].values) == [
        ("Day", "Factory", "Energy (kWh)", "Cost (EUR)", "Peak (kW)"),
        (datetime(2027, 3, 1), "F", 10, 3, 10),
        (datetime(2027, 3, 2), "F", 10, 1, 10),
    ]
    load = records(book["Load"])
    assert load[0] == {"Quarter hour from": datetime(2027, 3, 1, 23), "F (kW)": 10, "Price (EUR/kWh)": 0.3}
    assert [row["Price (EUR/kWh)"] for row in load] == [0.3] * 4 + [0.1] * 4
    assert {(kw.number_format, price.number_format) for _, kw, price in book["Load"][2:9]} == {
        ("#,##0.00", "#,##0.0000")
    }
    assert next(book["Front"].values)[1:4] == ("Cost (EUR)", "Weighted delay, TWD (weighted h)", "Energy, TEC (kWh)")
    assert {row["Figure"]: row["Value"] for row in records(book["Summary"])}["Above the cost floor"] == 2


def test_a_day_with_an_hour_of_unknown_price_has_no_cost():
    problem = cheap_from_4_to_6(8, plan_start=datetime(2027, 3, 1, 20), energy_price=None, minimise="energy")
    plan = schedule(problem, (0, 0, 3, 5))
    assert [row[::3] for row in electricity.by_day(plan).rows] == [[date(2027, 3, 1), None], [date(2027, 3, 2), 1]]
    assert "Energy cost" not in figures_of(summary(plan))
    assert sentences.steps(steps_to(plan))[-1].energy == "20 kWh"


def test_a_plan_moved_into_hours_with_no_price_shows_no_figure_of_money():
    plan = schedule(cheap_from_4_to_6(8, energy_price=None), (0, 0, 5, 7))
    assert [name for name, _, unit in summary(plan, edited=True).rows if unit == "EUR"] == []
    assert sentences.facts(plan.problem, point_of(plan)).startswith(
        "cost unknown (some of its hours are not in Prices)"
    )


@pytest.mark.parametrize("seed", range(12))
def test_every_breakdown_adds_up_to_the_plans_own_figures(seed):
    problem = with_random_prices(random_problem(seed), seed, ("cost", "CO2", "energy")[seed % 3])
    result = solve(problem, evaluations=1500, workers=1)
    plan = result.pick(("energy", "delay")[seed % 2])
    totals = {"Energy": plan.tec, "Energy cost": plan.cost, "CO2": plan.co2}
    days, machines, quarters = electricity.by_day(plan), views.energy(plan), electricity.by_quarter_hour(plan)
    for grid, kwh in ((days, "Energy (kWh)"), (machines, "Total (kWh)")):
        sums = [sum(column(grid, header)) for header in (kwh, "Cost", "CO2 (kg)")]
        assert sums == pytest.approx(list(totals.values()), abs=1e-4)
    kw = [value for factory in problem.factories for value in column(quarters, f"{factory} (kW)")]
    assert (sum(kw) / 4, max(kw)) == pytest.approx((plan.tec, plan.peak_kw))
    assert max(column(days, "Peak (kW)")) == pytest.approx(plan.peak_kw)

    figures = figures_of(summary(plan, point_of(result.by_due_date)))
    parts = ("Processing", "Changeover", "Idle", "Restart")
    assert sum(figures.get(f"{part} energy", 0) for part in parts) == pytest.approx(plan.tec)
    for name, total in totals.items():
        saved = "Saved by " if name == "Energy" else f"{name} saved by "
        by = {figure.removeprefix(saved): value for figure, value in figures.items() if figure.startswith(saved)}
        moves = sum(value for move, value in by.items() if re.match("right|moving|holding", move))
        assert figures[f"{name} before right-shifting"] - moves == pytest.approx(total, abs=1e-4)
        if name != "Energy":
            assert sum(by.values()) - moves == pytest.approx(
                figures[f"{name} saved against planning by due date"], abs=1e-4
            )


def test_a_restart_is_neither_idling_nor_processing():
    plan = with_a_gap(restart_kwh=3.0, restart_ticks=HOUR)
    figures, machines = figures_of(summary(plan)), views.energy(plan)
    assert [figures[name] for name in ("Energy (TEC)", "Idle energy", "Restart energy", "Switch-offs")] == [19, 0, 3, 1]
    assert [column(machines, name) for name in ("Idle (h)", "Off (h)", "Restarts (kWh)")] == [[0], [10], [3]]
    assert sentences.long_gaps(plan) == ""


def test_without_restart_figures_the_long_gaps_are_named():
    said = sentences.long_gaps(with_a_gap())
    assert said.startswith("Of 10 kWh of idling, 10 kWh lie in gaps of 2 h or more, on F / S1 / M1 (10 kWh).")


def test_the_strips_show_power_and_price_and_only_with_prices():
    power, price = strips(two_ends().pick("delay"))
    assert (power.ticks[0], power.ticks[-1], set(power.values)) == (3 * HOUR, 5 * HOUR, {10})
    assert (price.unit, list(price.ticks[:3]), list(price.values[:3])) == (
        "EUR/kWh",
        [0, 4 * HOUR, 6 * HOUR],
        [0.3, 0.1, 0.3],
    )
    assert strips(with_a_gap()) == []


def test_the_dispatch_list_says_when_to_switch_off_and_on():
    plan = with_a_gap(restart_kwh=3.0, restart_ticks=HOUR)

    def said(start):
        dated = replace(plan, problem=replace(plan.problem, plan_start=start))
        book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(Result((dated,), "dbcea-plus", 1, 1, 0.0).choice())))
        sheet = book["Dispatch F"]
        cell = sheet.cell(2, next(sheet.values).index("Afterwards") + 1)
        assert cell.alignment.wrap_text
        assert sheet.column_dimensions[cell.column_letter].width < 26 <= sheet.row_dimensions[2].height
        return [row["Afterwards"] for row in records(book["Dispatch F"])]

    assert said(datetime(2027, 3, 1, 8, 40)) == ["switch off at 10:40, on at 19:40", None]
    assert said(datetime(2027, 3, 1, 18)) == ["switch off at 20:00, on at 05:00 on Tue 2 Mar", None]
    assert said(None) == ["switch off at hour 2, on at hour 11", None]
    assert "Afterwards" not in views.operations(with_a_gap()).headers


def test_a_point_stored_with_no_cost_opens_at_the_flat_price():
    plan = schedule(line([2], [8], energy_price=0.25), (0, 0, 0, 2))
    run_id = saved_run(Result((plan,), "dbcea-plus", 1, 1, 0.0))
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET points = ?", (json.dumps([point_of(plan)[:5]]),))
    run = store.get(run_id)
    assert store.schedule(run, 0, plan.problem).cost == at_flat_rates(plan.problem, run.points[0]).cost == 2


def test_a_run_of_the_papers_algorithm_is_stored_as_minimising_energy():
    run_id = store.create("Paper", cheap_from_4_to_6(8), Request(algorithm="dbcea"))
    assert store.problem(run_id).minimise == "energy"


def test_the_command_line_gives_cost_and_peak_and_says_when_kwh_is_minimised(tmp_path, capsys):
    (tmp_path / "in.xlsx").write_bytes(workbook_bytes(two_ends().choice()))
    arguments = [str(tmp_path / "in.xlsx"), "--out", str(tmp_path / "plan.html"), "--evaluations", "200"]
    assert main(["solve", *arguments, "--algorithm", "dbcea"]) == main(["check", arguments[0]]) == 0
    said = capsys.readouterr().out
    assert "The algorithm dbcea minimises kWh, not cost." in said
    assert "energy (TEC) 20.00 kWh, cost 6.00 EUR, peak 10.00 kW" in said
    assert "and the cost floor 2.00 EUR." in said
    assert "<h2>Energy by day</h2>" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_a_planner_tries_another_tariff_and_compares_the_two_bills(server, page):
    page.goto(f"{server.url}/choose?run={saved_run(two_ends())}")
    sees(page, "a saving of 2.00 EUR from cheaper hours")
    page.goto(f"{server.url}/compare?run={query(page, 'run')}")
    sees(page, "Another tariff")
    upload(page, ("early.csv", b"From,To,Price\n0,2,0.05\n"))
    sees(page, "Left as it is, this plan would come to 6.00 EUR, instead of 4.00 EUR.")
    click(page, "Try this tariff")
    sees(page, "1.00 EUR, 20 kWh in the recommended plan")
    click(page, "Compare with the run before")
    sees(page, "a saving of 3.00 EUR from cheaper power")
