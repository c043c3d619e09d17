"""Backing the store up, by routine or on request, and restoring it."""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pathlib import Path

from dbcea.files.atomic import WriteError, cause
from dbcea.runs.database import StoreError, again_if_salvaged, explaining, store_path, transaction
from dbcea.runs.recovery import copies, remains, salvage, store_lock
from dbcea.runs.recovery.rebuilding import rebuilt
from dbcea.runs.recovery.soundness import Damaged, check_tables, is_damage, is_sound, read_only
from dbcea.runs.run import ACTIVE
from dbcea.runs.schema import FORMAT

_INTERVAL = timedelta(minutes=15)
_SMALL = 10 << 20  # bytes of a store that is copied and checked in about a tenth of a second


def keep_news() -> None:
    """Keep a copy after news: of a small store always, and of a large one unless there is a recent copy."""
    with suppress(OSError):
        keep_a_copy(always=store_path().stat().st_size < _SMALL)


def keep_a_copy(always: bool = False) -> None:
    """Keep a copy of the store, unless there is a recent one or the disk refuses. Call it outside any transaction."""
    with suppress(StoreError, OSError):
        newest = copies.kept(store_path())[:1]
        is_recent = newest and timedelta() <= datetime.now() - newest[0].made < _INTERVAL
        if store_path().exists() and (always or not is_recent):
            _add_copy()
            copies.rotate(store_path())


@again_if_salvaged
def _add_copy() -> None:
    with transaction() as db:
        copies.add(db, store_path())


def back_up(target: Path) -> None:
    """Write a checked copy of the store to a file, whole or not at all."""
    store = store_path()
    if not store.exists():
        raise StoreError(f"There is nothing to back up: {store} does not exist.")
    if target.resolve() in (store.resolve(), store.with_suffix(".lock").resolve()) or (
        target.exists() and target.samefile(store)
    ):
        raise StoreError(f"{target}: This is the store itself. Give the backup another name.")
    with transaction() as db:
        try:
            copies.write(db, store, target)
        except (OSError, sqlite3.OperationalError) as error:
            failure = cause(error) if isinstance(error, OSError) else "the disk is full or failing."
        else:
            return
    raise WriteError(f"Cannot write {target}: {failure}")


def restore(file: Path, name: str = "") -> str:
    """Replace the store by a backup's rows, and return what to tell the user. Messages call the file by `name`."""
    store, name = store_path(), name or str(file)
    _refuse_unless_sound(file, name)
    with explaining():
        store.parent.mkdir(parents=True, exist_ok=True)
        with store_lock.exclusive(store), copies.scratch(store.parent) as new:
            earlier = _keep_present(store) if store.exists() else None
            _rebuild(new, file, earlier)
            salvage.replace(store, new)
    with suppress(StoreError):
        _add_copy()  # a salvage must not fill in from the store that was replaced
    return f"Restored {name}." + (f" What was saved until now is kept as {earlier}." if earlier else "")


def _refuse_unless_sound(file: Path, name: str) -> None:
    try:
        with file.open("rb") as stream:
            header = stream.read(100)
        version = int.from_bytes(header[60:64])
        if not header.startswith(b"SQLite format 3\0") or version == 0:
            fault = "It is not a backup of dbcea."
        elif version > FORMAT:
            fault = f"It has format {version}, from a newer dbcea. Update dbcea to restore it."
        elif not is_sound(file):
            fault = "It is damaged, or is not a backup of dbcea. Try an earlier backup."
        else:
            return
    except (OSError, sqlite3.Error) as error:
        fault = f"It cannot be read ({getattr(error, 'strerror', error)})."
    raise StoreError(f"{name}: {fault} Nothing was changed.")


def _keep_present(store: Path) -> Path:
    try:
        with closing(sqlite3.connect(store, timeout=30)) as db:
            db.execute("PRAGMA schema_version")  # the backup itself would wait for a lock for ever
            return copies.add(db, store, "before a restore")
    except (sqlite3.Error, Damaged) as error:
        if not is_damage(error):
            raise
        return salvage.set_aside(store)


def _rebuild(new: Path, file: Path, earlier: Path | None) -> None:
    with read_only(file) as db:
        check_tables(db)
        with rebuilt(new, db) as result:
            result.keep_current_plans(db)
            result.drop_what_cannot_be_opened()
            result.db.execute("UPDATE runs SET heartbeat = 0, stop = 1 WHERE state IN (?, ?, ?, ?)", ACTIVE)
            if earlier:
                with remains.opened(earlier) as replaced:
                    result.skip_fact_ids_of(replaced)
