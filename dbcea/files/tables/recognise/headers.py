"""Which fields a row of headers may hold, and which kind of table that makes it."""

from __future__ import annotations

from collections.abc import Collection

from dbcea.files.sheet import Sheet, column_letters
from dbcea.files.tables.answers import NO_COLUMN, Answers
from dbcea.files.tables.schema import FIELDS, KINDS, NEED_FACTORY_IN_FORMAT_1, OWN_PREFIX
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings
from dbcea.files.tables.vocabulary.headers import BESIDE_RANK, meanings_beside
from dbcea.files.tables.vocabulary.words import has_stem, is_word, look_up

Candidates = dict[str, dict[int, int]]  # for each field, the columns that may hold it and their ranks
ANSWERED = -1  # the rank of a column that the user has named
_BY_HEADERS = [kind for kind in KINDS if KINDS[kind].goes_by_headers]


def candidates_of(headers: dict[int, str], answers: Answers, layout: str, format_1: bool = False) -> Candidates:
    """An answer names a header, or a column by its letters."""
    found: Candidates = {}
    for column, header in headers.items():
        for field, rank in meanings(header, format_1).items():
            found.setdefault(field, {})[column] = rank
    for column, field in meanings_beside(headers) if found and not format_1 else ():
        found.setdefault(field, {}).setdefault(column, BESIDE_RANK)
    for field in FIELDS if answers.general or layout in answers.by_layout else ():
        answer = answers.get(f"{field} column", layout)
        named = [c for c, header in headers.items() if answer and key(answer) in (key(header), _label(c))]
        if answer == NO_COLUMN:
            found.pop(field, None)
        elif named:
            for ranks in found.values():
                ranks.pop(named[0], None)
            found[field] = {named[0]: ANSWERED}
    return {field: ranks for field, ranks in found.items() if ranks}


def _label(column: int) -> str:
    return f"column{column_letters(column).lower()}"


def candidate_columns(headers: dict[int, str], answers: Answers, layout: str) -> dict[str, list[int]]:
    """For each field, the columns that may hold it. The surest header comes first."""
    return {
        field: sorted(ranks, key=ranks.__getitem__) for field, ranks in candidates_of(headers, answers, layout).items()
    }


def fields_of(table: Table, answers: Answers, format_1: bool = False) -> dict[str, list[int]]:
    """As `candidate_columns`, by the words of the table's own format."""
    found = candidates_of(table.headers, answers, table.layout, format_1 or table.is_format_1)
    return {field: sorted(ranks, key=ranks.__getitem__) for field, ranks in found.items()}


def lacking(kind: str, fields: Collection[str]) -> list[str]:
    """The required columns of a kind that are not among these."""
    have = {*fields, *(field for field, stand_in in KINDS[kind].stand_ins if stand_in in fields)}
    return [either.replace("|", " or ") for either in KINDS[kind].required if have.isdisjoint(either.split("|"))]


def titled_kind(sheet: Sheet) -> str:
    """The kind of table that a sheet's name, or a text file's, announces."""
    return look_up("tables", sheet.name or sheet.file.rpartition(".")[0])


def format_1_kind(headers: dict[int, str], found: Candidates) -> str:
    for kind in _BY_HEADERS:
        required = [*KINDS[kind].required, *(["Factory"] if kind in NEED_FACTORY_IN_FORMAT_1 else [])]
        if all(found.keys() & either.split("|") for either in required) and not _is_lookalike(kind, headers, found):
            return kind
    return ""


def guessed_kind(headers: dict[int, str], found: Candidates, titled: str) -> str:
    """By all that the reader knows. `titled` is the kind that the sheet's name suggests."""
    if titled in _BY_HEADERS and not lacking(titled, found):
        return titled
    possible = (kind for kind in _BY_HEADERS if not lacking(kind, found) and not _is_lookalike(kind, headers, found))
    return next((kind for kind in possible if _is_telling(kind, headers, found)), "")


def _is_lookalike(kind: str, headers: dict[int, str], found: Candidates) -> bool:
    if kind == "Changeovers":  # From, To and a duration are shifts or downtime
        is_named = ANSWERED in found["From family"].values()
        return not is_named and not any(has_stem("family", header) for header in headers.values())
    if kind == "Locked":  # a job list with the ERP's own plan in it
        return "Due" in found
    if kind == "Times":  # the times are in Factory / Stage columns
        return "Due" in found and sum("/" in header and not meanings(header) for header in headers.values()) > 1
    return False


def _is_telling(kind: str, headers: dict[int, str], found: Candidates) -> bool:
    """Many sheets have a From and a To, or an id and a date, and have nothing to do with the plan."""
    if kind == "Downtime":
        own = {column for field in KINDS[kind].fields for column in found.get(field, ())}
        is_plain = all(column in own or is_word("reason", header) for column, header in headers.items())
        is_placed = bool({"Stage", "Machine"} & found.keys()) and not {"Job", "Product"} & found.keys()
        return "From" in found and "To" in found and (is_plain or is_placed)
    if kind == "Times":
        return "Product" in found or "Due" in found or not all(is_word("row_number", headers[c]) for c in found["Job"])
    if kind == "Progress":  # `progress.is_progress` has been asked already
        return False
    if kind == "Locked":
        return 0 in found["Start"].values() and 0 in found["Job"].values()
    if kind == "Factories":
        return "Machines" in found or not {"Job", "Product", "From", "Date"} & found.keys()
    if kind == "Jobs":
        return "Product" in found or not ("From" in found and {"Stage", "Machine"} & found.keys())
    return True


def disguised(header: str) -> str:
    """A header of the user's own, for a job list that the program writes: no field must be seen in it."""
    fields = meanings(header).keys() & set(KINDS["Jobs"].fields)
    is_taken = fields - set(KINDS["Jobs"].usual) or key(header) in map(key, KINDS["Jobs"].usual)
    return OWN_PREFIX + header if is_taken else header


def own_header(header: str) -> str:
    """The reverse of `disguised`."""
    own = header.removeprefix(OWN_PREFIX)
    return own if disguised(own) == header else header
