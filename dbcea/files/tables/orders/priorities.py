"""From a Priority or Weight column to each job's weight."""

from __future__ import annotations

import re

from dbcea.files.findings import Question, counted, quoted, some
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key
from dbcea.model.problem import DEFAULT_WEIGHTS

_WORDS = {
    **dict.fromkeys(("high", "h", "a", "hoch"), 1),
    **dict.fromkeys(("medium", "med", "mid", "m", "normal", "b", "mittel"), 2),
    **dict.fromkeys(("low", "l", "c", "niedrig"), 3),
}
_ENDS = ("lowest number", "highest number")


def read_priorities(context: Context, table: Table, given: dict[int, float]) -> list[tuple[int | None, float]]:
    """Each row's priority and weight. A Weight overrules the priority's own."""
    levels = [_level(context, table, row) for row in table.rows]
    weights = [context.number(table, row, "Weight") for row in table.rows]
    unweighted = [level for level, weight in zip(levels, weights, strict=True) if weight is None]
    in_use = {level[0] for level in levels if level}
    words = all(level[1] for level in levels if level)
    scale = _scale(context, table, in_use, given, words) if any(unweighted) else {}
    lowest = min([*scale.values(), (DEFAULT_WEIGHTS | given)[3]]) if scale else 1.0
    if scale:
        labels = {
            level[0]: as_text(table.cell(row, "Priority"))
            for row, level in zip(table.rows, levels, strict=True)
            if level
        }
        reading = some(
            [f"{labels[level]} weighs {scale[level]:g}" for level in sorted(scale, key=lambda n: -scale[n])], 10
        )
        context.findings.note(f"{table}: in the delay, from most to least urgent, priority {reading}.")
    if len(unweighted) < len(weights):
        context.findings.note(
            f"{table}: {quoted(table.headers[table.columns['Weight']])} weighs each job's delay; higher is more urgent."
        )
    if blanks := unweighted.count(None):
        context.findings.note(
            f"{table}: {counted(blanks, 'job')} with no priority; each weighs {lowest:g} in the delay."
        )
    return [
        (level[0] if level else None, weight if weight is not None else scale.get(level[0], 1.0) if level else lowest)
        for level, weight in zip(levels, weights, strict=True)
    ]


def _level(context: Context, table: Table, row: Row) -> tuple[int, bool] | None:
    """The priority as a number, and whether it was a word."""
    text = context.text(table, row, "Priority")
    if key(text) in _WORDS:
        return _WORDS[key(text)], True
    if number := re.fullmatch(
        r"(?:p|prio|priority)? ?(\d{1,6})(?:[.,]0+)?(?:\W+[^\W\d][\w ]*\)?)?", text, re.IGNORECASE
    ):
        return int(number[1]), False
    if text:
        message = f"{quoted(text)} is not a priority. Use 1/2/3, High/Medium/Low or A/B/C, or add a Weight column."
        context.findings.fault(table.place(row, "Priority"), "priority", message)
    return None


def _scale(context: Context, table: Table, levels: set[int], given: dict[int, float], words: bool) -> dict[int, float]:
    """A scale other than 1, 2, 3 is spread evenly from the weight of priority 1 to that of priority 3."""
    weights = DEFAULT_WEIGHTS | given
    end = "" if words else context.choice(table, "Most urgent priority", _ENDS)
    if levels <= DEFAULT_WEIGHTS.keys():
        return {level: weights[4 - level if end == _ENDS[1] else level] for level in levels}
    if levels <= given.keys():
        return {level: given[level] for level in levels}
    if not end:
        text = f"The priorities run from {min(levels)} to {max(levels)}. Which end is the most urgent?"
        context.findings.ask(Question(table.place(None, "Priority"), text, "Most urgent priority", _ENDS, table.layout))
        return {}
    urgent, calm = (min(levels), max(levels)) if end == _ENDS[0] else (max(levels), min(levels))
    step = (weights[3] - weights[1]) / ((calm - urgent) or 1)
    return {level: round(weights[1] + step * (level - urgent), 6) for level in levels}
