"""The column After of the job list."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.tables.cells.labels import CANCELLED
from dbcea.files.tables.cells.lists import is_dash, split_list
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.orders.open_orders import status_in
from dbcea.files.tables.table import Table
from dbcea.model.assemblies import CircleError, parts_first, parts_of

_MOST_CIRCLES = 20  # that are looked for
_NAMED_AT_THE_END = 6  # cells of a circle; in a longer one each stands beside its job


def with_parts(context: Context, orders: list[Order], listed: list[Table]) -> list[Order]:
    """`listed` still have their closed orders. An order that has lines stands for all of them."""
    if not any("After" in table.columns for table in listed):
        return orders
    rows = {table.job_name(row): (table, row) for table in listed for row in table.rows}
    lines: dict[str, list[str]] = defaultdict(list)
    for name, (table, row) in rows.items():
        lines[table.text(row, "Job")].append(name)
    jobs = {**lines, **{name: [name] for name in (*context.planned_jobs, *rows)}}
    names, here = Names(filter(None, jobs)), {order.job.name for order in orders}
    result, closed = [], dict[str, None]()
    for order in orders:
        named = [jobs[name] for name in _named(context, order, names)]
        parts = dict.fromkeys(part for own in named for part in own if part != order.job.name or len(own) == 1)
        closed |= {part: None for part in parts if part in rows and part not in here}
        if planned := tuple(part for part in parts if part not in rows):
            context.planned_parts[order.job.name] = planned
        result.append(order._replace(job=replace(order.job, after=tuple(part for part in parts if part in here))))
    cancelled = [name for name in closed if status_in(context, *rows[name]) == CANCELLED]
    if finished := [name for name in closed if name not in cancelled]:
        context.findings.note(
            f"Under After, {counted(len(finished), 'closed order')} taken as finished: {some(finished)}."
        )
    if cancelled:
        context.findings.caution(f"No job waits for these under After, since they are cancelled: {some(cancelled)}.")
    _refuse_circles(context, result)
    return result


def _place(order: Order) -> Place:
    return order.table.place(order.row, "After")


def _named(context: Context, order: Order, names: Names) -> list[str]:
    text, found = context.text(order.table, order.row, "After"), []
    for part in () if is_dash(text) else split_list(text, names.find):
        if name := names.find(part):
            found.append(name)
        elif "Jobs" not in context.in_doubt:
            is_number = not isinstance(order.table.cell(order.row, "After"), str) and ("." in part or len(part) > 5)
            hint = "Part numbers with semicolons, since Excel joins them at commas." if is_number else names.hint(part)
            message = (
                f"Job {quoted(order.job.name)} comes after {quoted(part)}, but there is no such job. "
                f"If it is finished, delete it here. {hint}"
            )
            context.findings.fault(_place(order), "unknown part", message, cause=f"part {part}")
    return found


def _refuse_circles(context: Context, orders: list[Order]) -> None:
    places, jobs = {order.job.name: _place(order) for order in orders}, [order.job for order in orders]
    for _ in range(_MOST_CIRCLES):
        try:
            parts_first(jobs, parts_of(jobs))
            return
        except CircleError as error:
            circle = error.jobs
        is_long = len(circle) > _NAMED_AT_THE_END
        steps = [f"{quoted(name)} ({places[name].cell})" if is_long else quoted(name) for name in circle]
        message = f"Jobs wait for each other in a circle: {' after '.join([*steps, quoted(circle[0])])}. Take one out."
        if len(circle) == 1:
            message = f"Job {steps[0]} comes after itself. Take it out."
        for name in circle:
            context.findings.fault(places[name], "circle", message, cause=message)
        broken = set(circle)
        jobs = [replace(job, after=()) if job.name in broken else job for job in jobs]
