"""The progress grid. It shows what is taken to have happened, and only what is typed over that is kept."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import streamlit as st

from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.editing import Edits, typed_cell
from dbcea.files.findings import Findings
from dbcea.files.sheet import Cell, Row, Sheet, tidy
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.progress.confirmations import Background, Reported, read_reports
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE, Step
from dbcea.model.schedule import Schedule
from dbcea.progress.reports import END, START, Status
from dbcea.ui.data import cells
from dbcea.ui.replan.draft import TYPED, Draft

_SHEET = "The grid"
_MACHINE, _DONE, _SEEN = "Machine", "Done", "start seen"
_AHEAD = DAY  # work that is planned this soon may have started early
Typed = dict[str, str]  # by column


class _GridRow(NamedTuple):
    """An operation of a plan, by its names and its indices."""

    key: str  # under which what is typed for it is kept
    job: str
    factory: str
    step: Step
    stage: str
    machine: str
    operation: int
    mode: int
    start: int
    end: int


class ProgressGrid:
    def __init__(self, draft: Draft, plan: Schedule, now: int, reported: Collection[tuple[object, ...]]) -> None:
        """Its rows are the work around now, and any that is typed, and any `reported` by its job, factory and step."""
        self.draft, self.problem, self.now = draft, plan.problem, now
        self.typed: dict[str, Typed] = draft.get(TYPED, {})
        is_near = (plan.end > min(plan.problem.now_tick, now - _AHEAD)) & (plan.start < _horizon(plan, now))
        rows = zip(_rows(plan), is_near.tolist(), strict=True)
        shown = (op for op, near in rows if near or op.key in self.typed or op[1:4] in reported)
        self.rows = dict(enumerate(sorted(shown, key=self._rank), 1))
        sites, steps = ["Factory"] * (len(plan.problem.factories) > 1), ["Step"] * has_own_steps(plan.problem)
        self.fields = ["Job", *sites, *steps, "Stage", _MACHINE, START, END, _DONE]

    def _rank(self, op: _GridRow) -> tuple[int, int]:
        """Return a row's sort key: running work, then finished work with the latest first, then the rest."""
        return (2, op.start) if op.start >= self.now else (1, -op.end) if op.end <= self.now else (0, 0)

    def read(self, problem: Problem, findings: Findings) -> list[Reported]:
        """Return the typed rows as reports. One whose end and Done are untouched takes its planned time."""
        columns = {
            field: column
            for column, field in enumerate(dict.fromkeys((*self.fields, "Factory", "Step", "Start", "To")))
        }
        rows = [
            Row(n, {columns[f]: c for f, c in self._cells(op).items() if c}) for n, op in self._exceptions().items()
        ]
        headers = {column: self._header(field) for field, column in columns.items()}
        table = Table(Sheet(_SHEET), "Progress", 0, headers, rows, "", columns)
        context = Context(findings, Answers(), [table], problem.plan_start, HOUR, {"Plan start"})
        return [
            self._by_its_time(problem, reported) for reported in read_reports(context, [table], problem, Background())
        ]

    def _exceptions(self) -> dict[int, _GridRow]:
        return {number: op for number, op in self.rows.items() if op.key in self.typed}

    def _header(self, field: str) -> str:
        return f"{field} (h)" if field in (START, END) and not self.problem.plan_start else field

    def _cells(self, op: _GridRow) -> dict[str, Cell | None]:
        typed = self.typed[op.key]
        start, end, done = self._start(typed), typed.get(END, ""), typed.get(_DONE, "")
        machine = typed.get(_MACHINE) or op.machine
        near = (self.problem.date(min(tick, self.now)) for tick in (op.start, op.end))
        return {
            **{"Job": op.job, "Factory": op.factory, "Step": str(op.step)},
            **{"Stage": self._stage_with(op, machine), _MACHINE: machine},
            **{START: start, END: end, _DONE: (typed_cell(done) or "0%") if done or not (start or end) else None},
            **dict(zip(("Start", "To"), near, strict=True)),
        }

    def _stage_with(self, op: _GridRow, machine: str) -> str:
        """Return the planned stage, unless only another of the operation's stages has a machine of this name."""
        problem = self.problem
        modes = problem.routing.modes(op.operation)
        stages = [problem.stages[stage] for stage in problem.stage_of_modes(np.array([op.mode, *modes]))]
        return next(
            (s.name for s in stages if Names(problem.machines[m].name for m in s.machines).find(machine)), op.stage
        )

    @staticmethod
    def _start(typed: Typed) -> str:
        return typed.get(START, "" if re.fullmatch(r"0+ ?%?", typed.get(_DONE, "")) else typed[_SEEN])

    def _by_its_time(self, problem: Problem, reported: Reported) -> Reported:
        report, op = reported.report, self.rows[int(re.sub(r"\D", "", reported.places[START].cell))]
        if report.start is None or report.machine is None or self.typed[op.key].keys() & {END, _DONE}:
            return reported
        mode = int(problem.routing.mode_on(report.operation, report.machine))
        work = problem.routing.ticks[op.mode if mode == NONE else mode]
        is_over = problem.machines[report.machine].calendar.between(report.start, self.now) >= work
        return reported._replace(report=replace(report, status=Status.FINISHED)) if is_over else reported

    def show(self, realised: Schedule, findings: Findings) -> None:
        now = _counterparts(self.rows, realised)
        assumed = {number: self._texts(op, now[number], realised) for number, op in self.rows.items()}
        faults = {
            (int(cell[2]), ord(cell[1]) - ord("A")): message
            for place, _, message in findings.faults
            if place.file == _SHEET and (cell := re.fullmatch(r"([A-Z])(\d+)", place.cell))
        }
        texts = {number: [row[field] for field in self.fields] for number, row in assumed.items()}
        for number, op in self._exceptions().items() if findings.blocked else ():
            typed = self.typed[op.key] | {START: self._start(self.typed[op.key])}
            texts[number] = [typed.get(field, assumed[number][field]) for field in self.fields]
        headers = dict(enumerate(map(self._header, self.fields)))
        shown = cells.Cells("Progress", headers, texts, 1, len(texts), faults, True, self.fields.index(END))
        shown = replace(shown, height=14, narrowest=70, marked=list(self._exceptions()))
        if texts:
            cells.show(self.draft.work, f"progress {self.draft.plant}", shown, lambda e: self._take(e, assumed))
        else:
            st.info("No work is planned around Now.")

    def _texts(self, planned: _GridRow, op: _GridRow | None, realised: Schedule) -> Typed:
        """Return a row's cells as it went. An operation that the plan no longer holds is finished."""
        shown = op or planned
        texts = dict.fromkeys((*self.fields, _SEEN), "") | {"Job": shown.job, "Factory": shown.factory}
        texts |= {"Step": str(shown.step), "Stage": shown.stage, _MACHINE: shown.machine}
        if op is None:
            return texts | {_DONE: "100%"}
        if op.start < self.now:
            done = "100%" if op.end <= self.now else f"{self._share_done(op, realised.problem):.0%}"
            texts |= {START: self._text(op.start), END: self._text(op.end) * (op.end <= self.now), _DONE: done}
            texts[_SEEN] = self._exact_text(op.start)
        elif planned.start < self.now:
            texts[_DONE] = "0%"
        return texts

    def _share_done(self, op: _GridRow, problem: Problem) -> float:
        planned, machine = problem.planned_ticks(op.mode), problem.machines[problem.routing.machine[op.mode]]
        return min(0.99, max(0.0, 1 - machine.calendar.between(self.now, op.end) / planned))

    def _text(self, tick: int) -> str:
        date = self.problem.date(tick)
        return f"{date:%Y-%m-%d %H:%M}" if date else f"{tick / HOUR:.2f}".rstrip("0").rstrip(".")

    def _exact_text(self, tick: int) -> str:
        """Return a time to the second. A start that was rounded could cut into the work before it."""
        date = self.problem.date(tick)
        return f"{date:%Y-%m-%d %H:%M:%S}" if date else f"{tick / HOUR:.6f}"

    def _take(self, edits: Edits, assumed: dict[int, Typed]) -> None:
        """Keep edits. Of an end and Done, the one typed last holds. Unfinished work takes back its later steps."""
        typed: dict[str, Typed] = self.draft.get(TYPED, {})
        for (number, column), text in edits.items():
            field, op, text = self.fields[column], self.rows.get(number), tidy(text)
            if op is None or field not in (_MACHINE, START, END, _DONE):
                continue
            row = typed.setdefault(op.key, {kept: assumed[number][kept] for kept in (_SEEN, _MACHINE)})
            for other in {END: [_DONE], _DONE: [END], START: [] if text else [END, _DONE]}.get(field, []):
                if (number, self.fields.index(other)) not in edits:
                    row.pop(other, None)
            row[field] = text
            if field != _MACHINE and (not text or (field == _DONE and text != "100%")):
                for later in (o for o in self.rows.values() if o.job == op.job and o.operation > op.operation):
                    typed.pop(later.key, None)
        self.draft.put(TYPED, typed, {})


def _horizon(plan: Schedule, now: int) -> int:
    """Return the time a day beyond the next start, which may be after a weekend."""
    return int(plan.start[plan.start >= now].min(initial=max(now, int(plan.start.max())))) + _AHEAD


def _rows(plan: Schedule) -> list[_GridRow]:
    problem, found, has_steps = plan.problem, [], has_own_steps(plan.problem)
    columns = plan.job, plan.machine, plan.stage, plan.operation, plan.mode, plan.start, plan.end
    for job, index, stage, operation, *rest in np.column_stack(columns).tolist():
        name, machine, step = problem.jobs[job].name, problem.machines[index], problem.routing.step[operation]
        stage_name = problem.stages[stage].name
        key = f"{name}\t{stage_name}\t{step}" if has_steps else f"{name}\t{stage_name}"
        found.append(_GridRow(key, name, machine.factory, step, stage_name, machine.name, operation, *rest))
    return found


def _counterparts(planned: Mapping[int, _GridRow], realised: Schedule) -> dict[int, _GridRow | None]:
    """Return each row's operation as it went: the same step, or in another factory the one at the same stage."""
    rows = _rows(realised)
    by_step, by_stage = {(op.job, op.factory, op.step): op for op in rows}, {(op.job, op.stage): op for op in rows}

    def counterpart(op: _GridRow) -> _GridRow | None:
        other = by_stage.get((op.job, op.stage))
        return other if other and other.factory != op.factory else by_step.get((op.job, op.factory, op.step))

    return {number: counterpart(op) for number, op in planned.items()}
