"""Rows of Factories that list one machine in several stages."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from dbcea.files.findings import Mend, Place, Question, quoted, some
from dbcea.files.tables.cells.lists import is_dash
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.schema import DIFFERENT, SAME, SAME_NAME
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import is_word
from dbcea.model.problem import Machine

_Group = list[Machine]  # one for each stage, with the machine's own stage first

_LABEL = re.compile(r"(.*?)[\W_]*(\d+[A-Za-z]?|\b[A-Za-z]\b)[\W_]*(.*)")
_TRAITS = {
    "processing_kw": "Processing kW",
    "idle_kw": "Idle kW",
    "restart_kwh": "Restart kWh",
    "restart_ticks": "Restart time",
}


def with_shared_machines(context: Context, layout: Layout, source: Table | None = None) -> Layout:
    """Return the layout with one Machine for each that works in several stages.

    `source` is the table that names the machines, for a plant with no Factories table.
    """
    groups = _declared(context, layout)
    declared = {id(machine) for group in groups for machine in group}
    by_name: dict[tuple[str, str], _Group] = defaultdict(list)
    for machine in layout.machines:
        if id(machine) not in declared and _is_named(layout, machine, source):
            by_name[machine.factory, loose(machine.name)].append(machine)
    namesakes = [own for own in by_name.values() if len({m.stage for m in own}) == len(own) > 1]
    if namesakes:
        groups += _same_by_setting(context, layout, namesakes, source or layout.row_of(namesakes[0][0])[0])
    if not groups:
        return layout
    merged: dict[int, Machine | None] = {}
    rows = dict(layout.rows)
    for first, *others in groups:
        merged[id(first)] = replace(first, other_stages=tuple(other.stage for other in others))
        for other in others:
            merged[id(other)] = None
            _refuse_differences(context, layout, first, other)
            if not source:
                rows[other.factory, other.stage, first.name] = layout.row_of(other)
    listed = some([f"{group[0].name} ({' and '.join(machine.stage for machine in group)})" for group in groups])
    context.findings.note(f"Each of these is one machine that works in several stages: {listed}.")
    machines = [kept for machine in layout.machines if (kept := merged.get(id(machine), machine))]
    return Layout(machines, rows, {factory: list(stages) for factory, stages in layout.index.items()})


def is_bare_label(name: str) -> bool:
    """Return whether a name only tells a stage's machines apart, as M1, Line 2 and B do."""
    match = _LABEL.fullmatch(name)
    word = match[1] + match[3] if match else name
    return bool(match) and ((len(word) < 2 and word.isascii()) or is_word("machine_label", word))


def _is_named(layout: Layout, machine: Machine, source: Table | None) -> bool:
    if source:
        return source.knows_routes and "Machine" in source.columns
    table, row = layout.row_of(machine)
    return table.knows_routes and table.cell(row, "Machine") is not None


def _declared(context: Context, layout: Layout) -> list[_Group]:
    """Return the groups that the column Shared with makes."""
    groups: dict[int, _Group] = {}
    for machine in layout.machines if layout.rows else ():
        table, row = layout.row_of(machine)
        if is_dash(text := table.text(row, "Shared with")):
            continue
        stages = layout.index[machine.factory]
        stage = Names(stages).find(text)
        index = stages[stage].get(machine.name) if stage else None
        if stage == machine.stage:
            continue
        if index is None or not is_dash(table.text(layout.row_of(layout.machines[index])[1], "Shared with")):
            message = (
                f"Name the stage in which {quoted(machine.name)} is listed too, and leave "
                f"{table.header('Shared with')} blank in that row."
            )
            context.findings.fault(table.place(row, "Shared with"), "shared machine", message)
        else:
            groups.setdefault(index, [layout.machines[index]]).append(machine)
    return list(groups.values())


def _same_by_setting(context: Context, layout: Layout, namesakes: list[_Group], table: Table) -> list[_Group]:
    """An answer is for the names that are asked about. Only where there are none is it for the rest."""
    likely = [own for own in namesakes if not is_bare_label(own[0].name) and len(set(map(_power, own))) == 1]
    answer = context.choice(table, SAME_NAME, (SAME, DIFFERENT))
    if likely and not answer:
        first, second, *_ = likely[0]
        more = f" So too: {some([own[0].name for own in likely[1:]])}." if likely[1:] else ""
        text = (
            f"{quoted(first.name)} stands in both {first.stage} and {second.stage}.{more} "
            "Is that the same machine, which does one thing at a time, or are they different ones?"
        )
        context.findings.ask(Question(_place(layout, second, table), text, SAME_NAME, (SAME, DIFFERENT), table.layout))
    if answer == SAME and not likely and context.answers.get(SAME_NAME):
        return namesakes
    if answer == SAME and (apart := [own[0].name for own in namesakes if own not in likely]):
        context.findings.caution(
            f"{table}: these stay different machines, since they are bare labels or differ in power: {some(apart)}. "
            'If one is shared, name its first stage in a column "Shared with".'
        )
    elif not (answer or likely or any(_counts_from_one(layout, own) for own in namesakes)):
        names = some([own[0].name for own in namesakes])
        mend = Mend("They are the same", SAME_NAME, SAME)
        context.findings.caution(f"{table}: {names} in several stages are read as different machines.", mend)
    return likely if answer == SAME else []


def _counts_from_one(layout: Layout, group: _Group) -> bool:
    """Return whether the names are each stage's own numbering or differ in power, and so are hardly one machine."""
    names = (name for machine in group for name in layout.index[machine.factory][machine.stage])
    firsts = sum(bool(re.search(r"(?<![1-9])0*1\D*$|\b[Aa]$", name)) for name in names)
    return firsts >= len(group) or len(set(map(_power, group))) > 1


def _power(machine: Machine) -> tuple[float, float]:
    return machine.processing_kw, machine.idle_kw


def _place(layout: Layout, machine: Machine, source: Table) -> Place:
    table, row = layout.row_of(machine) if layout.rows else (source, None)
    return table.place(row, "Machine")


def _refuse_differences(context: Context, layout: Layout, first: Machine, other: Machine) -> None:
    for trait, field in _TRAITS.items():
        if getattr(first, trait) != getattr(other, trait):
            refuse_difference(context, layout, first, other, field)


def refuse_difference(context: Context, layout: Layout, first: Machine, other: Machine, field: str) -> None:
    """Report that two rows of one machine differ in a field of which it can have only one value."""
    (first_table, first_row), (table, row) = layout.row_of(first), layout.row_of(other)
    message = (
        f"{quoted(other.name)} is one machine, but its {field} differs from that in row {first_row.number}"
        f"{'' if first_table is table else f' of {first_table}'}. Make them the same, or name the machines apart."
    )
    context.findings.fault(table.place(row, field), "shared machine", message)
