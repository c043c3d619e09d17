"""Simulated annealing on one subproblem: TWD + price × TEC."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.kernels.draft import Draft, write_genes
from dbcea.algorithms.plus.kernels.edit import Edit, advance, estimate_twd, start, undo
from dbcea.algorithms.plus.kernels.keep import keep
from dbcea.algorithms.plus.kernels.moves import OPEN, THRIFT, propose
from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.plant import NONE, num_steps
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.shift import INFEASIBLE, LAST_MOVES, right_shift
from dbcea.engine.struct import Ints, Struct
from dbcea.engine.timetable import total

_TIE_BREAK = 1e-9  # weighted hours for each moved job, so that the archive prefers the steadier of two equal plans
_LOOKAHEAD = 3  # places decoded past a change before its first estimate
_LOSS = 0.08  # the share of acceptable moves that stopping early may drop
_AUDIT_EVERY = 32  # moves; these are decoded to the end whatever their estimate


class Annealer(Struct):
    draft: Draft
    edit: Edit
    rng: Rng
    bandit: Bandit
    shared: Archive  # read only: other workers read it too
    found: Archive  # what this worker adds to it
    batch: Ints  # by kind of move: how many are made in a row
    price: float = 1.0  # weighted hours per kWh
    temperature: float = 1.0  # weighted hours
    margin: float = 1.0  # in temperatures: by how much an estimate must miss for its move to be dropped
    resort_share: float  # of the moves, after which later stages take the jobs around the change in order of arrival
    steadiness: float = 0.0  # weighted hours that each job moved from the anchor adds to the cost
    evaluations: int = 0
    passes: int = 0  # over a whole factory, to shift or to keep it

    # The move at hand.
    kind: int = 0
    left_in_batch: int = 0
    batch_improved: int = 0
    allowed: float = 0.0  # the rise in cost that is accepted this time
    audited: int = 0
    overshoot: float = 0.0  # the most by which an estimate exceeded `allowed`


@kernel
def count_moved(draft: Draft, factory: int) -> None:
    """After the shift: count the factory's jobs that differ from the anchor."""
    trial, moved = draft.trial, 0
    for place in range(trial.count[factory] if draft.anchored else 0):
        job, differs = trial.order[factory][0][place], False
        for step in range(num_steps(draft.plant, factory)):
            machine = draft.anchor_machine[step][job]
            same = machine == trial.machine[step][job] and draft.anchor_end[step][job] == trial.ready[step + 1][job]
            differs |= machine != NONE and not same
        moved += differs
    draft.moved[factory] = moved
    trial.twd[factory] += _TIE_BREAK * moved


@kernel
def record(annealer: Annealer) -> None:
    """Offer the trial to the archive."""
    draft = annealer.draft
    tec, twd = total(draft.trial.tec, draft.plant.num_factories), total(draft.trial.twd, draft.plant.num_factories)
    if not covers(annealer.shared, tec, twd) and not covers(annealer.found, tec, twd):
        write_genes(draft, annealer.found.genes[admit(annealer.found, tec, twd)])


@inline
def _next_kind(annealer: Annealer) -> int:
    """UCB chooses a kind of move for a batch. Its reward is 1 if any move of the batch lowers the cost."""
    if annealer.left_in_batch == 0:
        annealer.kind = choose(annealer.bandit)
        annealer.left_in_batch, annealer.batch_improved = annealer.batch[annealer.kind], 0
    annealer.left_in_batch -= 1
    return annealer.kind


@inline
def _count(annealer: Annealer, improved: bool) -> None:
    annealer.bandit.tried[annealer.kind] += 1
    annealer.bandit.improved[annealer.kind] += improved
    annealer.batch_improved |= improved
    if annealer.left_in_batch == 0:
        learn(annealer.bandit, annealer.kind, annealer.batch_improved)


@inline
def _prepare(annealer: Annealer) -> float:
    """Draw the move's luck in advance. Return the margin by which its estimate may miss."""
    draft, edit = annealer.draft, annealer.edit
    for index in range(edit.num_touched):
        start(draft, edit, edit.touched[index])
    edit.resorts = random_uniform(annealer.rng) < annealer.resort_share
    annealer.allowed, annealer.overshoot = -annealer.temperature * math.log(random_uniform(annealer.rng)), -math.inf
    estimable = annealer.kind != OPEN and annealer.kind != THRIFT and draft.kept.twd[edit.touched[0]] < INFEASIBLE
    annealer.audited = estimable and random_below(annealer.rng, _AUDIT_EVERY) == 0
    return annealer.margin * annealer.temperature if estimable and not annealer.audited else math.inf


@inline
def _decode(annealer: Annealer, margin: float) -> bool:
    """Decode in growing stretches. Return False as soon as the move looks hopeless or proves to change nothing."""
    draft, edit = annealer.draft, annealer.edit
    stretch, unfinished = _LOOKAHEAD, True
    while unfinished:
        unfinished, estimate = False, annealer.price * edit.kwh
        for index in range(edit.num_touched):
            factory = edit.touched[index]
            edit.horizon[factory] += stretch
            advance(draft, edit, factory)
            estimate += estimate_twd(draft, edit, factory)
            unfinished |= edit.horizon[factory] < draft.kept.count[factory]
        annealer.overshoot = max(annealer.overshoot, estimate - annealer.allowed)
        if annealer.overshoot > margin or not draft.changed:
            return False
        stretch, edit.resorts = 3 * stretch + 4, 0
    return True


@inline
def _cost_change(annealer: Annealer, factory: int) -> float:
    draft, trial, kept = annealer.draft, annealer.draft.trial, annealer.draft.kept
    change: float = trial.twd[factory] - kept.twd[factory] + annealer.price * (trial.tec[factory] - kept.tec[factory])
    moved: int = draft.moved[factory] - draft.kept_moved[factory]
    return change + annealer.steadiness * moved


@inline
def _accept(annealer: Annealer) -> None:
    """An audited move steers the margin to where it would drop the share _LOSS of acceptable moves."""
    for index in range(annealer.edit.num_touched):
        keep(annealer.draft, annealer.edit.touched[index], annealer.edit.begin)
    annealer.passes += annealer.edit.num_touched
    if annealer.audited:
        missed = annealer.overshoot > annealer.margin * annealer.temperature
        annealer.margin = max(0.01, annealer.margin * (1 + 0.3 * (missed - _LOSS)))


@inline
def _reject(draft: Draft, edit: Edit) -> None:
    for index in range(edit.num_touched):
        undo(draft, edit, edit.touched[index])
    if edit.dial != NONE:
        draft.dials[edit.dial] = edit.dial_was


@entry
def anneal(annealer: Annealer, moves: int) -> None:
    """Each move counts as an evaluation, however early it is dropped."""
    draft, edit = annealer.draft, annealer.edit
    for _ in range(moves):
        propose(draft, edit, annealer.rng, _next_kind(annealer), annealer.price)
        change = math.inf
        if edit.num_touched and _decode(annealer, _prepare(annealer)):
            change = 0.0
            for index in range(edit.num_touched):
                right_shift(draft.plant, draft.trial, edit.touched[index], LAST_MOVES)
                count_moved(draft, edit.touched[index])
                change += _cost_change(annealer, edit.touched[index])
            record(annealer)
            annealer.passes += edit.num_touched
        if change <= annealer.allowed:
            _accept(annealer)
        else:
            _reject(draft, edit)
        _count(annealer, change < -1e-9 * annealer.temperature)
    annealer.evaluations += moves
