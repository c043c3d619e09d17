"""What a study found, on its page."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd
import streamlit as st

from dbcea.report.charts.study import convergence_figure, effects_figure, overlay_figure
from dbcea.report.study import report_bytes
from dbcea.study import export, tables
from dbcea.study.folder import Study
from dbcea.study.indicators import Scores, score
from dbcea.ui.common import widgets
from dbcea.ui.common.markdown import plain


@st.cache_resource(max_entries=2, ttl=900, show_spinner="Scoring the runs…")
def _scored(path: Path, state: tuple[float, int, int]) -> tuple[Scores, list[tables.StudyTable], str] | None:
    scores = score(Study(path))
    return (scores, tables.tables(scores), tables.verdict(scores)) if scores else None


def show(study: Study) -> None:
    if not (scored := _scored(study.path, (study.created, study.num_finished, study.last_change))):
        return
    scores, found, verdict = scored
    st.success(plain(verdict))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(tables.method(scores), width="stretch")
        names = scores.design.instances
        instance = 0
        if len(names) > 1:
            instance = names.index(st.selectbox("Instance", names, label_visibility="collapsed", width=220))
        st.download_button("Tables in Excel", lambda: export.workbook_bytes(scores), "study.xlsx", widgets.XLSX)
        st.download_button("Report as HTML", lambda: report_bytes(scores), "study.html", "text/html")
    if scores.design.kind == "tune":
        st.plotly_chart(effects_figure(scores), config=widgets.CHART_CONFIG, theme=None, key="effects")
    left, right = st.columns(2)
    left.markdown("**The plans of a typical run** :gray[· lower left is better]")
    left.plotly_chart(overlay_figure(scores, instance), config=widgets.CHART_CONFIG, theme=None, key="overlay")
    right.markdown("**Quality as the search goes on** :gray[· higher is better]")
    right.plotly_chart(convergence_figure(scores, instance), config=widgets.CHART_CONFIG, theme=None, key="curves")
    by_name = {table.grid.name: table for table in found}
    _table(by_name[st.segmented_control("Table", list(by_name), default=found[0].grid.name, required=True)])


def _table(table: tables.StudyTable) -> None:
    """Numbers stay numbers, so that they sort as such."""
    cells = pd.DataFrame(list(table.grid.rows), columns=list(table.grid.headers))
    marks = pd.DataFrame("", cells.index, cells.columns)
    for row, column in table.best:
        marks.iloc[row, column] = "font-weight: bold; background-color: #DDEEF7"
    styled = cells.style.apply(lambda _: marks, axis=None)
    for header in table.grid.headers:
        styled.format(partial(export.shown, header), [header], na_rep="")
    st.caption(table.caption)
    shown = styled if cells.size <= pd.options.styler.render.max_elements else cells
    st.dataframe(shown, hide_index=True, placeholder="", height="content" if len(cells) <= 30 else 600)
