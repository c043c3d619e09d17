"""The checked copies of the store in the folder `backups` beside it, and which of them are kept."""

from __future__ import annotations

import re
import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from dbcea.runs.recovery.soundness import Damaged, is_sound

_NEWEST, _DAYS = 3, 7
_NAME = re.compile(r"(\d+)-(\d{8}-\d{6})-?([a-z-]*)\.sqlite")
_TIME = "%Y%m%d-%H%M%S"


class Copy(NamedTuple):
    number: int  # gives the order in which copies were made, whatever the clock said
    made: datetime
    occasion: str  # such as "before a restore", or empty for a routine copy
    path: Path


def kept(store: Path) -> list[Copy]:
    """Return the store's copies, the newest first."""
    found = []
    for path in store.with_name("backups").glob("*.sqlite"):
        if match := _NAME.fullmatch(path.name):
            with suppress(ValueError):
                found.append(Copy(int(match[1]), datetime.strptime(match[2], _TIME), match[3].replace("-", " "), path))
    return sorted(found, reverse=True)


def add(db: sqlite3.Connection, store: Path, occasion: str = "") -> Path:
    """Keep a copy of the open store, and return its path."""
    number = max((copy.number for copy in kept(store)), default=0) + 1
    name = "-".join([f"{number:05}", datetime.now().strftime(_TIME), *occasion.split()])
    target = store.with_name("backups") / f"{name}.sqlite"
    target.parent.mkdir(exist_ok=True)
    write(db, store, target)
    return target


def write(db: sqlite3.Connection, store: Path, target: Path) -> None:
    """Copy the open store to a file, whole or not at all. Raise Damaged if the copy is not sound."""
    with scratch(target.parent) as partial:
        with closing(sqlite3.connect(partial)) as copy:
            db.backup(copy)
        if not is_sound(partial):
            raise Damaged
        put_in_place(partial, target, like=store)


def put_in_place(partial: Path, target: Path, like: Path) -> None:
    """Rename a finished file, and give it the permissions of another."""
    with suppress(OSError):
        shutil.copymode(like, partial)
    partial.replace(target)


def rotate(store: Path) -> None:
    """Delete the routine copies but for the newest few and the last of each recent day, and what crashes have left."""
    routine = [copy for copy in kept(store) if not copy.occasion]
    last_of_day = {copy.made.date(): copy for copy in reversed(routine)}
    for copy in set(routine[_NEWEST:]) - set(sorted(last_of_day.values())[-_DAYS:]):
        copy.path.unlink(missing_ok=True)
    for path in store.with_name("backups").glob(".*.part*"):
        if time.time() - path.stat().st_mtime > 3600:
            path.unlink()


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """Yield a new, empty file, and delete it afterwards unless it has been renamed."""
    path = folder / f".{secrets.token_hex(6)}.part"
    path.touch()
    try:
        yield path
    finally:
        for leftover in (path, Path(f"{path}-journal")):
            with suppress(OSError):
                leftover.unlink()
