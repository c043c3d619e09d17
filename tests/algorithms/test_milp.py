import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from dbcea import solve
from dbcea.cli import main
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.problem import CANNOT, SKIPS, Changeover, Job, Lock, Machine, Problem
from tests.conftest import SAMPLES
from tests.problems import line


def tiny(seed):
    """Three jobs in two factories. One stage has two machines, identical in every other problem."""
    rng = np.random.default_rng(seed)
    places = [("F1", "S1", "M1"), ("F1", "S2", "M1"), ("F1", "S2", "M2"), ("F2", "S1", "M1"), ("F2", "S2", "M1")]
    powers, hours = rng.integers(1, 4, (5, 2)) + np.array([[0], [0], [0], [2], [2]]), rng.integers(1, 3, (3, 5))
    hours[0, 0], hours[1, 3:] = SKIPS if seed % 3 == 0 else hours[0, 0], CANNOT
    if seed % 2:
        powers[2], hours[:, 2] = powers[1], hours[:, 1]
    machines = tuple(Machine(*place, *map(float, power)) for place, power in zip(places, powers, strict=True))
    jobs = tuple(
        Job(f"J{j}", int(rng.integers(1, 5)) * HOUR, (2.5, 1.5, 1.0)[j], release_tick=int(rng.integers(4)) * HOUR)
        for j in range(3)
    )
    return Problem(jobs, machines, np.where(hours > 0, hours * HOUR, hours))


def ways_to_make(problem, job, horizon):
    """Every route and timing of a job, as a bit mask of busy hours for each machine, and its delay."""
    hours, ways = problem.ticks[job] // HOUR, []
    for factory in np.flatnonzero(problem.possible[job]):
        stages = [
            problem.stages[s].machines for s in problem.stages_of(factory) if problem.as_flow_shop().stage_ticks[s, job]
        ]
        for route, starts in product(product(*stages), product(range(horizon), repeat=len(stages))):
            ends = [problem.release[job] // HOUR, *(start + hours[m] for start, m in zip(starts, route, strict=True))]
            if all(start >= end for start, end in zip(starts, ends, strict=False)) and ends[-1] <= horizon:
                masks = np.zeros(len(hours), np.int64)
                masks[list(route)] = [((1 << hours[m]) - 1) << start for start, m in zip(starts, route, strict=True)]
                ways.append((*masks, problem.weights[job] * max(0, ends[-1] - problem.due[job] // HOUR)))
    return np.array(ways)


def exhaustive_front(problem, horizon=13):
    busy, twd = np.zeros((1, len(problem.machines)), np.int16), np.zeros(1)
    for job in range(len(problem.jobs)):
        ways = ways_to_make(problem, job, horizon)
        masks = ways[:, :-1].astype(np.int16)
        old, new = np.nonzero(~(busy[:, None] & masks).any(axis=2))
        busy, twd = busy[old] | masks[new], twd[old] + ways[new, -1]
    patterns = [f"{mask:b}".strip("0") for mask in range(1 << horizon)]
    working, idle = (np.array([pattern.count(bit) for pattern in patterns], np.int8) for bit in "10")
    tec = (working[busy] @ problem.processing_kw + idle[busy] @ problem.idle_kw).round(6)
    points = [(float(kwh), float(twd[tec == kwh].min())) for kwh in np.unique(tec)]
    return [p for p in points if not any(q[0] < p[0] and q[1] <= p[1] for q in points)]


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_exhaustive_enumeration(seed):
    problem = tiny(seed)
    result = solve(problem, algorithm="milp", evaluations=10**6)
    assert result.front == exhaustive_front(problem)
    assert result.proof == ((0,) * len(result.front), True)


@pytest.mark.parametrize("seed", range(3))
def test_idling_may_draw_as_much_as_processing(seed):
    problem = tiny(seed)
    problem = replace(problem, machines=tuple(replace(m, processing_kw=2.2, idle_kw=2.2) for m in problem.machines))
    front = solve(problem, algorithm="milp", evaluations=10**6).front
    assert np.array(front) == pytest.approx(np.array(exhaustive_front(problem)))


def test_it_trades_delay_for_idling_hour_by_hour():
    problem = line([1, 1], [1, 5])
    problem = replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], release_tick=4 * HOUR)))
    assert solve(problem, algorithm="milp").front == [(8, 3), (9, 2), (10, 1), (11, 0)]


def test_cut_short_it_gives_gaps_that_the_true_front_respects(tmp_path, capsys):
    out, example = tmp_path / "result.json", str(SAMPLES / "paper_example.xlsx")
    assert main(["solve", example, "--algorithm", "milp", "--evaluations", "4", "--out", str(out)]) == 0
    stored = json.loads(out.read_text())
    assert not stored["complete"]
    assert "not proven, with a gap of" in capsys.readouterr().out
    for point, (tec, twd) in product(stored["solutions"], [(300, 13.5), (304, 5), (308, 2.5), (312, 0)]):
        assert point["proven"] == (point["gap"] == 0)
        if tec <= point["tec"] and twd <= point["twd"]:
            assert min(tec / point["tec"], twd / (point["twd"] or 1)) >= 1 - point["gap"] - 1e-9 or not point["twd"]


def test_even_the_shortest_time_gives_a_schedule(example):
    assert not solve(example, algorithm="milp", seconds=1e-6).proof.complete


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (line([1] * 13, [5] * 13), "at most 12 jobs"),
        (line([1], [5], calendar=Calendar(((0, DAY),))), "cannot handle shifts"),
        (line([1], [5], calendar=Calendar(downtime=((0, DAY),))), "cannot handle downtime"),
        (line([1, 1], [5, 5], changeovers=(Changeover("F", "S1", "", "", HOUR),)), "cannot handle changeovers"),
        (line([1], [5], locks=(Lock(0, 0, HOUR),)), "cannot handle locked operations"),
        (replace(line([1, 1], [5, 5]), ticks=np.array([[1], [10**7]])), "steps of time"),
    ],
)
def test_it_refuses_what_it_cannot_handle(problem, words):
    with pytest.raises(ValueError, match=words):
        solve(problem, algorithm="milp")
