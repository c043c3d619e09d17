"""The progress grid. It shows what is taken to have happened, and only what is typed over that is kept."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import streamlit as st

from dbcea.files.editing import Edits, typed_cell
from dbcea.files.findings import Findings
from dbcea.files.sheet import Cell, Row, Sheet, tidy
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.context import Context
from dbcea.files.tables.progress.confirmations import Background, Reported, read_reports
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.progress.reports import END, START, State
from dbcea.ui.data import cells
from dbcea.ui.replan.draft import TYPED, Draft

_SHEET = "The grid"
_MACHINE, _DONE, _SEEN = "Machine", "Done", "start seen"
_AHEAD = DAY  # work that is planned this soon may have started early
Typed = dict[str, str]  # by column


class _Operation(NamedTuple):
    job: str
    factory: str
    stage: str
    machine: str
    start: int
    end: int
    work: int
    order: int  # of its stage

    @property
    def key(self) -> str:
        return f"{self.job}\t{self.stage}"


class ProgressGrid:
    def __init__(self, draft: Draft, plan: Schedule, now: int, reported: Collection[tuple[int, int]]) -> None:
        """Its rows are the work around now, and any that is typed or `reported` (by job and stage)."""
        self.draft, self.problem, self.now = draft, plan.problem, now
        self.typed: dict[str, Typed] = draft.get(TYPED, {})
        stages = plan.problem.stage_of[plan.machine].tolist()
        is_near = (plan.end > plan.problem.now_tick) & (plan.start < _horizon(plan, now))
        rows = zip(_operations(plan), is_near, zip(plan.job.tolist(), stages, strict=True), strict=True)
        shown = (op for op, near, key in rows if near or op.key in self.typed or key in reported)
        self.rows = dict(enumerate(sorted(shown, key=self._rank), 1))
        sites = ["Factory"] if len(plan.problem.factories) > 1 else []
        self.fields = ["Job", *sites, "Stage", _MACHINE, START, END, _DONE]

    def _rank(self, op: _Operation) -> tuple[int, int]:
        """What should be running comes first, then what should be finished, the latest first, and then the rest."""
        return (2, op.start) if op.start >= self.now else (1, -op.end) if op.end <= self.now else (0, 0)

    def read(self, problem: Problem, findings: Findings) -> list[Reported]:
        """A row whose end and Done are untouched takes its planned time from its start."""
        columns = {
            field: column for column, field in enumerate(dict.fromkeys((*self.fields, "Factory", "Start", "To")))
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

    def _exceptions(self) -> dict[int, _Operation]:
        return {number: op for number, op in self.rows.items() if op.key in self.typed}

    def _header(self, field: str) -> str:
        return f"{field} (h)" if field in (START, END) and not self.problem.plan_start else field

    def _cells(self, op: _Operation) -> dict[str, Cell | None]:
        typed = self.typed[op.key]
        start, end, done = self._start(typed), typed.get(END, ""), typed.get(_DONE, "")
        near = (self.problem.date(min(tick, self.now)) for tick in (op.start, op.end))
        return {
            **{"Job": op.job, "Factory": op.factory, "Stage": op.stage, _MACHINE: typed.get(_MACHINE) or op.machine},
            **{START: start, END: end, _DONE: (typed_cell(done) or "0%") if done or not (start or end) else None},
            **dict(zip(("Start", "To"), near, strict=True)),
        }

    @staticmethod
    def _start(typed: Typed) -> str:
        return typed.get(START, "" if re.fullmatch(r"0+ ?%?", typed.get(_DONE, "")) else typed[_SEEN])

    def _by_its_time(self, problem: Problem, reported: Reported) -> Reported:
        report, op = reported.report, self.rows[int(re.sub(r"\D", "", reported.places[START].cell))]
        if report.start is None or report.machine is None or self.typed[op.key].keys() & {END, _DONE}:
            return reported
        work = problem.ticks[report.job, report.machine]
        is_over = problem.machines[report.machine].calendar.between(report.start, self.now) >= (
            work if work > 0 else op.work
        )
        return reported._replace(report=replace(report, state=State.FINISHED)) if is_over else reported

    def show(self, went: Schedule, findings: Findings) -> None:
        now = {op.key: op for op in _operations(went)}
        assumed = {number: self._texts(op, now.get(op.key), went) for number, op in self.rows.items()}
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
            cells.show(self.draft.work, f"progress {self.draft.pick.run.id}", shown, lambda e: self._take(e, assumed))
        else:
            st.info("No work is planned around Now.")

    def _texts(self, planned: _Operation, op: _Operation | None, went: Schedule) -> Typed:
        """An operation that the plan no longer holds is finished."""
        texts = dict.fromkeys((*self.fields, _SEEN), "") | {"Job": planned.job, "Stage": planned.stage}
        texts |= {_MACHINE: (op or planned).machine} | (
            {"Factory": (op or planned).factory} if "Factory" in texts else {}
        )
        if op is None:
            return texts | {_DONE: "100%"}
        if op.start < self.now:
            done = "100%" if op.end <= self.now else f"{self._share_done(op, went.problem):.0%}"
            texts |= {START: self._text(op.start), END: self._text(op.end) * (op.end <= self.now), _DONE: done}
            texts[_SEEN] = self._exact_text(op.start)
        elif planned.start < self.now:
            texts[_DONE] = "0%"
        return texts

    def _share_done(self, op: _Operation, problem: Problem) -> float:
        job = next(job for job in problem.jobs if job.name == op.job)
        machine = next(m for m in problem.machines if (m.factory, m.stage, m.name) == op[1:4])
        planned = next((timing.planned for timing in job.timings if timing.stage == op.stage), op.work)
        return float(np.clip(1 - machine.calendar.between(self.now, op.end) / planned, 0, 0.99))

    def _text(self, tick: int) -> str:
        date = self.problem.date(tick)
        return f"{date:%Y-%m-%d %H:%M}" if date else f"{tick / HOUR:.2f}".rstrip("0").rstrip(".")

    def _exact_text(self, tick: int) -> str:
        """A start that is not typed over must stay to the second, or it would cut into the work before it."""
        date = self.problem.date(tick)
        return f"{date:%Y-%m-%d %H:%M:%S}" if date else f"{tick / HOUR:.6f}"

    def _take(self, edits: Edits, assumed: dict[int, Typed]) -> None:
        """Of an end and a share done, the one typed last holds. Unfinished work takes back its job's later stages."""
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
                for later in (o for o in self.rows.values() if o.job == op.job and o.order > op.order):
                    typed.pop(later.key, None)
        self.draft.put(TYPED, typed, {})


def _horizon(plan: Schedule, now: int) -> int:
    """A day beyond the next start, which may be after a weekend."""
    return int(plan.start[plan.start >= now].min(initial=max(now, int(plan.start.max())))) + _AHEAD


def _operations(plan: Schedule) -> list[_Operation]:
    problem, found = plan.problem, []
    for job, index, start, end, work in np.column_stack(
        (plan.job, plan.machine, plan.start, plan.end, plan.work)
    ).tolist():
        machine, order = problem.machines[index], int(problem.stage_of[index])
        found.append(
            _Operation(problem.jobs[job].name, machine.factory, machine.stage, machine.name, start, end, work, order)
        )
    return found
