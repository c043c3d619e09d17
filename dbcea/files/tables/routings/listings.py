"""The rows of Times that one job or product has in one factory, and where each stands in its route."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from dbcea.files.findings import quoted
from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.cells.labels import yes_or_no
from dbcea.files.tables.cells.steps import Rank, step_in, step_rank
from dbcea.files.tables.routings.workplaces import Workplace
from dbcea.files.tables.schema import (
    AS_LISTED,
)
from dbcea.files.tables.table import Table
from dbcea.model.routing import Step

Owner = tuple[str, str]  # "Job" or "Product", and its name


class Position(NamedTuple):
    """Where a row stands in its route. Rows of one rank are one operation."""

    rank: Rank | None = None  # None: wherever its stage comes in the plant
    step: Step | None = None  # the planner's name for the operation
    nth: int = 0  # how many steps of the same operation come before it. Their times are added up


BY_STAGE = Position()


class ListedRow(NamedTuple):
    row: Row
    places: tuple[Workplace, ...]
    takes_time: bool


class RouteListing:
    """The rows of one job or product in one table and factory."""

    def __init__(self, owner: Owner, table: Table, factory: str, lines: list[ListedRow], is_wanted: bool) -> None:
        self.owner, self.table, self.factory, self.lines, self.is_wanted = owner, table, factory, lines, is_wanted
        marks = {table.cell(line.row, "Whole route") for line in lines} if "Whole route" in table.columns else set()
        self.is_whole = AS_LISTED in marks or any(yes_or_no(mark) for mark in marks if mark is not None)
        self.ranks: list[Rank] = []  # by line, if the order is known
        self.is_numbered = False
        if "Step" in table.columns:
            cells = [table.cell(line.row, "Step") for line in lines]
            ranks = [rank for cell in cells if (rank := step_rank(cell)) and (table.knows_routes or not rank[1])]
            if AS_LISTED in marks and None not in cells:
                steps = [step_in(cell) for cell in cells if cell is not None]
                numbers = {step: number for number, step in enumerate(dict.fromkeys(steps))}
                ranks = [(numbers[step], "") for step in steps]
            self.is_numbered = len(ranks) == len(lines)
            self.ranks = ranks if self.is_numbered else []

    def __str__(self) -> str:
        return f"{self.owner[0]} {quoted(self.owner[1])}"

    @cached_property
    def steps(self) -> list[list[ListedRow]]:
        """The lines that take time, step by step."""
        by_rank = defaultdict[Rank, list[ListedRow]](list)
        for rank, line in zip(self.ranks, self.lines, strict=False):
            if line.takes_time:
                by_rank[rank].append(line)
        return [by_rank[rank] for rank in sorted(by_rank)]

    @cached_property
    def passed(self) -> list[str]:
        """The stages in the order of the steps, or else of the rows. One in a row is there once."""
        lines = [line for step in self.steps for line in step] or [line for line in self.lines if line.takes_time]
        return [stage for stage, _ in groupby(place.stage for line in lines for place in line.places)]

    @cached_property
    def is_plain(self) -> bool:
        """Whether each stage is visited once, if steps in a row on the same machines count as one visit."""
        places = [{place[:2] for line in step for place in line.places} for step in self.steps]
        stages = [{stage for stage, _ in own} for own in places]
        if len(set(self.passed)) < len(self.passed) or any(len(own) > 1 for own in stages):
            return False
        in_a_row = (pair for pair, (one, other) in zip(pairwise(places), pairwise(stages), strict=True) if one == other)
        return not self.table.knows_routes or all(
            one == other or any(not machine for _, machine in one & other) for one, other in in_a_row
        )

    def repeats(self) -> list[int]:
        """Return for each line how many other steps on its stage and machine come before it."""
        table, seen, counts = self.table, defaultdict[object, list[object]](list), []
        for index, (row, places, _) in enumerate(self.lines):
            label = self.ranks[index] if self.ranks else table.cell(row, "Operation")
            labels = seen[places[0].stage if self.is_numbered and table.knows_routes else places[0][:2]]
            labels += [] if label in labels else [label]
            counts.append(labels.index(label))
        return counts

    def rank_by_rows(self, repeats_are_steps: bool) -> None:
        """Take the rows as the route. Rows in a row on one stage are alternatives if they name different machines."""
        table, rank, first_ranks = self.table, 0, dict[str, int]()
        seen: dict[tuple[str, str], object] = {}
        named = [line.places[0][:2] for line in self.lines if line.takes_time]
        is_sorted_by_machine = "Machine" in table.columns and len(set(named)) == len(named)
        for row, places, _ in self.lines:
            label = row.number if repeats_are_steps else table.cell(row, "Operation")
            stage, place = places[0].stage, places[0][:2]
            if not seen or next(iter(seen))[0] != stage or seen.get(place, label) != label:
                rank, seen = rank + 1, {}
            seen[place] = label
            self.ranks.append((first_ranks.setdefault(stage, rank) if is_sorted_by_machine else rank, ""))
        self._forget()

    def rank_alike(self, rank: Rank | None) -> None:
        """Take all rows as alternatives, or with None, as saying nothing of the order."""
        self.ranks, self.is_numbered = [rank] * len(self.lines) if rank else [], False
        self._forget()

    def _forget(self) -> None:
        for name in ("steps", "passed", "is_plain"):
            vars(self).pop(name, None)

    def positions(self, is_flow: bool) -> Iterator[Position]:
        """Yield each line's position. In a flow shop, all steps on one stage are one operation."""
        table, has_labels = self.table, bool(self.ranks) or "Operation" in self.table.columns
        steps = [step_in(table.cell(line.row, "Step") or 0) if self.is_numbered else None for line in self.lines]
        if self.ranks and not (is_flow and self.is_plain and not self.is_whole):
            yield from map(Position, self.ranks, steps)
            return
        firsts: dict[str, tuple[Rank, Step | None]] = {}
        for index in sorted(range(len(self.ranks)), key=lambda i: (not self.lines[i].takes_time, self.ranks[i])):
            firsts.setdefault(self.lines[index].places[0].stage, (self.ranks[index], steps[index]))
        for line, nth in zip(self.lines, self.repeats() if has_labels else [0] * len(steps), strict=True):
            rank, step = firsts.get(line.places[0].stage, (None, None))
            yield Position(rank, step, nth)


def owner_of(table: Table, row: Row) -> Owner:
    if "Product" not in table.columns or table.cell(row, "Job") is not None:
        return "Job", table.job_name(row)
    return "Product", table.text(row, "Product")


def row_takes_time(table: Table, row: Row) -> bool:
    if row.number in table.finished_rows:
        return False
    return _is_above_zero(table.cell(row, "Time")) or _is_above_zero(table.cell(row, "Setup"))


def _is_above_zero(cell: Cell | None) -> bool:
    return bool(cell) and (not isinstance(cell, str) or any(digit in cell for digit in "123456789"))
