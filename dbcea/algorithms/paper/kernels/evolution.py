"""The decomposition-based strategy (4.4): mating within neighbourhoods, UX, POX and both mutations."""

from __future__ import annotations

import math

from dbcea.algorithms.paper.kernels.population import Population, add_newcomer
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import Rng, random_below, random_bits, random_uniform
from dbcea.engine.struct import Ints, Ints2, Struct


class Breeding(Struct):
    rng: Rng
    crossover_rate: float
    mutation_rate: float
    num_neighbours: int
    neighbours: Ints2  # [subproblem]
    pox_set: Ints  # by job: 1 if it is in POX's first set, which stays in place
    ux_mask: Ints  # by job: 1 if its factory is the mate's
    from_mate: Ints  # POX's second set, in the mate's order
    couples: Ints2  # for `breed_couples`: two rows of the population's genes each
    best_tec: float = 0.0
    best_twd: float = 0.0
    tec_range: float = 1.0
    twd_range: float = 1.0


@kernel
def _normalise(breeding: Breeding, population: Population) -> None:
    least_tec, most_tec, least_twd, most_twd = math.inf, 0.0, math.inf, 0.0
    for index in range(population.size):
        tec, twd = population.tec[population.row[index]], population.twd[population.row[index]]
        least_tec, most_tec = min(least_tec, tec), max(most_tec, tec)
        least_twd, most_twd = min(least_twd, twd), max(most_twd, twd)
    breeding.best_tec, breeding.tec_range = least_tec, max(most_tec - least_tec, 1e-12)
    breeding.best_twd, breeding.twd_range = least_twd, max(most_twd - least_twd, 1e-12)


@inline
def _tchebycheff(breeding: Breeding, population: Population, subproblem: int, row: int) -> float:
    weight = subproblem / (population.size - 1)
    tec: float = (population.tec[row] - breeding.best_tec) / breeding.tec_range
    twd: float = (population.twd[row] - breeding.best_twd) / breeding.twd_range
    return max((1 - weight) * tec, weight * twd)


@kernel
def _mate(breeding: Breeding, population: Population, subproblem: int) -> int:
    """The better of two neighbours, as the subproblem sees them."""
    neighbours = breeding.neighbours[subproblem]
    one: int = population.row[neighbours[random_below(breeding.rng, breeding.num_neighbours)]]
    other: int = population.row[neighbours[random_below(breeding.rng, breeding.num_neighbours)]]
    if _tchebycheff(breeding, population, subproblem, one) <= _tchebycheff(breeding, population, subproblem, other):
        return one
    return other


@kernel
def _draw_masks(breeding: Breeding, num_jobs: int) -> None:
    for first in range(0, num_jobs, 16):
        word = random_bits(breeding.rng)
        for job in range(first, min(first + 16, num_jobs)):
            breeding.pox_set[job], breeding.ux_mask[job] = word & 1, (word >> 1) & 1
            word >>= 2


@kernel
def cross(breeding: Breeding, num_jobs: int, parent: Ints, mate: Ints, child: Ints) -> None:
    """POX on the JSV and UX on the FAV. Random masks defeat branch prediction, hence the arithmetic."""
    pox_set, from_mate, count = breeding.pox_set, breeding.from_mate, 0
    for position in range(num_jobs):
        from_mate[count] = mate[position]
        count += 1 - pox_set[mate[position]]
    count = 0
    for position in range(num_jobs):
        job = parent[position]
        child[position] = from_mate[count] + pox_set[job] * (job - from_mate[count])
        count += 1 - pox_set[job]
    for job in range(num_jobs):
        gene = num_jobs + job
        child[gene] = parent[gene] + breeding.ux_mask[job] * (mate[gene] - parent[gene])


@kernel
def mutate_sequence(rng: Rng, num_jobs: int, genes: Ints) -> None:
    one, other = random_below(rng, num_jobs), random_below(rng, num_jobs)
    genes[one], genes[other] = genes[other], genes[one]


@kernel
def mutate_factories(rng: Rng, plant: Plant, genes: Ints) -> None:
    for _ in range(2):
        job = random_below(rng, plant.num_jobs)
        genes[plant.num_jobs + job] = plant.eligible[job][random_below(rng, plant.num_eligible[job])]


@inline
def _mutate(breeding: Breeding, plant: Plant, genes: Ints) -> None:
    if random_uniform(breeding.rng) < breeding.mutation_rate:
        mutate_sequence(breeding.rng, plant.num_jobs, genes)
    if random_uniform(breeding.rng) < breeding.mutation_rate:
        mutate_factories(breeding.rng, plant, genes)


@kernel
def _breed(breeding: Breeding, population: Population, plant: Plant, row: int, mate_row: int) -> None:
    """Two children, who wait to join the population."""
    parent, mate = population.genes[row], population.genes[mate_row]
    crosses = random_uniform(breeding.rng) < breeding.crossover_rate
    _draw_masks(breeding, plant.num_jobs)
    for _ in range(2):
        child = add_newcomer(population)
        if crosses:
            cross(breeding, plant.num_jobs, parent, mate, child)
        else:
            copy_range(parent, child, 0, 2 * plant.num_jobs)
        _mutate(breeding, plant, child)
        parent, mate = mate, parent


@entry
def breed_in_neighbourhoods(breeding: Breeding, population: Population, plant: Plant) -> None:
    """Each subproblem's solution breeds with a neighbour."""
    _normalise(breeding, population)
    for subproblem in range(population.size):
        _breed(breeding, population, plant, population.row[subproblem], _mate(breeding, population, subproblem))


@entry
def breed_couples(breeding: Breeding, population: Population, plant: Plant, count: int) -> None:
    """For algorithms that choose the parents in their own way."""
    for index in range(count):
        _breed(breeding, population, plant, breeding.couples[index][0], breeding.couples[index][1])
