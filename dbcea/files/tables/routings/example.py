"""One operation's time worked out in the planner's own figures, so that a misreading is seen at a glance."""

from __future__ import annotations

from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.routings.entries import CANNOT_RUN, Entry
from dbcea.files.tables.routings.times import GivenTimes
from dbcea.files.tables.routings.visits import Visit
from dbcea.model.problem import Problem


def worked_example(problem: Problem, times: GivenTimes) -> str:
    """Return a text such as "Job A-1, 100 × Frame, on Saw: 30 min + 100 × 3 min = 5 h 30", with a setup if any."""
    index = problem.job_numbers
    orders = [order for order in times.orders if order.job.name in index][:50] or times.orders
    order = next((order for order in orders if _has_setup(times, order)), orders[0])
    possible = problem.possible[index.get(order.job.name, 0)]
    visits = times.of(order) or {}
    factories = [name for name, is_possible in zip(problem.factories, possible, strict=True) if is_possible]
    choices = [
        (visit, station, seconds)
        for factory in [factory for factory in factories if factory in visits] or visits
        for visit in visits[factory]
        for station, run in sorted(visit.run.items())
        if 0 < (seconds := run + visit.setup.get(station, 0)) < CANNOT_RUN
    ]
    visit, station, seconds = next((own for own in choices if own[0].setup.get(own[1])), choices[0])
    entries, own = _entries(visit, station), [entry.place for entry, _ in visit.entries]
    quantity = times.quantities.of(order) if any(entry.run and entry.pieces for entry in entries) else None
    terms = [_duration(entry.setup) for entry in entries if entry.setup]
    terms += [_run(entry, quantity, entry.place in own) for entry in entries if entry.run]
    where, job, total = times.layout.stations[station], f"Job {order.job.name}", _duration(max(1, round(seconds)))
    if order.job.product:
        job += f", {_figure(quantity)} × {order.job.product}," if quantity else f", {order.job.product},"
    place = f"{where.stage} in {where.factory}" if len(problem.factories) > 1 else where.stage
    return f"{job} on {place}: {total}" if terms == [total] else f"{job} on {place}: {' + '.join(terms)} = {total}"


def _run(entry: Entry, quantity: float | None, is_own: bool) -> str:
    run = entry.run or 0
    if not entry.pieces or not quantity:
        return _duration(run)
    term = f"{_figure(quantity)} × {_duration((run / quantity if is_own else run) * entry.pieces)}"
    return term if entry.pieces == 1 else f"{term} ÷ {_figure(entry.pieces)}"


def _has_setup(times: GivenTimes, order: Order) -> bool:
    inherited = times.by_product.get(times.product_of(order) or "", [])
    return any(entry.setup for entry in [*times.by_job.get(order.job.name, []), *inherited])


def _entries(visit: Visit, station: int) -> list[Entry]:
    """Return those that give a visit its time on a station: the most exact for each step, a job's own first."""
    own = [entry for entry, stations in visit.entries if station in stations]
    is_inherited = visit.inherited and not any(entry.run is not None and entry.run >= 0 for entry in own)
    product = visit.inherited.entries if visit.inherited and is_inherited else []
    runs, setups = {}, {}
    for entries in ([entry for entry, stations in product if station in stations], own):
        for entry in sorted(entries, key=lambda entry: entry.exactness):
            if entry.run is not None and entry.run >= 0:
                runs[entry.position.nth] = entry
            if entry.setup is not None:
                setups[entry.position.nth] = entry
    return [
        *(entry._replace(run=None) for entry in setups.values()),
        *(entry._replace(setup=None) for entry in runs.values()),
    ]


def _figure(number: float) -> str:
    return f"{number:,.4f}".rstrip("0").rstrip(".")


def _duration(seconds: float) -> str:
    """Return a text such as 45 s, 1.5 min or 5 h 30."""
    if seconds < 60:
        return f"{_figure(seconds)} s"
    if seconds < 3600:
        return f"{_figure(round(seconds / 60, 2))} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02}" if minutes else f"{hours:,} h"
