"""How problems, schedules and sheets are stored: compressed JSON and arrays of integers, never pickles."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from dbcea.files.sheet import Broken, Row, Sheet, Shown
from dbcea.model.calendar import Calendar, Ticks
from dbcea.model.changes import started_at
from dbcea.model.checker import check
from dbcea.model.problem import Changeover, Crew, Delivery, Hold, Job, Lock, Machine, Need, PowerLimit, Price, Problem
from dbcea.model.product import Product
from dbcea.model.schedule import Schedule
from dbcea.model.shop import Timing

_SCALARS = ("plan_start", "energy_price", "co2_per_kwh", "currency", "time_unit", "now_tick")
# Stored only where they are set. A study knows its problems by their bytes, so those of a plain one must not change.
_OPTIONAL_SCALARS = ("delay_cost", "safety_margin", "time_spread", "price_surcharge", "minimise", "time_zone")
_OPTIONAL_JOB_FIELDS = ("cancelled", "timings", "after", "destination", "needs")
_OPTIONAL_MACHINE_FIELDS = ("restart_kwh", "restart_ticks", "wait_ticks", "can_pause", "holds")
_OPTIONAL_TABLES = ("deliveries", "crews", "power_limits")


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


def _pack(facts: object, numbers: bytes = b"") -> bytes:
    return zlib.compress(json.dumps(facts, default=_tagged).encode() + b"\n" + numbers, 1)


def _unpack(blob: bytes) -> tuple[Any, Ticks]:
    text, _, numbers = zlib.decompress(blob).partition(b"\n")
    return json.loads(text, object_hook=_untagged), np.frombuffer(numbers, "<i8")


def encode_problem(problem: Problem) -> bytes:
    calendars = list(problem.calendars)
    facts = {
        "jobs": [job_facts(job) for job in problem.jobs],
        "calendars": [(calendar.weekly, calendar.downtime) for calendar in calendars],
        "machines": [
            _machine_facts(machine) | {"calendar": calendars.index(machine.calendar)} for machine in problem.machines
        ],
        "changeovers": [vars(rule) for rule in problem.changeovers],
        "products": [_product_facts(product) for product in problem.products],
        "locks": problem.locks,
        "detail_columns": problem.detail_columns,
        **({"prices": _price_facts(problem.prices)} if problem.prices else {}),
        **{name: rows for name in _OPTIONAL_TABLES if (rows := getattr(problem, name))},
    }
    scalars = [*_SCALARS, *(name for name in _OPTIONAL_SCALARS if getattr(problem, name) != getattr(Problem, name))]
    return _pack(facts | {name: getattr(problem, name) for name in scalars}, problem.ticks.astype("<i8").tobytes())


def job_facts(job: Job) -> dict[str, object]:
    return {name: value for name, value in vars(job).items() if value or name not in _OPTIONAL_JOB_FIELDS}


def _machine_facts(machine: Machine) -> dict[str, object]:
    unset = {name for name in _OPTIONAL_MACHINE_FIELDS if getattr(machine, name) == getattr(Machine, name)}
    return {name: value for name, value in vars(machine).items() if name not in unset}


def _product_facts(product: Product) -> tuple[object, ...]:
    facts = product.name, product.seconds, product.setup, product.needs
    return facts[: 4 if product.needs else 3 if product.setup else 2]


def _product(name: str, seconds: list[float], setup: Sequence[float] = (), needs: Sequence[list[Any]] = ()) -> Product:
    return Product(name, tuple(seconds), tuple(setup), _needs(needs))


def _holds(facts: Sequence[list[Any]]) -> tuple[Hold, ...]:
    return tuple(Hold(*hold) for hold in facts)


def _needs(facts: Sequence[list[Any]]) -> tuple[Need, ...]:
    return tuple(Need(f, s, m, wait, None if holds is None else _holds(holds)) for f, s, m, wait, holds in facts)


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
    facts |= {"after": tuple(facts.get("after", ())), "needs": _needs(facts.get("needs", ()))}
    return Job(**facts)


def decode_problem(blob: bytes) -> Problem:
    facts, ticks = _unpack(blob)
    calendars = [Calendar(*(tuple(map(tuple, spans)) for spans in parts)) for parts in facts["calendars"]]
    return Problem(
        jobs=tuple(job_of(job) for job in facts["jobs"]),
        machines=tuple(
            Machine(**machine | {"calendar": calendars[machine["calendar"]], "holds": _holds(machine.get("holds", ()))})
            for machine in facts["machines"]
        ),
        ticks=ticks.reshape(len(facts["jobs"]), -1),
        changeovers=tuple(Changeover(**rule) for rule in facts["changeovers"]),
        products=tuple(_product(*product) for product in facts["products"]),
        locks=tuple(Lock(*lock) for lock in facts["locks"]),
        detail_columns=tuple(facts["detail_columns"]),
        prices=_prices(facts["prices"]) if "prices" in facts else (),
        deliveries=tuple(Delivery(*row) for row in facts.get("deliveries", ())),
        crews=tuple(Crew(f, n, size, tuple(days), a, b) for f, n, size, days, a, b in facts.get("crews", ())),
        power_limits=tuple(PowerLimit(*row) for row in facts.get("power_limits", ())),
        **{name: facts[name] for name in (*_SCALARS, *_OPTIONAL_SCALARS) if name in facts},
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
    return _pack(
        [vars(s) | {"rows": r, "hidden_rows": sorted(s.hidden_rows)} for s, r in zip(sheets, rows, strict=True)]
    )


def decode_sheets(blob: bytes) -> list[Sheet]:
    sheets = []
    for facts in _unpack(blob)[0]:
        rows = [Row(number, dict(zip(columns, cells, strict=True))) for number, columns, cells in facts["rows"]]
        sheets.append(Sheet(**{"format": 1} | facts | {"rows": rows, "hidden_rows": set(facts["hidden_rows"])}))
    return sheets
