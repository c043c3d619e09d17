"""Questions, faults, and the report of how the files were read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import streamlit as st

from dbcea.files.containers.encoding import CHOICES
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.grid import Grid
from dbcea.files.findings import Findings, Mend, Question, counted
from dbcea.files.tables.prices.wall_clock import TIME_ZONE
from dbcea.runs.workspace import PLAN_START, Workspace
from dbcea.ui.common import clock, widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import electricity

_SHOWN = 30  # messages
_CAUTIONS = 4  # shown unfolded
_NOTES = 100
_BUTTONS = 9  # a question with more choices has a list
_DOWNLOADED = 20_000  # faults
_OPTION = re.compile(r'name it with --set "[\w ]+=HEADER"')
_MEND = re.compile(r' If so, set "[\w ]+" to "[\w ]+"\.$')


def settle(work: Workspace, findings: Findings) -> None:
    for question in findings.questions:
        _ask(work, question)
    if findings.blocked:
        offer_undo(work)
    if findings.faults:
        messages, distinct = findings.fault_messages(), list(dict.fromkeys(findings.faults))
        lines = [f"**{counted(len(distinct), 'thing')} to put right, here or in your file:**"]
        lines += [f"- {worded(message)}" for message in messages[:_SHOWN]]
        st.error("\n".join([*lines, "- …"] if len(messages) > _SHOWN else lines))
        electricity.offer_flat_rates(work, findings)
        rows = [(*fault.place, _for_the_page(fault.message)) for fault in distinct[:_DOWNLOADED]]
        faults = Grid("Faults", ("File", "Sheet", "Cell", "What to do"), rows)
        label, key = "Download the list of faults", f"faults {work.tag}"
        st.download_button(label, lambda: tables_bytes([faults]), "faults.xlsx", widgets.XLSX, key)


def _for_the_page(message: str) -> str:
    """What takes an option on the command line has a control here."""
    return _OPTION.sub('choose it under "Tell me which column is which"', _MEND.sub("", message))


def worded(message: str) -> str:
    return plain(_for_the_page(message))


def _ask(work: Workspace, question: Question) -> None:
    key, answer = f"{work.tag} {question.setting} {question.layout}", ""
    with st.container(border=True):
        st.markdown(f":material/help: **{plain(question.text)}** :gray[{plain(question.place)}]")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if len(question.choices) > _BUTTONS:
                chosen = st.selectbox(question.setting, question.choices, key=key, width=360)
                answer = chosen if st.button("Use this one", f"{key} use", type="primary") else ""
            elif question.choices:
                for choice in question.choices:
                    answer = choice if st.button(plain(choice), key=f"{key} {choice}") else answer
            elif question.setting == TIME_ZONE:
                answer = electricity.ask_time_zone(key)
            else:
                what, usual = (
                    ("start", widgets.next_monday()) if question.setting == PLAN_START else ("time", clock.now())
                )
                start = st.datetime_input(question.setting, usual, format="YYYY-MM-DD", width=240, key=key)
                is_used = st.button(f"Use this {what}", f"{key} use", type="primary")
                answer = f"{start:%Y-%m-%d %H:%M}" if is_used and start else ""
    if answer:
        work.answer(question.setting, answer, question.layout)
        st.rerun()


def _listed(notes: Sequence[str]) -> str:
    more = [f"and {len(notes) - _NOTES:,} more"] if len(notes) > _NOTES else []
    return "\n".join(f"- {worded(note)}" for note in [*notes[:_NOTES], *more])


def cautions(work: Workspace, notes: Sequence[str], mends: Mapping[str, Mend]) -> None:
    """What could change the plan. Those that one click mends are never folded away."""
    if not notes:
        return
    others = [note for note in notes if note not in mends]
    room = max(0, _CAUTIONS - (len(notes) - len(others)))
    with st.container(border=True, gap="xsmall"):
        st.markdown(f":orange[:material/error:] **Check before you plan**\n{_listed(others[:room])}")
        for note in (note for note in notes if note in mends):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(_listed([note]), width="stretch")
                offer(work, mends[note], note)
        if rest := others[room:]:
            st.expander(f"{len(rest):,} more to check").markdown(_listed(rest))


def offer(work: Workspace, mend: Mend, key: str, primary: bool = False) -> None:
    if st.button(plain(mend.label), f"mend {work.tag} {key}", type="primary" if primary else "secondary"):
        work.mend(mend)
        st.rerun()


def offer_undo(work: Workspace) -> None:
    """A mend is a guess, and one that is remembered."""
    mend = work.mended
    if mend and st.button(
        f":gray[Undo “{plain(mend.label)}”]", f"undo {work.tag}", type="tertiary", icon=":material/undo:"
    ):
        work.take_back(mend)
        st.rerun()


def report(work: Workspace, findings: Findings) -> None:
    """The notes that need no checking, folded away."""
    notes = [note for note in findings.notes if note not in findings.cautions]
    with st.expander("How I read your files"):
        st.markdown(_listed(notes) or "Nothing could be read yet.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _offer_corrections(work)


def _offer_corrections(work: Workspace) -> None:
    """For readings that were not asked about, and for answers that were wrong."""
    tables = work.reading.tables
    for table in (table for table in tables if table.kind == "Jobs" and "Priority" in table.columns):
        turned = work.answers.get("Most urgent priority", table.layout) == "highest number"
        if st.button(
            f"Wrong way round? Make the {'lowest' if turned else 'highest'} priority number the most urgent",
            key=f"turn {table}{table.header_row}",
        ):
            work.answer("Most urgent priority", "lowest number" if turned else "highest number", table.layout)
            st.rerun()
    answered = any(work.answers.by_layout.get(table.layout) for table in tables)
    assumed = {PLAN_START} if work.start_assumed else set()
    if (answered or work.answers.general.keys() - assumed) and st.button("Forget my answers"):
        work.forget_answers()
        st.rerun()
    if any(
        source.data and (source.findings.notes or "ncoding" in str(source.findings.faults))
        for source in work.sources.values()
    ):
        encoding = st.selectbox(
            "Wrong letters? Read the text as", CHOICES, None, width=240, key=f"encoding {work.revision}"
        )
        if encoding:
            work.answer("Encoding", encoding)
            st.rerun()
