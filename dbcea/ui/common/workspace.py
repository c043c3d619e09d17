"""The workspaces of one browser tab, and the draft that its address names. No other tab sees them unasked."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field

import streamlit as st

from dbcea.files.atomic import cause
from dbcea.runs import drafts, store
from dbcea.runs.plant.current import with_news
from dbcea.runs.run import Run
from dbcea.runs.workspace import Source, Workspace
from dbcea.ui.common.sign_in import visitor

__all__ = ["Source", "Workspace", "for_run", "fresh", "keep", "of_run", "own", "take", "warn_if_not_kept"]

_MAIN = "workspace"


@dataclass
class _Tab:
    """A tab never writes to the draft that it opened: the address may be another tab's too."""

    workspaces: dict[str, Workspace] = field(default_factory=dict)
    draft: str = ""  # the one that holds them
    origin: str = ""  # the one that they were opened from; a request that is under way may still name it
    own_draft: str = field(default_factory=drafts.new_id)
    kept: object = None  # the state that needs no saving
    trouble: str = ""
    lock: threading.Lock = field(default_factory=threading.Lock)

    def state(self, run_id: str | None) -> object:
        """The input of the run that the address names needs no draft, so a link to a plan gives none away."""
        filled = (
            (key, work)
            for key, work in list(self.workspaces.items())
            if work.sources or (work.choices and key != _MAIN)
        )
        return {key: work.state for key, work in filled if work.run_id != run_id}

    def keep(self, owner: str, run_id: str | None) -> None:
        with self.lock:
            state = self.state(run_id)
            if state == self.kept:
                return
            self.kept, self.draft, self.trouble = state, "", ""
            if not state:
                self.own_draft = drafts.new_id()
                return
            try:
                drafts.save(self.own_draft, dict(self.workspaces), owner)
                self.draft = self.own_draft
            except OSError as error:
                self.trouble = f"A refresh would lose this input: {_why(error)}"


def _why(error: OSError) -> str:
    failure = error.__cause__ if isinstance(error.__cause__, OSError) else error
    return "the data folder is read-only." if isinstance(failure, PermissionError) else cause(failure)


def _tab() -> _Tab:
    """The browser's Back button can lead to the address of an earlier draft, which is then opened."""
    named = st.query_params.get("draft", "")
    tab: _Tab | None = st.session_state.get("tab")
    if tab is None or named not in ("", tab.draft, tab.own_draft, tab.origin):
        revision = tab.workspaces.get(_MAIN, Workspace()).revision + 1 if tab else 0
        st.session_state["tab"] = tab = _opened(named, revision)
    return tab


def _opened(draft: str, revision: int) -> _Tab:
    """Widgets are keyed by the revision, so it must go on rising within a session."""
    workspaces = drafts.load(draft, visitor()) if draft else None
    tab = _Tab(workspaces, draft, origin=draft) if workspaces else _Tab(origin=draft)
    for work in tab.workspaces.values():
        work.revision = max(work.revision, revision)
    tab.kept = tab.state(st.query_params.get("run") or None)
    if draft and not workspaces:
        tab.trouble = f"The input of this address is not here. Drafts are kept for {drafts.KEPT_DAYS} days."
    return tab


def own(key: str = _MAIN) -> Workspace:
    keep()
    return _tab().workspaces.setdefault(key, Workspace())


def take(key: str) -> Workspace | None:
    """Take a workspace out of the tab, and return it if it holds anything."""
    work = _tab().workspaces.pop(key, None)
    return work if work and (work.sources or work.choices) else None


def keep() -> None:
    """Whatever has changed is saved as a draft, and the address names it."""
    tab = _tab()
    tab.keep(visitor(), st.query_params.get("run") or None)
    if not tab.draft:
        st.query_params.pop("draft", None)
    elif st.query_params.get("draft") != tab.draft:
        st.query_params["draft"] = tab.draft


def warn_if_not_kept() -> None:
    if trouble := _tab().trouble:
        st.caption(f":orange[:material/error:] {trouble}")


def fresh() -> Workspace:
    return _begin(Workspace())


def _begin(work: Workspace) -> Workspace:
    """The former input stays in its own draft. What other pages keep comes along."""
    work.revision = own().revision + 1
    st.session_state["tab"] = _Tab(_tab().workspaces | {_MAIN: work})
    st.query_params.pop("draft", None)
    return own()


def for_run(run: Run | None) -> Workspace:
    """The tab's workspace. It takes a run's input when the URL comes to name another run."""
    work = own()
    if run and run.id == work.parent and not work.run_id:
        for name in ("run", "point"):  # the input has been changed since, so it is no run's
            st.query_params.pop(name, None)
    elif run and run.id != work.run_id:
        return _begin(of_run(run))
    return work


def of_run(run: Run) -> Workspace:
    sheets, answers = store.source(with_news(run))
    work = Workspace({}, answers, run.name, run.id, run.id)
    for sheet in sheets:
        work.sources.setdefault(sheet.file, Source([], borrowed=True)).sheets.append(sheet)
    return work
