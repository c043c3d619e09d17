"""The SQLite file in the user's data folder, and what can go wrong with it."""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from dbcea.runs.schema import FORMAT, SCHEMA, stand_ins


class StoreError(Exception):
    """The message says what is wrong with the store, and what to do."""


class SetAside(StoreError):
    """The store was damaged. Whoever asks next finds an empty one."""


def data_folder() -> Path:
    return Path(os.environ.get("DBCEA_HOME") or platformdirs.user_data_dir("dbcea", appauthor=False)).absolute()


def store_path() -> Path:
    return data_folder() / "store.sqlite"


@contextmanager
def transaction(write: bool = False) -> Iterator[sqlite3.Connection]:
    """Everything inside sees one state of the store, and changes it wholly or not at all."""
    path = store_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            _prepare(connection, path, write)
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection
            connection.execute("COMMIT")
    except (sqlite3.OperationalError, OSError) as error:
        raise StoreError(_explained(error, path)) from error
    except sqlite3.DatabaseError as error:
        if (error.sqlite_errorcode or 0) & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise
        raise _set_aside(path) from error


def _prepare(connection: sqlite3.Connection, path: Path, write: bool) -> None:
    """The store can be read in a folder that is read-only or full.

    So it keeps the default rollback journal, and an older one gains its new tables only when it is written to.
    """
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise StoreError(
            f"The saved runs in {path} have format {version}, from a newer dbcea. Update dbcea to open them."
        )
    if version == 0 or (write and version < FORMAT):
        connection.executescript(f"BEGIN IMMEDIATE; {SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT;")
    elif version < FORMAT:
        connection.executescript(stand_ins(version))
    connection.execute("PRAGMA foreign_keys = ON")


def _explained(error: Exception, path: Path) -> str:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code == sqlite3.SQLITE_FULL or code == sqlite3.SQLITE_IOERR or "space" in str(error):
        return f"Nothing could be saved in {path.parent}: the disk is full or failing. Free some space and try again."
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return f"Another program is holding {path}. Close it and try again."
    return (
        f"The data folder {path.parent} cannot be used ({error}). "
        "Make it writable, or set DBCEA_HOME to another folder."
    )


def _set_aside(path: Path) -> StoreError:
    aside = path.with_name(f"damaged-{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**9:09}.sqlite")
    try:
        path.rename(aside)
        if (journal := Path(f"{path}-journal")).exists():
            journal.rename(f"{aside}-journal")
    except OSError:
        return StoreError(f"The saved runs in {path} are damaged. Move that file away to begin a new store.")
    return SetAside(
        f"The saved runs were damaged, and have been set aside as {aside}. Reload to go on with an empty store."
    )
