"""Issue a plan as a plant's next revision. It takes in the facts that it lacks, so that issuing forgets none."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from dbcea.analysis.choice import Stamp
from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.news_codec import encode_hours
from dbcea.files.reader import read_sheets
from dbcea.files.sheet import Sheet
from dbcea.model.calendar import WEEK
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.catching_up import CaughtUp, caught_up
from dbcea.progress.hours import OwnHours, crews_under, machines_under, own_hours
from dbcea.progress.news import Period, name_of, periods_in, standing
from dbcea.runs import store
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts, plants, revisions
from dbcea.runs.plant.current import (
    Current,
    current,
    drop_unused_plans,
    history_begins,
    require_unchanged,
    revision_behind,
)
from dbcea.runs.plant.revisions import Overtaken, Revision
from dbcea.runs.recovery import backups
from dbcea.runs.run import Run

_LOOK_BACK = 4 * WEEK  # for finished work, which a job list may go on showing as open


def up_to_date(plan: Schedule, now: Current | None) -> CaughtUp:
    """Return a plan with the plant's facts. Raises ValueError with a plain message if it cannot take them in."""
    if now is None:
        return CaughtUp(plan, own_hours(plan.problem), [])
    problems = plan.problem, now.problem
    since, jobs = min(map(history_begins, problems)) - _LOOK_BACK, {job.name for each in problems for job in each.jobs}
    with transaction() as db:
        known = [fact for fact in facts.bearing(db, now.plant, now.last_fact, since, jobs) if fact.id <= now.last_fact]
    return caught_up(plan, now.plan, now.own_hours, known)


def issue(
    plan: Schedule, origin: Run | None, plant: str, stamp: Stamp, edited: bool = False
) -> tuple[Revision, list[str]]:
    """Record a plan as the next revision. Return that, and in words what the plan had to take in.

    Raises Overtaken unless the stamp has the next number, and ValueError as `up_to_date` does.
    """
    check(plan)
    while True:
        before = current(plant)
        if stamp.revision != 1 + (before.revision.number if before else 0):
            raise Overtaken
        caught = up_to_date(plan, before)
        data = _plant_data(plant, origin, caught, before)
        with suppress(Overtaken), transaction(write=True) as db:
            if before:
                require_unchanged(db, before)
                drop_unused_plans(db, before.revision.run, 1)
                db.execute("DELETE FROM checkpoints WHERE revision = ?", (before.revision.run,))
            revision = revisions.insert(db, caught.plan, origin, plant, stamp, before.plan if before else None)
            base = revision.run, facts.last_id(db, plant), encode_hours(caught.own_hours)
            db.execute("INSERT INTO bases VALUES (?, ?, ?)", base)
            if edited:
                store.mark_edited(db, revision.run)
            if data:
                plants.put(db, plant, data, plants.usual_name(plan.problem) + plants.UNNAMED)
            break
    backups.keep_a_copy(always=True)
    return revision, caught.taken_in


def _plant_data(plant: str, origin: Run | None, caught: CaughtUp, before: Current | None) -> list[Sheet]:
    """Return the plant's tables as the plan has them, without any news; or none if those that are saved will do."""
    problem = caught.plan.problem
    if origin and store.has_source(origin.id) and not (revisions.of_run(origin.id) or revision_behind(origin.id)):
        sheets, answers = store.source(origin)
        grids = cleaned(read_sheets(sheets, answers).tables, answers)
    elif before is None or _make_up(problem) != _make_up(before.issued.problem):
        grids = input_grids(_under(problem, caught.own_hours, []))
    else:
        return []
    return [grid.as_sheet(plant) for grid in plant_only(grids)]


def _make_up(problem: Problem) -> object:
    return [(name_of(m), m.calendar.weekly) for m in problem.machines], [product.name for product in problem.products]


def _under(problem: Problem, own: OwnHours, periods: list[Period]) -> Problem:
    machines, crews = machines_under(problem, own, periods), crews_under(problem, own, periods)
    return replace(problem, machines=machines, crews=crews, locks=())


def with_plants_hours(problem: Problem, plant: str) -> Problem:
    """Return a problem that is made from a plant's data, with the downtime, absences and extra hours recorded for it.

    One with locks stays as it is. Its plan takes them in when it is issued.
    """
    now = current(plant)
    if now is None or problem.locks or bool(problem.plan_start) != bool(now.problem.plan_start):
        return problem
    known = facts.periods(plant, history_begins(problem))
    own = own_hours(problem, now.own_hours, periods_in(known))
    return _under(problem, own, periods_in(standing(known))) if known else problem
