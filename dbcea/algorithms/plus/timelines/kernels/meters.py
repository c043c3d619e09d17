"""Cumulative rates on the machines' work clocks, so that a stretch of any length is priced by two look-ups."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.struct import Floats, Ints, Ragged2, Struct
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem

RaggedFloats = Annotated[list[NDArray[np.float64]], np.float64, 2]

_BUCKETS_PER_STEP = 8


class Meters(Struct):
    """One entry for each of `Problem.meters`. The end of its table repeats for ever."""

    edges: Ragged2  # where each step of the rate begins, and the end of the table
    rate: RaggedFloats  # for 1 kW and a tick
    area_before: RaggedFloats
    end: Ints
    period: Ints
    area_of_period: Floats
    bucket_bits: Ints  # a time's bucket is time >> bucket_bits
    step_by_bucket: Ragged2  # where a search starts


def new_meters(problem: Problem) -> Meters:
    curves = [problem.objective_curves[factory].on_work_clock(calendar) for factory, calendar in problem.meters]
    bucket_bits = [int(c.edges[-1] // (_BUCKETS_PER_STEP * len(c.edges))).bit_length() for c in curves]
    return Meters(
        edges=[curve.edges for curve in curves],
        rate=[curve.values / HOUR for curve in curves],
        area_before=[curve.area_before for curve in curves],
        end=np.array([curve.edges[-1] for curve in curves], np.int64),
        period=np.array([curve.period for curve in curves], np.int64),
        area_of_period=np.array([curve.area_of_period for curve in curves]),
        bucket_bits=np.array(bucket_bits, np.int64),
        step_by_bucket=[
            np.searchsorted(curve.edges, np.arange(0, curve.edges[-1], 1 << bits), "right").astype(np.int64) - 1
            for curve, bits in zip(curves, bucket_bits, strict=True)
        ],
    )


@inline
def _periods_beyond(meters: Meters, meter: int, time: int) -> int:
    periods: int = 0 if time < meters.end[meter] else (time - meters.end[meter]) // meters.period[meter] + 1
    return periods


@inline
def _step_at(meters: Meters, meter: int, time: int) -> int:
    edges = meters.edges[meter]
    step: int = meters.step_by_bucket[meter][time >> meters.bucket_bits[meter]]
    while edges[step + 1] <= time:
        step += 1
    return step


@kernel
def area_until(meters: Meters, meter: int, time: int) -> float:
    """Return what drawing 1 kW comes to, from the plan's start until a time of 0 or more."""
    periods = _periods_beyond(meters, meter, time)
    time -= periods * meters.period[meter]
    step = _step_at(meters, meter, time)
    within = meters.rate[meter][step] * (time - meters.edges[meter][step])
    area: float = periods * meters.area_of_period[meter] + meters.area_before[meter][step] + within
    return area


@inline
def edge_near(meters: Meters, meter: int, time: int, later: bool) -> int:
    """Return where the rate changes: last up to a time of 0 or more, or first after it."""
    beyond = _periods_beyond(meters, meter, time) * meters.period[meter]
    edge: int = meters.edges[meter][_step_at(meters, meter, time - beyond) + later] + beyond
    return edge
