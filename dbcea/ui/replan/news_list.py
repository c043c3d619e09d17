"""The plant's news, with who recorded each piece and when. Any of it can be corrected or withdrawn."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dbcea.progress.news import Fact, Period, Withdrawal, origin, standing
from dbcea.report import news as words
from dbcea.runs.plant import facts
from dbcea.runs.plant.current import Current
from dbcea.ui.common.markdown import plain

_FIRST, _PAGE = 3, 20  # rows


def render(current: Current, now: int, correct: Callable[[Fact], None]) -> None:
    """Show first the downtime and hours that are not over, and the latest news."""
    latest = facts.newest(current.plant, _FIRST + 1)
    if not latest:
        st.caption("No news is recorded yet.")
        return
    moment = origin(current.problem) + now
    ahead = (f for f in standing(facts.periods(current.plant, moment)) if isinstance(f.news, Period))
    first = {fact.id: (fact, True) for fact in sorted(ahead, key=lambda f: getattr(f.news, "start", 0))[: _FIRST - 1]}
    first |= {fact.id: (fact, stands) for fact, stands in latest}
    table = st.container(gap=None, key="news")
    rows = list(first.values())[:_FIRST]
    if len(first) > _FIRST and st.toggle("All news"):
        rows = _page(current)
    with table:
        for fact, stands in rows:
            _row(current, fact, stands, correct)


def _page(current: Current) -> list[tuple[Fact, bool]]:
    kinds = {"Everything": facts.KINDS, "Downtime and hours": [facts.HOURS], "Progress": [facts.PROGRESS]}
    kinds |= {"Orders": [*facts.STATUSES, facts.CHANGE, facts.PRODUCT]}
    columns = st.columns([3, 3, 2])
    kind, job = columns[0].selectbox("Show", list(kinds)), columns[1].text_input("About the order")
    page = columns[2].number_input("Page", 1, key=f"news page {kind} {job}")
    return facts.newest(current.plant, _PAGE, (page - 1) * _PAGE, kinds[kind], job.strip())


def _row(current: Current, fact: Fact, stands: bool, correct: Callable[[Fact], None]) -> None:
    text = plain(words.in_words(current.problem, fact.news, fact.at))
    text = text if stands else f":gray[~~{text}~~]"
    with st.container(horizontal=True, vertical_alignment="center", key=f"fact-{fact.id}"):
        st.markdown(f"{text}  \n:small[:gray[{plain(words.signed(fact))}]]", width="stretch")
        if stands and not isinstance(fact.news, Withdrawal):
            st.button(":primary[Correct]", f"correct {fact.id}", type="tertiary", on_click=correct, args=(fact,))
