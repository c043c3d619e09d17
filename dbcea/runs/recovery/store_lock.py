"""The lock that keeps the store's file from being replaced while anyone has it open.

Transactions share it, and a salvage or a restore holds it alone. Windows cannot replace an open file, and elsewhere
a writer would go on in the old one. SQLite does the locking, on an empty file, since it does so alike on every system.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from pathlib import Path

_PATIENCE = 120  # seconds
_held = ContextVar("held", default=False)


def is_held() -> bool:
    """Return whether this thread is inside `shared`."""
    return _held.get()


@contextmanager
def shared(store: Path) -> Iterator[None]:
    """Keep the store's file in place. Where there can be no lock file, as in a read-only folder, go on without."""
    with ExitStack() as stack:
        try:
            if not is_held():
                stack.enter_context(_connect(store)).executescript("BEGIN; PRAGMA schema_version;")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise
        stack.callback(_held.reset, _held.set(True))
        yield


@contextmanager
def exclusive(store: Path) -> Iterator[None]:
    """Wait until all transactions have ended, and make new ones wait."""
    with _connect(store) as lock:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE;")
        yield


def _connect(store: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(store.with_suffix(".lock"), timeout=_PATIENCE, isolation_level=None))
