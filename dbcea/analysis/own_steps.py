"""Whether a problem's steps are worth showing."""

from __future__ import annotations

import numpy as np

from dbcea.model.problem import Problem


def has_own_steps(problem: Problem) -> bool:
    """Return whether jobs have routes of their own, or steps other than the places of a flow shop's stages."""
    if set(problem.route_features) - {"changeovers by machine"}:
        return True
    factories, routing = np.array([stage.factory for stage in problem.stages]), problem.routing
    places = np.arange(len(factories)) - np.searchsorted(factories, factories) + 1
    return bool(routing.step.tolist() != places[problem.stage_of_modes(routing.first_mode[:-1])].tolist())
