"""Anneal a solution as a permutation schedule, in windows of time that several workers can take at once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels import permutation_moves as moves
from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import AS_STORED, decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.genes import parts_of
from dbcea.algorithms.plus.flow_shop.kernels.permutation import new_permutation
from dbcea.algorithms.plus.flow_shop.kernels.permutation_anneal import PermutationAnnealer, anneal_permutation
from dbcea.algorithms.plus.flow_shop.kernels.placing import new_placer
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.algorithms.plus.flow_shop.kernels.window import Window, open_window
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Ints2, floats, ints

_GOLDEN = (5**0.5 - 1) / 2  # steps of this length cover a circle evenly
_MOST_WITHOUT_WINDOWS = 200  # jobs
_WINDOW, _WINDOW_A_FACTORY = 60, 30  # jobs, at least
_REACH = 4  # mean operations
_OVERRUN = 4  # mean job weights
_SHARES = {  # of the moves
    moves.INSERT: 4,
    moves.INSERT_BLOCK: 1,
    moves.SWAP: 4,
    moves.JOIN: 2,
    moves.TRANSFER: 4,
    moves.EXCHANGE: 6,
    moves.EXCHANGE_BLOCKS: 3,
    moves.REASSIGN: 2,
}
_MANY_FAMILIES = 12  # beyond this, most moves of one job add changeovers
_SHARES_WITH_MANY_FAMILIES = _SHARES | {moves.INSERT: 2, moves.INSERT_BLOCK: 3, moves.SWAP: 1, moves.JOIN: 5}


def window_size(plant: Plant) -> int:
    """In jobs."""
    if plant.num_jobs <= _MOST_WITHOUT_WINDOWS:
        return plant.num_jobs
    return min(plant.num_jobs, max(_WINDOW, _WINDOW_A_FACTORY * plant.num_factories))


def team_size(plant: Plant, workers: int) -> int:
    """How many workers share a plan."""
    return max(1, min(workers, plant.num_jobs // window_size(plant) // 2))


class WindowEdit(NamedTuple):
    """What became of a window."""

    begin: Ints  # by factory: its positions in the plan
    end: Ints
    orders: list[Ints]  # by factory
    machines: Ints2  # [step]: the forced machines of those jobs, in that order


class SharedPermutation:
    """A permutation schedule. Workers only read it during a round, and their edits are merged in between."""

    def __init__(self, state: SearchState, row: Ints, team: int, generator: np.random.Generator) -> None:
        """It has the solution's factories and machines, and each job's mean place in its orders."""
        self.plant = plant = state.plant
        state.genes[:] = row
        decode_genes(state, AS_STORED)
        self.genes, self.orders = row.copy(), list[Ints]()
        parts, sizes = parts_of(plant, self.genes), np.diff(plant.first_machine)
        if parts.forced_machine.size:
            parts.forced_machine[:] = state.candidate.machine
        parts.opens[np.repeat((sizes == 1) | (plant.identical == 0), sizes)] = 0  # the right shift does that work
        for factory, (count, steps) in enumerate(zip(state.candidate.count, np.diff(plant.first_stage), strict=True)):
            orders = state.candidate.order[factory][:steps, :count]
            place = np.bincount(orders.ravel(), np.tile(np.arange(count), steps), plant.num_jobs)
            self.orders.append(orders[0][np.argsort(place[orders[0]], kind="stable")])
        self.genes, self.orders = self.edited(())
        self.edits: dict[int, WindowEdit] = {}  # by worker
        self.version, self.team, self._turn = 0, team, generator.random()

    def window(self, worker: int) -> range:
        """The ranks of its jobs, by finish. A team's windows lie evenly apart, and move on with each version."""
        num_jobs, size = self.plant.num_jobs, window_size(self.plant)
        share = (self._turn + (self.version * _GOLDEN + worker % self.team) / self.team) % 1
        first = min(max(0, int(share * num_jobs) - size // 2), num_jobs - size)
        return range(first, first + size)

    def edited(self, edits: Iterable[WindowEdit]) -> tuple[Ints, list[Ints]]:
        genes, orders = self.genes.copy(), list(self.orders)
        parts = parts_of(self.plant, genes)
        for edit in sorted(edits, key=lambda edit: -edit.begin.sum()):  # from the back, so that positions hold
            for factory, order in enumerate(orders):
                before, after = order[: edit.begin[factory]], order[edit.end[factory] :]
                orders[factory] = np.concatenate((before, edit.orders[factory], after))
            parts.forced_machine[:, np.concatenate(edit.orders)] = edit.machines
        parts.count_by_factory[:] = [len(order) for order in orders]
        parts.order[:] = np.concatenate(orders)
        return genes, orders

    def merge(self) -> None:
        if self.edits:
            self.genes, self.orders = self.edited(self.edits.values())
            self.edits, self.version = {}, self.version + 1


class WindowAnnealer:
    """It borrows a state, whose genes and candidate it overwrites."""

    def __init__(self, state: SearchState, now_tick: int, generator: np.random.Generator) -> None:
        self.state, plant = state, state.plant
        self.size = window_size(plant)
        self.moves_a_slice = 8192 // (1 + plant.max_steps // 3)
        self.past_end, past_job, has_locks_ahead = _locks_in_front(plant, now_tick)
        placer = new_placer(state, has_locks_ahead)
        self.whole = whole = new_permutation(placer, plant.num_jobs)
        self.part = part = new_permutation(placer, self.size)
        whole.last_job[0], whole.first_begin[0] = past_job, NEVER
        locked_machines = np.repeat(np.arange(plant.num_machines), np.diff(plant.locks.first))
        np.minimum.at(whole.first_begin[0], locked_machines, plant.locks.begin)
        np.maximum.at(whole.tail.last_end, locked_machines, plant.locks.end)
        part.tail.reach = int(_REACH * plant.mean_ticks)
        part.tail.overrun_cost = _OVERRUN * float(plant.weight.mean())
        self.window = Window(whole=whole, part=part, begin=ints(plant.num_factories), end=ints(plant.num_factories))
        kinds = _kinds(plant)
        self.annealer = PermutationAnnealer(
            permutation=part,
            patches=moves.new_patches(plant, self.size),
            rng=new_rng(generator),
            kinds=kinds,
            num_kinds=len(kinds),
            tried=ints(len(moves.NAMES)),
            improved=ints(len(moves.NAMES)),
            timed_to=ints(2),
            cost=floats(2),
            delta=floats(2),
        )

    def open(self, plan: SharedPermutation, ranks: range, tec_weight: float) -> None:
        """`ranks` are those of the window's jobs, in the order of their finishes."""
        self.state.genes[:] = plan.genes
        self.whole.tec_weight = self.part.tec_weight = tec_weight
        self.whole.free[0] = np.maximum(self.state.opens, self.past_end)
        for factory, order in enumerate(plan.orders):
            self.whole.count[factory], self.whole.order[factory][: len(order)] = len(order), order
        open_window(self.window, ranks.start, ranks.stop)

    def anneal(self, temperature: float, num_moves: int) -> int:
        """Return how many jobs that took to time."""
        self.annealer.temperature, self.annealer.jobs_timed = temperature, 0
        anneal_permutation(self.annealer, num_moves)
        return self.annealer.jobs_timed

    def edit(self) -> WindowEdit:
        orders = [order[:count].copy() for order, count in zip(self.part.order, self.part.count, strict=True)]
        machines = self.state.forced_machine[:, np.concatenate(orders)]
        return WindowEdit(self.window.begin.copy(), self.window.end.copy(), orders, machines)


def _locks_in_front(plant: Plant, now_tick: int) -> tuple[Ints, Ints, Ints]:
    """By machine: the end and the job of the last lock that no other work can precede, and whether more follow."""
    locks, end, job = plant.locks, ints(plant.num_machines), ints(plant.num_machines, fill=NONE)
    has_more = np.zeros(plant.num_machines, bool)
    for machine in np.flatnonzero(np.diff(locks.first)):
        for lock in range(locks.first[machine], locks.first[machine + 1]):
            if locks.start[lock] > now_tick and locks.begin[lock] > end[machine]:
                has_more[machine] = True
                break
            end[machine], job[machine] = locks.end[lock], locks.job[lock]
    return end, job, has_more


def _kinds(plant: Plant) -> Ints:
    has_many_families = plant.changeovers and len(set(plant.family)) > _MANY_FAMILIES
    shares = dict(_SHARES_WITH_MANY_FAMILIES if has_many_families else _SHARES)
    if not plant.changeovers:
        shares[moves.JOIN] = 0
    if plant.num_eligible.max() == 1:
        shares[moves.TRANSFER] = shares[moves.EXCHANGE] = shares[moves.EXCHANGE_BLOCKS] = 0
    if not ((np.diff(plant.first_machine) > 1) & (plant.identical == 0)).any():
        shares[moves.REASSIGN] = 0
    return np.repeat(np.array(list(shares), np.int64), list(shares.values()))
