"""The SQLite file in the user's data folder, and what can go wrong with it."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import platformdirs

from dbcea.runs.recovery import copies, store_lock
from dbcea.runs.recovery.salvage import salvage
from dbcea.runs.recovery.soundness import Damaged, is_damage, is_sound
from dbcea.runs.schema import FORMAT, SCHEMA, stand_ins

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class StoreError(Exception):
    """The message says what is wrong with the store, and what to do."""


class Salvaged(StoreError):
    """The store was damaged and has been repaired. The interrupted transaction changed nothing, and can be repeated."""


def data_folder() -> Path:
    return Path(os.environ.get("DBCEA_HOME") or platformdirs.user_data_dir("dbcea", appauthor=False)).absolute()


def store_path() -> Path:
    return data_folder() / "store.sqlite"


@contextmanager
def transaction(write: bool = False) -> Iterator[sqlite3.Connection]:
    """Everything inside sees one state of the store, and changes it wholly or not at all."""
    path = store_path()
    with explaining(), salvaging():
        path.parent.mkdir(parents=True, exist_ok=True)
        if _is_emptied(path):
            raise Damaged
        with store_lock.shared(path), closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            _prepare(connection, path, write)
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection
            connection.execute("COMMIT")


@contextmanager
def salvaging() -> Iterator[None]:
    """Salvage the store and raise Salvaged if the block, or the decorated function, fails on damage to it.

    Put it around reading and decoding the store's blobs. An error is passed on as it is if the store proves sound.
    """
    path = store_path()
    identity = _identity(path)
    try:
        yield
    except Exception as error:
        suspect = is_damage(error) or isinstance(error, TypeError | IndexError)  # from a garbled key or column name
        if suspect and not store_lock.is_held() and (report := _salvage_once(path, identity)):
            raise Salvaged(report) from error
        raise


def again_if_salvaged(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Call the function a second time if it met damage. The next page shows the salvage's report."""

    @wraps(function)
    def run(*arguments: Arguments.args, **named: Arguments.kwargs) -> Value:
        with suppress(Salvaged):
            return function(*arguments, **named)
        return function(*arguments, **named)

    return run


@contextmanager
def explaining() -> Iterator[None]:
    """Turn a failure of the disk or the data folder into a StoreError."""
    try:
        yield
    except (sqlite3.OperationalError, OSError, Damaged) as error:
        if is_damage(error) and store_lock.is_held():  # the outer transaction will salvage
            raise
        raise StoreError(_explained(error, store_path())) from error


def _salvage_once(path: Path, identity: int | None) -> str:
    """Return the report of a salvage, or nothing if the store is sound. Of all who meet the damage, one salvages."""
    try:
        with store_lock.exclusive(path):
            if identity is not None and _identity(path) != identity:
                return "The saved data was damaged, and has just been repaired. The dashboard says what was kept."
            return "" if is_sound(path) else salvage(path)
    except (sqlite3.Error, OSError, Damaged) as error:
        raise StoreError(
            f"The saved data in {path} is damaged, and is left as it is. {_explained(error, path)}"
        ) from error


def _identity(path: Path) -> int | None:
    """Return a number that changes when the file is replaced."""
    try:
        return path.stat().st_ino
    except OSError:
        return None


def _is_emptied(path: Path) -> bool:
    """Return whether a store that once held data has no bytes left. SQLite would take it for a new one."""
    return path.exists() and not path.stat().st_size and bool(copies.kept(path))


def _prepare(connection: sqlite3.Connection, path: Path, write: bool) -> None:
    """The store can be read in a folder that is read-only or full.

    So it keeps the default rollback journal, and an older one gains its new tables only when it is written to.
    """
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise StoreError(
            f"The saved runs in {path} have format {version}, from a newer dbcea. Update dbcea to open them."
        )
    if write and 0 < version < FORMAT:
        with suppress(OSError, sqlite3.OperationalError):
            copies.add(connection, path, "before an update")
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
