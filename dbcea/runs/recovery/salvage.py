"""Replacing a damaged store by a new one with all that can be saved, and telling the planner about it."""

from __future__ import annotations

import shutil
import sqlite3
from collections import Counter
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from dbcea.files.findings import counted
from dbcea.runs.recovery import copies, remains
from dbcea.runs.recovery.copies import Copy
from dbcea.runs.recovery.rebuilding import Rebuilt, rebuilt
from dbcea.runs.recovery.soundness import Damaged, check_tables, is_sound, read_only

_NOUNS = {
    "revisions": ("issued plan", "issued plans"),
    "facts": ("reported fact", "reported facts"),
    "plants": ("saved plant", "saved plants"),
    "runs": ("run", "runs"),
    "bases": ("record of what an issued plan allowed for", "records of what issued plans allowed for"),
    "schedules": ("schedule", "schedules"),
    "parts": ("input or detail of a run", "inputs or details of runs"),
    "edits": ("move made by hand", "moves made by hand"),
    "answers": ("remembered answer", "remembered answers"),
    "history": ("step of a search's live chart", "steps of searches' live charts"),
}
_ALWAYS_COUNTED = ("revisions", "facts", "plants", "runs")


def salvage(store: Path) -> str:
    """Replace the damaged store and return the report. The caller holds `store_lock.exclusive`."""
    backup = _newest_sound_copy(store)
    with copies.scratch(store.parent) as new:
        with remains.opened(store) as old, rebuilt(new, old) as result:
            if backup:
                with read_only(backup.path) as db:
                    check_tables(db)
                    result.fill_from(db)
            result.drop_what_cannot_be_opened()
            outcome = _outcome(result, backup)
        if not is_sound(new):
            raise Damaged
        aside = set_aside(store)
        replace(store, new)
    report = f"The saved data was damaged, and has been repaired. {outcome} The damaged file is kept as {aside}."
    with suppress(OSError):
        aside.with_suffix(".unread").write_text(report, encoding="utf-8")
    return report


def set_aside(store: Path) -> Path:
    """Keep the damaged store under a second name. It is not renamed, so a crash never leaves the folder without one."""
    aside = store.with_name(f"damaged-{datetime.now():%Y%m%d-%H%M%S-%f}.sqlite")
    try:
        aside.hardlink_to(store)  # this takes no space, and works even if a sector cannot be read
    except OSError:
        with copies.scratch(store.parent) as partial:
            shutil.copyfile(store, partial)
            copies.put_in_place(partial, aside, like=store)
    with suppress(FileNotFoundError):
        shutil.copyfile(f"{store}-journal", f"{aside}-journal")
    return aside


def replace(store: Path, new: Path) -> None:
    """Put a new file in the store's place, without the old one's journal, which SQLite would apply to it."""
    Path(f"{store}-journal").unlink(missing_ok=True)
    copies.put_in_place(new, store, like=store)


def take_unread_reports(store: Path) -> list[str]:
    """Return the reports that no page has shown yet. Each stays beside its damaged file as text."""
    reports = []
    for path in sorted(store.parent.glob("damaged-*.unread")):
        with suppress(OSError):
            reports.append(path.rename(path.with_suffix(".txt")).read_text(encoding="utf-8", errors="replace"))
    return reports


def _newest_sound_copy(store: Path) -> Copy | None:
    for copy in copies.kept(store):
        with suppress(sqlite3.Error):
            if is_sound(copy.path):
                return copy
    return None


def _outcome(result: Rebuilt, backup: Copy | None) -> str:
    kept, filled, lost = result.account()
    unsure = [plural for name, (_, plural) in _NOUNS.items() if not result.listed[name].complete]
    sentences = [f"Kept: {_counts(Counter({name: kept[name] for name in _ALWAYS_COUNTED})) or 'nothing'}."]
    source = f"the backup of {backup.made:%Y-%m-%d %H:%M}" if backup else ""
    if filled.total():
        sentences.append(f"Taken from {source}: {_counts(filled)}.")
    if lost.total():
        sentences.append(f"Lost: {_counts(lost)}.")
    if unsure and backup:
        sentences.append(f"May be lost, if newer than {source}: {', '.join(unsure)}. Any deleted since may be back.")
    elif unsure:
        sentences.append(f"May be lost, as there is no backup: {', '.join(unsure)}.")
    elif not lost.total():
        sentences.append("Nothing is lost.")
    return " ".join(sentences)


def _counts(rows: Counter[str]) -> str:
    return ", ".join(counted(rows[name], *nouns) for name, nouns in _NOUNS.items() if rows[name])
