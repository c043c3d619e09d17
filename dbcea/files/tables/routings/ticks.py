"""What blanks and zeros among a job's times mean, and whether a factory is left to make it."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from dbcea.files.findings import counted, quoted, some
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.times import Times, Timing
from dbcea.model.calendar import Ticks
from dbcea.model.problem import CANNOT, SKIPS
from dbcea.model.product import Product

_NOTES = {
    "zero": "A time of 0 skips the stage",
    "blank everywhere": "A stage that is blank in every factory is skipped",
    "blank factory": "A blank time means that the job cannot be made in that factory",
    "blank machine": "A blank time means that the job cannot use that machine",
    "overruled": "A job's own times overrule its product's",
    "rounded": "Times are rounded to whole seconds",
}


class _Stages:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.layout = context, layout
        stages = [(f, s, list(machines.values())) for f, own in layout.index.items() for s, machines in own.items()]
        self.stages = [(factory, stage) for factory, stage, _ in stages]
        self.first = np.array([machines[0] for *_, machines in stages])
        self.stage_of = np.repeat(np.arange(len(stages)), [len(machines) for *_, machines in stages])
        self.factory = np.array([layout.factories.names.index(factory) for factory, _ in self.stages])
        self.name = np.array([layout.stages.names.index(stage) for _, stage in self.stages])
        self.noted: dict[str, list[str]] = defaultdict(list)

    def _by_stage(self, seconds: NDArray[np.float64]) -> tuple[NDArray[np.bool_], ...]:
        """Whether each stage has a time, has a 0, and is blank in every factory."""
        works, zero = (np.logical_or.reduceat(mask, self.first) for mask in (seconds > 0, seconds == 0))
        return works, zero, np.bincount(self.name, works | zero)[self.name] == 0

    def product(self, name: str, timing: Timing) -> Product:
        run = np.where(np.isinf(timing.run), np.nan, timing.run)
        setup = np.zeros_like(run) if timing.setup is None else np.where(run >= 0, np.nan_to_num(timing.setup), 0)
        works, zero, nowhere = self._by_stage(run + setup)
        skips = ((zero | nowhere) & ~works)[self.stage_of]
        seconds = np.where(skips, SKIPS, np.where(run + setup > 0, run, CANNOT))
        return Product(name, tuple(seconds.tolist()), tuple(setup.tolist()) if setup.any() else ())

    def ticks(self, order: Order, seconds: NDArray[np.float64]) -> Ticks:
        given = ~np.isnan(seconds)
        works, zero, nowhere = self._by_stage(seconds)
        skips = (zero | nowhere) & ~works
        blocked = ~works & ~skips
        possible = (np.bincount(self.factory, blocked) == 0) & (np.bincount(self.factory, works) > 0)
        allowed = np.array([order.job.factory in ("", name) for name in self.layout.factories.names])
        self._refuse(order, works & zero, works, blocked & allowed[self.factory], possible & allowed)
        rounded = np.maximum(1, np.round(np.where(given, seconds, 0)))
        readings = {
            "zero": zero.any(),
            "blank everywhere": nowhere.any(),
            "blank factory": (allowed & ~possible).any(),
            "blank machine": (works[self.stage_of] & ~given).any(),
            "rounded": ((seconds > 0) & (np.abs(rounded - seconds) > 0.01 * seconds)).any(),
        }
        for reading in filter(readings.__getitem__, readings):
            self.noted[reading].append(order.job.name)
        return np.where(skips[self.stage_of], SKIPS, np.where(seconds > 0, rounded, CANNOT)).astype(np.int64)

    def _refuse(
        self,
        order: Order,
        mixed: NDArray[np.bool_],
        works: NDArray[np.bool_],
        blocked: NDArray[np.bool_],
        possible: NDArray[np.bool_],
    ) -> None:
        job, fault = f"Job {quoted(order.job.name)}", self.context.findings.fault
        if mixed.any():
            where = " / ".join(self.stages[int(mixed.argmax())])
            advice = "A 0 skips the whole stage; leave the time blank for a machine that cannot run the job."
            fault(order.place, "mixed zero", f"{job} has a time of 0 on only some machines of {where}. {advice}")
        elif self.context.in_doubt & {"Times", "Factories"}:
            return
        elif not works.any():
            fault(order.place, "no times", f"{job} has no times. Give its time at each stage, or delete its row.")
        elif not possible.any():
            lacking = some([" / ".join(self.stages[stage]) for stage in np.flatnonzero(blocked)]) or "any stage there"
            cause = f"is tied to {order.job.factory}, but" if order.job.factory else "can be made in no factory:"
            advice = "Fill in the time, or type 0 where the job skips the stage."
            fault(
                order.place,
                "no factory",
                f"{job} {cause} it has no time for {lacking}. {advice}",
                f"{order.job.product or job} {cause} {lacking}",
            )


def resolve(context: Context, orders: list[Order], layout: Layout, times: Times) -> tuple[Ticks, tuple[Product, ...]]:
    """The Problem's table of ticks, and its products."""
    stages = _Stages(context, layout)
    ticks = np.full((len(orders), len(layout.machines)), CANNOT, np.int64)
    for index, order in enumerate(orders):
        seconds = times.of(order)
        if not (seconds < 0).any():
            ticks[index] = stages.ticks(order, seconds)
    for reading, jobs in [*stages.noted.items(), ("overruled", times.overruled)]:
        if jobs:
            context.findings.note(f"{_NOTES[reading]} ({counted(len(jobs), 'job')}: {some(jobs, 3)}).")
    return ticks, tuple(stages.product(name, timing) for name, timing in times.products.items())
