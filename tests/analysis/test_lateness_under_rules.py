from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis import figures
from dbcea.analysis.lateness import Accounts, holdups_of_late_jobs
from dbcea.analysis.lower_bounds import arrival_alone, finish_alone
from dbcea.engine.core import unhindered
from dbcea.engine.retiming import right_shifted
from dbcea.files.export.late_jobs import late_jobs
from dbcea.files.news.reader import reportable
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.problem import Crew, Delivery, Hold, Job, Machine, PowerLimit, Problem
from dbcea.planning import what_if as amend
from dbcea.report.why_late import explanation
from tests.analysis import slow_accounts
from tests.planning.news import after
from tests.planning.plans import random_plan as locked_or_shifted_plan
from tests.problems import line, random_problem, schedule, with_random_locks, with_random_routes, with_random_rules
from tests.progress.test_progress import random_reports


def two_machines(machine, **more):
    jobs = (Job("A", 2 * HOUR), Job("B", 2 * HOUR))
    return Problem(jobs, (machine, replace(machine, name="M2")), np.full((2, 2), 2 * HOUR), **more)


WELDING = two_machines(Machine("F", "Weld", "M1", holds=(Hold("Welders"),)), crews=(Crew("F", "Welders", 1),))
LIMITED = two_machines(Machine("F", "Melt", "M1", 10), power_limits=(PowerLimit("F", 15),))


def random_plan(seed):
    return solve(with_random_rules(random_problem(seed), seed), evaluations=300, workers=1).pick()


@pytest.mark.parametrize(
    ("problem", "words", "column"),
    [
        (WELDING, "2 h waiting at Weld for the crew Welders", "For crews (h)"),
        (LIMITED, "2 h waiting at Melt for room under the power limit", "For power (h)"),
    ],
)
def test_what_machines_share_is_named(problem, words, column):
    plan = check(schedule(problem, (0, 0, 0, 2), (1, 1, 3, 5)))
    processing, waiting, held_back = explanation(plan, 1).parts
    assert (processing, waiting, held_back[:13]) == ("2 h processing", words, "1 h held back")
    grid = late_jobs(plan)
    assert grid.rows[0][grid.headers.index(column)] == 2
    assert list(holdups_of_late_jobs(plan).values()) == [2 * HOUR]


def test_a_crew_that_holds_up_a_part_holds_up_its_late_assembly_and_is_the_bottleneck():
    jobs = (Job("A", 9 * HOUR), Job("B", 9 * HOUR), Job("C", 0, after=("B",)))
    problem = replace(WELDING, jobs=jobs, ticks=np.full((3, 2), 2 * HOUR))
    plan = check(schedule(problem, (0, 0, 0, 2), (1, 1, 2, 4), (2, 0, 6, 8)))
    assert [(crew.name, ticks) for crew, ticks in holdups_of_late_jobs(plan).items()] == [("Welders", 2 * HOUR)]
    assert figures.bottlenecks(plan) == {"F": ("the crew Welders", 0.75)}


def test_a_part_a_break_a_wait_and_the_delivery_are_named():
    problem = line([3, 4], [99, 6], calendar=Calendar(downtime=((6 * HOUR, 10 * HOUR),)))
    problem = replace(
        problem,
        jobs=(problem.jobs[0], replace(problem.jobs[1], after=("A",), destination="Rome")),
        machines=(replace(problem.machines[0], can_pause=False, wait_ticks=HOUR),),
        deliveries=(Delivery("F", "Rome", 5 * HOUR),),
    )
    told = explanation(check(schedule(problem, (0, 0, 0, 3), (1, 0, 10, 14))), 1)
    assert told.verdict == "Job B is 14 h late."
    assert told.dates.endswith("The 20 h from its release to its arrival:")
    assert told.parts == [
        "4 h waiting for its part A",
        "4 h processing",
        "2 h waiting at S1 for a break to pass, as it cannot pause",
        "1 h in the wait after S1",
        "4 h non-working time",
        "5 h delivery to Rome",
    ]
    assert "late even alone in the plant: the earliest it could arrive" in told.alone
    assert (finish_alone(problem) / HOUR).tolist() == [4, 15]
    assert (arrival_alone(problem) / HOUR).tolist() == [4, 20]


@pytest.mark.parametrize("seed", range(30))
def test_the_parts_add_up_exactly_and_nobody_beats_being_alone(seed):
    plan = random_plan(seed)
    accounts, problem = Accounts(plan), plan.problem
    for job in range(len(problem.jobs)):
        account = accounts.of(job)
        assert account.total == plan.arrival[job] - problem.release[job]
        assert min(account.changeover, account.non_working, account.held_back, account.for_parts) >= 0
    grid = late_jobs(plan)
    for row in grid.rows:
        assert sum(row[3 : grid.headers.index("Longest wait")]) == pytest.approx(row[2])
    assert (finish_alone(problem) <= plan.finish).all()
    assert (arrival_alone(problem) <= plan.arrival).all()
    first = replace(problem.jobs[0], due_tick=0, after=(), weight=1)
    alone = replace(problem, jobs=(first,), ticks=problem.ticks[:1])
    assert solve(alone, evaluations=1000, workers=1).pick("delay").arrival[0] == arrival_alone(alone)[0]


@pytest.mark.parametrize("seed", range(30))
def test_they_add_up_too_after_the_floor_has_gone_its_own_way(seed):
    issued, rng = locked_or_shifted_plan(seed), np.random.default_rng(seed)
    now = int(rng.integers(issued.end.max()))
    reports = random_reports(rng, issued, reportable(issued.problem, [], now))
    plan = after(issued, now / HOUR, *reports)[1].unchanged
    accounts = [Accounts(plan).of(job) for job in range(len(plan.problem.jobs))]
    assert [account.total for account in accounts] == (plan.arrival - plan.problem.release).tolist()
    assert min(min(account.held_back, account.non_working) for account in accounts) >= 0
    assert (arrival_alone(plan.problem) <= plan.arrival).all()


@pytest.mark.parametrize("seed", range(15))
def test_a_holdup_is_the_free_time_from_which_the_operation_would_not_fit(seed):
    plan = random_plan(seed)
    for job in range(len(plan.problem.jobs)):
        assert (
            sum(holdup.ticks for holdup in Accounts(plan).of(job).holdups) == slow_accounts.account(plan, job).held_up
        )


@pytest.mark.parametrize("seed", range(60))
def test_every_part_is_as_counted_hour_by_hour_on_any_routes(seed):
    problem = with_random_routes(random_problem(seed), seed)
    problem = with_random_rules(problem, seed) if seed % 3 else problem
    plan = check(right_shifted(plan_by_due_date(problem)) if seed % 2 else plan_by_due_date(problem))
    accounts = Accounts(plan)
    for job in range(len(problem.jobs)):
        account, slow = accounts.of(job), slow_accounts.account(plan, job)
        assert account.total == plan.arrival[job] - problem.release[job]
        assert [(wait.stage, wait.ticks) for wait in account.waits] == [(s, c.total()) for s, c in slow.behind.items()]
        for wait in account.waits:
            assert [slow.behind[wait.stage][name] for name in wait.behind] == sorted(slow.behind[wait.stage].values())[
                ::-1
            ]
        assert (account.changeover, account.non_working, account.held_back) == slow[1:4]
        assert (sum(holdup.ticks for holdup in account.holdups), dict(account.rests)) == slow[4:]


@pytest.mark.parametrize("seed", range(40))
def test_the_earliest_finish_is_as_found_hour_by_hour_on_any_routes(seed, monkeypatch):
    problem = with_random_rules(with_random_routes(random_problem(seed), seed), seed)
    plan = plan_by_due_date(problem)
    problem = with_random_locks(plan, seed) if seed % 2 else problem
    expected = [slow_accounts.finish_alone(problem, job) for job in range(len(problem.jobs))]
    assert finish_alone(problem).tolist() == expected
    assert (arrival_alone(problem) <= plan.arrival).all()
    monkeypatch.setattr(unhindered, "_MODES_WORTH_COMPILING", 0)
    assert finish_alone(problem).tolist() == expected


def test_one_more_person_or_a_higher_limit_lets_both_machines_work():
    for problem in (amend.with_one_more(WELDING, "F", "Welders"), amend.with_power_limit(LIMITED, "F", 20)):
        assert solve(problem, evaluations=300, workers=1).pick("delay").twd == 0


def test_one_more_person_joins_each_shift_once_and_no_empty_one():
    crews = (
        *[Crew("F", "Welders", 1)] * 2,
        Crew("F", "Welders", 3, (0,), 6 * HOUR, 14 * HOUR),
        Crew("F", "Welders", 0, (), 20 * HOUR, 22 * HOUR),
        Crew("F", "Fitters", 1),
    )
    problem = amend.with_one_more(replace(WELDING, crews=crews, plan_start=datetime(2026, 1, 5)), "F", "Welders")
    sizes = [each.capacity.at(np.array([1, 7, 21]) * HOUR).tolist() for each in problem.resources]
    assert sizes == [[3, 4, 0], [1, 1, 1]]
