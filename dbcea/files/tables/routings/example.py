"""One operation's time worked out in the planner's own figures, so that a misreading is seen at a glance."""

from __future__ import annotations

from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.routings.entries import Entry
from dbcea.files.tables.routings.times import Times
from dbcea.model.problem import Problem


def worked_example(problem: Problem, times: Times) -> str:
    """Such as "Job A-1, 100 × Frame, on Saw: 30 min + 100 × 3 min = 5 h 30". One with a setup is preferred."""
    index = next((i for i, order in enumerate(times.orders[:50]) if _has_setup(times, order)), 0)
    order, ticks = times.orders[index], problem.ticks[index]
    usable = [int(m) for m in (problem.possible[index, problem.factory_of] & (ticks > 0)).nonzero()[0]]
    machine = next((m for m in usable if any(e.setup for e in _entries(times, order, m))), usable[0])
    entries = _entries(times, order, machine)
    quantity = times.quantities.of(order) if any(entry.run and entry.pieces for entry in entries) else None
    terms = [_duration(entry.setup) for entry in entries if entry.setup]
    terms += [_run(times, order, entry, quantity) for entry in entries if entry.run]
    where, job, total = problem.machines[machine], f"Job {order.job.name}", _duration(int(ticks[machine]))
    if order.job.product:
        job += f", {_figure(quantity)} × {order.job.product}," if quantity else f", {order.job.product},"
    place = f"{where.stage} in {where.factory}" if len(problem.factories) > 1 else where.stage
    return f"{job} on {place}: {total}" if terms == [total] else f"{job} on {place}: {' + '.join(terms)} = {total}"


def _run(times: Times, order: Order, entry: Entry, quantity: float | None) -> str:
    run = entry.run or 0
    if not entry.pieces or not quantity:
        return _duration(run)
    is_own = any(entry.place == own.place for own in times.by_job[order.job.name])
    term = f"{_figure(quantity)} × {_duration((run / quantity if is_own else run) * entry.pieces)}"
    return term if entry.pieces == 1 else f"{term} ÷ {_figure(entry.pieces)}"


def _has_setup(times: Times, order: Order) -> bool:
    product = times.product_names.find(order.job.product)
    return any(entry.setup for entry in [*times.by_job[order.job.name], *times.by_product.get(product or "", [])])


def _entries(times: Times, order: Order, machine: int) -> list[Entry]:
    """Those that give a job its time on a machine: the most exact for each step, its own before its product's."""
    product = times.by_product.get(times.product_names.find(order.job.product) or "", [])
    own = [entry for entry in times.by_job[order.job.name] if machine in entry.machines]
    inherited = [] if any(entry.run is not None for entry in own) else [e for e in product if machine in e.machines]
    runs, setups = {}, {}
    for entries in (inherited, own):
        for entry in sorted(entries, key=lambda entry: entry.exactness):
            if entry.run is not None:
                runs[entry.step] = entry
            if entry.setup is not None:
                setups[entry.step] = entry
    return [
        *(entry._replace(run=None) for entry in setups.values()),
        *(entry._replace(setup=None) for entry in runs.values()),
    ]


def _figure(number: float) -> str:
    return f"{number:,.4f}".rstrip("0").rstrip(".")


def _duration(seconds: float) -> str:
    """Such as 45 s, 1.5 min or 5 h 30."""
    if seconds < 60:
        return f"{_figure(seconds)} s"
    if seconds < 3600:
        return f"{_figure(round(seconds / 60, 2))} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02}" if minutes else f"{hours:,} h"
