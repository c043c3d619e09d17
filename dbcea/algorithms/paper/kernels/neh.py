"""One step of NEH: a job takes the place in its factory's order that gives the least delay, then the least energy."""

from __future__ import annotations

import math

from dbcea.algorithms.paper.kernels.decoder import Decoder, decode_factory
from dbcea.engine.arrays import move_entry
from dbcea.engine.compiler import entry


@entry
def insert_best(decoder: Decoder, factory: int, tries: int) -> None:
    """Move the factory's last job to the best of at most `tries` evenly spaced places. Each is an evaluation."""
    table = decoder.table
    order, last = table.order[factory][0], table.count[factory] - 1
    best_place, least_twd, least_tec = last, math.inf, math.inf
    for place in range(last, -1, -(last // tries + 1)):
        move_entry(order, last, place)
        decode_factory(decoder, factory)
        decoder.evaluations += 1
        move_entry(order, place, last)
        twd, tec = table.twd[factory], table.tec[factory]
        if twd < least_twd or (twd == least_twd and tec < least_tec):
            best_place, least_twd, least_tec = place, twd, tec
    move_entry(order, last, best_place)
