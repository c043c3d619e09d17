"""The four local searches on the critical job (4.5)."""

from __future__ import annotations

from dbcea.engine.archive import Archive
from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.chance import Chance, below
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.paper.decoder import Decoder
from dbcea.engine.paper.population import Population, join, newcomer
from dbcea.engine.plant import NONE
from dbcea.engine.record import Floats, Ints, Record
from dbcea.engine.rows import copy, move

NAMES = (
    "LS1: swap with a job of lower priority",
    "LS2: insert before a job of lower priority",
    "LS3: swap with a job due later",
    "LS4: insert before a job due later",
)


class LocalSearch(Record):
    chance: Chance
    bandit: Bandit
    uses_ucb: int
    weight: Floats  # by job; a lower weight is a lower priority
    due: Ints


@inline
def _less_urgent(search: LocalSearch, job: int, critical: int, due_first: bool) -> bool:
    weight, due = search.weight, search.due
    by_due = weight[job] == weight[critical] or (due_first and due[job] != due[critical])
    less: bool = due[job] > due[critical] if by_due else weight[job] < weight[critical]
    return less


@kernel
def promote(search: LocalSearch, operator: int, num_jobs: int, genes: Ints) -> bool:
    """Apply LS1 to LS4, numbered from 0. Return whether the critical job found a job to pass."""
    critical, source = genes[2 * num_jobs], 0
    while genes[source] != critical:
        source += 1
    for target in range(source - 1, -1, -1):
        job = genes[target]
        if genes[num_jobs + job] == genes[num_jobs + critical] and _less_urgent(search, job, critical, operator >= 2):
            if operator % 2:
                move(genes, source, target)
            else:
                genes[source], genes[target] = job, critical
            return True
    return False


@kernel
def _improve(search: LocalSearch, population: Population, decoder: Decoder, genes: Ints, tec: float, twd: float) -> None:
    """The reward is 1 for a neighbour that dominates, 0.5 for one that is better in one objective only."""
    num_jobs, bandit = decoder.plant.num_jobs, search.bandit
    if genes[2 * num_jobs] == NONE or decoder.evaluations >= decoder.limit:
        return
    operator = choose(bandit) if search.uses_ucb else below(search.chance, bandit.num_arms)
    neighbour = newcomer(population)
    copy(genes, neighbour, 0, 2 * num_jobs + 1)
    reward = 0.0
    moved = promote(search, operator, num_jobs, neighbour) and join(population, decoder)
    if moved and (decoder.tec < tec or decoder.twd < twd):
        reward = 1.0 if decoder.tec <= tec and decoder.twd <= twd else 0.5
    learn(bandit, operator, reward)
    bandit.tried[operator] += 1
    bandit.improved[operator] += reward > 0


@entry
def improve_elite(search: LocalSearch, population: Population, decoder: Decoder, elite: Archive) -> None:
    """Each elite solution's neighbour joins the population."""
    for index in range(elite.size):
        _improve(search, population, decoder, elite.genes[elite.slot[index]], elite.tec[index], elite.twd[index])


@entry
def improve_population(search: LocalSearch, population: Population, decoder: Decoder) -> None:
    for index in range(population.size):
        row = population.row[index]
        _improve(search, population, decoder, population.genes[row], population.tec[row], population.twd[row])
