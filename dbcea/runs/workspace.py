"""The input that a planner is working on: files, edits and answers, and what is read from them."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from dbcea.files.containers.detect import open_sheets
from dbcea.files.findings import Findings
from dbcea.files.reader import Reading, read_sheets
from dbcea.files.sheet import Sheet, tidy
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.recognise.locate import locate
from dbcea.runs import saved
from dbcea.runs.database import StoreError


@dataclass
class Source:
    """One file, or what stands in for one."""

    sheets: list[Sheet]
    findings: Findings = field(default_factory=Findings)  # of opening it
    data: bytes = b""  # kept only while its encoding may still be corrected
    borrowed: bool = False  # from a sample or a run: the user's own files replace it


@dataclass
class Workspace:
    sources: dict[str, Source] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)
    name: str = ""
    run_id: str = ""  # the run whose input this still is
    parent: str = ""  # the run whose input this once was
    revision: int = 0
    _read: tuple[int, Reading] | None = field(default=None, init=False)  # with the revision that was read
    _reading_lock: threading.Lock = field(default_factory=threading.Lock, init=False)

    @property
    def sheets(self) -> list[Sheet]:
        return [sheet for source in self.sources.values() for sheet in source.sheets]

    def opening_findings(self) -> Findings:
        findings = Findings()
        for source in self.sources.values():
            findings.faults += source.findings.faults
            findings.notes += source.findings.notes
            findings.cautions += source.findings.cautions
            findings.mends |= source.findings.mends
        return findings

    @property
    def reading(self) -> Reading:
        """A page may take an edit in one thread while another is still reading."""
        with self._reading_lock:
            revision = self.revision
            if self._read is None or self._read[0] != revision:
                self._read = revision, read_sheets(self.sheets, self.answers, self.opening_findings())
            return self._read[1]

    @property
    def title(self) -> str:
        files = [table.sheet.file for table in self.reading.tables if table.kind == "Jobs"]
        return self.name or PurePath(files[0] if files else "Plan").stem

    @property
    def state(self) -> tuple[object, ...]:
        """It differs after any change."""
        return self.revision, self.name, self.run_id, self.parent

    def changed(self) -> None:
        self.run_id = ""
        self.revision += 1

    def add_files(self, files: Iterable[tuple[str, bytes]], borrowed: bool = False) -> None:
        opened = {}
        for name, data in files:
            findings, name = Findings(), tidy(name)
            sheets = open_sheets(name, data, findings, self.answers.get("Encoding"))
            opened[name] = Source(sheets, findings, data if findings.notes or findings.faults else b"", borrowed)
        self.add(opened)

    def add(self, sources: Mapping[str, Source]) -> None:
        with suppress(StoreError):
            self.answers = Answers(self.answers.general, saved.remembered() | dict(self.answers.by_layout))
        self.sources |= sources
        self._displace_borrowed(sources.values())
        self.changed()

    def _displace_borrowed(self, new: Iterable[Source]) -> None:
        """A file that is not yet understood is taken for a job list, so that the old jobs are never planned for it."""
        kinds = set()
        for source in (source for source in new if not source.borrowed):
            kinds |= {kind for sheet in source.sheets for kind in self._kinds(sheet)} or {"Jobs"}
        if "Jobs" in kinds:
            kinds.add("Locked")
            self.name = ""
        if kinds & {"Jobs", "Settings"} and any(source.borrowed for source in self.sources.values()):
            general = {name: value for name, value in self.answers.general.items() if name != "Plan start"}
            self.answers = Answers(general, self.answers.by_layout)
        for name, source in list(self.sources.items()):
            if source.borrowed and kinds:
                source.sheets = [s for s in source.sheets if "Factories" not in kinds and not self._kinds(s) & kinds]
                if not source.sheets:
                    del self.sources[name]

    def _kinds(self, sheet: Sheet) -> set[str]:
        return {table.kind for table in locate(sheet, self.answers, Findings())} - {""}

    def remove(self, name: str) -> None:
        self.sources.pop(name, None)
        self.answers = self.answers if self.sources else Answers()
        self.changed()

    def replace_sheet(self, old: Sheet, new: Sheet) -> None:
        for source in self.sources.values():
            source.sheets = [new if sheet is old else sheet for sheet in source.sheets]
        self.changed()

    def answer(self, setting: str, value: str, layout: str = "") -> None:
        self.answers = self.answers.with_answer(setting, value, layout)
        self.changed()
        if setting == "Encoding":
            self.add_files([(name, source.data) for name, source in self.sources.items() if source.data])
        if layout:
            self._remember(layout)

    def set_layout_answers(self, layout: str, answers: Mapping[str, str]) -> None:
        self.answers = Answers(self.answers.general, {**self.answers.by_layout, layout: answers})
        if answers.get("Table") in ("Factories", "Times"):
            self._displace_borrowed(self.sources.values())
        self.changed()
        self._remember(layout)

    def _remember(self, layout: str) -> None:
        with suppress(StoreError):  # the answer still holds for this input
            saved.remember(layout, self.answers.by_layout[layout])

    def stored_form(self) -> tuple[list[Sheet], Answers]:
        """The sheets, with only the answers that concern them."""
        layouts = {table.layout for table in self.reading.tables}
        return self.sheets, replace(
            self.answers, by_layout={k: v for k, v in self.answers.by_layout.items() if k in layouts}
        )
