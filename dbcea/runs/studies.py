"""The studies that the page lists: folders in the data folder, and links to those that were given another."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from dbcea.files.atomic import write_atomically
from dbcea.runs.database import data_folder
from dbcea.runs.process import start_apart
from dbcea.study.folder import Study, StudyError


def place(study_id: str) -> Path:
    return data_folder() / "studies" / study_id


def id_of(facts: bytes) -> str:
    return hashlib.sha256(facts).hexdigest()[:12]


def link(study: Study) -> None:
    """A study does not fail for want of its link."""
    path = study.path.resolve()
    with suppress(OSError):
        if path.parent != place("").resolve():
            place("").mkdir(parents=True, exist_ok=True)
            write_atomically(place(id_of(bytes(path))), bytes(path))


def get(study_id: str) -> Study | None:
    """Raises StudyError if it is there but cannot be opened."""
    entry = place(study_id)
    if not re.fullmatch("[0-9a-f]{12}", study_id) or not entry.exists():
        return None
    path = entry if entry.is_dir() else Path(os.fsdecode(entry.read_bytes()))
    return Study(path) if (path / "study.json").exists() else None


def stored() -> dict[str, Study | StudyError]:
    """By id, the newest first."""
    found: dict[str, Study | StudyError] = {}
    for entry in place("").glob("*"):
        try:
            if study := get(entry.name):
                found[entry.name] = study
        except StudyError as error:
            found[entry.name] = error
    return dict(sorted(found.items(), key=lambda item: -getattr(item[1], "created", 0)))


def is_link(study_id: str) -> bool:
    return place(study_id).is_file()


def remove(study_id: str) -> None:
    """Of a study in a folder of the user's own, only the link goes."""
    if is_link(study_id):
        place(study_id).unlink(missing_ok=True)
    else:
        shutil.rmtree(place(study_id), ignore_errors=True)


def launch(study: Study, old_runs: str | None = None) -> None:
    """`old_runs` says what to do with runs of another reading of the paper, as the command's flag does."""
    flags = [f"--old-runs={old_runs}"] if old_runs else []
    study.reset()
    try:
        start_apart("dbcea", "study", "resume", str(study.path), *flags, lock_file=study.starter_lock)
    except OSError as error:
        study.end(f"The study could not be started: {error}.")
