"""One step of NEH: a job goes where it adds least delay, then least energy."""

from __future__ import annotations

import math

from dbcea.algorithms.paper.kernels.decoder import Decoder, decode_factory
from dbcea.engine.arrays import move_entry
from dbcea.engine.compiler import entry


@entry
def insert_best(decoder: Decoder, job: int, tries: int) -> None:
    """Try at most `tries` evenly spaced places in each factory. Each counts as an evaluation."""
    plant, table = decoder.plant, decoder.table
    best_factory, best_place = 0, 0
    least_twd, least_tec = math.inf, math.inf
    for option in range(plant.num_eligible[job]):
        factory = plant.eligible[job][option]
        order, count = table.order[factory][0], table.count[factory]
        twd, tec = table.twd[factory], table.tec[factory]
        order[count] = job
        table.count[factory] += 1
        for place in range(count, -1, -(count // tries + 1)):
            move_entry(order, count, place)
            decode_factory(decoder, factory)
            decoder.evaluations += 1
            move_entry(order, place, count)
            more_twd, more_tec = table.twd[factory] - twd, table.tec[factory] - tec
            if more_twd < least_twd or (more_twd == least_twd and more_tec < least_tec):
                best_factory, best_place, least_twd, least_tec = factory, place, more_twd, more_tec
        table.count[factory], table.twd[factory], table.tec[factory] = count, twd, tec
    move_entry(table.order[best_factory][0], table.count[best_factory], best_place)
    table.count[best_factory] += 1
    table.twd[best_factory] += least_twd
    table.tec[best_factory] += least_tec
