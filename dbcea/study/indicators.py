"""HV and IGD of a study's runs, normalised as in section 5.1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import NDArray

from dbcea.model.front import Point
from dbcea.study.design import Design, Trial
from dbcea.study.folder import Study
from dbcea.study.trial import Outcome

Floats = NDArray[np.float64]


class Scale:
    """Each objective runs from 0 at its least to 1 at its most, over the fronts of all runs on one instance."""

    def __init__(self, fronts: Sequence[Sequence[Point]]) -> None:
        points = np.array([point for front in fronts for point in front] or [(0.0, 0.0)])
        self.least, ranges = points.min(axis=0), np.ptp(points, axis=0)
        self.ranges = np.where(ranges > 0, ranges, 1.0)
        self.reference_front = moocore.filter_dominated(self._scaled(points))

    def _scaled(self, front: Sequence[Point] | Floats) -> Floats:
        return np.asarray((np.array(front) - self.least) / self.ranges)

    def hv(self, front: Sequence[Point]) -> float:
        return float(moocore.hypervolume(self._scaled(front), ref=[1, 1])) if front else 0.0

    def igd(self, front: Sequence[Point]) -> float:
        """To the non-dominated points of all runs. A run that found nothing gets the box's diagonal."""
        return float(moocore.igd(self._scaled(front), ref=self.reference_front)) if front else math.sqrt(2)


@dataclass(frozen=True)
class Scores:
    """Arrays are [instance, method, seed], over the seeds whose runs are all finished."""

    design: Design
    seeds: list[int]
    outcomes: list[list[list[Outcome]]]
    hv: Floats
    igd: Floats
    convergence: Floats  # [instance, method, mark]: the mean HV

    def median_front(self, instance: int, method: int) -> list[Point]:
        """That of the run with the median HV."""
        ranked = np.argsort(self.hv[instance, method], kind="stable")
        return self.outcomes[instance][method][int(ranked[len(ranked) // 2])].front


def score(study: Study) -> Scores | None:
    """None until one seed is finished."""
    design, stored = study.design, {trial: study.outcome(trial) for trial in study.design.trials}
    found = {trial: outcome for trial, outcome in stored.items() if outcome}
    seeds = sorted({trial.seed for trial in found} - {trial.seed for trial in stored.keys() - found.keys()})
    if not seeds:
        return None
    instances, methods = range(len(design.instances)), range(len(design.methods))
    outcomes = [[[found[Trial(i, m, seed)] for seed in seeds] for m in methods] for i in instances]
    hv, igd, convergence = [], [], []
    for by_method in outcomes:
        scale = Scale([run.front for runs in by_method for run in runs])
        curves = np.array([[[scale.hv(f) for f in (*run.history, run.front)] for run in runs] for runs in by_method])
        hv.append(curves[:, :, -1])
        convergence.append(curves.mean(axis=1))
        igd.append([[scale.igd(run.front) for run in runs] for runs in by_method])
    return Scores(design, seeds, outcomes, np.array(hv), np.array(igd), np.array(convergence))
