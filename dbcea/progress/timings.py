"""The marks by which a job tells which of its operations have started."""

from __future__ import annotations

from dbcea.model.jobs import Timing
from dbcea.model.problem import Problem
from dbcea.model.routing import ModeRows, Step


def timing_for(problem: Problem, route: ModeRows, timing: Timing, step: Step) -> Timing:
    """Return a timing for one step of a route. It names the step only if another can be done at its stage."""
    others = route.only(route.step != step)
    places = set(zip(others.machine.tolist(), others.nth_stage.tolist(), strict=True))
    is_shared = any(problem.machines[machine].stages[nth] == timing.stage for machine, nth in places)
    return timing._replace(step=step if is_shared else None)
