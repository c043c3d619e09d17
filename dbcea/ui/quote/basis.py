"""The plan that a quote is set against: as the floor last reported it, and with the orders accepted since."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import streamlit as st

from dbcea.files import codec
from dbcea.files.findings import some
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.quote import Quote
from dbcea.report.text import moment
from dbcea.runs import floor
from dbcea.ui.common import clock
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan.draft import Draft

_PROMISED_ON = "promised on"


class Basis(NamedTuple):
    draft: Draft
    reported: Schedule  # as the floor last reported it
    plan: Schedule  # the same, with the orders accepted since

    @property
    def now_tick(self) -> int:
        """The time on the clock, but never before a moment that has been planned from."""
        start = self.plan.problem.plan_start
        on_clock = int((clock.now() - start).total_seconds()) if start else 0
        return max(on_clock, self.plan.problem.now_tick, int(self.draft.get("now", 0)))

    @property
    def taken_ids(self) -> set[str]:
        return _ids(self.draft.pick.problem) | _ids(self.plan.problem) | set(_waiting(self.draft))

    def accept(self, quote: Quote, job: Job) -> None:
        problem = quote.plan.problem
        self.draft.put(_PROMISED_ON, fingerprint(self.reported))
        self.draft.accept(
            WorkOrder(job, problem.routing.of_jobs([quote.job])), problem.now_tick, quote.as_promised(job)
        )


def basis_of(draft: Draft) -> Basis:
    """Return the basis. Accepted orders count while the re-plan holds them all and no other progress is reported."""
    pick, promised = draft.pick, draft.promised
    reported = (floor.latest(pick.run.id) if pick.stamp else None) or pick.schedule
    if promised is None or draft.get(_PROMISED_ON) != fingerprint(reported):
        return Basis(draft, reported, reported)
    holds = _ids(promised.problem) <= {*_ids(reported.problem), *_waiting(draft)}
    return Basis(draft, reported, promised if holds else reported)


def describe(basis: Basis) -> None:
    """Say which progress and orders the quote counts beyond the plan, and warn of news that it does not."""
    draft, reported, plan = basis
    known, facts = _ids(plan.problem), []
    if reported is not draft.pick.schedule:
        facts.append(f"With the progress reported up to {moment(reported.problem, reported.problem.now_tick)}.")
    if accepted := [name for name in _waiting(draft) if name in known]:
        facts.append(f"Accepted since, and counted here: {some(accepted)}.")
    if facts:
        st.caption(plain(" ".join(facts)))
    missed = [f"order {name}" for name in _waiting(draft) if name not in known]
    missed += ["a breakdown"] * bool(draft.breakdowns) + ["a new job list"] * bool(draft.job_list.sources)
    if missed:
        st.warning(plain(f"Re-plan holds what this plan does not know of: {some(missed)}. Re-plan before you promise."))


def fingerprint(plan: Schedule) -> str:
    return hashlib.sha256(
        f"{plan.problem.now_tick} {plan.end.sum()}".encode() + codec.encode_schedule(plan)
    ).hexdigest()


def _waiting(draft: Draft) -> list[str]:
    return [order.job.name for order in draft.orders]


def _ids(problem: Problem) -> set[str]:
    return {job.name for job in problem.jobs}
