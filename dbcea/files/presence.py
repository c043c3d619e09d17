"""Whether a process still exists, told by a file that it keeps locked.

The system keeps the lock while the process sleeps, and frees it however the process ends. SQLite
does the locking, since it does so alike on every system, and can test a lock in a read-only folder.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote


@contextmanager
def present(path: Path) -> Iterator[None]:
    """Keep the file locked, and delete it afterwards. Where it cannot be locked, the work goes on without."""
    with ExitStack() as stack:
        with suppress(OSError, sqlite3.Error):
            path.parent.mkdir(exist_ok=True)
            stack.callback(forget, path)
            connection = stack.enter_context(closing(sqlite3.connect(path, isolation_level=None)))
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
        yield


def is_present(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(f"file:{quote(bytes(path))}?mode=ro", timeout=0, uri=True)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def forget(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
