from dataclasses import replace

import numpy as np
import pytest

from dbcea.analysis.replay import replay
from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.problem import Crew, Delivery, Hold, Need, PowerLimit
from dbcea.report.gantt.data import chart_data
from dbcea.report.power import strips
from dbcea.report.risk import jobs_at_risk
from tests.problems import line, schedule


def drawn(plan):
    (step,) = chart_data(plan, strips)["steps"]
    return {s["name"]: ([tick / HOUR for tick in s["ticks"]], s["values"], s["limits"]) for s in step["strips"]}


def test_a_crew_is_drawn_against_its_size_and_the_power_against_its_limit():
    problem = line([[2, 1]], [9], stages=2, calendar=Calendar(downtime=((HOUR, 2 * HOUR),)))
    problem = replace(
        problem,
        machines=(replace(problem.machines[0], holds=(Hold("Fitters", 2),)), problem.machines[1]),
        crews=(Crew("F", "Fitters", 2), Crew("F", "Fitters", 3, (), 2 * HOUR, 9 * HOUR), Crew("F", "Unused", 1)),
        power_limits=(PowerLimit("F", 7.5),),
    )
    assert drawn(schedule(problem, (0, 0, 0, 3), (0, 1, 3, 4))) == {
        "Fitters": ([0, 1, 2, 3, 4], [2, 0, 2, 0], [2, 2, 3, 3]),
        "Power limit": ([0, 1, 2, 4], [5, 2, 5], [7.5] * 3),
    }


def test_of_many_moulds_only_the_busiest_have_a_strip_of_their_own():
    problem = line([1, 2, 3, 4, 5, 6], [99] * 6)
    jobs = tuple(replace(job, needs=(Need("", "S1", holds=(Hold(job.name),)),)) for job in problem.jobs)
    problem = replace(problem, jobs=jobs, crews=tuple(Crew("F", job.name, 1) for job in jobs))
    ends = np.cumsum(range(7))
    found = drawn(schedule(problem, *((job, 0, ends[job], ends[job + 1]) for job in range(6))))
    assert list(found) == ["D", "E", "F", "3 more crews"]
    assert found["3 more crews"] == ([0, 6, 21], [1, 0], [3, 3])


def test_a_plant_without_the_rules_has_none_of_this():
    data = chart_data(steps_to(schedule(line([4], [9]), (0, 0, 0, 4))), strips)
    assert data["rules"] is None
    assert [step["strips"] for step in data["steps"]] == [[], []]


@pytest.mark.parametrize(("hours", "header"), [(0, "Planned finish (h)"), (3, "Planned arrival (h)")])
def test_a_due_date_is_set_against_the_arrival(hours, header):
    plan = schedule(line([4], [2], deliveries=(Delivery("F", "", hours * HOUR),)), (0, 0, 0, 4))
    grid = jobs_at_risk(replay(plan), None)
    assert grid.rows[0][grid.headers.index(header)] == 4 + hours
