"""What blanks and zeros among a job's times mean, and whether a factory is left to make it."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.files.findings import counted, quoted, some
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.times import Seconds, Times, Timing
from dbcea.model.calendar import Ticks
from dbcea.model.problem import CANNOT, SKIPS
from dbcea.model.product import Product

Mask = NDArray[np.bool_]

_BATCH = 200  # jobs that are worked on at once
_ZERO = "A time of 0 skips the stage"
_BLANK_STAGE = "A stage that is blank in every factory is skipped"
_BLANK_FACTORY = "A blank time means that the job cannot be made in that factory"
_BLANK_MACHINE = "A blank time means that the job cannot use that machine"
_OVERRULED = "A job's own times overrule its product's"
_ROUNDED = "Times are rounded to whole seconds"


class _Marks(NamedTuple):
    """Each is [job, stage]."""

    works: Mask  # some machine has a time
    zero: Mask  # some machine has 0
    nowhere: Mask  # it is blank in every factory

    @property
    def skips(self) -> Mask:
        return (self.zero | self.nowhere) & ~self.works


class _Stages:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.factories, self.machines = context, layout.factories.names, layout.machines
        stages = [(f, s, list(machines.values())) for f, own in layout.index.items() for s, machines in own.items()]
        self.labels = [f"{factory} / {stage}" for factory, stage, _ in stages]
        self.first_machine = np.array([machines[0] for *_, machines in stages])
        self.stage_of = np.repeat(np.arange(len(stages)), [len(machines) for *_, machines in stages])
        self.factory_of = np.array([self.factories.index(factory) for factory, *_ in stages])
        self.first_stage = np.searchsorted(self.factory_of, np.arange(len(self.factories)))
        self.name_of = layout.stage_numbers[self.first_machine]
        self.noted: dict[str, list[str]] = defaultdict(list)  # jobs, by what is to be said of them

    def _marks(self, seconds: Seconds) -> _Marks:
        works, zero = (np.logical_or.reduceat(mask, self.first_machine, axis=1) for mask in (seconds > 0, seconds == 0))
        jobs, stages = np.nonzero(works | zero)
        is_given = np.zeros_like(works)  # [job, name of a stage]
        is_given[jobs, self.name_of[stages]] = True
        return _Marks(works, zero, ~is_given[:, self.name_of])

    def product(self, name: str, timing: Timing) -> Product:
        run = np.where(np.isinf(timing.run), np.nan, timing.run)
        setup = np.zeros_like(run) if timing.setup is None else np.where(run >= 0, np.nan_to_num(timing.setup), 0)
        skips = self._marks((run + setup)[None]).skips[0, self.stage_of]
        seconds = np.where(skips, SKIPS, np.where(run + setup > 0, run, CANNOT))
        return Product.in_flow_shop(name, self.machines, seconds.tolist(), setup.tolist())

    def ticks(self, orders: list[Order], seconds: Seconds) -> Ticks:
        """`seconds` is [job, machine]."""
        marks, is_sound = self._marks(seconds), ~(seconds < 0).any(axis=1)
        blocked = ~marks.works & ~marks.skips
        has_blocked, has_work = (np.logical_or.reduceat(m, self.first_stage, axis=1) for m in (blocked, marks.works))
        allowed = np.array([[order.job.factory in ("", name) for name in self.factories] for order in orders])
        possible, mixed = allowed & has_work & ~has_blocked, marks.works & marks.zero
        for job in np.flatnonzero(is_sound & (mixed.any(axis=1) | ~possible.any(axis=1))):
            self._refuse(orders[job], mixed[job], marks.works[job], blocked[job] & allowed[job, self.factory_of])
        rounded = np.maximum(1, np.round(np.nan_to_num(seconds)))
        readings = {
            _ZERO: marks.zero,
            _BLANK_STAGE: marks.nowhere,
            _BLANK_FACTORY: allowed & ~possible,
            _BLANK_MACHINE: marks.works[:, self.stage_of] & np.isnan(seconds),
            _ROUNDED: (seconds > 0) & (np.abs(rounded - seconds) > 0.01 * seconds),
        }
        for reading, mask in readings.items():
            self.noted[reading] += [orders[job].job.name for job in np.flatnonzero(is_sound & mask.any(axis=1))]
        return np.where(marks.skips[:, self.stage_of], SKIPS, np.where(seconds > 0, rounded, CANNOT)).astype(np.int64)

    def _refuse(self, order: Order, mixed: Mask, works: Mask, blocked: Mask) -> None:
        job, fault = f"Job {quoted(order.job.name)}", self.context.findings.fault
        if mixed.any():
            where = self.labels[int(mixed.argmax())]
            advice = "A 0 skips the whole stage; leave the time blank for a machine that cannot run the job."
            fault(order.place, "mixed zero", f"{job} has a time of 0 on only some machines of {where}. {advice}")
        elif self.context.in_doubt & {"Times", "Factories"}:
            return
        elif not works.any():
            fault(order.place, "no times", f"{job} has no times. Give its time at each stage, or delete its row.")
        else:
            lacking = some([self.labels[stage] for stage in np.flatnonzero(blocked)]) or "any stage there"
            why = f"is tied to {order.job.factory}, but" if order.job.factory else "can be made in no factory:"
            message = (
                f"{job} {why} it has no time for {lacking}. Fill in the time, or type 0 where the job skips the stage."
            )
            fault(order.place, "no factory", message, cause=f"{order.job.product or job} {why} {lacking}")


def resolve(context: Context, orders: list[Order], layout: Layout, times: Times) -> tuple[Ticks, tuple[Product, ...]]:
    """The Problem's table of ticks, and its products."""
    stages = _Stages(context, layout)
    ticks = np.empty((len(orders), len(layout.machines)), np.int64)
    for first in range(0, len(orders), _BATCH):
        batch = orders[first : first + _BATCH]
        ticks[first : first + _BATCH] = stages.ticks(batch, np.array([times.of(order) for order in batch]))
    for reading, jobs in [*stages.noted.items(), (_OVERRULED, times.overruled)]:
        if jobs:
            context.findings.note(f"{reading} ({counted(len(jobs), 'job')}: {some(jobs, 3)}).")
    return ticks, tuple(stages.product(name, timing) for name, timing in times.products.items())
