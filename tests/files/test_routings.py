"""What a time means, and in which order a route runs."""

from datetime import timedelta

import pytest

from tests.files.exports import (
    RUN_ONLY,
    STEPS,
    USUAL,
    WED,
    WITH_SETUP,
    cautions,
    minutes,
    names,
    only_message,
    orders,
    read,
    routing,
    table,
)
from tests.files.forms import problem_of, refusal, said

NUMBERED = "Product|Step|Stage|Time (min)"
BACKWARDS = table("Factory|Stage|Machines", *(["Works", stage, 1] for stage in ("Wash", "Turn", "Mill")))


def numbered(*numbers, more=(), headers=NUMBERED):
    return table(headers, *([p, n, stage, run] for (p, stage, _, run), n in zip(STEPS, numbers, strict=True)), *more)


def stages(reading):
    return [stage.name for stage in problem_of(reading).stages]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Setup (min)|Time (min)", lambda s, r: [s, r]),
        ("Run time (s)|Setup time (h)", lambda s, r: [r * 60, s / 60]),
        ("Fixed time (min)|Variable time (min)", lambda s, r: [s, r]),
        ("Minutes per lot|Minutes per piece", lambda s, r: [s, r]),
        ("Setup min|Run min/pc", lambda s, r: [s, r]),
        ("Setup hrs|Run hours per 1,000", lambda s, r: [s / 60, r / 60 * 1000]),
        ("Setup|Time|Per|Unit", lambda s, r: [s, r * 10, 10, "min"]),
        ("Setup|Unit|Time|Unit", lambda s, r: [s / 60, "H", r * 60, "SEC"]),
        ("Setup time|Run time|Run time unit|Setup time unit", lambda s, r: [s / 60, r, "Minutes", "Hours"]),
        ("Setup (min)|Output (pieces an hour)", lambda s, r: [s, 60 / r]),
        ("Setup (min)|Time|Unit", lambda s, r: [s, 60 / r, "pcs/h"]),
        ("Setup|Time", lambda s, r: [f"{s} min", f"{r * 100:g} min/100 pcs"]),
        ("Rüstzeit [min]|Stückzeit [min]|Basismenge", lambda s, r: [s, r * 100, 100]),
        ("tr (min)|te (min/100 Stk)", lambda s, r: [s, r * 100]),
        ("Temps de réglage (h)|Cadence (pièces/heure)", lambda s, r: [s / 60, 60 / r]),
        ("Tiempo de preparación (minutos)|Tiempo de ciclo (seg)", lambda s, r: [s, r * 60]),
        ("Attrezzaggio (minuti)|Pezzi all'ora", lambda s, r: [s, 60 / r]),
        ("准备时间（分钟）|单件工时（秒）", lambda s, r: [s, r * 60]),
        ("准备工时(小时)|产能(件/小时)", lambda s, r: [s / 60, 60 / r]),
    ],
)
def test_an_operation_takes_its_setup_and_its_run(headers, cells):
    assert minutes(read(Times=routing(f"Product|Stage|{headers}", cells))) == WITH_SETUP


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Time (min)|Lot size", lambda r: [r * 25, 25]),
        ("Time (min)|Per", lambda r: [r * 100, "100 pcs"]),
        ("Time per 100 (min)", lambda r: [r * 100]),
        ("Hours per thousand", lambda r: [r / 60 * 1000]),
        ("Time (min/1.000 St)", lambda r: [r * 1000]),
        ("Stück/h", lambda r: [60 / r]),
        ("Units per minute", lambda r: [1 / r]),
        ("UPH", lambda r: [60 / r]),
        ("Time (min)|UoM", lambda r: [r, "PC"]),
        ("Run time|Unit", lambda r: [r / 60 * 100, "100/HOUR"]),
        ("Time (mm:ss)", lambda r: [f"{int(r)}:{int(r % 1 * 60):02}"]),
        ("Time (mm:ss)", lambda r: [timedelta(minutes=r)]),
        ("Time (mm:ss)", lambda r: [timedelta(hours=r)]),
        ("Time (min)|Wait time (h)|Cost per hour", lambda r: [r, 0, 80]),
    ],
)
def test_a_time_may_be_for_many_pieces_or_a_rate(headers, cells):
    assert minutes(read(Times=routing(f"Product|Stage|{headers}", lambda _, run: cells(run)))) == RUN_ONLY


def test_setups_may_stand_in_a_table_or_in_columns_of_their_own():
    assert minutes(read(Setups=routing("Product|Stage|Setup time (min)", lambda s, r: [s]))) == WITH_SETUP
    headers = "Product|Turn setup (min)|Turn (min)|Setup Mill (min)|Mill (min)|Wash setup (min)|Wash run (min)"
    assert (
        minutes(read(Times=table(headers, ["Axle", 40, 6, 25, 3, 5, 0.5], ["Hub", 30, 4, None, None, 5, 1.5])))
        == WITH_SETUP
    )


def test_a_setup_alone_is_an_operation_and_a_rush_order_has_it_too():
    times = table(
        "Product|Stage|Setup (min)|Time (min)", ["Axle", "Turn", 40, 6], ["Axle", "Wash", 90], ["Hub", "Mill", 0, 1]
    )
    reading = read(Times=times)
    assert minutes(reading) == [{"Turn": 160, "Wash": 90}, {"Mill": 50}]
    assert (reading.problem.products[0].for_quantity(10).ticks / 60).tolist() == [100, 90]


def test_a_routing_is_never_planned_from_its_setups_alone():
    times = routing("Product|Stage|Setup time (min)|Kappaleaika (min)", lambda s, r: [s, r])
    assert '--set "Time column=Kappaleaika (min)"' in only_message(read(Times=times))
    assert minutes(read({"Time column": "Kappaleaika (min)"}, Times=times)) == WITH_SETUP


@pytest.mark.parametrize(("header", "cell"), [("Cleaning (min)", 7), ("Teardown time", "7 min"), ("Labor minutes", 7)])
def test_an_unused_column_of_times_is_a_question(header, cell):
    times = routing(f"Product|Stage|Time (min)|{header}", lambda s, r: [r, cell])
    assert f'"{header}" holds times that are not used' in only_message(read(Times=times))
    for use, turning in (("ignore", 120), ("add once an order", 127), ("add for each piece", 260)):
        assert minutes(read({f"Use of {header}": use}, Times=times))[0]["Turn"] == turning


def test_other_numbers_are_asked_about_or_named():
    assert '"Operators"' in cautions(read(Times=routing("Product|Stage|Time (min)|Operators", lambda s, r: [r, 2])))
    for headers in ("Time (min)|Quantity", "Time (min/pc)|Lot size"):
        times, setting = routing(f"Product|Stage|{headers}", lambda s, r: [r * 5, 5]), f"Use of {headers.split('|')[1]}"
        assert "may be the number of pieces" in only_message(read(Times=times))
        assert minutes(read({setting: "divide the time by it"}, Times=times)) == RUN_ONLY


def test_a_time_with_no_unit_under_an_erps_header_is_a_question():
    times = routing("Material|Arbeitsplatz|Rüstzeit|Bearbeitungszeit", lambda s, r: [s, r])
    assert '"Unit of times"' in only_message(read(Times=times))
    assert minutes(read({"Unit of times": "minutes"}, Times=times)) == WITH_SETUP
    times = routing("Product|Stage|Rate", lambda s, r: [60 / r])
    assert '"Unit of rates"' in only_message(read({"Time unit": "hours"}, Times=times))
    assert minutes(read({"Unit of rates": "pieces per hour"}, Times=times)) == RUN_ONLY


def test_a_jobs_own_run_time_beside_a_setup_may_be_per_piece():
    times = table("Job|Stage|Setup time (min)|Run time (min)", ["N1", "Turn", 40, 6], ["N2", "Turn", 30, 4])
    assert "for one piece, or for the whole order?" in only_message(read(Times=times))
    assert minutes(read({"Times are": "per piece"}, Times=times)) == [{"Turn": 160}, {"Turn": 230}]
    assert minutes(read({"Times are": "per order"}, Times=times)) == [{"Turn": 46}, {"Turn": 34}]


@pytest.mark.parametrize(
    ("headers", "cells", "sum_"),
    [
        ("Setup (min)|Time (min)", lambda s, r: [s, r], "40 min + 20 × 6 min = 2 h 40"),
        ("Time (min)|Per", lambda s, r: [r * 5, 5], "20 × 30 min ÷ 5 = 2 h"),
        ("Rate (pcs/h)", lambda s, r: [60 / r], "20 × 1 h ÷ 10 = 2 h"),
    ],
)
def test_one_job_is_worked_out(headers, cells, sum_):
    reading = read(Times=routing(f"Product|Stage|{headers}", cells))
    assert reading.example == f"Job N1, 20 × Axle, on Turn: {sum_}"
    assert reading.example in said(reading)


def test_steps_give_the_order_whatever_that_of_the_rows():
    header, *rows = numbered("0010", "0020", "0100", "OP5", "OP10")
    reading = read(Times=[header, *reversed(rows)])
    assert (minutes(reading), reading.proposal) == (RUN_ONLY, {"Works": ("Turn", "Mill", "Wash")})


def test_steps_that_agree_put_the_stages_in_their_order():
    times = numbered(10, 20, 30, 10, 20)
    for answers in ({}, {"Stage order": "as in the routings"}):
        reading = read(answers, Times=times, Factories=BACKWARDS)
        assert (stages(reading), minutes(reading)) == (["Turn", "Mill", "Wash"], RUN_ONLY)
        assert "put in the order of the routings" in said(reading)


def test_rows_with_no_steps_follow_the_factories_table_with_a_caution():
    reading = read(Factories=BACKWARDS)
    assert stages(reading) == ["Wash", "Turn", "Mill"]
    assert "another order than the Factories table" in cautions(reading)


def test_a_step_that_is_given_twice_is_refused_once():
    times = numbered(10, 20, 30, 10, 20, more=[["Hub", 20, "Wash", 1]])
    assert "cell D7: This time for Works / Wash is also given" in only_message(read(Times=times))


def test_a_route_that_is_not_ordered_leaves_a_flow_shop_one_and_is_left_out_if_at_fault():
    more = [
        ["Pin", 1, "Wash", 1],
        ["Pin", 2, "Turn", 1],
        ["Cap", 1, "Turn", 1],
        ["Cap", 2, "Etch", 1],
        ["Cap", 3, "Turn", 1],
    ]
    reading = read(Times=numbered(10, 20, 30, 10, 20, more=more))
    assert (minutes(reading), [p.name for p in reading.problem.products]) == (RUN_ONLY, ["Axle", "Hub", "Pin"])
    assert reading.problem.products[2].routing.machine.tolist() == [2, 0]
    assert "with faults, which no order needs: Cap" in said(reading)


def test_steps_in_a_row_on_one_work_centre_add_up():
    rows = [["Axle", 10, "Turn", 10, 2], ["Axle", 20, "Turn", 30, 4], ["Hub", 10, "Wash", 5, 1]]
    assert minutes(read(Times=table("Product|Op|Work center|Setup (min)|Time (min)", *rows)))[0] == {"Turn": 160}
    rows = [["Axle", "Rough", "Turn", 2], ["Axle", "Finish", "Turn", 4], ["Hub", "Rinse", "Wash", 1]]
    assert minutes(read(Times=table("Product|Operation|Workstation|Time (min)", *rows)))[0] == {"Turn": 120}


def test_a_parent_carries_down_but_not_its_setup():
    rows = [["Axle", 10, "Turn", 40, 60], [None, None, "Mill", None, 30], ["Hub"], [None, None, "Wash", None, 2]]
    times = table("Product|Base quantity|Work center|Setup (min)|Time (min)", *rows)
    assert minutes(read(Times=times)) == [{"Turn": 160, "Mill": 60}, {"Wash": 100}]


def test_the_plant_is_built_from_the_routings_only_when_told():
    times = numbered(10, 20, 30, 10, 20)
    reading = read(Times=times, Factories=None)
    assert "built from the routings (Turn → Mill → Wash)?" in only_message(reading)
    assert (reading.missing, reading.proposal) == (("Factories",), {"Plant": ("Turn", "Mill", "Wash")})
    built = read({"Plant": "from the routings"}, Times=times, Factories=None)
    assert (minutes(built), built.missing) == (RUN_ONLY, ())


def test_an_order_list_alone_gives_its_products():
    reading = read(Times=None, Factories=None, Jobs=orders("Job|Due|Product|Quantity|Status", ["Open"], ["Done"]))
    assert (reading.missing, reading.products) == (("Factories", "Times"), ("Axle",))


def test_a_list_of_operations_leaves_out_those_that_are_finished():
    rows = [
        ["N1", WED, 20, 10, "Turn", 6, "CNF REL"],
        ["N1", WED, 20, 20, "Mill", 3, "REL"],
        ["N2", WED, 9, 10, "Turn", 1, "TECO"],
    ]
    reading = read(Times=None, Jobs=table("Order|Due|Quantity|Activity|Work center|Min/pc|System status", *rows))
    assert (names(reading), minutes(reading)) == (["N1"], [{"Mill": 60}])


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"Factories": [*USUAL["Factories"][:3], ["Works", None, 1]]}, '"Stage" is blank'),
        (
            {
                "Factories": [*USUAL["Factories"][:3], ["Works", "Washing", 1]],
                "Shifts": table("Stage|Days|From|To", ["Wash", "Mon", 6, 14]),
            },
            'There is no stage "Wash"',
        ),
        ({"Times": routing("Product|Stage|Kesto", lambda s, r: [r])}, "no column is recognised as Time"),
        ({"Times": routing("Product|Stage|Time (shifts)", lambda s, r: [r])}, "is not known"),
        ({"Times": [USUAL["Times"][0], [None, "Turn", 1], *USUAL["Times"][4:]]}, '"Product" is blank'),
        ({"Times": None, "Jobs": table("Job|Due|Works / Tunr", ["A", 1, 1], ["B", 1, 1])}, "names a stage that is not"),
    ],
)
def test_one_cause_gives_one_message(changed, message):
    assert message in only_message(read(**changed))


def test_a_table_that_is_not_recognised_is_named():
    assert 'sheet Tools is not used: no table has the columns "Tool", "Stock"' in cautions(
        read(Tools=table("Tool|Stock", ["Die", 2]))
    )
    assert "no Times table" in refusal(read(Times=None))


@pytest.mark.parametrize("respell", [str.upper, "{}.".format])
def test_a_route_whose_rows_spell_their_product_in_two_ways_is_refused(respell):
    rows = numbered(10, 20, 30, 10, 20)
    rows[1][0] = respell(rows[1][0])
    assert "seems to be part of the route of" in only_message(read(Times=rows))
