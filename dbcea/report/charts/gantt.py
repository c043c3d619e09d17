"""One factory's Gantt chart, before and after right-shifting, on one time axis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from dbcea.model.calendar import DAY, Span
from dbcea.model.figures import kwh_by_factory
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.report.charts import look
from dbcea.report.charts.time_axis import TimeAxis, open_spans
from dbcea.report.text import amount, deadline, hours, in_chart, moment

_OPERATIONS = 900  # in one window
_LABELS = 260  # bars of a panel that still get their job's name
_LANE_DAYS = 1200  # lanes × days in one window, where shifts are drawn
_LETTER = 6  # pixels, in a lane's name
_EDGE = {"line": {"color": "white", "width": 1}}
_STYLES: dict[str, dict[str, Any]] = {
    "Not working": {"marker": {"color": look.SHADE, "line": {"width": 0}}, "width": 1.0},
    "Idle": {"marker": {"color": look.ORANGE, "line": {"width": 0}}, "width": 0.18},
    "Paused": {"marker": {"color": "grey", "line": {"width": 0}}, "width": 0.06},
    "Changeover": {"marker": {"color": "#444444", "line": {"width": 0}}, "width": 0.45},
    "On time": {"marker": {"color": "#9CCBEA", **_EDGE}, "width": 0.8},
    "Late": {
        "marker": {
            "color": "#F5B183",
            "pattern": {"shape": "/", "bgcolor": "#F9D3B8", "fgcolor": look.VERMILION, "solidity": 0.12, "size": 7},
            **_EDGE,
        },
        "width": 0.8,
    },
    "Followed job": {"marker": {"color": look.YELLOW, "line": {"color": look.INK, "width": 2}}, "width": 0.8},
}


class View(NamedTuple):
    factory: int
    window: Span
    folded: bool = False
    followed: int | None = None  # a job


class _Bar(NamedTuple):
    kind: str
    machine: int
    span: Span
    row: int = -1  # of the schedule


def windows(before: Schedule, after: Schedule, factory: int) -> list[Span]:
    """Periods that together hold the factory's work, each light enough to draw."""
    problem = after.problem
    rows = problem.factory_of[after.machine] == factory
    if not rows.any():
        return []
    machines = [machine for machine in problem.machines if machine.factory == problem.factories[factory]]
    starts, ends = np.sort(np.concatenate((before.start[rows], after.start[rows]))), np.sort(after.end[rows])
    longest = (
        max(7, _LANE_DAYS // len(machines)) * DAY if any(not m.calendar.always for m in machines) else int(ends[-1])
    )
    periods: list[Span] = []
    begin = int(starts[0])
    while begin < ends[-1] and len(periods) < 2000:
        crowded = np.searchsorted(starts, begin, "right") + 2 * _OPERATIONS
        end = min(int(starts[crowded] if crowded < len(starts) else ends[-1]), begin + longest)
        periods.append((begin, end))
        busy = (
            (before.start[rows] <= end) & (end < before.end[rows])
            | (after.start[rows] <= end) & (end < after.end[rows])
        ).any()
        begin = end if busy or end > starts[-1] else int(starts[np.searchsorted(starts, end)])
    return periods


def folds(problem: Problem, factory: int, window: Span) -> bool:
    """Whether there is time in the window when none of the factory's machines works."""
    return 0 < sum(end - begin for begin, end in open_spans(problem, factory, window)) < window[1] - window[0]


def gantt_figure(before: Schedule, after: Schedule, view: View) -> go.Figure:
    """Each operation's bar carries its job's index as custom data."""
    problem = after.problem
    machines = np.flatnonzero(problem.factory_of == view.factory).tolist()
    axis = TimeAxis(problem, view.window, open_spans(problem, view.factory, view.window) if view.folded else None)
    panel = max(90, len(machines) * (22 if len(machines) < 30 else 14))
    height, kwh = 2 * panel + 150, [round(kwh_by_factory(schedule)[view.factory], 2) for schedule in (before, after)]
    share = panel / (height - 100)
    names = [f"{problem.machines[m].stage[:24]} · {problem.machines[m].name[:24]}" for m in machines]
    left = 20 + _LETTER * max(map(len, names))
    layout: dict[str, Any] = look.layout(height, top=52, left=left, right=45, bottom=54) | {
        "barmode": "overlay",
        "uniformtext": {"minsize": 9, "mode": "hide"},
    }
    layout |= {"xaxis": axis.layout() | {"anchor": "y2", "automargin": True}, "annotations": []}
    titles = (
        f"Before right-shifting: {amount(kwh[0])} kWh",
        f"After right-shifting: {amount(kwh[1])} kWh, saving {amount(kwh[0] - kwh[1])} kWh",
    )
    traces = []
    for suffix, schedule, title, domain in (
        ("", before, titles[0], [1 - share, 1]),
        ("2", after, titles[1], [0, share]),
    ):
        layout[f"yaxis{suffix}"] = _lanes(machines, names) | {"domain": domain}
        layout["annotations"].append(
            {
                "text": f"<b>{title}</b>",
                "x": 0,
                "y": domain[1],
                "xref": "paper",
                "yref": "paper",
                "xanchor": "left",
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"size": 14},
            }
        )
        own = [*_bar_traces(schedule, before, machines, axis, view), *_marker_traces(schedule, before, machines, axis)]
        traces += [trace | {"yaxis": f"y{suffix}", "legendgroup": trace["name"]} for trace in own]
    named: set[str] = set()
    for trace in traces:
        trace["showlegend"] = trace["name"] not in named
        named.add(trace["name"])
    figure = go.Figure(traces, layout)
    if view.window[0] < problem.now_tick < view.window[1]:
        now = float(axis.place(problem.now_tick))
        figure.add_shape(
            type="line",
            x0=now,
            x1=now,
            y0=0,
            y1=1,
            yref="paper",
            opacity=1,
            line={"dash": "dash", "width": 2, "color": look.INK},
            name="Now",
            showlegend=True,
        )
    return figure


def _lanes(machines: list[int], names: list[str]) -> dict[str, Any]:
    return {
        "tickvals": machines,
        "ticktext": list(map(in_chart, names)),
        "range": [machines[-1] + 0.6, machines[0] - 0.6],
        "fixedrange": True,
        "automargin": True,
        "ticks": "",
        "tickfont": {"size": 11},
    }


def _bars(schedule: Schedule, machines: list[int], view: View) -> Iterator[_Bar]:
    """Only working time is drawn as work, idling or a changeover."""
    (left, right), late, changeover, follows = view.window, schedule.delay > 0, schedule.changeover, schedule.follows
    for machine in machines:
        calendar = schedule.problem.machines[machine].calendar
        yield from (_Bar("Not working", machine, span) for span in calendar.resting(left, right))
        rows = np.flatnonzero(schedule.machine == machine)
        set_up = calendar.begins(calendar.worked(schedule.start[rows]) - changeover[rows]).tolist()
        for row, setup_start in zip(rows.tolist(), set_up, strict=True):
            job, start, end = schedule.job[row], int(schedule.start[row]), int(schedule.end[row])
            free = int(schedule.end[row - 1]) if follows[row] else start
            kind = "Followed job" if job == view.followed else "Late" if late[job] else "On time"
            for part, begin, finish in (
                ("Idle", free, setup_start),
                ("Changeover", setup_start, start),
                (kind, start, end),
            ):
                if max(begin, left) < min(finish, right):
                    yield from (
                        _Bar(part, machine, span, row)
                        for span in calendar.working(max(begin, left), min(finish, right))
                    )
            if not calendar.always and max(start, left) < min(end, right):
                yield from (
                    _Bar("Paused", machine, span) for span in calendar.resting(max(start, left), min(end, right))
                )


def _bar_traces(
    schedule: Schedule, before: Schedule, machines: list[int], axis: TimeAxis, view: View
) -> Iterator[dict[str, Any]]:
    by_kind: dict[str, list[_Bar]] = {kind: [] for kind in _STYLES}
    for bar in _bars(schedule, machines, view):
        by_kind[bar.kind].append(bar)
    labelled = len(by_kind["On time"]) + len(by_kind["Late"]) <= _LABELS
    for kind, bars in by_kind.items():
        spans = axis.place(np.array([bar.span for bar in bars]).reshape(-1, 2))
        bars, spans = [bar for bar, (a, b) in zip(bars, spans, strict=True) if b > a], spans[spans[:, 1] > spans[:, 0]]
        if bars:
            place = {
                "base": spans[:, 0].tolist(),
                "x": np.diff(spans)[:, 0].tolist(),
                "y": [bar.machine for bar in bars],
            }
            steady = {
                "type": "bar",
                "orientation": "h",
                "name": kind,
                "selected": {"textfont": {"color": look.INK}},  # without it, a click on a labelled bar fails
                "unselected": {"marker": {"opacity": 1}, "textfont": {"color": look.INK}},
            }
            yield (
                steady
                | place
                | _STYLES[kind]
                | _words(kind, bars, schedule, before, labelled or kind == "Followed job")
            )


def _words(kind: str, bars: Sequence[_Bar], schedule: Schedule, before: Schedule, labelled: bool) -> dict[str, Any]:
    if kind in ("Not working", "Paused"):
        return {"hoverinfo": "skip"}
    if kind in ("Idle", "Changeover"):
        return {"hoverinfo": "text", "hovertext": [f"{kind}: {hours(bar.span[1] - bar.span[0])}" for bar in bars]}
    jobs, work, delay = schedule.job[[bar.row for bar in bars]].tolist(), schedule.work, schedule.delay
    hovers = [_hover(schedule, before, bar.row, work[bar.row], delay[job]) for bar, job in zip(bars, jobs, strict=True)]
    words = {"customdata": jobs, "hoverinfo": "text", "hovertext": hovers}
    names = [in_chart(schedule.problem.jobs[job].name) for job in jobs]
    label = {
        "text": names,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 10, "color": look.INK},
    }
    return words | label if labelled else words


def _hover(schedule: Schedule, before: Schedule, row: int, work: int, delay: int) -> str:
    problem = schedule.problem
    job, shift = problem.jobs[schedule.job[row]], schedule.start[row] - before.start[row]
    facts = " · ".join(
        filter(None, (job.product, job.family, "" if job.priority is None else f"priority {job.priority}"))
    )
    lines = [f"<b>{in_chart(job.name)}</b> {in_chart(facts)}", in_chart(problem.machines[schedule.machine[row]])]
    lines.append(
        f"{moment(problem, schedule.start[row])} to {moment(problem, schedule.end[row])} ({hours(work)} of work)"
    )
    lines.append(f"Due by {deadline(problem, job.due_tick)}: {f'<b>{hours(delay)} late</b>' if delay else 'on time'}")
    return "<br>".join(lines + [f"Moved {hours(shift)} later"] * bool(shift))


def _marker_traces(
    schedule: Schedule, before: Schedule, machines: list[int], axis: TimeAxis
) -> Iterator[dict[str, Any]]:
    seen = np.isin(schedule.machine, machines) & (axis.window[0] <= schedule.start) & (schedule.start < axis.window[1])
    marks = (("Moved later", schedule.start != before.start, "triangle-right"), ("Locked", schedule.locked, "square"))
    for name, rows, symbol in marks:
        if (rows := rows & seen).any():
            place = {"x": axis.place(schedule.start[rows]).tolist(), "y": (schedule.machine[rows] - 0.3).tolist()}
            marker = {"symbol": symbol, "size": 7 if symbol != "square" else 5, "color": look.INK}
            yield {"type": "scatter", "mode": "markers", "name": name, "marker": marker, "hoverinfo": "skip", **place}
