"""From the rows of Progress tables to one report for each operation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.labels import CANCELLED, CLOSED, status_of, yes_or_no
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.progress.actual_times import ActualTimes, read_times
from dbcea.files.tables.progress.done import Done, read_done
from dbcea.files.tables.progress.operations import OperationFinder, Whereabouts
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings
from dbcea.files.tables.vocabulary.words import is_word
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE
from dbcea.progress.reports import END, START, Report, Status

_SHORT = 0.9  # of a finished operation's pieces; a smaller loss is scrap


class Reported(NamedTuple):
    job: int
    report: Report
    places: dict[str, Place]  # of its start and its end, or of the nearest thing to them


@dataclass(frozen=True, kw_only=True)
class Background:
    """What is known of the jobs beside the problem. All are by name."""

    factories: Mapping[str, int] = field(default_factory=dict)  # where each is planned
    ordered: Mapping[str, float] = field(default_factory=dict)  # pieces, of orders that are partly delivered
    closed: Sequence[str] = ()  # left out of the problem


class _Line(NamedTuple):
    table: Table
    row: Row
    machines: Sequence[int]  # that it may mean
    times: ActualTimes
    done: Done | None
    is_closed: bool  # by its status
    stage: int = NONE  # once its operation is known

    @property
    def is_partial(self) -> bool:
        """Whether the row has a column Final and no mark in it. An ERP stamps an end on each confirmation."""
        return "Final" in self.table.columns and not yes_or_no(self.table.cell(self.row, "Final") or "-")

    def place(self, *fields: str) -> Place:
        filled = (field for field in (*fields, "Done", "Status") if self.table.cell(self.row, field) is not None)
        return self.table.place(self.row, next(filled, "Job"))


def read_reports(context: Context, tables: list[Table], problem: Problem, background: Background) -> list[Reported]:
    reader = _ProgressReader(context, problem, background)
    for table in tables:
        reader.take(table)
    found = [reported for job, lines in reader.lines.items() for reported in reader.reports(job, lines)]
    reader.finder.name_left_out()
    return found


class _ProgressReader:
    def __init__(self, context: Context, problem: Problem, background: Background) -> None:
        self.context, self.findings, self.problem, self.background = context, context.findings, problem, background
        self.layout, self.index = Layout(list(problem.machines)), problem.job_numbers
        self.names, self.closed = Names(self.index), Names(background.closed)
        self.finder = OperationFinder(problem, context.findings)
        self.lines: dict[int, list[_Line]] = defaultdict(list)

    def take(self, table: Table) -> None:
        strangers, num_known = [], 0
        for row, stamped in zip(table.rows, read_times(self.context, table, self.problem.now_tick), strict=True):
            status, times = status_of(table.text(row, "Status")), _unless_planned(table, row, stamped)
            texts = table.job_name(row), self.context.text(table, row, "Job", required=True)
            name = next(filter(None, map(self.names.find, texts)), None)
            num_known += name is not None or any(map(self.closed.find, texts))
            if status == CANCELLED or not texts[1] or (name is None and any(map(self.closed.find, texts))):
                continue
            if name is None:
                is_running = times.start is not None and times.end is None and status != CLOSED
                strangers.append((row, is_running and table.cell(row, "Done") is None))
            elif line := self._line(table, row, self.index[name], times, status == CLOSED):
                self.lines[self.index[name]].append(line)
        self._name_strangers(table, strangers, is_any_known=num_known > 0)

    def _line(self, table: Table, row: Row, index: int, times: ActualTimes, is_closed: bool) -> _Line | None:
        job = self.problem.jobs[index]
        quantity = job.quantity if isinstance(job.quantity, int | float) else None
        done = read_done(self.context, table, row, quantity, self.background.ordered.get(job.name))
        if times.start is None and times.end is None and done is None and not is_closed:
            return None
        named = "Stage" if "Stage" in table.columns else "Machine"
        machines = self.layout.choose(self.context, table, row, required=(named,))
        return _Line(table, row, machines, times, done, is_closed) if machines else None

    def _name_strangers(self, table: Table, strangers: list[tuple[Row, bool]], is_any_known: bool) -> None:
        """Name the rows of unknown jobs. Those that are running are faults, since they hold a machine."""
        for row in (row for row, is_running in strangers if is_running or not is_any_known):
            text = table.job_name(row)
            message = f"There is no job {quoted(text)}. {self.names.hint(text)}"
            self.findings.fault(table.place(row, "Job"), "unknown Job", message, cause=f"Job {text}")
        if rest := [f"{quoted(table.job_name(r))} ({table.place(r, 'Job').cell})" for r, runs in strangers if not runs]:
            self.findings.caution(
                f"{table}: left out {counted(len(rest), 'row')} of jobs that are not listed: {some(rest)}."
            )

    def reports(self, job: int, lines: list[_Line]) -> Iterator[Reported]:
        if (factory := self._factory(job, lines)) is None:
            return
        problem, route = self.problem, self.problem.route_in.item(job, factory)
        grouped: dict[tuple[int | None, int], list[_Line]] = defaultdict(list)  # by operation, or else by stage
        for line in lines:
            machines = [machine for machine in line.machines if problem.factory_of[machine] == factory]
            if meant := self.finder.find(route, Whereabouts(line.table, line.row, machines, line.times.end)):
                key = meant.operation, meant.stage if meant.operation is None else NONE
                grouped[key].append(line._replace(machines=meant.machines, stage=meant.stage))
        for (operation, stage), own in grouped.items():
            reported = self._merged(job, NONE if operation is None else operation, own)
            if operation is not None:
                yield reported
            elif reported.report.status == Status.RUNNING:
                step = own[0].table.text(own[0].row, "Step")
                where = f"{problem.stages[stage].name}{f' for step {step}' if step else ''}"
                what = f"job {problem.jobs[job].name} has no work left at {where}"
                self.findings.caution(f"{reported.places[START]} is not used: {what}.")

    def _factory(self, job: int, lines: list[_Line]) -> int | None:
        problem, name = self.problem, self.problem.jobs[job].name
        possible = set[int](problem.route_factory[problem.routing.routes(job)].tolist())
        for line in lines:
            named, first = set(map(problem.factory_of.item, line.machines)), lines[0].place("Factory", "Machine")
            if not possible & named:
                trouble = "has no times for this factory." if line is lines[0] else f"is in another factory in {first}."
                self.findings.fault(line.place("Factory", "Machine", "Stage"), "factory", f"Job {name} {trouble}")
                return None
            possible &= named
        tie = problem.jobs[job].factory
        planned = problem.factories.index(tie) if tie else self.background.factories.get(name)
        if planned in possible:
            return planned
        if len(possible) > 1:
            message = f"Job {name} could be in {' or '.join(problem.factories[f] for f in sorted(possible))}."
            self.findings.fault(lines[0].place("Stage"), "no factory", f"{message} Say which in a column Factory.")
            return None
        if tie:
            self.findings.caution(
                f"{lines[0].place('Factory')}: job {name} is tied to {tie}, but has started elsewhere."
            )
        return possible.pop()

    def _merged(self, job: int, operation: int, lines: list[_Line]) -> Reported:
        """Return the first start, the last end and all pieces. A row that ends before it starts stands for all."""
        backwards = [line for line in lines if None not in line.times[:2] and line.times[:2] > line.times[1::-1]]
        lines = backwards[:1] or lines
        first = min(lines, key=lambda line: (line.times.start is None, line.times.start or 0))
        last = max(lines, key=lambda line: (line.times.end is not None, line.times.end or 0))
        start, end, share = first.times.start, last.times.end, _share(lines)
        resumed = [
            line
            for line in lines
            if end is not None and line.times.end is None and (line.times.start or -1 << 60) >= end
        ]
        is_partial = last.is_partial and share is not None and not backwards
        if (share or 0) >= 1 or any(line.is_closed for line in lines) or not (end is None or resumed or is_partial):
            state, left = Status.FINISHED, None
            self._doubt_end(last, share)
        else:
            has_started = start is not None or end is not None or bool(share)
            state, left, end = (
                Status.RUNNING if has_started else Status.WAITING,
                None if share is None else 1 - share,
                None,
            )
        named = [line for line in (*lines, last, *resumed) if line.table.cell(line.row, "Machine") is not None]
        is_timed = all(line.times.is_timed for line in lines)
        is_unbroken = sum(line.times.end is not None for line in lines) < 2
        machine, stage = named[-1].machines[0] if named else None, (named or resumed or [last])[-1].stage
        report = Report(operation, state, machine, start, end, left, is_timed, stage, is_unbroken)
        return Reported(job, report, {START: first.place(START, END), END: last.place(END, START)})

    def _doubt_end(self, line: _Line, share: float | None) -> None:
        if share and share < _SHORT:
            self.findings.caution(f"{line.place(END)}: this counts as finished, though only {share:.0%} is done.")


def _unless_planned(table: Table, row: Row, times: ActualTimes) -> ActualTimes:
    """Return the times that are real. Under a plain Start and End, an ERP shows planned ones until work starts."""
    headers = [(field, table.headers[table.columns[field]]) for field in (START, END) if field in table.columns]
    status = table.text(row, "Status")
    if not status or status_of(status) == CLOSED or any(meanings(h).get(f, 0) < VAGUE_RANK for f, h in headers):
        return times
    return times._replace(start=times.start if is_word("started", status) else None, end=None)


def _share(lines: list[_Line]) -> float | None:
    """Return the share that is done. Of several ERP steps in one operation, the one with the fewest pieces counts."""
    pieces: dict[str, float] = {}
    for line in lines:
        if line.done and line.done.are_pieces:
            step = line.table.text(line.row, "Step")
            pieces[step] = pieces.get(step, -line.done.made_before) + line.done.share
    shares = [line.done.share for line in lines if line.done and not line.done.are_pieces]
    return max([*shares, *([max(0.0, round(min(pieces.values()), 9))] if pieces else [])], default=None)
