"""The bars of one Gantt panel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dbcea.files.export.views import CANCELLED, LATE, ON_TIME, status
from dbcea.model.calendar import Span, Ticks
from dbcea.model.schedule import Schedule
from dbcea.report.charts import look
from dbcea.report.charts.time_axis import TimeAxis
from dbcea.report.text import deadline, hours, in_chart, moment

_LABELS = 300  # bars of a panel that still get their job's name
_CLOSED, _FOLLOWED = "Idle gap that gets closed", "Followed job"
_WORK = {ON_TIME: "On time", LATE: "Late", CANCELLED: "Cancelled"}
_EDGE = {"line": {"color": "white", "width": 1}}
_HATCH = {"shape": "/", "bgcolor": "#F9D3B8", "fgcolor": look.VERMILION, "solidity": 0.12, "size": 7}
_STYLES: dict[str, dict[str, Any]] = {
    "Not working": {"marker": {"color": look.SHADE, "line": {"width": 0}}, "width": 1.0},
    "Idle": {"marker": {"color": look.ORANGE, "line": {"width": 0}}, "width": 0.14},
    _CLOSED: {"marker": {"color": look.GREEN, "line": {"width": 0}}, "width": 0.5},
    "Paused": {"marker": {"color": "grey", "line": {"width": 0}}, "width": 0.06},
    "Changeover": {"marker": {"color": "#555555", "line": {"width": 0}}, "width": 0.3},
    "On time": {"marker": {"color": "#9CCBEA", **_EDGE}, "width": 0.8},
    "Late": {"marker": {"color": "#F5B183", "pattern": _HATCH, **_EDGE}, "width": 0.8},
    "Cancelled": {"marker": {"color": "#C8C8C8", **_EDGE}, "width": 0.8},
    _FOLLOWED: {"marker": {"color": look.YELLOW, "line": {"color": look.INK, "width": 2}}, "width": 0.8},
}


class Panel(NamedTuple):
    title: str
    schedule: Schedule
    earlier: Schedule | None = None  # the step before this one, against which moves are marked
    later: Schedule | None = None  # the step after it, whose closed gaps are marked


class _Bar(NamedTuple):
    kind: str
    machine: int
    span: Span
    row: int = -1  # of the schedule


def traces(panel: Panel, machines: list[int], axis: TimeAxis, followed: int | None) -> Iterator[dict[str, Any]]:
    """Each operation's bar carries its job's index as custom data."""
    by_kind: dict[str, list[_Bar]] = {kind: [] for kind in _STYLES}
    for bar in _bars(panel, machines, axis.window, followed):
        by_kind[bar.kind].append(bar)
    labelled = sum(len(by_kind[kind]) for kind in _WORK.values()) <= _LABELS
    for kind, bars in by_kind.items():
        bars = _joined(bars, axis) if kind in (*_WORK.values(), _FOLLOWED) else bars
        spans = np.array([bar.span for bar in bars], np.int64).reshape(-1, 2)
        lengths = axis.lengths(*spans.T)
        if bars := [bar for bar, length in zip(bars, lengths, strict=True) if length > 0]:
            yield {
                "type": "bar",
                "orientation": "h",
                "name": kind,
                "base": axis.places(spans[lengths > 0, 0]),
                "x": lengths[lengths > 0].tolist(),
                "y": [bar.machine for bar in bars],
                "selected": {"textfont": {"color": look.INK}},  # without it, a click on a labelled bar fails
                "unselected": {"marker": {"opacity": 1}, "textfont": {"color": look.INK}},
                **_STYLES[kind],
                **_words(kind, bars, panel, labelled or kind == _FOLLOWED),
            }
    yield from _markers(panel, machines, axis)


def _bars(panel: Panel, machines: list[int], window: Span, followed: int | None) -> Iterator[_Bar]:
    """Only working time is drawn as work, idling or a changeover."""
    schedule, (left, right) = panel.schedule, window
    kinds = [_FOLLOWED if job == followed else _WORK[text] for job, text in enumerate(status(schedule))]
    gap, changeover, closed = schedule.gap, schedule.changeover, _closed_ticks(panel)
    for machine in machines:
        calendar = schedule.problem.machines[machine].calendar
        yield from (_Bar("Not working", machine, span) for span in calendar.resting(left, right))
        rows = np.flatnonzero(schedule.machine == machine)
        before_start = np.array([gap[rows], gap[rows] - closed[rows], changeover[rows], 0 * rows])
        edges = np.vstack([calendar.begins(calendar.worked(schedule.start[rows]) - before_start), schedule.end[rows]])
        seen = (edges[0] < right) & (edges[-1] > left)
        for row, times in zip(rows[seen].tolist(), np.clip(edges.T[seen], left, right).tolist(), strict=True):
            parts = (_CLOSED, "Idle", "Changeover", kinds[schedule.job[row]])
            for kind, begin, end in zip(parts, times, times[1:], strict=False):
                if begin < end:
                    yield from (_Bar(kind, machine, span, row) for span in calendar.working(begin, end))
            if not calendar.always:
                yield from (_Bar("Paused", machine, span) for span in calendar.resting(*times[-2:]))


def _joined(bars: list[_Bar], axis: TimeAxis) -> list[_Bar]:
    """An operation is one bar across time that is folded out, lest it be taken for two."""
    apart = axis.lengths([bar.span[1] for bar in bars[:-1]], [bar.span[0] for bar in bars[1:]])
    joined = bars[:1]
    for bar, distance in zip(bars[1:], apart, strict=True):
        if bar.row == joined[-1].row and not distance:
            joined[-1] = bar._replace(span=(joined[-1].span[0], bar.span[1]))
        else:
            joined.append(bar)
    return joined


def _closed_ticks(panel: Panel) -> Ticks:
    """Of the gap before each operation, how much the next step removes. A gap that only moves is not closed."""
    closed = np.zeros_like(panel.schedule.start)
    if panel.later:
        shrinks = panel.schedule.gap - panel.later.gap
        for rows in panel.schedule.rows_by_machine:
            so_far = np.minimum(np.cumsum(np.maximum(0, shrinks[rows])), max(0, shrinks[rows].sum()))
            closed[rows] = np.diff(so_far, prepend=0)
    return closed


def _words(kind: str, bars: Sequence[_Bar], panel: Panel, labelled: bool) -> dict[str, Any]:
    if kind in ("Not working", "Paused"):
        return {"hoverinfo": "skip"}
    if kind in ("Idle", _CLOSED, "Changeover"):
        return {"hoverinfo": "text", "hovertext": [f"{kind}: {hours(bar.span[1] - bar.span[0])}" for bar in bars]}
    schedule = panel.schedule
    jobs, work, delay = schedule.job[[bar.row for bar in bars]].tolist(), schedule.work, schedule.delay
    hovers = [_hover(panel, bar.row, work[bar.row], delay[job]) for bar, job in zip(bars, jobs, strict=True)]
    words = {"customdata": jobs, "hoverinfo": "text", "hovertext": hovers}
    label = {
        "text": [in_chart(schedule.problem.jobs[job].name) for job in jobs],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textfont": {"size": 10, "color": look.INK},
    }
    return words | label if labelled else words


def _hover(panel: Panel, row: int, work: int, delay: int) -> str:
    schedule, problem = panel.schedule, panel.schedule.problem
    job = problem.jobs[schedule.job[row]]
    facts = filter(None, (job.product, job.family, "" if job.priority is None else f"priority {job.priority}"))
    verdict = "cancelled" if job.cancelled else f"<b>{hours(delay)} late</b>" if delay else "on time"
    lines = [
        f"<b>{in_chart(job.name)}</b> {in_chart(' · '.join(facts))}",
        in_chart(problem.machines[schedule.machine[row]]),
        f"{moment(problem, schedule.start[row])} to {moment(problem, schedule.end[row])} ({hours(work)} of work)",
        f"Due by {deadline(problem, job.due_tick)}: {verdict}",
    ]
    if panel.earlier and (shift := schedule.start[row] - panel.earlier.start[row]):
        lines.append(f"Moved {hours(abs(shift))} {'later' if shift > 0 else 'earlier'}")
    return "<br>".join(lines)


def _markers(panel: Panel, machines: list[int], axis: TimeAxis) -> Iterator[dict[str, Any]]:
    schedule = panel.schedule
    seen = np.isin(schedule.machine, machines) & (axis.window[0] <= schedule.start) & (schedule.start < axis.window[1])
    moved = schedule.start > (panel.earlier or schedule).start
    for name, rows, symbol, size in (
        ("Moved later", moved, "triangle-right", 6),
        ("Locked", schedule.locked, "square", 5),
    ):
        if (rows := rows & seen).any():
            place = {"x": axis.places(schedule.start[rows]), "y": (schedule.machine[rows] - 0.3).tolist()}
            marker = {"symbol": symbol, "size": size, "color": look.INK}
            yield {"type": "scatter", "mode": "markers", "name": name, "marker": marker, "hoverinfo": "skip", **place}
