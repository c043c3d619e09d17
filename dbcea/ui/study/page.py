"""The Study page: compare the algorithms on the loaded data, and open any stored study."""

from __future__ import annotations

import math
import secrets
from datetime import datetime

import streamlit as st

from dbcea.algorithms.optional_packages import MissingExtraError, require_study_extra
from dbcea.algorithms.solver import DEFAULT_ALGORITHM, available_cores, rule_refusal
from dbcea.files.findings import counted
from dbcea.model.problem import Problem
from dbcea.runs import studies
from dbcea.runs.plant.current import with_news
from dbcea.study import readings
from dbcea.study.design import PAPER_ALGORITHMS, TITLES, Design, label_of, methods_of
from dbcea.study.folder import Study, StudyError
from dbcea.ui.common import current, frame, workspace
from dbcea.ui.common.markdown import plain

_ALGORITHMS = (DEFAULT_ALGORITHM, *reversed(PAPER_ALGORITHMS))
_SECONDS = {"1 s": 1.0, "5 s": 5.0, "30 s": 30.0}


def render() -> None:
    try:
        require_study_extra()
    except MissingExtraError as error:
        st.subheader("Compare the algorithms", anchor=False)
        st.info(f"{plain(error)}\n\nThen restart the dashboard.")
        return
    study_id = st.query_params.get("study", "")
    if study := studies.get(study_id):
        _show(study_id, study)
        return
    if study_id:
        st.warning("That study does not exist; it may have been deleted.")
    st.query_params.from_dict(frame.carried())  # a link to the page itself leaves the browser's address as it was
    _offer_start()
    _list_stored()


def _loaded() -> tuple[str, Problem | None]:
    if run := current.run():
        return run.name, current.problem_of(with_news(run).id)
    work = workspace.own()
    return (work.title, work.reading.problem) if work.sources else ("", None)


def _offer_start() -> None:
    st.subheader("Compare the algorithms", anchor=False)
    name, problem = _loaded()
    if problem is None:
        st.info(
            "Load your data and settle its faults first. You can then see which algorithm finds the best plans for it."
        )
        frame.link("Data", "Go to Data")
        return
    refused = [label_of(algorithm) for algorithm in _ALGORITHMS if rule_refusal(problem, algorithm)]
    if refused:
        st.info(
            f"**{plain(name)}** has {', '.join(problem.rules)}. {', '.join(refused)} cannot honour such rules, "
            f"so there is nothing to compare {label_of(DEFAULT_ALGORITHM)} with on this plant."
        )
        return
    st.write(f"Each gets the same time on **{plain(name)}** ({counted(len(problem.jobs), 'job')}), several times over.")
    algorithms = st.pills("Algorithms", _ALGORITHMS, selection_mode="multi", default=_ALGORITHMS, format_func=label_of)
    busy = _any_running()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = _SECONDS[st.segmented_control("Time for each run", list(_SECONDS), default="1 s", required=True)]
        seeds = st.number_input("Runs of each (seeds)", 1, 100, 10, width=180)
        go = st.button("Compare", type="primary", icon=":material/play_arrow:", disabled=len(algorithms) < 2 or busy)
    minutes = math.ceil((len(algorithms) * seeds * seconds / available_cores() + 15) / 60)
    estimate = f"This takes about {minutes} min on every core. Other searches are slower meanwhile."
    st.caption("Another study is running." if busy else estimate if len(algorithms) > 1 else "Choose at least two.")
    if go:
        methods = methods_of("compare", sorted(algorithms, key=_ALGORITHMS.index))
        design = Design(kind="compare", methods=methods, instances=(name,), seeds=seeds, seconds=seconds)
        study_id = secrets.token_hex(6)
        studies.launch(Study.begin(studies.place(study_id), design, {name: problem}))
        frame.go("Study", **frame.carried(), study=study_id)


def _any_running() -> bool:
    return any(isinstance(study, Study) and study.running for study in studies.stored().values())


def _title(study: Study) -> str:
    names = study.design.instances
    return plain(f"{TITLES[study.design.kind]} on {names[0] if len(names) == 1 else counted(len(names), 'instance')}")


def _list_stored() -> None:
    stored = studies.stored()
    if stored:
        st.subheader("Saved studies", anchor=False)
    for study_id, study in stored.items():
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            if isinstance(study, StudyError):
                st.markdown(plain(study))
                continue
            state = "running" if study.running else f"{study.num_finished:,} of {len(study.design.trials):,} runs"
            facts = f"{datetime.fromtimestamp(study.created):%Y-%m-%d %H:%M} · {study.design.budget} a run · {state}"
            st.markdown(f"**{_title(study)}**  \n:gray[{facts}]", width="stretch")
            if st.button("Open", key=f"open {study_id}"):
                frame.go("Study", **frame.carried(), study=study_id)
            with st.popover("Delete", key=f"delete {study_id}", disabled=study.running):
                label = "Take it off this list; its folder stays" if studies.is_link(study_id) else "Delete it for good"
                if st.button(label, key=f"confirm {study_id}", type="primary"):
                    studies.remove(study_id)
                    st.rerun()


def _show(study_id: str, study: Study) -> None:
    from dbcea.ui.study import results  # it needs the extra

    st.subheader(_title(study), anchor=False)
    if study.running:
        _watch(study_id)
        return
    if study.error:
        st.error(plain(study.error))
    _offer_to_go_on(study)
    results.show(study)


def _offer_to_go_on(study: Study) -> None:
    """Each button comes with what it does with runs of another reading of the paper."""
    buttons: dict[str, str | None] = {}
    if (finished := study.num_finished) < (total := len(study.design.trials)):
        st.warning(f"This study ended after {finished:,} of its {total:,} runs. Those are kept.")
        buttons = {"Go on with it": None}
    if notice := readings.notice(study):
        st.info(notice)
        if readings.would_mix(study):
            buttons = {"Run those again, and go on": readings.REDO, "Go on, mixing old and new runs": readings.KEEP}
        else:
            buttons["Run those again"] = readings.REDO
    with st.container(horizontal=True):
        for place, (label, old_runs) in enumerate(buttons.items()):
            if st.button(label, type="primary" if place == 0 else "secondary", disabled=_any_running()):
                studies.launch(study, old_runs)
                st.rerun()


@st.fragment(run_every=1)
@frame.guarded
def _watch(study_id: str) -> None:
    study = studies.get(study_id)
    if study is None or not study.running:
        st.rerun()
    finished, total = study.num_finished, len(study.design.trials)
    status = f"{finished:,} of {total:,} runs" if finished else "Starting. The first time, this takes up to a minute."
    bar, button = st.columns([5, 1], vertical_alignment="bottom")
    bar.progress(min(1.0, finished / total), "Stopping…" if study.stopping else status)
    button.button("Stop", disabled=study.stopping, on_click=frame.guarded(study.stop), width="stretch")
    st.caption("Stop keeps the finished runs. You can also close this tab: the study goes on, and is saved here.")
