import numpy as np
import pytest

from dbcea import solve
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.figures import Point
from dbcea.report import text
from dbcea.report.charts.front import front_figure
from dbcea.report.charts.gantt import View, folds, gantt_figure, windows
from tests.problems import line, random_problem, schedule


def spans(figure, name, panel):
    traces = [trace for trace in figure.data if (trace.name, trace.yaxis) == (name, panel)]
    return [(base, base + width) for trace in traces for base, width in zip(trace.base, trace.x, strict=True)]


def test_the_gantt_chart_shows_idling_lateness_and_the_move():
    after = schedule(line([[1, 1], [5, 1]], [9, 6], stages=2), (0, 0, 0, 1), (1, 0, 1, 6), (0, 1, 5, 6), (1, 1, 6, 7))
    figure = gantt_figure(after.before_shift(), after, View(0, (0, 7 * HOUR)))
    assert (spans(figure, "Idle", "y"), spans(figure, "Idle", "y2")) == ([(2, 6)], [])
    assert spans(figure, "Late", "y2") == [(1, 6), (6, 7)]
    assert [trace.x for trace in figure.data if trace.name == "Moved later"] == [(5,)]
    assert next(trace for trace in figure.data if trace.name == "Late").marker.pattern.shape
    assert "saving 4 kWh" in figure.layout.annotations[1].text


def test_a_pause_is_not_drawn_as_work_and_can_be_folded_out():
    plan = schedule(line([4], [99], calendar=Calendar(downtime=((2 * HOUR, 50 * HOUR),))), (0, 0, 0, 52))
    (window,) = windows(plan, plan, 0)
    figure = gantt_figure(plan, plan, View(0, window))
    assert spans(figure, "On time", "y") == [(0, 2), (50, 52)]
    assert spans(figure, "Not working", "y") == spans(figure, "Paused", "y") == [(2, 50)]
    assert folds(plan.problem, 0, window)
    assert spans(gantt_figure(plan, plan, View(0, window, folded=True)), "On time", "y") == [(0, 2), (2, 4)]


@pytest.mark.parametrize("seed", range(8))
def test_the_windows_together_draw_all_the_work_once(seed):
    after = solve(random_problem(seed, num_jobs=(9, 1200)[seed == 7]), evaluations=2, workers=1).pick()
    before, drawn = after.before_shift(), 0
    for factory in range(len(after.problem.factories)):
        for window in windows(before, after, factory):
            figure = gantt_figure(before, after, View(factory, window))
            drawn += sum(end - begin for name in ("On time", "Late") for begin, end in spans(figure, name, "y2"))
    assert drawn == pytest.approx(after.work.sum() * (1000 if after.problem.plan_start else 1 / HOUR))


def test_a_large_front_is_thinned_with_its_extremes_and_the_pick():
    points = [Point(float(x), 1000.0 / x, 0, 0, 0) for x in np.arange(1, 401)]
    shown = front_figure(points, 277).data[0].customdata
    assert len(shown) < 70
    assert {0, 277, 399} <= set(shown)


def test_a_distant_yardstick_waits_at_the_edge_and_says_so():
    points = [Point(100, 50, 0, 0, 0), Point(104, 10, 0, 0, 0)]
    near, far = front_figure(points, 0, {"Near": Point(104.5, 20, 0, 0, 0), "Far": Point(900, 20, 0, 0, 0)}).data[2:]
    assert [(mark.name, mark.x) for mark in (near, far)] == [("Near", (104.5,)), ("Far, off the scale", (105,))]
    assert "900 kWh" in far.hovertext[0]


def test_the_trade_off_in_a_sentence():
    points = [Point(100, 50, 0, 0, 0), Point(110, 20, 0, 0, 0), Point(150.5, 15, 0, 0, 0)]
    assert text.trade_off(points, 1) == (
        "Against the lowest-energy plan it saves 30 weighted hours of delay for 10 kWh more; "
        "against the lowest-delay plan it saves 40.5 kWh for 5 weighted hours more delay."
    )


def test_halves_round_as_in_excel():
    assert [text.amount(value) for value in (18493.875, 2.675, 1200.0, -0.001)] == ["18,493.88", "2.68", "1,200", "0"]
