"""The chart's script as one module, and the chart as HTML. Neither needs a build step."""

from __future__ import annotations

import json
import re
from graphlib import TopologicalSorter
from pathlib import Path

from dbcea.report.gantt.data import Data

_FOLDER = Path(__file__).with_name("script")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def script(entry: str) -> str:
    """Return a file's text after all that it imports. They share one scope, so their top-level names must differ."""
    sources = {file.name: file.read_text("utf-8") for file in _FOLDER.glob("*.js")}
    imports: dict[str, list[str]] = {}
    wanted = [entry]
    while wanted:
        if (name := wanted.pop()) not in imports:
            imports[name] = _IMPORT.findall(sources[name])
            wanted += imports[name]
    return "\n".join(_IMPORT.sub("", sources[name]) for name in TopologicalSorter(imports).static_order())


def style() -> str:
    return (_FOLDER / "gantt.css").read_text("utf-8")


def gantt_html(data: Data) -> str:
    """Return the chart as HTML that needs no server. A document can hold only one."""
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<style>{style()}</style><div id="gantt"></div>'
        f'<script type="application/json" id="gantt-data">{text}</script>'
        f'<script type="module">{script("report.js")}</script>'
    )
