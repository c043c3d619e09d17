"""Whether a store is sound. SQLite checks only how pages fit together, so the values are checked here as well."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from dbcea.runs.run import Request, State
from dbcea.runs.schema import FORMAT, SCHEMA, stand_ins

Row = tuple[Any, ...]


class Damaged(Exception):
    """A store is not sound."""

    def __str__(self) -> str:
        return "a file does not read back as it was written"


class Table(NamedTuple):
    name: str
    types: dict[str, str]  # by column
    key: list[str]
    indexes: list[str]

    @property
    def columns(self) -> str:
        return ", ".join(self.types)


@cache
def tables() -> dict[str, Table]:
    """Return the tables of the present format, by name."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(SCHEMA)
        return {
            name: Table(
                name,
                dict(db.execute("SELECT name, type FROM pragma_table_info(?)", (name,))),
                [key for (key,) in db.execute("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", (name,))],
                [index for (index,) in db.execute("SELECT name FROM pragma_index_list(?) WHERE NOT partial", (name,))],
            )
            for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
        }


def is_damage(error: BaseException) -> bool:
    """Return whether damage to the store can cause this error. A full disk or a lock, for example, is no damage."""
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF  # text that is not UTF-8 has no code
        return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
    return isinstance(error, Damaged | zlib.error | json.JSONDecodeError | UnicodeDecodeError)


def read_only(path: Path) -> closing[sqlite3.Connection]:
    uri = f"file:{quote(bytes(path))}?mode=ro"
    return closing(sqlite3.connect(uri, uri=True, isolation_level=None))


def format_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def check_tables(db: sqlite3.Connection) -> None:
    """Raise an error unless the store has all its tables. An older one is given stand-ins for the newer tables."""
    if not 0 < (version := format_of(db)) <= FORMAT:
        raise Damaged
    db.executescript(stand_ins(version))
    listed = "SELECT name, type FROM sqlite_master UNION SELECT name, type FROM sqlite_temp_master"
    if not {(name, "table") for name in tables()} <= set(db.execute(listed)):
        raise Damaged
    for table in tables().values():
        db.execute(f"SELECT rowid, {table.columns} FROM {table.name} LIMIT 0")


def is_sound(path: Path) -> bool:
    """Return whether the file is a store in which every page and every value reads."""
    try:
        with read_only(path) as db:
            check_tables(db)
            return db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",) and all(
                is_readable(table, row)
                for table in tables().values()
                for row in db.execute(f"SELECT {table.columns} FROM {table.name}")
            )
    except Exception as error:
        if is_damage(error):
            return False
        raise


def is_readable(table: Table, row: Sequence[Any]) -> bool:
    """Return whether each value has its column's type and can be decoded."""
    try:
        for (column, kind), value in zip(table.types.items(), row, strict=True):
            if decode := _DECODERS.get((table.name, column), zlib.decompress if kind == "BLOB" else None):
                decode(value)
            elif not isinstance(value, str if kind == "TEXT" else (int, float)):
                return False
    except (zlib.error, ValueError, TypeError):
        return False
    return True


def _decode_part(data: Any) -> None:
    """A part is a zlib stream, JSON, or an empty mark."""
    if data not in ("", b""):
        (zlib.decompress if data[:1] == b"x" else json.loads)(data)


_DECODERS: dict[tuple[str, str], Callable[[Any], object]] = {  # every other blob is a zlib stream
    ("runs", "request"): lambda text: Request(**json.loads(text)),
    ("runs", "state"): State,
    ("runs", "points"): json.loads,
    ("runs", "operators"): json.loads,
    ("parts", "data"): _decode_part,
    ("history", "front"): lambda front: memoryview(front).cast("d"),
    ("revisions", "issued"): datetime.fromisoformat,
    ("revisions", "stages"): json.loads,
    ("edits", "facts"): json.loads,
}
