"""The lists of plants and of saved runs."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dbcea.analysis.measure import ENERGY, Measure, foremost
from dbcea.files.findings import counted
from dbcea.files.sheet import tidy
from dbcea.report.sentences import in_brief
from dbcea.runs import store
from dbcea.runs.plant import plants, revisions
from dbcea.runs.plant.revisions import Revision
from dbcea.runs.run import Run
from dbcea.ui import backups
from dbcea.ui.common import clock, frame, issuing, workspace
from dbcea.ui.common.markdown import plain

_PER_PAGE = 15


def render() -> None:
    if in_force := revisions.in_force():
        st.subheader("Plants", anchor=False)
    for revision in in_force:
        _plant(revision)
    st.subheader("Saved runs", anchor=False)
    page = st.session_state.get("runs page", 0)
    runs = store.recent(_PER_PAGE + 1, page * _PER_PAGE)
    list_runs(runs[:_PER_PAGE], manage=True)
    with st.container(horizontal=True):
        for label, target, possible in (("Newer", page - 1, page > 0), ("Older", page + 1, len(runs) > _PER_PAGE)):
            if possible and st.button(label):
                st.session_state["runs page"] = target
                st.rerun()
    backups.render()


def _plant(latest: Revision) -> None:
    earlier = {revision.run: revision for revision in revisions.of_plant(latest.plant)[1:]}
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{plain(latest.plant)}**  \n:gray[{plain(issuing.described(latest.stamp))}]", width="stretch"
            )
            if st.button("Open", key=f"open {latest.run}"):
                _open("Choose", latest.run)
            _offer_renaming(latest)
            with st.popover("Delete", key=f"delete {latest.run}"):
                label = f"Delete its data, its news and {counted(len(earlier) + 1, 'revision')} for good"
                st.button(
                    label, f"confirm {latest.run}", type="primary", on_click=frame.guarded(_delete), args=(latest,)
                )
        if earlier and (
            chosen := st.selectbox(
                "Earlier revisions",
                list(earlier),
                None,
                lambda run: issuing.described(earlier[run].stamp),
                placeholder=f"Open an earlier revision ({len(earlier):,})",
                label_visibility="collapsed",
            )
        ):
            _open("Choose", chosen)


def _offer_renaming(latest: Revision) -> None:
    with st.popover("Rename", key=f"rename {latest.plant}"), st.form(f"name {latest.run}", border=False):
        name = tidy(st.text_input("The plant's name", latest.plant, max_chars=plants.NAME_LENGTH))
        if st.form_submit_button("Rename the plant") and name:
            try:
                plants.rename(latest.plant, name)
            except ValueError as error:
                st.error(plain(error))
            else:
                st.rerun()


def _delete(latest: Revision) -> None:
    """What was issued since the page was drawn is not deleted unseen."""
    if revisions.latest(latest.plant) != latest:
        raise store.Gone
    plants.delete(latest.plant)
    if store.get(st.query_params.get("run", "")) is None:
        st.query_params.clear()


def _open(page: str, run_id: str) -> None:
    workspace.fresh()
    frame.go(page, run=run_id)


def list_runs(runs: Sequence[Run], manage: bool) -> None:
    if not runs:
        st.write("No runs yet. Each optimisation is saved here with its input.")
    for run in runs:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(run.name)}**  \n:gray[{_facts(run)}]", width="stretch")
            if st.button("Open", key=f"open {run.id}"):
                _open("Choose" if run.points and not run.active else "Optimise", run.id)
            if manage:
                _manage(run)


def _facts(run: Run) -> str:
    facts = [
        f"{clock.local(run.created):%Y-%m-%d %H:%M}",
        counted(run.jobs, "job"),
        counted(run.factories, "factory", "factories"),
        run.state,
    ]
    if run.points:
        promptest = run.points[-1]
        measures = [ENERGY] if promptest.minimised is None else _measures(run.id)
        facts.append(f"with the least delay: {plain(in_brief(measures, promptest))}")
    return " · ".join(facts)


@st.cache_data(max_entries=200, show_spinner=False)
def _measures(run_id: str) -> list[Measure]:
    return foremost(store.problem(run_id))


def _manage(run: Run) -> None:
    with st.popover("Rename", key=f"rename {run.id} {run.name}"), st.form(f"name {run.id}", border=False):
        name = tidy(st.text_input("New name", run.name, max_chars=100))
        if st.form_submit_button("Save the name") and name:
            store.rename(run.id, name)
            st.rerun()
    with st.popover("Delete", key=f"delete {run.id}"):
        if st.button("Delete this run for good", key=f"confirm {run.id}", type="primary"):
            store.delete(run.id)
            if st.query_params.get("run") == run.id:
                st.query_params.clear()
            st.rerun()
