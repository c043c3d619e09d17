"""The load before there is a plan, on plants small enough to check by hand."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import dbcea
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.load import Load, loads
from dbcea.cli import main
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.inputs import input_grids
from dbcea.files.tables.plausibility import implausible
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.problem import CANNOT, NEVER_DUE, Crew, Delivery, Hold, Job, Lock, Machine, PowerLimit, Problem
from dbcea.report.overload import overload
from tests.analysis.test_routes import RETURNS, with_a_shared_machine
from tests.conftest import SAMPLES
from tests.problems import any_problem, job_shop, line, with_random_rules

DAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(5)))


def welding(hours, due, booths=3, **more):
    machines = tuple(Machine("F", "Weld", f"M{n}", calendar=DAYS, holds=(Hold("Welders"),)) for n in range(booths))
    jobs = tuple(Job(f"J{n}", due * HOUR) for n in range(len(hours)))
    more = {"crews": (Crew("F", "Welders", 1),), "plan_start": datetime(2027, 3, 1, 6)} | more
    return Problem(jobs, machines, np.outer(hours, [HOUR] * booths), **more)


def two_factories(ticks, due, **more):
    jobs = tuple(Job(f"J{n}", due * HOUR) for n in range(len(ticks)))
    return Problem(jobs, (Machine("F", "S", "M1"), Machine("G", "S", "M1")), np.array(ticks), **more)


def with_few_welders(folder):
    """Write the trailer works with one welder in each shift, and return the file."""
    problem = dbcea.read_problem(SAMPLES / "trailer_works.xlsx")
    crews = tuple(row._replace(size=1) if row.name == "Welders" else row for row in problem.crews)
    (path := folder / "few.xlsx").write_bytes(tables_bytes(input_grids(replace(problem, crews=crews))))
    return path


def said(problem):
    return overload(problem, loads(problem))


def test_a_crew_has_time_only_while_its_machines_work():
    problem = welding([6, 6, 6], 48)
    assert loads(problem) == [Load("F", "Welders", 18, 16, 48 * HOUR)]
    assert said(problem) == "Welders: 18 h needed by Wed 3 Mar 2027 06:00, and only 16 h available."
    assert said(welding([6, 6, 4], 48)) == ""


def test_the_check_command_names_an_overload(tmp_path, capsys):
    assert main(["check", str(with_few_welders(tmp_path))]) == 0
    assert re.search(r"Not every job can be on time\. \w+ / Welders: 83.\d h needed", capsys.readouterr().out)


def test_a_power_limit_counts_what_is_left_above_idling():
    problem = welding([6, 6, 6], 48, crews=(Crew("F", "Welders", 3),), power_limits=(PowerLimit("F", 6),))
    assert loads(problem) == [Load("F", "Power limit", 54, 48, 48 * HOUR, "kWh")]


def test_an_absurd_load_on_a_crew_is_doubted():
    assert implausible(welding([5] * 12, 48, booths=6), [])[0].startswith("The load of Welders is 375%")


def test_work_that_is_due_early_overloads_too_and_work_with_no_date_never():
    assert loads(line([3, 3, 1], [5, 5, 100])) == [Load("F", "S1", 6, 5, 5 * HOUR)]
    assert loads(line([3, 300], [5, NEVER_DUE // HOUR])) == [Load("F", "S1", 3, 5, 5 * HOUR)]
    assert loads(line([3], [NEVER_DUE // HOUR])) == []


def test_one_rushed_job_does_not_hide_a_larger_overload():
    assert loads(line([3, 50, 50], [1, 60, 60])) == [Load("F", "S1", 103, 60, 60 * HOUR)]


def test_overdue_work_counts_towards_the_next_date_and_is_named():
    problem = line([3, 3], [-5, 10])
    assert (loads(problem), said(problem)) == ([Load("F", "S1", 6, 10, 10 * HOUR)], "1 job is overdue already.")


def test_a_part_is_due_with_its_assembly_and_delivery_takes_time():
    problem = line([3, 3], [100, 10], deliveries=(Delivery("F", "", 5 * HOUR),))
    problem = replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], after=("A",))))
    assert loads(problem) == [Load("F", "S1", 6, 5, 5 * HOUR)]


def test_only_what_is_left_counts_in_a_plan_under_way():
    problem = line([4, 3], [10, 10], locks=(Lock(0, 0, 0),), now_tick=3 * HOUR)
    assert loads(problem) == [Load("F", "S1", 4, 7, 10 * HOUR)]


def test_every_visit_counts_and_work_with_a_choice_counts_only_for_all_its_machines():
    assert loads(RETURNS) == [Load("F", "S2", 9, 20, 20 * HOUR)]
    assert loads(with_a_shared_machine().problem) == [Load("F", "Mill, Drill", 5, 10, 10 * HOUR)]
    assert loads(job_shop([{0: 4, 1: 6}, (1, 1)], dues=[8])) == [Load("F", "S1, S2", 5, 16, 8 * HOUR)]
    assert loads(job_shop([{0: 6, 1: 6}], [{1: 6, 2: 6}], dues=[8, 8]))[0].needed == 12


def test_one_machine_of_a_stage_can_be_overloaded_alone():
    machines = Machine("F", "Mill", "Big"), Machine("F", "Mill", "Small")
    problem = job_shop([(0, 5)], [(0, 5)], dues=[8, 8], machines=machines)
    assert loads(problem) == [Load("F", "Mill (Big)", 10, 8, 8 * HOUR)]


def test_work_goes_to_the_factory_that_has_room():
    tied, free = [8 * HOUR, CANNOT], [2 * HOUR, 2 * HOUR]
    assert [load.share for load in loads(two_factories([tied, *[free] * 5], 10))] == pytest.approx([0.9, 0.9], 0.005)
    assert said(two_factories([tied, *[free] * 7], 10)).endswith("11 h needed by hour 10, and only 10 h available.")


def test_no_work_goes_to_a_factory_that_is_too_far_away():
    problem = two_factories([[HOUR, HOUR]] * 4, 10, deliveries=(Delivery("G", "", 20 * HOUR),))
    assert loads(problem) == [Load("F", "S", 4, 10, 10 * HOUR)]


@pytest.mark.parametrize("seed", range(40))
def test_due_dates_that_a_plan_meets_are_no_overload(seed):
    problem = with_random_rules(any_problem(seed), seed)
    arrivals = plan_by_due_date(problem).arrival.tolist()
    jobs = tuple(replace(job, due_tick=due) for job, due in zip(problem.jobs, arrivals, strict=True))
    assert said(replace(problem, jobs=jobs)) == ""


@pytest.mark.parametrize("name", ["trailer_works", "machine_shop", "plant_500_jobs", "paper_example"])
def test_no_sample_is_overloaded(name):
    assert said(dbcea.read_problem(SAMPLES / f"{name}.xlsx")) == ""
