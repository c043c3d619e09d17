"""From a Priority or Weight column to each job's weight."""

from __future__ import annotations

from dbcea.files.findings import Mend, Question, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.answers import NO_COLUMN
from dbcea.files.tables.cells.labels import Priority, priority_of
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.model.problem import DEFAULT_WEIGHTS

_ENDS = ("lowest number", "highest number")
_HEAVY = 50  # a greater weight may be a mass


def read_priorities(context: Context, table: Table, given: dict[int, float]) -> list[tuple[int | None, float]]:
    """Each row's priority and weight. A Weight overrules the priority's own."""
    priorities = [_priority(context, table, row) for row in table.rows]
    numbers = _numbers_for_words({priority.level for priority in priorities if priority and priority.is_word})
    levels = [(numbers[p.level] if p.is_word else p.level) if p else None for p in priorities]
    weights = [context.number(table, row, "Weight") for row in table.rows]
    unweighted = [level for level, weight in zip(levels, weights, strict=True) if weight is None]
    in_use = {level for level in levels if level is not None}
    are_words = all(priority.is_word for priority in priorities if priority)
    scale = _scale(context, table, in_use, given, are_words) if set(unweighted) - {None} else {}
    lowest = min([*scale.values(), (DEFAULT_WEIGHTS | given)[3]]) if scale else 1.0
    if scale:
        labels = {level: table.text(row, "Priority") for row, level in zip(table.rows, levels, strict=True)}
        weighed = [f"{labels[level]} weighs {scale[level]:g}" for level in sorted(scale, key=lambda n: -scale[n])]
        context.findings.note(f"{table}: in the delay, from most to least urgent, priority {some(weighed, 10)}.")
    if len(unweighted) < len(weights):
        _describe_weights(context, table, max(weight or 0 for weight in weights))
    if 0 < (blanks := unweighted.count(None)) < len(levels):
        context.findings.note(
            f"{table}: {counted(blanks, 'job')} with no priority; each weighs {lowest:g} in the delay."
        )
    return [
        (level, weight if weight is not None else lowest if level is None else scale.get(level, 1.0))
        for level, weight in zip(levels, weights, strict=True)
    ]


def _describe_weights(context: Context, table: Table, heaviest: float) -> None:
    text = f"{table}: {table.header('Weight')} weighs each job's delay; higher is more urgent."
    if heaviest > _HEAVY:
        context.findings.caution(text, Mend("It is a mass: do not use it", "Weight column", NO_COLUMN, table.layout))
    else:
        context.findings.note(text)


def _priority(context: Context, table: Table, row: Row) -> Priority | None:
    text = context.text(table, row, "Priority")
    priority = priority_of(text) if text else None
    if text and not priority:
        message = f"{quoted(text)} is not a priority. Use 1/2/3, High/Medium/Low or A/B/C, or add a Weight column."
        context.findings.fault(table.place(row, "Priority"), "priority", message)
    return priority


def _numbers_for_words(urgencies: set[int]) -> dict[int, int]:
    """Urgent is 1 like High, and Very low is 3 like Low. Where both are in use, the words are numbered in turn."""
    usual = {urgency: min(3, max(1, urgency)) for urgency in urgencies}
    if len(set(usual.values())) == len(usual):
        return usual
    return {urgency: number for number, urgency in enumerate(sorted(urgencies), 1)}


def _scale(context: Context, table: Table, levels: set[int], given: dict[int, float], words: bool) -> dict[int, float]:
    """A scale other than 1, 2, 3 is spread evenly from the weight of priority 1 to that of priority 3."""
    weights = DEFAULT_WEIGHTS | given
    end = _ENDS[0] if words else context.choice(table, "Most urgent priority", _ENDS)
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
