"""The Optimise page: start a search, and watch it."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dbcea.algorithms.settings import DbceaSettings
from dbcea.algorithms.solver import DEFAULT_ALGORITHM, rule_refusal
from dbcea.analysis import measure as measures
from dbcea.analysis.figures import Point, point_of
from dbcea.analysis.measure import Measure
from dbcea.files.export.grid import Grid
from dbcea.files.findings import counted
from dbcea.files.sheet import tidy
from dbcea.model.problem import Problem
from dbcea.report import sentences
from dbcea.report.charts.live import curve_chart, hypervolume_curve
from dbcea.report.gantt.data import chart_data
from dbcea.report.text import electricity
from dbcea.runs import store
from dbcea.runs.plant.current import with_news
from dbcea.runs.run import Request, Run, State
from dbcea.ui.common import current, frame, gantt, starting, widgets, workspace
from dbcea.ui.common.markdown import plain

_ALGORITHM_NAMES = {"dbcea-plus": "dbcea-plus (recommended)", "dbcea": "dbcea (as in the paper)"}


def render() -> None:
    run = current.run()
    if run is None:
        _offer_start(workspace.own())
        return
    st.subheader(plain(run.name), anchor=False)
    if _place(run):
        _wait(run.id)
    elif run.active:
        _watch(run.id)
    elif starting.leads_on(run.id) and run.points and run.state != State.FAILED:
        frame.go("Choose", run=run.id)
    else:
        _review(run)


def _offer_start(work: workspace.Workspace, again: bool = False) -> None:
    problem = work.reading.problem if work.sources else None
    if problem is None:
        st.info(
            "The data has faults or open questions. Settle them first."
            if work.sources
            else "There is no data yet. Load your job list first."
        )
        frame.link("Data", "Go to Data")
        return
    if not again:
        st.subheader(
            plain(
                f"Optimise {counted(len(problem.jobs), 'job')} in "
                f"{counted(len(problem.factories), 'factory', 'factories')}"
            ),
            anchor=False,
        )
    introduction = st.empty()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = starting.effort("start effort")
        wanted = _minimise(problem)
        name = tidy(st.text_input("Name of the run", work.title[:100], max_chars=100, width=320))
        go = st.button("Optimise", type="secondary" if again else "primary", icon=":material/play_arrow:")
    with st.expander("Advanced"):
        request = _advanced(seconds)
    if refusal := rule_refusal(problem, request.algorithm):
        st.error(refusal)
        return
    measure = measures.ENERGY if request.algorithm != DEFAULT_ALGORITHM else wanted
    if not again:
        introduction.write(
            f"The search finds the plans that trade {measure.term} against "
            "weighted delay (TWD). You choose among them afterwards."
        )
    if measure != wanted:
        st.info(f"The paper's algorithm minimises kWh, not {wanted.name}. Its plans still show their {wanted.name}.")
    if go and (wanted.name == problem.minimise or _set_minimise(work, wanted, problem.minimise)):
        starting.start(starting.create(work, name or "Plan", request))


def _set_minimise(work: workspace.Workspace, wanted: Measure, before: str) -> bool:
    """Make it the input's setting and return True, unless the input lacks the rates for it."""
    work.answer("Minimise", wanted.name)
    if work.reading.problem:
        return True
    st.error("  \n".join(map(plain, work.reading.findings.messages())))
    work.answer("Minimise", before)
    return False


def _minimise(problem: Problem) -> Measure:
    """Return what to minimise. The planner is asked only where cost or CO2 depends on the hour."""
    usual, timed = measures.minimised(problem), measures.by_time(problem)
    if not timed:
        return usual
    options = {measure.title: measure for measure in (*timed, measures.ENERGY, usual)}
    return options[st.segmented_control("Minimise", list(options), default=usual.title, required=True)]


def _advanced(seconds: float) -> Request:
    left, right = st.columns(2)
    algorithm = left.selectbox("Algorithm", list(_ALGORITHM_NAMES), format_func=_ALGORITHM_NAMES.__getitem__)
    seed = right.number_input("Seed", 0, 10**9, 1)
    unused, defaults, columns = algorithm != "dbcea", DbceaSettings(), st.columns(3)
    st.caption("The paper's parameters apply to the paper's algorithm; dbcea-plus sets its own from the problem.")
    settings = {
        "population": columns[0].number_input("Population (ps)", 4, 1000, defaults.population, disabled=unused),
        "crossover_rate": columns[1].number_input(
            "Crossover rate (Pc)", 0.0, 1.0, defaults.crossover_rate, disabled=unused
        ),
        "mutation_rate": columns[2].number_input(
            "Mutation rate (Pm)", 0.0, 1.0, defaults.mutation_rate, disabled=unused
        ),
    }
    return Request(algorithm=algorithm, seconds=seconds, seed=seed, settings={} if unused else settings)


def _place(run: Run) -> int:
    """Return the run's place in the queue, or 0 if it need not wait."""
    queued = run.state == State.QUEUED and not run.stopping and sum(other.active for other in store.recent(50)) > 1
    return store.place_in_queue(run.id) if queued else 0


@st.fragment(run_every=1.0)
@frame.guarded
def _wait(run_id: str) -> None:
    run = store.get(run_id)
    if run is None or not (place := _place(run)):
        st.rerun()
    _bar(run, f"Waiting for free cores: number {place} in the queue.")
    st.caption("The search starts by itself, even if you close this tab, and is saved under Runs.")


def _bar(run: Run, status: str) -> None:
    bar, button = st.columns([5, 1], vertical_alignment="bottom")
    bar.progress(run.fraction, status)
    button.button("Stop", disabled=run.stopping, on_click=frame.guarded(store.stop), args=(run.id,), width="stretch")


@st.fragment(run_every=0.5)
@frame.guarded
def _watch(run_id: str) -> None:
    run = store.get(run_id)
    if run is None or not run.active or _place(run):
        st.rerun()
    _bar(run, _status(run))
    if run.state == State.RUNNING or run.points:
        _charts(run)
    else:
        _plan_by_due_date(run)
    st.caption(
        "Stop keeps the best plans so far. You can also close this tab: the search goes on, and is saved under Runs."
    )


def _status(run: Run) -> str:
    if run.state == State.COMPILING:
        return "Compiling the engine. This happens once after installing, and takes up to 30 s."
    if run.stopping:
        return "Stopping…"
    if run.state != State.RUNNING:
        return "Starting…"
    return f"About {(1 - run.fraction) * run.request.seconds:.0f} s left · {run.evaluations:,} plans tried"


def _plan_by_due_date(run: Run) -> None:
    """Show the plan by due date, until the search has a plan of its own."""
    problem = current.problem_of(run.id)
    if plan := store.named_plan(run.id, store.RULE, problem):
        late = sentences.late_jobs(point_of(plan).late_jobs)
        st.markdown(
            f"#### The plan to beat: by due date, {late} and {plain(electricity(measures.foremost(problem), plan))}"
        )
        gantt.show(chart_data(plan), f"{run.id} by due date")


def _charts(run: Run) -> None:
    """Show the hypervolume, beside the late jobs and the energy, cost or CO2 of the plan that would be recommended."""
    problem, by_due_date = current.problem_of(run.id), current.by_due_date(run)
    history, milestones = store.history(run.id), store.milestones(run.id)
    total = run.seconds + ((1 - run.fraction) * run.request.seconds if run.active else 0)
    quality, late, energy = st.columns(3, gap="medium")
    with quality:
        st.markdown(
            f"**Quality: hypervolume (HV)**, % of the best  \n:gray[{counted(len(history), 'measurement')}]",
            help="It counts only plans with a delay that you might accept. When it is flat, more time adds little.",
        )
        chart = curve_chart(hypervolume_curve(problem, history, by_due_date), total, scale=True, max=100)
        st.echarts_chart(chart, height=340, key="hypervolume")
    if not milestones:
        return
    best = milestones[-1][1]
    with late:
        st.markdown(f"**Late jobs**  \n:gray[{best.late_jobs:,} in the recommended plan]")
        curve = [(seconds, point.late_jobs) for seconds, point in milestones]
        chart = curve_chart(curve, total, by_due_date.late_jobs if by_due_date else None, minInterval=1)
        st.echarts_chart(chart, height=340, key="late jobs")
    with energy:
        _objective_chart(problem, milestones, by_due_date, total)


def _objective_chart(
    problem: Problem, milestones: Sequence[tuple[float, Point]], by_due_date: Point | None, seconds: float
) -> None:
    measure, best = measures.minimised(problem), electricity(measures.foremost(problem), milestones[-1][1])
    title = f"**{measure.term[0].upper()}{measure.term[1:]}**{f', {plain(measure.unit)}' if measure.unit else ''}"
    st.markdown(f"{title}  \n:gray[{plain(best)} in the recommended plan]")
    curve = [(second, point.objective) for second, point in milestones]
    chart = curve_chart(curve, seconds, by_due_date.objective if by_due_date else None, scale=True)
    st.echarts_chart(chart, height=340, key="energy")


def _review(run: Run) -> None:
    _say_how_it_ended(run)
    if run.request.algorithm != DEFAULT_ALGORITHM and current.problem_of(run.id).prices:
        st.caption("The paper's algorithm minimises kWh, whatever the prices. It moves no work into cheap hours.")
    if run.points:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if st.button("Choose a plan", type="primary", icon=":material/arrow_forward:"):
                frame.go("Choose", run=run.id)
            if run.parent and store.get(run.parent) and st.button("Compare with the run before"):
                frame.go("Compare", run=run.id)
            st.space("stretch")
            seconds = starting.effort()
            if st.button("Keep improving"):
                name = starting.sequel_name(run.name, "improved")
                starting.start(store.create_sequel(with_news(run), name, starting.sequel_request(run.request, seconds)))
        _charts(run)
    if any(use.tried for use in run.operators):
        with st.expander("Which local searches paid off"):
            uses = sorted(run.operators, key=lambda use: -use.improved)
            rows = [(use.name, use.tried, use.improved, 100 * use.improved / max(1, use.tried)) for use in uses]
            headers = ("Local search", "Times tried", "Times it improved a plan", "Success (%)")
            widgets.table(Grid("", headers, rows), height="content")
    if st.toggle("Start again from the same input", value=not run.points):
        _offer_start(workspace.of_run(run), again=True)


def _say_how_it_ended(run: Run) -> None:
    kept = " The best plans up to then are kept, and you can go on from them." if run.points else ""
    if run.state == State.FAILED:
        st.error(plain(run.error + kept))
    elif run.state == State.INTERRUPTED:
        st.warning(f"This run was interrupted.{kept}")
    elif not run.points:
        st.info("This run was stopped before it found a plan.")
    else:
        ended = f"{'Stopped' if run.state == State.STOPPED else 'Finished'} after {run.seconds:.0f} s"
        point = current.points(run)[current.default_point(run)]
        verdict = sentences.headline(current.problem_of(run.id), point, current.by_due_date(run))
        st.success(f"{ended}. {plain(verdict)}")
