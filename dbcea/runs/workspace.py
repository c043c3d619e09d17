"""The input that a planner is working on: files, edits and answers, and what is read from them."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import PurePath

from dbcea.files.containers.detect import open_sheets
from dbcea.files.editing import Edits, Region
from dbcea.files.findings import Findings, Mend
from dbcea.files.plant_setup import Form
from dbcea.files.reader import Reading, read_sheets
from dbcea.files.sheet import Sheet, tidy
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.prices.succession import without_superseded
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.table import layout_of
from dbcea.runs import saved
from dbcea.runs.database import StoreError

PLAN_START = "Plan start"


@dataclass
class Source:
    """One file, or what stands in for one."""

    sheets: list[Sheet]
    findings: Findings = field(default_factory=Findings)  # of opening it
    data: bytes = b""  # kept only while its encoding may still be corrected
    borrowed: bool = False  # from a sample or a run: the user's own files replace it
    recalled: bool = False  # a saved plant that was taken unasked, and not edited since
    id: str = field(default_factory=lambda: secrets.token_hex(4))  # another for a new file of the same name


@dataclass
class Workspace:
    sources: dict[str, Source] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)
    name: str = ""
    run_id: str = ""  # the run whose input this still is
    parent: str = ""  # the run whose input this once was
    revision: int = 0
    start_assumed: bool = False  # the answer to Plan start is not the planner's own
    plant_sought: bool = False  # among the saved ones, since the last upload
    mended: Mend | None = None  # the last one since an upload, which can be taken back
    forms: dict[str, Form] = field(default_factory=dict)  # typed, but not yet part of the input
    choices: dict[str, str] = field(default_factory=dict)  # made beside the forms
    taken: dict[str, tuple[str, int]] = field(default_factory=dict)  # by grid: the last edit's sender and number
    tag: str = field(default_factory=lambda: secrets.token_hex(4), init=False)  # keys its widgets beside another's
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
        return self.revision, self.name, self.run_id, self.parent, dict(self.choices), dict(self.taken)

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
        """A job list replaces one that has been planned already. A plant or start that was only assumed gives way."""
        with suppress(StoreError):
            self.answers = Answers(self.answers.general, saved.remembered() | dict(self.answers.by_layout))
        kinds = self._own_kinds(sources.values())
        if self.run_id and "Jobs" in kinds:
            self.sources = {name: replace(source, borrowed=True) for name, source in self.sources.items()}
        if kinds:
            self.sources = {name: source for name, source in self.sources.items() if not source.recalled}
            self.plant_sought, self.mended = False, None
        if self.start_assumed:
            self._forget_start()
        self.sources = {**self.sources, **sources}
        self._displace_borrowed(kinds)
        if "Prices" in kinds:
            self._displace_prices(sources)
        self.changed()

    def _displace_prices(self, added: Mapping[str, Source]) -> None:
        """Those of a sample, of a run, or of the week before give way."""
        new = [sheet for source in added.values() for sheet in source.sheets]
        for name, source in list(self.sources.items()):
            kept = without_superseded(source.sheets, new, self.answers) if source.borrowed else source.sheets
            if name not in added and len(kept) < len(source.sheets):
                source.sheets, source.id = kept, secrets.token_hex(4)
                if not kept:
                    del self.sources[name]

    def _own_kinds(self, sources: Iterable[Source]) -> set[str]:
        """A file that is not yet understood is taken for a job list, so that the old jobs are never planned for it."""
        kinds: set[str] = set()
        for source in (source for source in sources if not source.borrowed):
            understood = {kind for sheet in source.sheets for kind in self._kinds(sheet)}
            kinds |= understood or {"Jobs"}
        return kinds

    def _displace_borrowed(self, kinds: set[str]) -> None:
        kinds = kinds - {"Prices"}
        if "Jobs" in kinds:
            kinds, self.name = kinds | {"Locked", "Progress"}, ""
        if kinds & {"Jobs", "Settings"} and any(source.borrowed for source in self.sources.values()):
            self._forget_start()
        for name, source in list(self.sources.items()):
            if source.borrowed and kinds:
                source.sheets = [s for s in source.sheets if "Factories" not in kinds and not self._kinds(s) & kinds]
                source.id = secrets.token_hex(4)
                if not source.sheets:
                    del self.sources[name]

    def _kinds(self, sheet: Sheet) -> set[str]:
        return {table.kind for table in locate(sheet, self.answers, Findings())} - {""}

    def free_name(self, stem: str) -> str:
        names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(self.sources) + 2))
        return next(name for name in names if name not in self.sources)

    def put(self, name: str, source: Source) -> None:
        """Add tables that complete the input, and displace nothing."""
        self.sources = {**self.sources, name: source}
        self.changed()

    def remove(self, name: str) -> None:
        self.sources = {other: source for other, source in self.sources.items() if other != name}
        self.plant_sought = True
        if not self.sources:
            self.answers, self.start_assumed = Answers(), False
        self.changed()

    def holder(self, sheet: Sheet) -> tuple[Source, int] | None:
        """The source of a sheet that was read, and its index there. None if it has been changed since."""
        places = ((source, index) for source in self.sources.values() for index in range(len(source.sheets)))
        return next(((source, index) for source, index in places if source.sheets[index].rows is sheet.rows), None)

    def replace_sheet(self, source: Source, index: int, sheet: Sheet) -> None:
        source.sheets[index], source.recalled = sheet, False
        self.changed()

    def edit(self, source: Source, index: int, region: Region, edits: Edits) -> None:
        """The answers about a table still hold when it gains a column."""
        table, sheet = region.table, region.edited(source.sheets[index], edits)
        layout = layout_of(next(row for row in sheet.rows if row.number == table.header_row).cells.values())
        if given := self.answers.by_layout.get(table.layout):
            self.answers = Answers(self.answers.general, {**self.answers.by_layout, layout: given})
        if table.kind == "Settings" and self.start_assumed:
            self._forget_start()
        self.replace_sheet(source, index, sheet)

    def assume_start(self, start: datetime) -> None:
        """For dates that come with no start."""
        if any(question.setting == PLAN_START for question in self.reading.findings.questions):
            self.answer(PLAN_START, f"{start:%Y-%m-%d %H:%M}")
            self.start_assumed = True

    def _forget_start(self) -> None:
        general = {name: value for name, value in self.answers.general.items() if name != PLAN_START}
        self.answers, self.start_assumed = Answers(general, self.answers.by_layout), False

    def answer(self, setting: str, value: str, layout: str = "") -> None:
        if setting == PLAN_START:
            self.start_assumed = False
        self.answers = self.answers.with_answer(setting, value, layout)
        self.changed()
        if setting == "Encoding":
            self.add_files([(name, source.data) for name, source in self.sources.items() if source.data])
        if layout:
            self._remember(layout)

    def mend(self, mend: Mend) -> None:
        self.answer(mend.setting, mend.value, mend.layout)
        self.mended = mend

    def take_back(self, mend: Mend) -> None:
        def without(answers: Mapping[str, str]) -> dict[str, str]:
            return {name: value for name, value in answers.items() if name != mend.setting}

        self.mended = None
        if mend.layout:
            self.set_layout_answers(mend.layout, without(self.answers.by_layout.get(mend.layout, {})))
        else:
            self.answers = Answers(without(self.answers.general), self.answers.by_layout)
            self.changed()

    def forget_answers(self) -> None:
        layouts = {table.layout for table in self.reading.tables if self.answers.by_layout.get(table.layout)}
        self.answers, self.mended = Answers({}, self.answers.by_layout), None
        self.changed()
        for layout in layouts:
            self.set_layout_answers(layout, {})

    def set_layout_answers(self, layout: str, answers: Mapping[str, str]) -> None:
        self.answers = Answers(self.answers.general, {**self.answers.by_layout, layout: answers})
        if answers.get("Table") in ("Factories", "Times"):
            self._displace_borrowed(self._own_kinds(self.sources.values()))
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
