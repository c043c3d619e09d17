"""The Choose page: the front, the chosen plan's figures, its Gantt charts and its export."""

from __future__ import annotations

from collections import Counter

import streamlit as st

from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import counted
from dbcea.model import changes, figures
from dbcea.model.schedule import Schedule
from dbcea.report import text
from dbcea.report.plan import report_bytes
from dbcea.report.text import amount
from dbcea.runs import store
from dbcea.runs.run import State
from dbcea.ui.choose import details, selection, timeline
from dbcea.ui.common import current, widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain


def render() -> None:
    pick = current.pick()
    if pick is None:
        return
    if pick.run.state in (State.INTERRUPTED, State.FAILED):
        st.warning(
            "This run was interrupted. These are the best plans up to then; on Optimise you can keep improving them."
        )
    previous, yardsticks = store.previous(pick.run.id), current.yardsticks(pick)
    left, right = st.columns([11, 10], gap="medium")
    with left:
        selection.render(pick, yardsticks)
    with right:
        st.markdown(f"**{plain(pick.run.name)}** :gray[· plan {pick.point + 1} of {len(pick.run.points)}]")
        _metrics(pick.schedule)
        _sentences(pick, yardsticks, previous)
        _exports(pick, previous)
    timeline.render(pick)
    details.render(pick, previous)


def _metrics(schedule: Schedule) -> None:
    problem, point = schedule.problem, figures.point_of(schedule)
    columns = st.columns([5, 5, 4])
    columns[0].metric("Energy (TEC)", f"{amount(point.tec)} kWh")
    columns[1].metric(
        "Delay (TWD)", f"{amount(point.twd)} weighted h", help="Each late job's hours of delay, times its weight."
    )
    columns[2].metric("Late jobs", f"{point.late_jobs:,} of {len(problem.jobs):,}")
    processing, changeover, idle = (float(part.sum()) for part in schedule.energy)
    split = [
        f"processing {amount(processing)}",
        *[f"changeovers {amount(changeover)}"] * bool(problem.changeovers),
        f"idle {amount(idle)} kWh",
    ]
    above = point.tec - problem.energy_floor
    floor = (
        f"{amount(above)} kWh ({100 * above / (problem.energy_floor or 1):.1f}%) above the energy floor"
        if above > 0.005
        else "at the energy floor"
    )
    late = [
        f"priority {level}: {count} of {total}" for level, (count, total) in figures.late_by_priority(schedule).items()
    ]
    facts = [f"**Finished** {text.moment(problem, point.finish_tick)}"]
    facts += [f"**Cost** {plain(text.money(problem, point.tec))}"] if problem.energy_price is not None else []
    facts += [f"**CO2** {amount(point.tec * problem.co2_per_kwh)} kg"] if problem.co2_per_kwh is not None else []
    lines = [
        " · ".join(facts),
        *[f"**Late** {' · '.join(late[:6])}"] * bool(late),
        f"**Energy** {', '.join(split)}; {floor}",
    ]
    st.markdown(
        "  \n".join(lines),
        help="The energy floor is every job on its cheapest route, with no idling. No plan can use less.",
    )


def _sentences(pick: Pick, yardsticks: dict[str, figures.Point], previous: Schedule | None) -> None:
    points, lines = pick.run.points, []
    if pick.run.evaluations:
        lines.append(text.trade_off(points, pick.point))
    if previous:
        counts = Counter(kind for change in changes.changes(previous, pick.schedule) for kind in change.kinds)
        listed = ", ".join(f"{counted(counts[kind], 'job')} {kind.lower()}" for kind in changes.KINDS if counts[kind])
        lines.append(f"Against the plan before: {listed or 'nothing has changed'}.")
    elif rule := yardsticks.get(current.RULE_NAME):
        lines.append(f"Against planning by due date: {text.against(pick.problem, points[pick.point], rule)}")
    if lines:
        (st.success if len(points) == 1 else st.info)("  \n".join(map(plain, lines)))


def _exports(pick: Pick, previous: Schedule | None) -> None:
    run, schedule = pick.run, pick.schedule
    plan = (schedule, run.points, pick.point, previous)
    name = f"{run.name[:60]} plan {pick.point + 1}"
    with st.container(horizontal=True):
        st.download_button(
            "Export to Excel",
            lambda: workbook_bytes(*plan),
            widgets.file_name(name, ".xlsx"),
            widgets.XLSX,
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.download_button(
            "CSV for an ERP",
            lambda: csv_bytes(views.operations(schedule)),
            widgets.file_name(name, ".csv"),
            "text/csv",
            on_click="ignore",
        )
        st.download_button(
            "HTML report",
            lambda: report_bytes(run.name, *plan),
            widgets.file_name(name, ".html"),
            "text/html",
            on_click="ignore",
        )
