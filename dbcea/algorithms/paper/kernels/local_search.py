"""The four local searches on the critical job (4.5)."""

from __future__ import annotations

from dbcea.algorithms.paper.kernels.decoder import Decoder, decode
from dbcea.algorithms.paper.kernels.population import Population
from dbcea.engine.arrays import copy_range, move_entry
from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.plant import NONE
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.struct import Floats, Ints, Ints2, Struct

OPERATOR_NAMES = (
    "LS1: swap with a job of lower priority",
    "LS2: insert before a job of lower priority",
    "LS3: swap with a job due later",
    "LS4: insert before a job due later",
)
BY_UCB, AT_RANDOM = -1, -2


class LocalSearch(Struct):
    rng: Rng
    bandit: Bandit
    operator: int  # one of OPERATOR_NAMES by its number, or a way to choose it
    weight: Floats  # by job; a lower weight is a lower priority
    due: Ints
    rows: Ints  # of `genes`: the solutions to add_neighbours
    genes: Ints2
    tec: Floats  # for each of `rows`
    twd: Floats


@inline
def _less_urgent(search: LocalSearch, job: int, critical: int, due_first: bool) -> bool:
    weight, due = search.weight, search.due
    by_due = weight[job] == weight[critical] or (due_first and due[job] != due[critical])
    less: bool = due[job] > due[critical] if by_due else weight[job] < weight[critical]
    return less


@kernel
def bring_forward(search: LocalSearch, operator: int, num_jobs: int, genes: Ints) -> bool:
    """Apply LS1 to LS4, numbered from 0. Return whether the critical job found a job to pass."""
    critical, source = genes[2 * num_jobs], 0
    while genes[source] != critical:
        source += 1
    for target in range(source - 1, -1, -1):
        job = genes[target]
        if genes[num_jobs + job] == genes[num_jobs + critical] and _less_urgent(search, job, critical, operator >= 2):
            if operator % 2:
                move_entry(genes, source, target)
            else:
                genes[source], genes[target] = job, critical
            return True
    return False


@inline
def _reward(decoder: Decoder, tec: float, twd: float) -> float:
    """1 for a neighbour that dominates, 0.5 for one that is better in one objective only."""
    if decoder.tec >= tec and decoder.twd >= twd:
        return 0.0
    return 1.0 if decoder.tec <= tec and decoder.twd <= twd else 0.5


@kernel
def _add_neighbour(search: LocalSearch, population: Population, decoder: Decoder, index: int, operator: int) -> bool:
    """Return whether the operator gave one of the solutions a neighbour. That then joins the population."""
    num_jobs, row = decoder.plant.num_jobs, population.row[population.count]
    copy_range(search.genes[search.rows[index]], population.genes[row], 0, 2 * num_jobs + 1)
    if not bring_forward(search, operator, num_jobs, population.genes[row]):
        return False
    decode(decoder, population.genes[row])
    population.tec[row], population.twd[row] = decoder.tec, decoder.twd
    population.count += 1
    decoder.evaluations += 1
    return True


@entry
def add_neighbours(search: LocalSearch, population: Population, decoder: Decoder, count: int) -> None:
    """Each of the first `count` solutions gets one local search, unless it has no late job."""
    bandit = search.bandit
    for index in range(count):
        if search.genes[search.rows[index]][2 * decoder.plant.num_jobs] == NONE or decoder.evaluations >= decoder.limit:
            continue
        operator = search.operator
        if operator == BY_UCB:
            operator = choose(bandit)
        elif operator == AT_RANDOM:
            operator = random_below(search.rng, bandit.num_arms)
        found = _add_neighbour(search, population, decoder, index, operator)
        reward = _reward(decoder, search.tec[index], search.twd[index]) if found else 0.0
        learn(bandit, operator, reward)
        bandit.tried[operator] += 1
        bandit.improved[operator] += reward > 0
