"""The operations' texts: the column Operation of Times, and the table in which an export carries them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import Rank, step_in, step_rank
from dbcea.files.tables.routings.entries import Entry
from dbcea.files.tables.routings.listings import Owner, owner_of
from dbcea.files.tables.routings.times import GivenTimes
from dbcea.files.tables.routings.visits import Visit, Visits, name_steps
from dbcea.files.tables.schema import OPERATION_TEXTS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings
from dbcea.model.operation_texts import OperationText, TextTable


def read_texts(times: GivenTimes) -> tuple[OperationText, ...]:
    """Return the products' texts, a job's where they differ from its product's, and those of their own tables."""
    tables = [table for table in times.context.tables_of("Times") if _has_texts(table)]
    return (*(_RouteTexts(times, tables).rows() if tables else ()), *_listed_apart(times))


def _has_texts(table: Table) -> bool:
    """Return whether a table has texts. A mere Description that never changes along a route is the product's."""
    if "Operation" not in table.columns:
        return False
    if meanings(table.headers[table.columns["Operation"]]).get("Operation", 0) < VAGUE_RANK:
        return True
    texts, stages = defaultdict[Owner, set[str]](set), defaultdict[Owner, set[str]](set)
    for row in (row for row in table.rows if table.text(row, "Operation")):
        texts[owner_of(table, row)].add(table.text(row, "Operation"))
        stages[owner_of(table, row)].add(table.text(row, "Stage"))
    return any(len(own) > 1 for own in texts.values()) or all(len(own) == 1 for own in stages.values())


class _RouteTexts:
    def __init__(self, times: GivenTimes, tables: list[Table]) -> None:
        self.times = times
        self._rows = {table: {row.number: row for row in table.rows} for table in tables}

    def rows(self) -> Iterator[OperationText]:
        times = self.times
        spellings = {name: name for name in times.products}
        spellings |= {order.job.product: name for order in times.orders if (name := times.product_of(order))}
        usual = [
            row
            for spelling, name in spellings.items()
            for row in _in_any_factory(self._operations("", spelling, times.products[name]))
            if row.text
        ]
        yield from usual
        table = TextTable(usual)
        for order in filter(times.has_own, times.orders):
            own = self._operations(order.job.name, order.job.product, times.of(order), every_step=True)
            differing = {row for row, text in zip(own, table.texts(own), strict=True) if row.text != text}
            yield from (row._replace(product="") for row in _in_any_factory(own, differing))

    def _operations(
        self, job: str, product: str, visits: Visits | None, every_step: bool = False
    ) -> list[OperationText]:
        """Return a row for each stage of each visit. A step that the reader made up is named only where needed."""
        rows = []
        for factory, route in (visits or {}).items():
            counts = Counter(stage for visit in route for stage in visit.stages)
            for visit, step in zip(route, name_steps(route, self.times.order.final[factory]), strict=True):
                for stage in visit.stages:
                    is_named = every_step or visit.step is not None or counts[stage] > 1
                    text = self._text(visit, stage)
                    rows.append(OperationText(job, product, factory, stage, step if is_named else None, text))
        return rows

    def _text(self, visit: Visit, stage: str) -> str:
        """Return a visit's text at one stage. An alternative with none has the others', and a job its product's."""
        stations = self.times.layout.stations
        there = (entry for entry, own in visit.entries if stations[own[0]].stage == stage)
        text = self._joined(there) or self._joined(entry for entry, _ in visit.entries)
        return text or (self._text(visit.inherited, stage) if visit.inherited else "")

    def _joined(self, entries: Iterable[Entry]) -> str:
        """Return the texts of one operation's steps in their order, without those of steps that are skipped."""
        entries = [entry for entry in entries if entry.table in self._rows]
        steps = defaultdict[tuple[Rank, int], dict[str, None]](dict)
        for entry in [entry for entry in entries if entry.run or entry.setup] or entries:
            row = self._rows[entry.table][entry.row]
            if text := entry.table.text(row, "Operation"):
                steps[step_rank(entry.table.cell(row, "Step")) or (0, ""), entry.position.nth][text] = None
        return "; ".join(dict.fromkeys(" / ".join(steps[step]) for step in sorted(steps)))


def _in_any_factory(rows: list[OperationText], wanted: set[OperationText] | None = None) -> list[OperationText]:
    """Return one owner's rows, or the wanted ones. Those that are alike in all its factories become one."""
    factories, alike = {row.factory for row in rows}, Counter(row._replace(factory="") for row in rows)
    pairs = ((row, row._replace(factory="")) for row in rows if wanted is None or row in wanted)
    return list(dict.fromkeys(general if alike[general] == len(factories) else row for row, general in pairs))


def _listed_apart(times: GivenTimes) -> Iterator[OperationText]:
    """Yield the rows of the tables of texts, with names as the other tables spell them."""
    for table in times.context.tables_of(OPERATION_TEXTS):
        known = {
            "Job": Names(order.job.name for order in times.orders),
            "Product": Names([*(order.job.product for order in times.orders), *times.products]),
            "Factory": times.layout.factories,
            "Stage": times.layout.stages,
        }
        for row in table.rows:
            job, product, factory, stage = (n.find(table.text(row, f)) or table.text(row, f) for f, n in known.items())
            step = None if (cell := table.cell(row, "Step")) is None else step_in(cell)
            yield OperationText(job, product, factory, stage, step, table.text(row, "Operation"))
