"""Compare's what-ifs: each optimises a copy of the run with one thing changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from datetime import time
from functools import reduce

import streamlit as st

from dbcea.analysis.lateness import holdups_of_late_jobs
from dbcea.files.tariff_reader import read_tariff
from dbcea.model.calendar import DAY_NAMES, HOUR, WEEK
from dbcea.model.problem import Problem
from dbcea.model.resources import Resource
from dbcea.planning import what_if as amend
from dbcea.report.sentences import repriced
from dbcea.report.text import brief
from dbcea.runs import store
from dbcea.runs.run import Request
from dbcea.ui.common import frame, starting, workspace
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import findings, sources


def render(pick: Pick) -> None:
    """Show the what-ifs. A shift is offered to a plant that has shifts, and a tariff to one with prices by time."""
    st.markdown(
        "**What if the plant were different?** Each of these optimises a copy of this run, which you can then overlay."
    )
    _shared(pick)
    if with_shifts := list(dict.fromkeys(m.factory for m in pick.problem.machines if m.calendar.week_work < WEEK)):
        with st.container(border=True):
            _shift(pick, with_shifts)
    more, closed = (column.container(border=True) for column in st.columns(2))
    with more:
        _one_more_machine(pick)
    with closed:
        name = st.selectbox("Close the factory", pick.problem.factories)
        _try(pick, "Try without it", f"without {name}", lambda: amend.without_factory(pick.problem, name))
    if pick.problem.prices:
        with st.container(border=True):
            _another_tariff(pick)
    frame.link("Data", "For any other change, edit the tables and optimise again")


def _shared(pick: Pick) -> None:
    """Offer more of a crew or of power, if there are such. What late jobs wait for longest comes first."""
    problem = pick.problem
    needed = sorted({demand.resource for demands in problem.demands.sets for demand in demands})
    if not needed:
        return
    waited = holdups_of_late_jobs(pick.schedule)
    resources = sorted((problem.resources[index] for index in needed), key=lambda each: -waited[each])
    kinds = {
        _one_more_person: [each for each in resources if each.name],
        _another_limit: [each for each in resources if not each.name],
    }
    offered = [(offer, own) for offer, own in kinds.items() if own]
    for column, (offer, own) in zip(st.columns(2), offered, strict=False):
        with column.container(border=True):
            offer(pick, own, waited)


def _one_more_person(pick: Pick, crews: list[Resource], waited: Counter[Resource]) -> None:
    problem = pick.problem
    names = [f"{problem.factories[c.factory]} / {c.name}" if len(problem.factories) > 1 else c.name for c in crews]
    hint = "One more in each of its shifts. For a tool or a mould, one more of it."
    index = st.selectbox("One more person in", range(len(crews)), format_func=names.__getitem__, help=hint)
    crew, factory = crews[index], problem.factories[crews[index].factory]
    most = ", more than for any other" if len(crews) > 1 and not index and waited[crew] > waited[crews[1]] else ""
    st.caption(_waited(problem, waited[crew], f"this crew{most}"))
    what = f"one more in {names[index]}"
    _try(pick, "Try one more person", what, lambda: amend.with_one_more(problem, factory, crew.name))


def _another_limit(pick: Pick, supplies: list[Resource], waited: Counter[Resource]) -> None:
    problem, (left, right) = pick.problem, st.columns(2)
    by_factory = {problem.factories[supply.factory]: supply for supply in supplies}
    factory = left.selectbox("A higher power limit in", list(by_factory))
    limit = float(dict(problem.power_limits)[factory])
    largest = float((problem.processing_kw - problem.idle_kw)[problem.factory_of == by_factory[factory].factory].max())
    hint = "The first suggestion has room for one more of its largest machines."
    kw = right.number_input(f"kW, instead of {limit:,g}", limit, None, limit + largest, 1.0, "%g", help=hint)
    st.caption(_waited(problem, waited[by_factory[factory]], "power there"))
    _try(pick, "Try this limit", f"{kw:,g} kW in {factory}", lambda: amend.with_power_limit(problem, factory, kw))


def _waited(problem: Problem, ticks: int, what: str) -> str:
    jobs = "Late jobs and their parts" if any(problem.parts) else "Late jobs"
    return f"{jobs} wait {brief(ticks / HOUR)} h in all for {what}." if ticks else f"No late job waits for {what}."


def _one_more_machine(pick: Pick) -> None:
    problem = pick.problem
    machine = st.selectbox(
        "One more machine like", range(len(problem.machines)), format_func=lambda m: str(problem.machines[m])
    )
    what = f"one more at {problem.machines[machine].stage}"
    _try(pick, "Try one more machine", what, lambda: amend.with_twin(problem, machine))


def _shift(pick: Pick, factories: list[str]) -> None:
    where, when, opens, closes = st.columns([3, 5, 2, 2])
    factory = where.selectbox("One more shift each week in", factories)
    days = sorted(
        when.pills("Beginning on", range(7), selection_mode="multi", default=5, format_func=DAY_NAMES.__getitem__)
    )
    times = opens.time_input("From", time(6)), closes.time_input("To", time(14))
    begin, end = (clock.hour * HOUR + clock.minute * 60 for clock in times)

    def with_the_shift() -> Problem:
        changed = reduce(lambda problem, day: amend.with_shift(problem, factory, day, begin, end), days, pick.problem)
        if (changed.machines, changed.crews) == (pick.problem.machines, pick.problem.crews):
            raise ValueError(f"{factory} works those hours already." if days else "Choose the shift's days.")
        return changed

    what = f"{' '.join(DAY_NAMES[day] for day in days)} {times[0]:%H:%M}–{times[1]:%H:%M} in {factory}"
    _try(pick, "Try this shift", what, with_the_shift)


def _another_tariff(pick: Pick) -> None:
    work = workspace.own(f"tariff {pick.run.id}")
    sources.uploader(work, "Another tariff: a table of From, To and Price, or a downloaded price file")
    if not work.sources:
        return
    sources.chips(work)
    reading = read_tariff(work.sheets, work.answers, work.opening_findings(), pick.problem)
    findings.settle(work, reading.findings)
    if problem := reading.problem:
        findings.cautions(work, reading.findings.cautions, reading.findings.mends)
        st.markdown(plain(repriced(pick.schedule, problem)))
        _try(pick, "Try this tariff", f"tariff {next(iter(work.sources))[:40]}", lambda: problem)


def _try(pick: Pick, label: str, what: str, changed: Callable[[], Problem]) -> None:
    """Offer to optimise a changed problem, with the run's own effort so that the comparison is fair."""
    if not st.button(label):
        return
    try:
        problem = changed()
    except ValueError as error:
        st.error(plain(error))
        return
    request = pick.run.request if pick.run.request.seconds else Request()
    starting.start(store.create(starting.sequel_name(pick.run.name, what), problem, request, parent=pick.run.id))
