"""How the chosen plan fares when times vary, and the safety margin that would protect it."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from dbcea.analysis.measure import listed
from dbcea.analysis.replay import REPLAYS, Replay, replay
from dbcea.analysis.safety_margin import in_words, suggested_margin, under_margin
from dbcea.files.export.grid import Grid
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.report import risk
from dbcea.runs import journal, store
from dbcea.runs.run import State
from dbcea.ui.common import starting
from dbcea.ui.common.current import Pick

TABLE = "Jobs at risk"
METHOD = (
    f"From {REPLAYS} replays of the plan, in which machines keep their order and nothing starts before it is planned. "
    "The setting Time spread says how much times vary."
)


class BadDay(NamedTuple):
    """What the page shows of a plan's replays: a sentence, the jobs at risk, and the margin to offer."""

    sentence: str
    jobs: Grid
    margin: int | None


def outlook(pick: Pick) -> BadDay:
    plan = pick.schedule
    return _outlook(pick.run.id, b"".join(column.tobytes() for column in (plan.job, plan.machine, plan.start)), plan)


@st.cache_resource(max_entries=12, ttl=900, show_spinner=False)
def _outlook(run_id: str, operations: bytes, _plan: Schedule) -> BadDay:
    own, other = replay(_plan), _by_due_date(run_id, _plan.problem)
    return BadDay(risk.outlook(own, other), risk.jobs_at_risk(own, other), suggested_margin(own, other))


@st.cache_resource(max_entries=3, ttl=900, show_spinner=False)
def _by_due_date(run_id: str, _problem: Problem) -> Replay | None:
    """Return the replay of the plan by due date, against which all of a run's plans and edits are set."""
    plan = store.named_plan(run_id, store.RULE, _problem)
    return replay(plan) if plan else None


def render(pick: Pick) -> None:
    """Show the outlook in one line, unless the plant's times do not vary."""
    if not pick.problem.time_spread:
        return
    sentence, _, margin = outlook(pick)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="bad-day"):
        st.markdown(sentence, width="content")
        hint = "Optimises again, aiming to finish every job that much early. This run stays as it is."
        if margin and st.button(
            f":primary[Plan with a safety margin of {in_words(margin)} →]", type="tertiary", help=hint
        ):
            _plan_with(pick, margin)


def _plan_with(pick: Pick, margin: int) -> None:
    """Start a run with a safety margin. The margin joins the run's input, so it is still there when that is edited.

    The search goes on from this plan, so a short one does not lose what a long one has found. It stays near a plan
    that is issued.
    """
    run, (sheets, answers), start = pick.run, store.source(pick.run), under_margin(pick.schedule, margin)
    run_id = store.create(
        starting.sequel_name(run.name, f"safety margin {in_words(margin)}"),
        start.problem,
        starting.sequel_request(run.request, max(5.0, run.request.seconds)),
        source=(sheets, answers.with_answer("Safety margin", f"{margin // 60} min")),
        previous=pick.schedule if pick.stamp else pick.previous,
        parent=run.id,
    )
    if listed(start.problem)[0].knows(start):  # it may have moved into hours with no price
        journal.save_front(run_id, [start], (), State.QUEUED)
    starting.start_onward(run_id)
