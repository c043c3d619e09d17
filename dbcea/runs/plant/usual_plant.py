"""The plant is remembered with each plan, and comes back for a job list that it fits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from dbcea.files import plant_setup
from dbcea.files.export.cleaned import PLANT_KINDS, cleaned, plant_only
from dbcea.files.reader import Reading, read_sheets
from dbcea.files.sheet import Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.prices.succession import without_superseded
from dbcea.files.tables.schema import SOLE_FACTORY
from dbcea.files.tables.vocabulary import key
from dbcea.runs.database import StoreError, store_path
from dbcea.runs.plant import plants, revisions
from dbcea.runs.workspace import Source, Workspace

_TRIED = 20  # of the plants that were saved last


def save(work: Workspace, name: str) -> None:
    grids = plant_only(cleaned(work.reading.tables, work.answers))
    plants.save(name, [grid.as_sheet(name) for grid in grids])


def is_own(work: Workspace) -> bool:
    """Trying the sample, or a change to an old run, must not replace the plant that next week is planned with."""
    lists = {table.sheet.file for table in work.reading.tables if table.kind in ("Jobs", "Times")}
    return any(not source.borrowed for name, source in work.sources.items() if name in lists)


def remember(work: Workspace) -> None:
    """Keep a plant that the planner has brought, under a name that holds until a plan is issued for it."""
    problem = work.reading.problem
    if problem and is_own(work) and not _is_as_saved(work):
        with suppress(StoreError):  # starting the run says what is wrong with the store
            save(work, plants.usual_name(problem) + plants.UNNAMED)


def _is_as_saved(work: Workspace) -> bool:
    """Return whether all of the plant's tables are those of an issued plant, which came back unasked."""
    own = (table for table in work.reading.tables if table.kind in PLANT_KINDS and table.kind != "Settings")
    is_recalled = all((holder := work.holder(table.sheet)) and holder[0].recalled for table in own)
    return is_recalled and revisions.latest(named_in(work.sources)) is not None


def named_in(files: Iterable[str]) -> str:
    """Return the name of the saved plant that is among a workspace's files, if any."""
    return next((file.removeprefix(_title("")) for file in files if file.startswith(_title(""))), "")


def recall(work: Workspace) -> None:
    """Once after each upload, so that a plant that was taken away stays away."""
    reading = work.reading
    if work.plant_sought or "Factories" not in reading.missing or "Jobs" in reading.missing:
        return
    work.plant_sought = True
    with suppress(StoreError):
        for name in plants.names()[:_TRIED] if store_path().exists() else ():
            plant = plants.data(name)
            if _fits(plant, reading):
                work.put(_title(name), Source(_fitted(work, name, plant), borrowed=True, recalled=True))
                return


def use(work: Workspace, name: str) -> None:
    """In place of a sample's or a run's input."""
    for borrowed in [title for title, source in work.sources.items() if source.borrowed]:
        work.remove(borrowed)
    work.add({_title(name): Source(_fitted(work, name, plants.data(name)))})


def _title(name: str) -> str:
    return f"Plant {name}"


def _fitted(work: Workspace, name: str, plant: Sequence[Sheet]) -> list[Sheet]:
    """Only the tables and settings that the planner's own files lack."""
    given = {table.kind for table in work.reading.tables} - {"Settings", "Times", "Prices"}
    settings = set(map(key, plant_setup.named(work.reading, "Settings", "Setting")))
    sheets = [replace(sheet, file=_title(name)) for sheet in plant if sheet.name not in given]
    sheets = without_superseded(sheets, work.sheets, work.answers)
    sheets = [_without(sheet, settings) if sheet.name == "Settings" else sheet for sheet in sheets]
    untimed = [sheet for sheet in sheets if sheet.name != "Times"]
    return untimed if len(untimed) < len(sheets) and _brings_times(work, untimed) else sheets


def _without(settings: Sheet, names: set[str]) -> Sheet:
    header, *rows = settings.rows
    return replace(settings, rows=[header, *(row for row in rows if key(as_text(row.cells.get(0))) not in names)])


def _brings_times(work: Workspace, plant: Sequence[Sheet]) -> bool:
    """Times in columns are recognised only beside the plant whose stages head them."""
    return not {"Times", "Jobs"} & set(read_sheets([*work.sheets, *plant], work.answers).missing)


def _words(plant: Sequence[Sheet], kind: str) -> set[str]:
    return {key(as_text(c)) for sheet in plant if sheet.name == kind for row in sheet.rows for c in row.cells.values()}


def _fits(plant: Sequence[Sheet], reading: Reading) -> bool:
    """It has the factories that the files name, and most of their stages or else some of their products."""
    routes, known = plant_setup.routes(reading), _words(plant, "Factories")
    if any(key(factory) not in known for factory in routes if factory != SOLE_FACTORY):
        return False
    if stages := {stage for route in routes.values() for stage in route}:
        return _mostly(stages, known)
    headers = {key(header) for table in reading.tables for header in table.headers.values()}
    plain = [sheet for sheet in plant if sheet.name != "Prices"]
    listed = set(plant_setup.named(read_sheets(plain, Answers()), "Factories", "Stage"))
    makes = not _words(plant, "Times").isdisjoint(map(key, reading.products))
    return _mostly(listed, headers) or (makes and _same_unit(plant, reading))


def _mostly(names: set[str], known: set[str]) -> bool:
    return 2 * sum(key(name) in known for name in names) > len(names)


def _same_unit(plant: Sequence[Sheet], reading: Reading) -> bool:
    """Another Time unit in the files would change the meaning of the plant's times."""
    rows = ((table, row) for table in reading.tables if table.kind == "Settings" for row in table.rows)
    units = [table.cell(row, "Value") for table, row in rows if key(table.text(row, "Setting")) == "timeunit"]
    return all(key(as_text(unit)) in _words(plant, "Settings") for unit in units)
