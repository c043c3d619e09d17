"""Waits and crews by station and step, and the fewest Needs that say the same."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dbcea.files.tables.plant.factories import Layout
from dbcea.model.problem import Hold, Machine, Need
from dbcea.model.routing import Routing, Step


class Terms(NamedTuple):
    """The wait and the crews of one operation. None leaves the value that would hold otherwise."""

    wait_ticks: int | None = None
    holds: tuple[Hold, ...] | None = None

    def over(self, other: Terms) -> Terms:
        return Terms(
            other.wait_ticks if self.wait_ticks is None else self.wait_ticks,
            other.holds if self.holds is None else self.holds,
        )


TermsByStep = dict[tuple[int, Step | None], Terms]  # by station and step; None is for every visit
StepsByStage = Mapping[tuple[str, str], Sequence[Step]]  # a job's or product's, by factory and stage


def steps_by_stage(machines: Sequence[Machine], routing: Routing, job: int) -> StepsByStage:
    modes = slice(*routing.first_mode[routing.first_operation[routing.first_route[job : job + 2]]])
    steps = defaultdict[tuple[str, str], dict[Step, None]](dict)
    columns = routing.machine[modes], routing.nth_stage[modes], routing.step[routing.operation_of[modes]]
    for machine, nth_stage, step in zip(*(column.tolist() for column in columns), strict=True):
        steps[machines[machine].factory, machines[machine].stages[nth_stage]][step] = None
    return {stage: list(own) for stage, own in steps.items()}


def overruled(base: TermsByStep, own: TermsByStep) -> TermsByStep:
    """Return the terms in which `own` overrules `base`, even where only `base` names a step."""
    terms = {key: own.get((key[0], None), Terms()).over(usual) for key, usual in base.items()}
    return terms | {key: each.over(terms.get(key, Terms())) for key, each in own.items()}


def on_route(layout: Layout, terms: TermsByStep, steps: StepsByStage) -> TermsByStep:
    """Return the terms without steps that are not on the route, and with no step for a stage that is visited once."""
    kept = {key: own for key, own in terms.items() if key[1] is None}
    for (station, step), own in terms.items():
        visits = steps.get(layout.stations[station][:2], ())
        if step in visits:
            key = station, step if len(visits) > 1 else None
            kept[key] = own.over(kept.get(key, Terms()))
    return kept


def terms_of(layout: Layout, needs: Sequence[Need]) -> TermsByStep:
    """Return what needs say of each station."""
    terms: TermsByStep = {}
    for need in sorted(needs, key=lambda need: (bool(need.machine), bool(need.factory))):
        for factory in [need.factory] if need.factory else layout.index:
            for station in layout.stations_by_stage.get((factory, need.stage), ()):
                if need.machine in ("", layout.stations[station].name):
                    key = station, need.step
                    terms[key] = Terms(need.wait_ticks, need.holds).over(terms.get(key, Terms()))
    return terms


def as_needs(layout: Layout, terms: TermsByStep) -> tuple[Need, ...]:
    """Return needs that are each as general as they can be, so that they also hold on a machine added later."""
    steps = defaultdict[str, dict[Step | None, None]](dict)
    for (station, step), own in terms.items():
        if own != Terms():
            steps[layout.stations[station].stage][step] = None
    stages = (stage for stage in layout.stages.names if stage in steps) if steps else ()
    needs = (need for stage in stages for step in steps[stage] for need in _of_stage(layout, stage, step, terms))
    return tuple(need for need in needs if (need.wait_ticks, need.holds) != Terms())


def _of_stage(layout: Layout, stage: str, step: Step | None, terms: TermsByStep) -> Iterator[Need]:
    by_factory = {
        factory: {layout.stations[station].name: terms.get((station, step), Terms()) for station in stations}
        for factory in layout.index
        if (stations := layout.stations_by_stage.get((factory, stage)))
    }
    if len(shared := {own for machines in by_factory.values() for own in machines.values()}) == 1:
        yield Need("", stage, "", *shared.pop(), step)
        return
    for factory, machines in by_factory.items():
        if len(shared := set(machines.values())) == 1:
            yield Need(factory, stage, "", *shared.pop(), step)
        else:
            yield from (Need(factory, stage, name, *own, step) for name, own in machines.items())
