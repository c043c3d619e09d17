"""The Re-plan page: record what has happened, see what that does to the plan, and plan on from now."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule
from dbcea.progress.news import Fact, origin
from dbcea.report import news as words
from dbcea.report.effects import cautions, effect
from dbcea.runs.plant import recording
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.recording import Entry
from dbcea.ui.common import clock, current, frame, issuing, sign_in, widgets, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan import files, forms, news_list, old_drafts, proposals
from dbcea.ui.replan.draft import Draft

_RECORDED = "the last fact recorded in this tab"


def render() -> None:
    in_menu, seen = frame.carried(), current.of_plant()
    if seen is None:
        issuing.require("News is recorded for an issued plan.")
        return
    try:
        _show(Draft(seen.plant), seen)
    finally:
        workspace.keep()
    if frame.carried() != in_menu:  # its links must carry the new draft
        st.rerun()


def _show(draft: Draft, seen: Current) -> None:
    """Each part has a container, so that a grid keeps its place and its focus."""
    left, right = st.columns([15, 8], gap="medium")
    top, kinds, form, listed = (left.container() for _ in range(4))
    with top:
        now = _now(draft, seen)
        old_drafts.take_over(draft, seen, now)
        workspace.warn_if_not_kept()
    with kinds:
        kind = forms.choose_kind(draft, seen)
    if kind:
        _show_form(draft, seen, kind, now, form, right)
    else:
        with right:
            if st.session_state.get(_RECORDED) == seen.last_fact > seen.issued_with:
                st.markdown(":green[:material/check:] Recorded. Every page and list now allows for it.")
            _say_effect(seen.issued, seen.plan, "As things stand")
            proposals.render(draft, seen, now)
    if kind not in (forms.PROGRESS, files.KIND):
        with listed:
            news_list.render(seen, now, partial(forms.correct, draft))


def _now(draft: Draft, seen: Current) -> int:
    """Ask for Now, which is kept as a moment. It is never before the last report of progress."""
    problem, zero, by_clock = seen.problem, origin(seen.problem), origin(seen.problem) + seen.now_by(clock.now())
    slot = f"clock {seen.plant} {zero + seen.latest_tick}"
    if abs(st.session_state.get(slot, -HOUR) - by_clock) >= HOUR / 4:  # it must not change under the planner's hands
        st.session_state[slot] = by_clock
    if draft.get("now", by_clock) < zero + problem.now_tick:
        draft.put("now", None)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.container(gap=None, key="headline")
        with st.container(width=200):
            now = draft.field(
                "now", st.session_state[slot], lambda v, key: zero + widgets.tick_input(problem, "Now", v - zero, key)
            )
    title.markdown("#### What has happened?", anchors=False)
    with title.container(horizontal=True, vertical_alignment="center", key="bad-day"):
        st.markdown(f":gray[{plain(f'{seen.plant}, revision {seen.revision.number}')}]", width="content")
        if by_clock > now + HOUR and st.button(":primary[Set Now by the clock]", type="tertiary"):
            draft.put("now", None)
            st.rerun()
    if now - zero < problem.now_tick:
        st.warning("That is before the last report of progress, whose time is used instead.")
    return max(now - zero, problem.now_tick)


def _say_effect(before: Schedule, after: Schedule, lead: str) -> None:
    lines, is_worse = effect(before, after)
    (st.warning if is_worse else st.info if after.delay.any() else st.success)(
        "  \n".join([f"**{lead}: {plain(lines[0])}**", *map(plain, lines[1:])])
    )


def _show_form(draft: Draft, seen: Current, kind: str, now: int, place: DeltaGenerator, side: DeltaGenerator) -> None:
    old, form, entries = None, forms.Form(), list[Entry]()
    try:
        old = forms.corrected(draft, seen)
        with place:
            form = forms.render(draft, seen, kind, now, old)
        if entries := form.entries(seen, now):
            after = recording.draft(seen, now, entries, sign_in.signature()).plan
            with side:
                lines = words.summary(seen.problem, [news for news, _ in entries], origin(seen.problem) + now)
                st.markdown("\n".join(f"- {plain(line)}" for line in lines[:8]) + "\n- …" * (len(lines) > 8))
                _say_effect(seen.plan, after, "With this")
                for line in cautions(seen.plan, after, form.news):
                    st.markdown(f":orange[:material/error:] {plain(line)}")
        elif draft.files.sources:
            side.caption("Nothing to record so far.")
    except ValueError as error:
        entries = []
        side.error(plain(error))
    with side.container(horizontal=True):
        is_recorded = st.button("Record", type="primary", icon=":material/check:", disabled=not entries)
        is_withdrawn = old is not None and st.button("Withdraw this news")
        st.button("Close", type="tertiary", on_click=draft.open_form, args=(None,))
    with side:
        _describe(seen, old)
        if is_recorded:
            _record(
                draft,
                seen,
                now,
                lambda latest: form.entries(latest, now + origin(seen.problem) - origin(latest.problem)),
            )
        if is_withdrawn and old:
            _record(draft, seen, now, partial(recording.withdrawal_of, fact=old))


def _describe(seen: Current, old: Fact | None) -> None:
    if old:
        st.caption(plain(f"You are correcting: {words.in_words(seen.problem, old.news, old.at)}"))


def _record(draft: Draft, seen: Current, now: int, entries: Callable[[Current], Sequence[Entry]]) -> None:
    try:
        recorded = recording.record(seen.plant, origin(seen.problem) + now, entries, sign_in.signature())
    except ValueError as error:
        st.error(plain(f"Nothing is recorded. {error}"))
        return
    draft.open_form(None)
    st.session_state[_RECORDED] = recorded[-1].id if recorded else None
    workspace.keep()
    st.rerun()
