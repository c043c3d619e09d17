"""Reading what remains of a damaged store, row by row."""

from __future__ import annotations

import mmap
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from dbcea.runs.recovery.copies import scratch
from dbcea.runs.recovery.soundness import Damaged, Row, Table, check_tables, is_damage, is_readable, read_only, tables
from dbcea.runs.schema import SCHEMA

_BLIND_TRIES = 50_000  # row ids past the last known one, where a table's end cannot be read
_PAGE_COUNT = slice(28, 32)  # in SQLite's header; at zero, the size of the file counts


class Listing(NamedTuple):
    """The rows that a table is known to have had."""

    rowids: dict[Row, int]  # by primary key
    complete: bool


def listing(db: sqlite3.Connection, table: Table) -> Listing:
    """Return a table's keys. An index still names the rows of a page that is lost."""
    rowids, complete = {}, False
    for way in (*(f"INDEXED BY {index}" for index in table.indexes), "NOT INDEXED"):
        with _passing_over_damage():
            for rowid, *key in db.execute(f"SELECT rowid, {', '.join(table.key)} FROM {table.name} {way}"):
                if isinstance(rowid, int):
                    rowids[tuple(key)] = rowid
            complete = complete or way != "NOT INDEXED" or _reads_in_order(db, table)
    return Listing(rowids, complete)


def _reads_in_order(db: sqlite3.Connection, table: Table) -> bool:
    """Return whether a scan can be trusted. A page with bad pointers gives wrong rows in place of an error."""
    last = 0
    for rowid, *row in db.execute(f"SELECT rowid, {table.columns} FROM {table.name} NOT INDEXED"):
        if rowid <= last or not is_readable(table, row):
            return False
        last = rowid
    return True


def rows(db: sqlite3.Connection, table: Table, listed: Listing) -> Iterator[Row]:
    """Yield each row that reads, after its row id. Each is looked up alone, so a bad page hides no others."""
    rowids = set(listed.rowids.values())
    if not listed.complete and number(db, f"SELECT count(*) FROM pragma_table_info('{table.name}')"):
        last = number(db, f"SELECT rowid FROM {table.name} ORDER BY rowid DESC")
        rowids.update(range(1, min(last or len(rowids) + _BLIND_TRIES, 100 * _BLIND_TRIES) + 1))
    query = f"SELECT rowid, {table.columns} FROM {table.name} WHERE rowid = ?"
    for rowid in sorted(rowids):
        row = None
        with _passing_over_damage():
            row = db.execute(query, (rowid,)).fetchone()
        if row and is_readable(table, row[1:]):
            yield row


def number(db: sqlite3.Connection, query: str) -> int | None:
    """Return the first value that the query gives, or None if it cannot be read as a whole number."""
    with _passing_over_damage():
        row = db.execute(f"{query} LIMIT 1").fetchone()
        return row[0] if row and isinstance(row[0], int) else None
    return None


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a damaged store. If its header or its list of tables is lost, open a copy that has new ones."""
    with read_only(path) as db:
        try:
            check_tables(db)
        except (sqlite3.Error, Damaged, UnicodeDecodeError):
            pass
        else:
            yield db
            return
    with scratch(path.parent) as copy:
        shutil.copyfile(path, copy)
        with copy.open("r+b") as stream:
            stream.write(_first_page(_likely_roots(path)))
        with read_only(copy) as db:
            yield db


def _likely_roots(path: Path) -> dict[str, int]:
    """Return the pages at which tables begin. If the newest begin where they do in a new store, so do the others."""
    with scratch(path.parent) as new:
        with closing(sqlite3.connect(new)) as db:
            db.executescript(f"BEGIN; {SCHEMA} COMMIT;")
        found, usual = _roots(path), _roots(new)
    return usual if "facts" in found and found.items() <= usual.items() else found


def _roots(path: Path) -> dict[str, int]:
    """Find the entries of SQLite's list of tables in the file's bytes: type, name, table, first page and SQL."""
    if not path.stat().st_size:
        return {}
    names = "|".join(tables()).encode()
    entry = re.compile(rb"(?:table|index)(\w{1,60}?)(?:%b)(.{1,3}?)CREATE (?:TABLE|INDEX) \1\b" % names, re.DOTALL)
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return {name.decode(): int.from_bytes(page) for name, page in entry.findall(data)}


def _first_page(roots: dict[str, int]) -> bytes:
    """Return a first page that lists the tables as beginning at these pages."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        db.executescript("PRAGMA user_version = 1; PRAGMA writable_schema = ON;")
        for name in roots.keys() & tables().keys():
            table = tables()[name]
            columns = ", ".join(f"{column} {kind}" for column, kind in table.types.items())
            key = ", PRIMARY KEY (id)" if name == "facts" else ""  # its id is the row id
            entry = name, name, roots[name], f"CREATE TABLE {name} ({columns}{key})"
            db.execute("INSERT INTO sqlite_master VALUES ('table', ?, ?, ?, ?)", entry)
        page = bytearray(db.serialize())
    page[_PAGE_COUNT] = bytes(4)
    return bytes(page)


@contextmanager
def _passing_over_damage() -> Iterator[None]:
    try:
        with suppress(MemoryError, sqlite3.DataError):  # a damaged length can be huge
            yield
    except Exception as error:
        if not is_damage(error):
            raise
