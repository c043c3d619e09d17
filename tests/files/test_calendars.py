"""Shifts, downtime, changeovers and locks, from the workbook through `dbcea solve`."""

import json
from datetime import date, datetime, time

import pytest

from dbcea.cli import main
from dbcea.model.calendar import HOUR
from tests.files import forms
from tests.files.forms import START, changeovers, problem_of, read

FRIDAY = [["Setting", "Value"], ["Plan start", datetime(2027, 1, 8, 8)]]
ONE_MACHINE = [["Factory", "Stage", "Machines", "Processing kW", "Idle kW"], ["F", "S", 1, 4, 1]]
SHIFTS = ["Factory", "Days", "From", "To"]
DOWNTIME = ["Factory", "From", "To"]
both = pytest.mark.parametrize("algorithm", ["dbcea", "dbcea-plus"])


def solved(folder, algorithm, **sheets):
    (folder / "in.xlsx").write_bytes(forms.xlsx({"Factories": ONE_MACHINE} | sheets))
    assert (
        main(
            [
                "solve",
                str(folder / "in.xlsx"),
                "--out",
                str(folder / "out.json"),
                "--algorithm",
                algorithm,
                "--evaluations",
                "2000",
            ]
        )
        == 0
    )
    return json.loads((folder / "out.json").read_text())["solutions"]


@both
@pytest.mark.parametrize(
    ("shift", "down", "finish", "twd"),
    [
        ((time(8), time(16)), [], datetime(2027, 1, 11, 12), 5),
        (
            ("08:00", "16:00"),
            [["F", datetime(2027, 1, 11, 8), datetime(2027, 1, 11, 9)]],
            datetime(2027, 1, 11, 13),
            7.5,
        ),
        (("22:00", "06:00"), [], datetime(2027, 1, 12, 2), 40),
        ((8, 16), [["F", date(2027, 1, 11), date(2027, 1, 11)]], datetime(2027, 1, 12, 12), 65),
    ],
)
def test_one_job_over_a_weekend(tmp_path, algorithm, shift, down, finish, twd):
    jobs = [["Job", "Due", "Priority", "F / S"], ["A", datetime(2027, 1, 11, 10), 1, 12]]
    (plan,) = solved(
        tmp_path,
        algorithm,
        Jobs=jobs,
        Settings=FRIDAY,
        Shifts=[SHIFTS, ["F", "Mon-Fri", *shift]],
        Downtime=[DOWNTIME, *down],
    )
    assert (plan["tec"], plan["twd"]) == (48, twd)
    assert plan["operations"][0]["end"] * HOUR == (finish - FRIDAY[1][1]).total_seconds()


@both
def test_white_goes_before_red(tmp_path, algorithm):
    jobs = [["Job", "Due", "Family", "F / S"], ["A", 99, "red", 2], ["B", 99, "white", 2], ["C", 99, "red", 2]]
    rules = [["Stage", "From family", "To family", "Time"], ["S", "red", "white", 5], ["S", "White", "Red", 1]]
    (plan,) = solved(tmp_path, algorithm, Jobs=jobs, Changeovers=rules)
    assert (plan["tec"], plan["operations"][0]["job"]) == (25, "B")


@both
def test_work_fits_before_a_lock(tmp_path, algorithm):
    locked = [["Job", "Factory", "Stage", "Machine", "Start"], ["A", "F", "S", "M1", 10]]
    plans = solved(tmp_path, algorithm, Jobs=[["Job", "Due", "F / S"], ["A", 99, 2], ["B", 5, 5]], Locked=locked)
    assert (33, 0) in [(plan["tec"], plan["twd"]) for plan in plans]


def test_the_most_specific_shifts_win_and_several_rows_add_up():
    rows = [["North", None, None, "Mon-Fri", "6:00", "14:00"], ["North", None, None, "Mon - Fri", "14:00", "22:00"]]
    rows += [
        ["North", "Paint", None, "Sat, Sun", "10 pm", "6 am"],
        ["North", "Paint", "M2", "Fri-Mon", "0:00", "24:00"],
    ]
    problem = problem_of(read(Settings=START, Shifts=[["Factory", "Stage", "Machine", *SHIFTS[1:]], *rows]))
    assert [machine.calendar.week_work / HOUR for machine in problem.machines] == [80, 16, 96, 168, 168]


def test_a_night_shift_from_the_day_before_the_start_still_runs():
    settings = [START[0], ["Plan start", datetime(2027, 3, 1, 2)]]
    calendar = (
        problem_of(read(Settings=settings, Shifts=[SHIFTS, ["North", "Sun", "22:00", "06:00"]])).machines[0].calendar
    )
    assert calendar.working(0, 100 * HOUR) == [(0, 4 * HOUR)]


def test_downtime_until_midnight_ends_at_midnight():
    reading = read(Settings=START, Downtime=[DOWNTIME, ["South", datetime(2027, 3, 1, 16), datetime(2027, 3, 2)]])
    assert problem_of(reading).machines[-1].calendar.downtime == ((10 * HOUR, 18 * HOUR),)


def test_a_star_is_any_other_family_and_a_factorys_own_row_wins():
    rules = [
        [None, "Cut", "*", "*", 1],
        [None, "Cut", "*", "c", 2],
        [None, "Cut", "a", "*", 3],
        ["South", "Cut", "*", "*", 9],
    ]
    problem = problem_of(
        read(
            Jobs=forms.jobs_with("Family", "a", "b", "c"),
            Changeovers=[["Factory", "Stage", "From family", "To family", "Time"], *rules],
        )
    )
    assert (changeovers(problem)[0] // HOUR).tolist() == [[0, 3, 3], [1, 0, 2], [1, 1, 0]]
    assert changeovers(problem)[problem.stages[2].machines[0]][1, 0] == 9 * HOUR
