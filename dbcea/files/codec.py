"""How problems, schedules and sheets are stored: compressed JSON and arrays of integers, never pickles."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from dbcea.files.format_migration import with_started_work_marked
from dbcea.files.sheet import Broken, Row, Sheet, Shown
from dbcea.model.calendar import Calendar
from dbcea.model.carrying_over import started_at
from dbcea.model.checker import check
from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.jobs import Timing
from dbcea.model.operation_texts import OperationText
from dbcea.model.problem import Changeover, Crew, Delivery, Hold, Job, Lock, Machine, Need, PowerLimit, Price, Problem
from dbcea.model.product import Product
from dbcea.model.routing import Routing, firsts
from dbcea.model.schedule import Schedule

PROBLEM_FORMAT = 2  # the first had no such mark, and held a flow shop's matrix
_SCALARS = (
    *("plan_start", "energy_price", "co2_per_kwh", "currency", "time_unit", "now_tick"),
    *("delay_cost", "safety_margin", "time_spread", "price_surcharge", "minimise", "time_zone"),
)
_OPTIONAL_JOB_FIELDS = ("cancelled", "timings", "after", "destination", "needs", "held")  # stored only where set


def _tagged(value: object) -> dict[str, object]:
    if isinstance(value, date):
        return {"$datetime" if isinstance(value, datetime) else "$date": value.isoformat()}
    if isinstance(value, timedelta):
        return {"$seconds": value.total_seconds()}
    if isinstance(value, Shown):
        return {"$shown": [value.number, value.text]}
    if isinstance(value, Broken):
        return {"$broken": value.text}
    raise TypeError(f"Cannot store {value!r}.")


_TAGS: dict[str, Any] = {
    "$date": date.fromisoformat,
    "$datetime": datetime.fromisoformat,
    "$seconds": lambda seconds: timedelta(seconds=seconds),
    "$shown": lambda pair: Shown(*pair),
    "$broken": Broken,
}


def _untagged(entry: dict[str, Any]) -> Any:
    tag = next(iter(entry), "")
    return _TAGS[tag](entry[tag]) if tag in _TAGS else entry


def pack(facts: object, numbers: bytes = b"") -> bytes:
    return zlib.compress(json.dumps(facts, default=_tagged).encode() + b"\n" + numbers, 1)


def unpack(blob: bytes) -> tuple[Any, bytes]:
    text, _, numbers = zlib.decompress(blob).partition(b"\n")
    return json.loads(text, object_hook=_untagged), numbers


def encode_problem(problem: Problem) -> bytes:
    """The products' routings are stored after the jobs', as if they were more jobs."""
    calendars = list(problem.calendars)
    products = [product.routing for product in problem.products]
    routing_facts, numbers = _routing_facts(Routing.joined([problem.routing, *products]))
    facts = {
        "format": PROBLEM_FORMAT,
        "jobs": [job_facts(job) for job in problem.jobs],
        "calendars": [(c.weekly, c.downtime, *[c.extra] * bool(c.extra)) for c in calendars],
        "machines": [vars(machine) | {"calendar": calendars.index(machine.calendar)} for machine in problem.machines],
        "routing": routing_facts,
        "changeovers": [vars(rule) for rule in problem.changeovers],
        "products": [(each.name, each.seconds, each.setup, each.needs) for each in problem.products],
        "locks": [(*lock, lock.step) for lock in problem.locks],
        **({"prices": _price_facts(problem.prices)} if problem.prices else {}),
        **({"operation_texts": problem.operation_texts} if problem.operation_texts else {}),
    }
    others = ("detail_columns", "deliveries", "crews", "power_limits", *_SCALARS)
    return pack(facts | {name: getattr(problem, name) for name in others}, numbers)


def _routing_facts(routing: Routing) -> tuple[dict[str, object], bytes]:
    """Return a routing's steps and shape, and its columns of numbers, each in the narrowest type that holds it."""
    counts = map(np.diff, (routing.first_route, routing.first_operation, routing.first_mode))
    wide = *counts, routing.machine, routing.nth_stage, routing.ticks
    columns = [column.astype(np.min_scalar_type(column.max()).newbyteorder("<")) for column in wide]
    shape = [(column.dtype.str, len(column)) for column in columns]
    return {"steps": routing.step.tolist(), "columns": shape}, b"".join(column.tobytes() for column in columns)


def _routing(facts: dict[str, Any], numbers: bytes) -> Routing:
    columns, position = [], 0
    for dtype, length in facts["columns"]:
        columns.append(np.frombuffer(numbers, dtype, length, position))
        position += columns[-1].nbytes
    first_route, first_operation, first_mode = map(firsts, columns[:3])
    return Routing(first_route, first_operation, first_mode, np.array(facts["steps"], object), *columns[3:])


def job_facts(job: Job) -> dict[str, object]:
    return {name: value for name, value in vars(job).items() if value or name not in _OPTIONAL_JOB_FIELDS}


def _holds(facts: Sequence[list[Any]]) -> tuple[Hold, ...]:
    return tuple(Hold(*hold) for hold in facts)


def needs_of(facts: Sequence[list[Any]] = ()) -> tuple[Need, ...]:
    return tuple(
        Need(f, s, m, wait, holds if holds is None else _holds(holds), *step) for f, s, m, wait, holds, *step in facts
    )


def _price_facts(prices: Sequence[Price]) -> list[Sequence[object]]:
    """By column. A row's times count from the end of the one before, so that quarter hours all look alike."""
    factories, days, starts, ends, *figures = zip(*prices, strict=True)
    gaps, lengths = np.subtract(starts, (0, *ends[:-1])), np.subtract(ends, starts)
    return [factories, days, gaps.tolist(), lengths.tolist(), *figures]


def _prices(facts: list[list[Any]]) -> tuple[Price, ...]:
    factories, days, gaps, lengths, *figures = facts
    ends = np.cumsum(np.add(gaps, lengths))
    return tuple(map(Price, factories, map(tuple, days), (ends - lengths).tolist(), ends.tolist(), *figures))


def job_of(facts: dict[str, Any]) -> Job:
    timings = tuple(Timing(*timing) for timing in facts.get("timings", ()))
    facts = facts | {"details": tuple(facts.get("details", ())), "timings": timings}
    facts |= {"after": tuple(facts.get("after", ())), "needs": needs_of(facts.get("needs", ()))}
    return Job(**facts)


def _machine(facts: dict[str, Any], calendars: Sequence[Calendar]) -> Machine:
    tuples: dict[str, Any] = {
        "holds": _holds(facts.get("holds", ())),
        "other_stages": tuple(facts.get("other_stages", ())),
    }
    return Machine(**facts | tuples | {"calendar": calendars[facts["calendar"]]})


def decode_problem(blob: bytes) -> Problem:
    facts, numbers = unpack(blob)
    calendars = [Calendar(*(tuple(map(tuple, spans)) for spans in parts)) for parts in facts["calendars"]]
    jobs, machines = tuple(map(job_of, facts["jobs"])), tuple(_machine(each, calendars) for each in facts["machines"])
    locks = tuple(Lock(*lock) for lock in facts["locks"])
    if "format" in facts:
        whole = _routing(facts["routing"], numbers)
        routing = whole.of_jobs(range(len(jobs)))
        products = tuple(
            Product(name, whole.of_jobs([index]), tuple(seconds), tuple(setup), needs_of(needs))
            for index, (name, seconds, setup, needs) in enumerate(facts["products"], len(jobs))
        )
    else:
        ticks = np.frombuffer(numbers, "<i8").reshape(len(jobs), -1)
        jobs, routing = (
            with_started_work_marked(jobs, machines, ticks, locks, facts["now_tick"]),
            routing_of_matrix(ticks, machines),
        )
        products = tuple(
            Product.in_flow_shop(name, machines, seconds, more[0] if more else (), needs_of(*more[1:]))
            for name, seconds, *more in facts["products"]
        )
    return Problem(
        jobs,
        machines,
        routing=routing,
        changeovers=tuple(Changeover(**rule) for rule in facts["changeovers"]),
        products=products,
        locks=locks,
        detail_columns=tuple(facts["detail_columns"]),
        prices=_prices(facts["prices"]) if "prices" in facts else (),
        deliveries=tuple(Delivery(*row) for row in facts.get("deliveries", ())),
        crews=tuple(Crew(f, n, size, tuple(days), a, b) for f, n, size, days, a, b in facts.get("crews", ())),
        power_limits=tuple(PowerLimit(*row) for row in facts.get("power_limits", ())),
        operation_texts=tuple(OperationText(*row) for row in facts.get("operation_texts", ())),
        **{name: facts[name] for name in _SCALARS if name in facts},
    )


def encode_schedule(schedule: Schedule) -> bytes:
    """Jobs and the steps between machines and between starts, with bytes of one rank together. Ends follow."""
    columns = np.array([schedule.job, np.diff(schedule.machine, prepend=0), np.diff(schedule.start, prepend=0)], "<i8")
    return zlib.compress(columns.view(np.uint8).reshape(-1, 8).T.tobytes(), 1)


def decode_schedule(blob: bytes, problem: Problem) -> Schedule:
    ranks = np.frombuffer(zlib.decompress(blob), np.uint8).reshape(8, -1)
    job, machine_steps, start_steps = np.ascontiguousarray(ranks.T).view("<i8").reshape(3, -1)
    return check(started_at(problem, job, np.cumsum(machine_steps), np.cumsum(start_steps)))


def encode_sheets(sheets: Sequence[Sheet]) -> bytes:
    rows = ([(row.number, list(row.cells), list(row.cells.values())) for row in sheet.rows] for sheet in sheets)
    return pack(
        [vars(s) | {"rows": r, "hidden_rows": sorted(s.hidden_rows)} for s, r in zip(sheets, rows, strict=True)]
    )


def decode_sheets(blob: bytes) -> list[Sheet]:
    sheets = []
    for facts in unpack(blob)[0]:
        rows = [Row(number, dict(zip(columns, cells, strict=True))) for number, columns, cells in facts["rows"]]
        sheets.append(Sheet(**{"format": 1} | facts | {"rows": rows, "hidden_rows": set(facts["hidden_rows"])}))
    return sheets
