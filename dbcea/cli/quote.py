"""`dbcea quote`"""

from __future__ import annotations

import argparse
import gc
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dbcea.algorithms.hurry import in_a_hurry
from dbcea.algorithms.stopwatch import Stopwatch
from dbcea.cli import inputs, outputs
from dbcea.files.atomic import write_atomically
from dbcea.files.enquiries import read_enquiries, read_export
from dbcea.files.findings import Findings, InputError
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE
from dbcea.model.schedule import Schedule
from dbcea.report.text import deadline, moment
from dbcea.runs.plant.promises import promised

if TYPE_CHECKING:
    from dbcea.planning.quote import Quote

_LEAST_SECONDS = 0.25  # for each order of a long list, by default


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_run)
    parser.add_argument("plan", metavar="PLAN.xlsx", type=Path, nargs="?", help="an exported plan")
    parser.add_argument("--plant", metavar="NAME", help="instead of PLAN.xlsx: that plant's current plan")
    parser.add_argument("orders", metavar="ORDERS", type=Path, help="a job list, which needs no due dates")
    parser.add_argument("--seconds", type=float, metavar="S", help="the search's wall time, for all orders together")
    parser.add_argument("--out", type=Path, metavar="quote.json")
    parser.add_argument("--together", action="store_true", help="keep the dates of the orders higher up in the list")
    inputs.add_answers(parser)


def _run(options: argparse.Namespace) -> int:
    if options.seconds is not None and not 0 < options.seconds < math.inf:
        raise InputError(["The seconds must be more than 0."])
    if bool(options.plan) == bool(options.plant):
        raise InputError(["Name either an exported plan or a plant, as in: dbcea quote plan.xlsx orders.xlsx"])
    if options.out:
        outputs.refuse_target(options.out, (".json",), [options.plan or options.orders, options.orders])
    answers, earliest = inputs.answers_of(options), 0
    with in_a_hurry():
        if options.plant:
            current = inputs.current_of(options.plant)
            plan, earliest = promised(current) or current.plan, inputs.now_for(current, [], answers, Findings())
        else:
            plan = read_export(options.plan)
    orders, now_tick, findings = read_enquiries(options.orders, plan.problem, answers)
    now_tick = max(now_tick, earliest)
    inputs.print_notes(findings)
    _refuse_unquoted_parts(plan, orders, options.together)
    if now_tick > plan.problem.now_tick:
        print(f"Work that the plan starts before {moment(plan.problem, now_tick)} stays as it is.")
    entries = []
    for order, quote in zip(orders, _quotes(plan, orders, now_tick, options.seconds, options.together), strict=True):
        print(_sentence(order, quote))
        entries.append({"job": order.job.name, "factory": quote.factory, "finish": quote.finish / HOUR})
        entries[-1] |= {"arrival": quote.arrival / HOUR} if plan.problem.deliveries else {}
    if len(orders) > 1 and not options.together:
        print("Each date holds if that order alone is taken. For dates that hold for all at once, add --together.")
    if options.out:
        write_atomically(options.out, json.dumps({"jobs": entries}).encode() + b"\n")
        print(f"Wrote {options.out}.")
    return 0


def _refuse_unquoted_parts(plan: Schedule, orders: Sequence[WorkOrder], together: bool) -> None:
    known = {job.name for job in plan.problem.jobs}
    for job, _ in orders:
        if parts := [part for part in job.after if part not in known]:
            advice = "List the parts first, and add --together."
            raise InputError([f"{job.name} comes after {parts[0]}, which is a new order too. {advice}"])
        known |= {job.name} if together else set()


def _quotes(
    plan: Schedule, orders: Sequence[WorkOrder], now_tick: int, seconds: float | None, together: bool
) -> Iterator[Quote]:
    """Yield each order's quote. Time that one order leaves goes to the rest."""
    with in_a_hurry():  # other commands start without numba
        from dbcea.planning import quoting
        from dbcea.planning.quote import Enquiry
        from dbcea.planning.warm_up import load_planning

        load_planning(_on_compile)
    share = seconds / len(orders) if seconds else max(quoting.SECONDS / len(orders), _LEAST_SECONDS)
    stopwatch = Stopwatch()
    for number, order in enumerate(orders, 1):
        try:
            enquiry = Enquiry(plan, order, now_tick)
        except ValueError as error:
            raise InputError([str(error)]) from error
        quote = quoting.earliest(enquiry, quoting.SearchLimit(max(share, number * share - stopwatch.read())))
        yield quote
        if together:
            plan = quote.as_promised(replace(quote.plan.problem.jobs[quote.job], due_tick=quote.arrival))


def _on_compile() -> None:
    gc.enable()
    outputs.announce_compiling()


def _sentence(order: WorkOrder, quote: Quote) -> str:
    problem, due = quote.plan.problem, order.job.due_tick
    text = f"{order.job.name} can be finished {moment(problem, quote.finish)} in {quote.factory}."
    if quote.arrival > quote.finish:
        text += f" It arrives {moment(problem, quote.arrival)}."
    if due == NEVER_DUE:
        return text
    return f"{text} That {'meets' if quote.arrival <= due else 'misses'} its due date, {deadline(problem, due)}."
