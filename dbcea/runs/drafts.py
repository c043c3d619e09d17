"""Workspaces kept on disk, so that they outlast a refresh. Only someone who has a draft's id can open it."""

from __future__ import annotations

import hashlib
import io
import json
import secrets
import time
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from dbcea.files import codec
from dbcea.files.atomic import write_atomically
from dbcea.files.findings import Fault, Findings, Mend, Place
from dbcea.files.tables.answers import Answers
from dbcea.runs.database import data_folder
from dbcea.runs.workspace import Source, Workspace

FORMAT = 1
KEPT_DAYS = 14  # since a draft was last opened or changed
MAX_DRAFTS = 500


def new_id() -> str:
    return secrets.token_urlsafe(16)


def _path(draft_id: str, owner: str) -> Path:
    """The folder's listing gives no id away, and an id can name no other file."""
    digest = hashlib.sha256(json.dumps([owner, draft_id]).encode()).hexdigest()
    return data_folder() / "drafts" / f"{digest}.zip"


def save(draft_id: str, workspaces: Mapping[str, Workspace], owner: str = "") -> None:
    """Raises OSError. With an `owner`, the draft opens for nobody else."""
    path, stream = _path(draft_id, owner), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        facts = {key: _put(archive, work) for key, work in workspaces.items()}
        archive.writestr("draft.json", json.dumps({"format": FORMAT, "workspaces": facts}))
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _clear_old(path.parent)
    write_atomically(path, stream.getvalue())


def load(draft_id: str, owner: str = "") -> dict[str, Workspace] | None:
    """None if there is no such draft, or it is too old or damaged."""
    path = _path(draft_id, owner)
    try:
        if _expired(path):
            return None
        with zipfile.ZipFile(path) as archive:
            facts = json.loads(archive.read("draft.json"))
            if facts["format"] != FORMAT:
                return None
            workspaces = {key: _taken(archive, work) for key, work in facts["workspaces"].items()}
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error):
        return None
    with suppress(OSError):
        path.touch()
    return workspaces


def _expired(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > KEPT_DAYS * 86_400


def _clear_old(folder: Path) -> None:
    with suppress(OSError):  # another tab may be clearing them too
        newest_first = sorted(folder.iterdir(), key=lambda path: -path.stat().st_mtime)
        for rank, path in enumerate(newest_first, 1):
            if rank >= MAX_DRAFTS or _expired(path):
                path.unlink()


def _given(record: Source | Workspace) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record) if field.init}


def _put(archive: zipfile.ZipFile, work: Workspace) -> dict[str, Any]:
    def member(data: bytes) -> str:
        name = str(len(archive.filelist))
        archive.writestr(name, data)
        return name

    sources = {}
    for name, source in list(work.sources.items()):
        members = {"sheets": member(codec.encode_sheets(source.sheets)), "data": member(source.data)}
        sources[name] = _given(source) | members | {"findings": vars(source.findings)}
    return _given(work) | {"sources": sources, "answers": vars(work.answers)}


def _taken(archive: zipfile.ZipFile, facts: dict[str, Any]) -> Workspace:
    sources = {}
    for name, source in facts["sources"].items():
        members = {"sheets": codec.decode_sheets(archive.read(source["sheets"])), "data": archive.read(source["data"])}
        sources[name] = Source(**source | members | {"findings": _findings(source["findings"])})
    taken = {grid: tuple(last) for grid, last in facts["taken"].items()}
    facts |= {"sources": sources, "answers": Answers(**facts["answers"]), "taken": taken}
    facts["mended"] = Mend(*facts["mended"]) if facts["mended"] else None
    return Workspace(**facts)


def _findings(facts: dict[str, Any]) -> Findings:
    """Opening a file asks no questions."""
    return Findings(
        faults=[Fault(Place(*place), kind, message) for place, kind, message in facts["faults"]],
        notes=facts["notes"],
        cautions=facts["cautions"],
        mends={caution: Mend(*mend) for caution, mend in facts["mends"].items()},
    )
