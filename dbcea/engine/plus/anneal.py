"""Simulated annealing on one subproblem: TWD + price × TEC."""

from __future__ import annotations

import math

from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.chance import Chance, below, uniform
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.plant import NONE
from dbcea.engine.plus.draft import Draft, write_genes
from dbcea.engine.plus.edit import Edit, advance, estimate_twd, start, undo
from dbcea.engine.plus.keep import keep
from dbcea.engine.plus.moves import OPEN, THRIFT, propose
from dbcea.engine.record import Floats, Record
from dbcea.engine.timetable import right_shift, total

_BATCH = 16  # moves of one kind in a row
_AUDIT_EVERY = 32  # moves; these are decoded to the end whatever their estimate


class Annealer(Record):
    draft: Draft
    edit: Edit
    chance: Chance
    bandit: Bandit
    shared: Archive  # read only: other workers read it too
    found: Archive  # what this worker adds to it
    share: Floats
    gain: Floats
    price: float = 1.0  # weighted hours per kWh
    temperature: float = 1.0  # weighted hours
    margin: float = 1.0  # in temperatures: by how much an estimate must miss for its move to be dropped
    loss: float = 0.1  # the share of acceptable moves that the margin may drop
    overshoot: float = 0.0  # of the last move: the most by which an estimate missed
    lookahead: int = 2
    resort_share: float = 0.5
    ucb_share: float = 0.0
    evaluations: int = 0
    shifted: int = 0
    accepted: int = 0


@kernel
def record(annealer: Annealer) -> None:
    """Offer the trial to the archive."""
    draft = annealer.draft
    tec, twd = total(draft.trial.tec, draft.plant.num_factories), total(draft.trial.twd, draft.plant.num_factories)
    if not covers(annealer.shared, tec, twd) and not covers(annealer.found, tec, twd):
        write_genes(draft, annealer.found.genes[admit(annealer.found, tec, twd)])


@inline
def _decode(annealer: Annealer, allowed: float, margin: float) -> bool:
    """Decode in growing stretches. Return False as soon as the move looks hopeless or proves to change nothing."""
    draft, edit = annealer.draft, annealer.edit
    stretch, unfinished = annealer.lookahead, True
    annealer.overshoot = -math.inf
    while unfinished:
        unfinished, estimate = False, annealer.price * edit.kwh
        for index in range(edit.num_touched):
            factory = edit.touched[index]
            edit.horizon[factory] += stretch
            advance(draft, edit, factory)
            estimate += estimate_twd(draft, edit, factory)
            unfinished |= edit.horizon[factory] < draft.kept.count[factory]
        annealer.overshoot = max(annealer.overshoot, estimate - allowed)
        if annealer.overshoot > margin or not draft.changed:
            return False
        stretch, edit.resorts = 3 * stretch + 4, 0
    return True


@inline
def _cost_change(annealer: Annealer) -> float:
    trial, kept, change = annealer.draft.trial, annealer.draft.kept, 0.0
    for index in range(annealer.edit.num_touched):
        factory = annealer.edit.touched[index]
        right_shift(annealer.draft.plant, trial, factory, True)
        change += trial.twd[factory] - kept.twd[factory] + annealer.price * (trial.tec[factory] - kept.tec[factory])
    return change


@inline
def _calibrate(annealer: Annealer) -> None:
    """After an audited move was accepted: steer the margin to where it would drop the share `loss` of them."""
    missed = annealer.overshoot > annealer.margin * annealer.temperature
    annealer.margin = max(0.01, annealer.margin * (1 + 0.3 * (missed - annealer.loss)))


@inline
def _try(annealer: Annealer, kind: int) -> float:
    """Make one move, and keep or undo it. Return the change in cost."""
    draft, edit = annealer.draft, annealer.edit
    propose(draft, edit, annealer.chance, kind)
    if edit.num_touched == 0:
        return 0.0
    for index in range(edit.num_touched):
        start(draft, edit, edit.touched[index])
    edit.resorts = uniform(annealer.chance) < annealer.resort_share
    allowed = -annealer.temperature * math.log(uniform(annealer.chance))
    estimable, audited = kind != OPEN and kind != THRIFT, below(annealer.chance, _AUDIT_EVERY) == 0
    margin = annealer.margin * annealer.temperature if estimable and not audited else math.inf
    change = math.inf
    if _decode(annealer, allowed, margin):
        change = _cost_change(annealer)
        annealer.shifted += 1
        record(annealer)
    if change > allowed:
        for index in range(edit.num_touched):
            undo(draft, edit, edit.touched[index])
        if edit.dial != NONE:
            draft.dials[edit.dial] = edit.dial_was
        return 0.0
    for index in range(edit.num_touched):
        keep(draft, edit.touched[index], edit.begin)
    annealer.accepted += 1
    if estimable and audited:
        _calibrate(annealer)
    return change


@entry
def anneal(annealer: Annealer, moves: int) -> None:
    """Each move counts as an evaluation, however early it is dropped."""
    bandit = annealer.bandit
    for first in range(0, moves, _BATCH):
        if uniform(annealer.chance) < annealer.ucb_share:
            kind = choose(bandit)
        else:
            kind, left = 0, uniform(annealer.chance)
            while left > annealer.share[kind]:
                left -= annealer.share[kind]
                kind += 1
        improved = 0
        for _ in range(min(_BATCH, moves - first)):
            change = _try(annealer, kind)
            improved += change < -1e-9 * annealer.temperature
            annealer.gain[kind] += abs(change) / annealer.temperature
            bandit.tried[kind] += 1
        bandit.improved[kind] += improved
        learn(bandit, kind, min(1, improved))
    annealer.evaluations += moves
