"""How a workbook that this program exported carries its own input."""

from __future__ import annotations

from collections.abc import Sequence

from dbcea.files.findings import Findings, Place
from dbcea.files.sheet import FORMAT, Sheet, as_text

FORMAT_SETTING = "Export format"  # the row of its Settings that marks such a workbook
INPUT_PREFIX = "Input - "
MARKED_SHEET = f"{INPUT_PREFIX}Settings"
_VIEWS = ("Summary", "Jobs", "Changes", "Late jobs", "Energy by machine", "Energy by day", "Load", "Front")


def is_view(name: str) -> bool:
    """Of an export's sheet: it shows the plan to people, and neither the plan nor its input is read from it."""
    return name in _VIEWS or name.startswith("Gantt ")


def export_formats(sheets: Sequence[Sheet]) -> dict[str, str]:
    """The format of each file that is an export."""
    rows = ((sheet.file, row) for sheet in sheets if sheet.name == MARKED_SHEET for row in sheet.rows)
    return {file: as_text(row.cells.get(1)) for file, row in rows if row.cells.get(0) == FORMAT_SETTING}


def input_sheets(sheets: Sequence[Sheet], findings: Findings) -> list[tuple[Sheet, int]]:
    """Each with the format that it is read by."""
    formats, known = export_formats(sheets), {str(number): number for number in range(1, FORMAT + 1)}
    for file, version in formats.items():
        findings.note(f'{file} is an exported plan. Its input is read from the sheets named "{INPUT_PREFIX}…" alone.')
        if version not in known:
            findings.fault(
                Place(file), "file", f"It has format {version}, from a newer dbcea. Update dbcea to open it."
            )
    inputs = [sheet for sheet in sheets if sheet.file not in formats or sheet.name.startswith(INPUT_PREFIX)]
    return [(sheet, known.get(formats.get(sheet.file, ""), FORMAT)) for sheet in inputs]
