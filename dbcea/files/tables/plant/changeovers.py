"""The Changeovers table."""

from __future__ import annotations

from typing import NamedTuple

from dbcea.files import limits
from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.time_parts import long_parts
from dbcea.model.problem import Changeover


class _Pair(NamedTuple):
    """Two families, and where the changeover between them holds."""

    factory: str
    stage: str
    machine: str
    before: str
    after: str


_Rules = dict[_Pair, dict[bool, tuple[int, Place]]]  # ticks, by whether the row names the factory


def read_changeovers(context: Context, layout: Layout, orders: list[Order]) -> tuple[Changeover, ...]:
    """Return the changeovers. A factory's own row overrules the row for all factories with the same two families."""
    families = Names(order.job.family for order in orders if order.job.family)
    rules: _Rules = {}
    for table in context.tables_of("Changeovers"):
        times = long_parts(context, table).parts[0].column
        for row in table.rows:
            is_named = table.cell(row, "Machine") is not None
            required = () if is_named else ("Stage",) if "Stage" in table.columns else ("Machine",)
            stations = [layout.stations[index] for index in layout.choose_stations(context, table, row, required)]
            texts = [context.text(table, row, field, required=True) for field in ("From family", "To family")]
            before, after = (families.find(text) or text for text in texts)
            filled = context.cell(table, row, table.columns["Time"], required=True) is not None
            time = times.read(row) if filled else None
            seconds = time[0] if time else None
            place, own = table.place(row, "Time"), table.cell(row, "Factory") is not None
            for where in dict.fromkeys((*s[:2], s.name * is_named) for s in stations if seconds is not None):
                given = rules.setdefault(_Pair(*where, before, after), {})
                ticks, first = given.setdefault(own, (round(seconds or 0), place))
                if ticks != round(seconds or 0):
                    context.findings.fault(
                        place, "repeated changeover", f"This changeover has another time in {first}. Keep one."
                    )
    if rules:
        _review(context, rules, families, orders)
    return tuple(
        Changeover(pair.factory, pair.stage, pair.before, pair.after, times[max(times)][0], pair.machine)
        for pair, times in rules.items()
    )


def _review(context: Context, rules: _Rules, families: Names, orders: list[Order]) -> None:
    place = next(iter(next(iter(rules.values())).values()))[1]
    if (len(families.names) + 1) ** 2 * len({rule[:3] for rule in rules}) > limits.MAX_CHANGEOVER_CELLS:
        message = f"Families × families × stages with changeovers is over the limit of {limits.MAX_CHANGEOVER_CELLS:,}."
        context.findings.fault(place, "size", message)
    if orders and not any("Family" in order.table.columns for order in orders):
        context.findings.fault(
            place, "no families", "Changeovers need each job's family. Add a Family column to the job list."
        )
    elif blank := [order.job.name for order in orders if not order.job.family]:
        context.findings.caution(
            f"Only changeovers with * apply to the {counted(len(blank), 'job')} with no family: {some(blank, 3)}."
        )
    if unused := dict.fromkeys(name for rule in rules for name in rule[3:] if name != "*" and not families.find(name)):
        context.findings.note(f"Changeovers name families that no job has: {some(list(map(quoted, unused)))}.")
    for twins in families.twins():
        context.findings.caution(f"{' and '.join(map(quoted, twins))} are read as different families.")
