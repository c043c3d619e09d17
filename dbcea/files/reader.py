"""Read files into a Problem, collecting every fault, question and note on the way."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from dbcea.files import limits
from dbcea.files.containers.detect import open_sheets
from dbcea.files.exported import input_sheets
from dbcea.files.findings import Findings, InputError, Place, some
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.assembly import Reading, assemble
from dbcea.files.tables.context import Context
from dbcea.files.tables.recognise.locate import locate, progress_in_exports
from dbcea.model.problem import Problem

__all__ = ["Reading", "open_paths", "read_problem", "read_sheets"]


def read_problem(*files: str | os.PathLike[str], settings: Mapping[str, object] | None = None) -> Problem:
    """Read a workbook, or several files that together hold the tables.

    `settings` overrule the Settings table and answer the reader's questions, as in
    `{"Date order": "day first"}`. Raises InputError, which lists every fault.
    """
    answers, findings = Answers({name: str(value) for name, value in (settings or {}).items()}), Findings()
    reading = read_sheets(open_paths(files, answers, findings), answers, findings)
    if reading.problem is None:
        raise InputError(reading.findings.messages())
    return reading.problem


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large table is many small objects that all stay alive, so looking for garbage among them only takes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def open_paths(
    paths: Iterable[str | os.PathLike[str]], answers: Answers, findings: Findings, with_views: bool = True
) -> list[Sheet]:
    sheets, files = [], list(dict.fromkeys(map(Path, paths)))
    for path in files:
        name = path.name if sum(other.name == path.name for other in files) == 1 else str(path)
        try:
            with path.open("rb") as stream:
                data = stream.read((limits.MAX_FILE_MB << 20) + 1)
        except OSError as error:
            findings.fault(Place(str(path)), "file", f"It cannot be opened: {(error.strerror or str(error)).lower()}.")
        else:
            sheets += open_sheets(name, data, findings, answers.get("Encoding"), with_views)
    return sheets


@_without_collecting()
def read_sheets(
    sheets: Sequence[Sheet], answers: Answers, findings: Findings | None = None, planned_jobs: Sequence[str] = ()
) -> Reading:
    """`findings` may already hold those of opening the files. After may also name the `planned_jobs`."""
    findings = findings or Findings()
    all_opened = not findings.faults
    inputs = input_sheets(sheets, findings)
    tables = [table for sheet, version in inputs for table in locate(sheet, answers, findings, version)]
    tables += progress_in_exports(sheets, answers, findings)
    for table in tables:
        if given := answers.by_layout.get(table.layout):
            findings.note(
                f"{table}: your answers for these headers are used: {some([' = '.join(a) for a in given.items()], 12)}."
            )
    if any(fault.kind == "size" for fault in findings.faults):
        return Reading(None, findings, tables)
    return assemble(Context(findings, answers, tables, planned_jobs=planned_jobs), all_opened)
