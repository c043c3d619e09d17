"""The four local searches on the critical job (4.5)."""

from __future__ import annotations

from dbcea.algorithms.paper.kernels.decoder import Decoder
from dbcea.algorithms.paper.kernels.population import Population, evaluate_next
from dbcea.engine.archive import Archive, offer
from dbcea.engine.arrays import copy_range, move_entry
from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Ints, Ints2, Struct

OPERATOR_NAMES = (
    "LS1: swap with a job of lower priority",
    "LS2: insert before a job of lower priority",
    "LS3: swap with a job due later",
    "LS4: insert before a job due later",
)
BY_UCB, AT_RANDOM = -1, -2
_DOMINATES, _TRADES_OFF = 1.0, 0.5  # rewards: for a neighbour that is better, or better in one objective only


class NeighbourSearch(Struct):
    rng: Rng
    bandit: Bandit
    operator: int  # one of OPERATOR_NAMES by its number, or a way to choose it
    weight: Floats  # by job; a lower weight is a lower priority
    due: Ints
    rows: Ints  # of `genes`: the solutions to improve
    genes: Ints2
    tec: Floats  # for `add_neighbours`: of each of `rows`
    twd: Floats


@inline
def _less_urgent(search: NeighbourSearch, job: int, critical: int, due_first: bool) -> bool:
    weight, due = search.weight, search.due
    by_due = weight[job] == weight[critical] or (due_first and due[job] != due[critical])
    less: bool = due[job] > due[critical] if by_due else weight[job] < weight[critical]
    return less


@kernel
def bring_forward(search: NeighbourSearch, operator: int, num_jobs: int, genes: Ints) -> bool:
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
    """For the neighbour that was decoded last, against its solution's figures."""
    if decoder.tec >= tec and decoder.twd >= twd:
        return 0.0
    return _DOMINATES if decoder.tec <= tec and decoder.twd <= twd else _TRADES_OFF


@inline
def _can_search(decoder: Decoder, genes: Ints) -> bool:
    """It takes a late job, and an evaluation left in the budget."""
    can: bool = genes[2 * decoder.plant.num_jobs] != NONE and decoder.evaluations < decoder.limit
    return can


@kernel
def _choose_operator(search: NeighbourSearch) -> int:
    if search.operator == BY_UCB:
        return choose(search.bandit)
    if search.operator == AT_RANDOM:
        return random_below(search.rng, search.bandit.num_arms)
    return search.operator


@kernel
def _credit(bandit: Bandit, operator: int, reward: float) -> None:
    learn(bandit, operator, reward)
    bandit.tried[operator] += 1
    if reward > 0:
        bandit.improved[operator] += 1


@kernel
def _add_neighbour(
    search: NeighbourSearch, population: Population, decoder: Decoder, genes: Ints, operator: int
) -> bool:
    """Return whether the operator gives the solution a neighbour. That then joins the population."""
    num_jobs, neighbour = decoder.plant.num_jobs, population.genes[population.row[population.count]]
    copy_range(genes, neighbour, 0, 2 * num_jobs + 1)
    if not bring_forward(search, operator, num_jobs, neighbour):
        return False
    evaluate_next(population, decoder)
    return True


@entry
def add_neighbours(search: NeighbourSearch, population: Population, decoder: Decoder, count: int) -> None:
    """The rivals' way: each of the first `count` solutions gets one local search, and stays beside its neighbour."""
    for index in range(count):
        genes = search.genes[search.rows[index]]
        if _can_search(decoder, genes):
            operator = _choose_operator(search)
            found = _add_neighbour(search, population, decoder, genes, operator)
            _credit(search.bandit, operator, _reward(decoder, search.tec[index], search.twd[index]) if found else 0.0)


@kernel
def _keep_better(population: Population, decoder: Decoder, archive: Archive, row: int) -> float:
    """The neighbour that joined last leaves for the archive, and replaces its solution if it dominates."""
    population.count -= 1
    neighbour = population.genes[population.row[population.count]]
    offer(archive, decoder.tec, decoder.twd, neighbour)
    reward = _reward(decoder, population.tec[row], population.twd[row])
    if reward == _DOMINATES:
        copy_range(neighbour, population.genes[row], 0, archive.width)
        population.tec[row], population.twd[row], population.searches_tried[row] = decoder.tec, decoder.twd, 0
    return reward


@entry
def improve_in_place(
    search: NeighbourSearch, population: Population, decoder: Decoder, archive: Archive, count: int
) -> None:
    """DBCEA's way: each of the first `count` of `search.rows`, which are the population's, gets one local search.

    The moves involve no chance, so one that a solution has had already is not evaluated again, and earns nothing.
    """
    for index in range(count):
        row = search.rows[index]
        if _can_search(decoder, population.genes[row]):
            operator, reward = _choose_operator(search), 0.0
            untried = population.searches_tried[row] & (1 << operator) == 0
            population.searches_tried[row] |= 1 << operator
            if untried and _add_neighbour(search, population, decoder, population.genes[row], operator):
                reward = _keep_better(population, decoder, archive, row)
            _credit(search.bandit, operator, reward)
