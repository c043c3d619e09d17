"""The planner's words for operations, such as "Turn both ends". They are shown, and never change a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple

from dbcea.model.routing import Step

if TYPE_CHECKING:
    from dbcea.model.schedule import Schedule

_Column = Iterable[Step | None]


class OperationText(NamedTuple):
    """The text of the operations that fit all the other fields. A field that is "" or None fits any.

    Of several that fit, one that names the job wins, then the product, the step, the stage and the factory.
    Of equals, the last wins.
    """

    job: str
    product: str
    factory: str
    stage: str
    step: Step | None
    text: str


class TextTable:
    """Texts, arranged so that many operations are looked up quickly."""

    def __init__(self, rows: Iterable[OperationText]) -> None:
        by_named = defaultdict[tuple[bool, ...], dict[tuple[Step | None, ...], str]](dict)
        for row in rows:
            key = tuple(None if field == "" else field for field in _by_rank(row))
            by_named[tuple(field is not None for field in key)][key] = row.text
        self._weakest_first = sorted(by_named.items())

    def texts(self, operations: Sequence[OperationText]) -> list[str]:
        """Return the text of each operation, or "". The operations' own texts are not looked at."""
        found = [""] * len(operations)
        columns: list[_Column] = list(zip(*map(_by_rank, operations), strict=True))
        for named, table in self._weakest_first:
            keys = (column if is_named else repeat(None) for column, is_named in zip(columns, named, strict=False))
            found = list(map(table.get, zip(*keys, strict=False), found))
        return found


def _by_rank(row: OperationText) -> tuple[Step | None, ...]:
    return row.job, row.product, row.step, row.stage, row.factory


def texts_of(schedule: Schedule) -> list[str]:
    """Return the text of each of a schedule's rows, or "" where it has none."""
    problem = schedule.problem
    jobs = [(job.name, job.product) for job in problem.jobs]
    stages = [(problem.factories[stage.factory], stage.name) for stage in problem.stages]
    rows = zip(schedule.job.tolist(), schedule.stage.tolist(), problem.routing.step[schedule.operation], strict=True)
    operations = [OperationText._make((*jobs[job], *stages[stage], step, "")) for job, stage, step in rows]
    return TextTable(problem.operation_texts).texts(operations)
