"""The population, and survival by non-dominated rank and crowding."""

from __future__ import annotations

import math

import numpy as np

from dbcea.algorithms.paper.kernels.decoder import Decoder, decode
from dbcea.engine.archive import Archive, offer
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.flow_shop.timetable import to_schedule
from dbcea.engine.struct import Floats, Ints, Ints2, Struct, floats, ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Population(Struct):
    """`row` lists the living rows of `genes`, then those that joined this generation, then the free ones."""

    size: int
    count: int = 0  # living and joined
    waiting: int = 0  # newcomers after those, not yet evaluated
    row: Ints
    genes: Ints2
    tec: Floats  # by row
    twd: Floats
    rank: Floats
    crowding: Floats  # negated, so that the loneliest sort first
    searches_tried: Ints  # a bit for each local search
    last_twd: Floats  # by rank


def new_population(size: int, num_jobs: int) -> Population:
    rows = 4 * size  # the living, two children each, and at most one local search each
    return Population(
        size=size,
        row=np.arange(rows, dtype=np.int64),
        genes=ints(rows, 2 * num_jobs + 1),
        tec=floats(rows),
        twd=floats(rows),
        rank=floats(rows),
        crowding=floats(rows),
        searches_tried=ints(rows),
        last_twd=floats(rows),
    )


def schedule_of(problem: Problem, decoder: Decoder, genes: Ints) -> Schedule:
    alone = new_population(1, len(problem.jobs))
    add_newcomer(alone)[: len(genes)] = genes
    evaluate_newcomers(alone, decoder)
    return to_schedule(problem, decoder.plant, decoder.table)


@inline
def add_newcomer(population: Population) -> Ints:
    """The genes of one more newcomer, to be filled before `evaluate_newcomers`."""
    population.waiting += 1
    genes: Ints = population.genes[population.row[population.count + population.waiting - 1]]
    return genes


@kernel
def evaluate_next(population: Population, decoder: Decoder) -> None:
    """Evaluate the first row after those that have joined, and take it in."""
    row = population.row[population.count]
    decode(decoder, population.genes[row])
    population.tec[row], population.twd[row], population.searches_tried[row] = decoder.tec, decoder.twd, 0
    population.count += 1
    decoder.evaluations += 1


@entry
def evaluate_newcomers(population: Population, decoder: Decoder) -> None:
    """Evaluate the newcomers and take them in, as far as the budget reaches."""
    for _ in range(min(population.waiting, decoder.limit - decoder.evaluations)):
        evaluate_next(population, decoder)
    population.waiting = 0


@entry
def update_archive(population: Population, archive: Archive) -> None:
    for index in range(population.count):
        row = population.row[index]
        offer(archive, population.tec[row], population.twd[row], population.genes[row])


@entry
def insert_archive(source: Archive, target: Archive) -> None:
    for index in range(source.size):
        offer(target, source.tec[index], source.twd[index], source.genes[source.slot[index]])


@kernel
def _sort(rows: Ints, count: int, first: Floats, second: Floats) -> None:
    """Shell sort by two keys."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 5 // 14)
        for index in range(gap, count):
            row, place = rows[index], index
            while place >= gap:
                other = rows[place - gap]
                if first[other] < first[row] or (first[other] == first[row] and second[other] <= second[row]):
                    break
                rows[place] = other
                place -= gap
            rows[place] = row


@kernel
def _rank(population: Population) -> None:
    """Rank rows that are sorted by TEC. A repeated point falls to the next rank."""
    num_ranks = 0
    for index in range(population.count):
        row = population.row[index]
        low, high = 0, num_ranks
        while low < high:
            middle = (low + high) >> 1
            if population.last_twd[middle] <= population.twd[row]:
                low = middle + 1
            else:
                high = middle
        population.rank[row], population.last_twd[low] = low, population.twd[row]
        num_ranks = max(num_ranks, low + 1)


@kernel
def _crowd(rows: Ints, begin: int, end: int, population: Population) -> None:
    """Set the crowding distance of one rank, sorted by TEC."""
    tec, twd, first, last = population.tec, population.twd, rows[begin], rows[end - 1]
    population.crowding[first] = population.crowding[last] = -math.inf
    for index in range(begin + 1, end - 1):
        before, after = rows[index - 1], rows[index + 1]
        width = (tec[after] - tec[before]) / (tec[last] - tec[first])
        height = (twd[before] - twd[after]) / (twd[first] - twd[last])
        population.crowding[rows[index]] = -width - height


@entry
def select_survivors(population: Population) -> None:
    """Keep the best by rank and crowding, sorted by TEC so that each subproblem gets a fitting one."""
    rows, count = population.row, population.count
    _sort(rows, count, population.tec, population.twd)
    _rank(population)
    _sort(rows, count, population.rank, population.tec)
    begin = 0
    for end in range(1, count + 1):
        if end == count or population.rank[rows[end]] != population.rank[rows[begin]]:
            _crowd(rows, begin, end, population)
            begin = end
    _sort(rows, count, population.rank, population.crowding)
    population.count = min(count, population.size)
    _sort(rows, population.count, population.tec, population.twd)
