"""Which column of a table holds which field.

A header makes a column a candidate, and its values decide among the candidates. A column that format 1 passed through
unread gets a field only if its values fit that field.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import as_text, column_letters
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.holds import names_a_crew
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import step_rank
from dbcea.files.tables.recognise.contents import SAMPLE, fits, is_mass, is_time_unit, mostly, names_workplaces
from dbcea.files.tables.recognise.headers import ANSWERED, candidates_of
from dbcea.files.tables.recognise.predecessors import names_jobs
from dbcea.files.tables.recognise.progress import ACTUAL_TIMES, has_actual_times
from dbcea.files.tables.recognise.tariffs import tariff_columns
from dbcea.files.tables.schema import COLUMNS, GOES_TO, KINDS, NEED_FIELDS, USE_OF, Holds
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import LAST_RANK, VAGUE_RANK
from dbcea.files.tables.vocabulary.words import is_word, key

Known = Mapping[str, Names]  # by field, the names that the other tables give
_IN_DELIVERY = {"Time": "Transit time", "Factory": "From", "Destination": "To"}  # what will do in a field's place


class _Merit(NamedTuple):
    """What speaks for a column, the weightiest first. Of rivals, the greatest wins."""

    known_share: float  # of its values, those that the other tables name too
    has_own_name: bool
    fits: bool
    is_no_step: bool
    is_no_stand_in: bool
    is_no_operation: bool  # "Operation" heads the stage only where no work centre does
    is_format_1_word: bool
    sureness: int


def assign_columns(table: Table, answers: Answers, known: Known | None = None) -> list[Question]:
    """Set the table's columns. Where rivals are equally good the first is taken, and a question is returned."""
    table.columns, table.misfits = {}, {}
    if table.kind == "Prices":
        table.columns = tariff_columns(table, answers)
        return []
    kind, chooser = KINDS[table.kind], _Chooser(table, answers, known or {})
    order = sorted(
        (*kind.usual, *kind.rare),
        key=lambda f: (f not in kind.needed, COLUMNS[f] not in (Holds.YES_NO, Holds.NAME), f != "Line"),
    )
    questions = []
    for field in (*order, *kind.rules):
        if columns := chooser.best(field):
            table.columns[field] = columns[0]
        is_minor = field == "Alternative" or COLUMNS[field] in (Holds.UNIT, Holds.TEXT, Holds.STATUS, Holds.LINE)
        if len(columns) > 1 and not is_minor:
            questions.append(_which(table, field, columns))
    table.misfits = {column: field for column, field in table.misfits.items() if column in table.other_columns()}
    return questions


def _which(table: Table, field: str, columns: list[int]) -> Question:
    headers = [table.headers[column] for column in columns]
    choices = headers if len(set(headers)) == len(headers) else [f"column {column_letters(c)}" for c in columns]
    text = f"Which column holds {field}: {' or '.join(map(quoted, choices))}?"
    return Question(table.header_place(columns[1]), text, f"{field} column", tuple(choices), table.layout)


class _Chooser:
    def __init__(self, table: Table, answers: Answers, known: Known) -> None:
        self.table, self.answers, self.known = table, answers, known
        self.in_format_1 = candidates_of(table.headers, answers, table.layout, format_1=True)
        self.found = self.in_format_1 if table.is_format_1 else candidates_of(table.headers, answers, table.layout)

    def best(self, field: str) -> list[int]:
        ranks = {c: rank for c, rank in self._candidates(field).items() if c not in self.table.columns.values()}
        columns = [column for column, rank in ranks.items() if rank == ANSWERED or self._is_allowed(field, column)]
        if len(columns) < 2:
            return columns
        if own := [column for column in columns if ranks[column] == 0 and not self.table.filled(column)]:
            return own[:1] if len(own) == sum(ranks[column] == 0 for column in columns) else self._distinct(columns)
        merits = {column: self._merit(field, column, ranks[column]) for column in columns}
        rivals = self._distinct([column for column in columns if merits[column] == max(merits.values())])
        if field == "Job" and len(rivals) > 1:
            return [column for column in rivals if self._tells_rows_apart(column)] or rivals
        return rivals

    def _candidates(self, field: str) -> dict[int, int]:
        ranks, kind = self.found.get(field, {}), self.table.kind
        if field in KINDS[kind].routes and not self.table.knows_routes:
            return {}
        if (kind, field) == ("Times", "Stage") and not self.table.is_format_1 and ANSWERED not in ranks.values():
            return dict.fromkeys(self.found.get("Machine", ()), LAST_RANK + 1) | ranks
        if kind == "Progress" and field in ACTUAL_TIMES and self._has_sure_progress():
            return {column: rank for column, rank in ranks.items() if rank < VAGUE_RANK}
        if kind == "Delivery" and field in _IN_DELIVERY:
            return ranks or self.found.get(_IN_DELIVERY[field], {})
        if COLUMNS[field] == Holds.CLOCK and not self.table.is_format_1:
            return self._clock_beside(field.removesuffix(" time")) | ranks
        if (kind, field) == ("Times", "Time"):
            return {column: rank for column, rank in ranks.items() if column not in self.found.get("Setup", ())}
        return (ranks or self.found.get("Setup", {})) if field == "Time" else ranks

    def _has_sure_progress(self) -> bool:
        """Return whether a header says that it holds progress. A plain Start and End are then the planned ones."""
        return has_actual_times(self.found) or 0 in self.found.get("Done", {}).values()

    def _clock_beside(self, field: str) -> dict[int, int]:
        """Return a column headed only "Time" or the like, just right of the field's dates."""
        column = self.table.columns.get(field, -2) + 1
        return {column: LAST_RANK} if is_word("clock", self.table.headers.get(column, "")) else {}

    def _is_allowed(self, field: str, column: int) -> bool:
        table = self.table
        if field in KINDS[table.kind].rules or (table.kind == "Needs" and field in NEED_FIELDS):
            return self._holds_rule(field, column)
        if field in KINDS[table.kind].routes:
            return self._holds_route_field(field, column)
        if table.kind == "Delivery" and field in _IN_DELIVERY:
            return True
        if table.kind == "Times" and field == "Job" and "Product" in table.columns:
            is_stranger = "Job" in self.known and not table.is_format_1 and not self._known_share(field, column)
            return not is_stranger and not is_word("row_number", table.headers[column])
        if field == "Time" and column in self.found.get("Machine", ()):  # SAP's machine time has its unit beside it
            return mostly(is_time_unit, table.filled(column + 1, SAMPLE))
        if field == "Weight" and not table.is_format_1 and is_mass(table, column):
            return False
        if field in KINDS[table.kind].needed or column in self.in_format_1.get(field, ()):
            return True
        if field in ("Factory", "Machine") and field in self.known:
            return self._known_share(field, column) > 0.5
        if field == "Factory":
            return self.found[field][column] < VAGUE_RANK
        if table.kind == "Progress" and field == "Step" and GOES_TO in table.headers.values():
            return table.headers[column] != "Operation"  # in a dispatch list, that is the operation's text
        if table.kind == "Progress" and field in ("Line", "Step", "Final", "Status"):
            return True
        if field == "Line" and table.kind == "Times" and "Due" not in self.found:
            return "Line" in self.known and "Job" in table.columns
        if not table.filled(column):
            return False
        if not fits(table, field, column):
            table.misfits.setdefault(column, field)
            return False
        return True

    def _holds_route_field(self, field: str, column: int) -> bool:
        """Return whether the values fit a field that earlier formats did not read in this kind of table."""
        table, is_sure = self.table, self.found[field][column] < VAGUE_RANK
        if not table.filled(column):
            return is_sure
        if field == "Alternative":
            is_fit = names_workplaces(table, column, self.known, is_sure and self.found[field][column] != 0)
        elif field == "Machine":
            is_fit = "Stage" not in table.columns or field not in self.known or self._known_share(field, column) > 0
        elif field == "Step":
            is_fit = is_sure and (self.found[field][column] == 0 or mostly(step_rank, table.filled(column, SAMPLE)))
        elif field == "Shared with":
            stages = Names(table.text(row, "Stage") for row in table.rows)
            is_fit = any(stages.find(as_text(cell)) for cell in table.filled(column))
        else:
            is_fit = fits(table, field, column)
        if not is_fit and is_sure:
            table.misfits.setdefault(column, field)
        return is_fit

    def _holds_rule(self, field: str, column: int) -> bool:
        """Crews and destinations mean something only beside the table that lists them."""
        table, rank = self.table, self.found[field][column]
        if not table.filled(column) or not table.knows_rules:
            return False
        if field == "Wait after" and table.kind == "Times" and self._is_asked_about(column, rank):
            return False
        if field == "Destination":
            return field in self.known and (rank == 0 or self._known_share(field, column) > 0)
        if field == "People" and "Crew" not in self.known:
            return False
        if field == "Crew":
            crews, texts = self.known.get("Crew"), set(map(as_text, table.filled(column, SAMPLE)))
            is_fit = crews is not None and (rank == 0 or any(names_a_crew(text, crews) for text in texts))
        elif field == "After":
            elsewhere = self.known["After"].names if "After" in self.known else ()
            is_fit = names_jobs(table, column, elsewhere, self.known.get("Stage"))
        else:
            is_fit = fits(table, field, column)
        if not is_fit and rank < VAGUE_RANK:
            table.misfits.setdefault(column, field)
        return is_fit

    def _is_asked_about(self, column: int, rank: int) -> bool:
        """In a routing, a cooling time may keep the machine busy. An answer about a column stands."""
        return rank >= VAGUE_RANK or bool(self.answers.get(USE_OF + self.table.headers[column], self.table.layout))

    def _merit(self, field: str, column: int, rank: int) -> _Merit:
        table, is_stage = self.table, field == "Stage"
        format_1_rank = None if table.is_guessed else self.in_format_1.get(field, {}).get(column)
        if table.is_format_1:
            return _Merit(0, False, False, False, False, False, False, -rank)
        return _Merit(
            known_share=self._known_share(field, column),
            has_own_name=rank == 0,
            fits=fits(table, field, column),
            is_no_step=not (is_stage and column in self.found.get("Step", ()) and fits(table, "Per", column)),
            is_no_stand_in=rank <= LAST_RANK,
            is_no_operation=not (is_stage and column in self.found.get("Operation", ())),
            is_format_1_word=format_1_rank is not None,
            sureness=-(rank if format_1_rank is None else format_1_rank),
        )

    def _known_share(self, field: str, column: int) -> float:
        if field not in self.known or (field == "Job" and self.table.kind == "Jobs"):
            return 0
        header = key(self.table.headers[column])
        texts = {text for text in map(as_text, set(self.table.filled(column))) if key(text) != header}
        return sum(self.known[field].find(text) is not None for text in texts) / len(texts) if texts else 0

    def _tells_rows_apart(self, column: int) -> bool:
        return len(set(self.table.filled(column, SAMPLE))) == len(self.table.rows[:SAMPLE])

    def _distinct(self, columns: list[int]) -> list[int]:
        """Return those of the rival columns that are neither empty nor a copy of an earlier one."""
        contents: dict[tuple[object, ...], int] = {}
        for column in columns[:20]:
            contents.setdefault(tuple(row.cells.get(column) for row in self.table.rows), column)
        return [column for cells, column in contents.items() if any(cell is not None for cell in cells)] or columns[:1]
