"""The Delivery table, and the jobs' destinations."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.tables.cells.lists import is_dash
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.rules.factories import rows_by_factory
from dbcea.files.tables.rules.waits import time_columns, wall_ticks
from dbcea.model.problem import NEVER_DUE, Delivery, Problem


def read_deliveries(context: Context, layout: Layout) -> tuple[Delivery, ...]:
    """A destination is spelt as in its first row."""
    found: dict[tuple[str, str], tuple[int, Place]] = {}
    spellings = {"": "", "*": ""}
    for table in context.tables_of("Delivery"):
        times = time_columns(context, table, "Time")
        for row, factories in rows_by_factory(context, table, layout):
            text, place = context.text(table, row, "Destination"), table.place(row, "Time")
            destination = "" if is_dash(text) else spellings.setdefault(loose(text), text)
            if is_dash(table.text(row, "Time")):
                context.findings.fault(place, "blank delivery", "There is no time here. Fill it in, with 0 for none.")
            ticks = wall_ticks(times, row)
            for factory in factories if ticks is not None else ():
                first, where = found.setdefault((factory, destination), (ticks or 0, place))
                if first != ticks:
                    message = f"This delivery has another time in {where}. Keep one, or give each a Destination."
                    context.findings.fault(place, "repeated delivery", message)
    return tuple(Delivery(*route, ticks) for route, (ticks, _) in found.items())


def with_destinations(context: Context, orders: list[Order], deliveries: tuple[Delivery, ...]) -> list[Order]:
    names = Names(row.destination for row in deliveries if row.destination)

    def placed(order: Order) -> Order:
        text = context.text(order.table, order.row, "Destination")
        return order if is_dash(text) else order._replace(job=replace(order.job, destination=names.find(text) or text))

    return list(map(placed, orders)) if deliveries else orders


def check_deliveries(context: Context, shop: Problem, orders: list[Order]) -> None:
    """No job arrives in no time for want of a row, unless the planner is told."""
    routes = {row[:2] for row in shop.deliveries}
    listed = Names(row.destination for row in shop.deliveries if row.destination)
    unplaced: dict[tuple[str, ...], list[str]] = defaultdict(list)
    others: dict[str, None] = {}
    for index, order in enumerate(orders if routes else ()):
        to, factories = order.job.destination, [shop.factories[f] for f in np.flatnonzero(shop.capable[index])]
        lacking = tuple(factory for factory in factories if routes.isdisjoint({(factory, to), (factory, "")}))
        if lacking and to and not order.is_closed:
            hint = f" {listed.hint(to)}" if not listed.find(to) and listed.nearest(to) else ""
            message = (
                f"Delivery has no time to {quoted(to)} from {some(lacking)}, which could make this job. "
                f"Add that row, or one with no destination for all others.{hint}"
            )
            context.findings.fault(order.table.place(order.row, "Destination"), "no delivery", message, cause=message)
        elif lacking and shop.due[index] != NEVER_DUE:
            unplaced[lacking].append(order.job.name)
        elif to and listed.names and not listed.find(to):
            others[quoted(to)] = None
    for lacking, jobs in unplaced.items():
        context.findings.caution(
            f"Delivery gives no time from {some(lacking)} for {counted(len(jobs), 'job')} with no destination, so it "
            f"is taken as 0: {some(jobs, 3)}."
        )
    if listed.names and not unplaced and not any(order.job.destination for order in orders):
        context.findings.caution("No job has a Destination, so the rows of Delivery that name one are not used.")
    if others:
        context.findings.caution(f"Delivery's row with no destination is used for {some(list(others))}.")
