import numpy as np
import pytest

from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import Point, at_flat_rates
from dbcea.analysis.shift_steps import steps_to
from dbcea.report import sentences, text
from dbcea.report.charts.front import Scope, front_figure, overlay_figure
from dbcea.report.charts.labels import Label, placed
from dbcea.report.charts.live import hypervolume_curve
from tests.problems import line, schedule

PLAN = schedule(line([1], [1]), (0, 0, 0, 1))


def test_holding_back_is_a_step_of_its_own_with_its_price():
    held = schedule(line([[1, 1], [5, 1]], [4, 6], stages=2), (0, 0, 0, 1), (1, 0, 1, 6), (0, 1, 5, 6), (1, 1, 6, 7))
    assert sentences.steps(steps_to(held)) == [
        ("Before right-shifting", "36 kWh", "1 late job, 1 weighted h of delay"),
        ("Right-shifting", "saves 2 kWh", "No job is any later past its due date"),
        ("Holding back", "saves 2 kWh", "Adds 2 weighted h of delay and 1 late job"),
        ("This plan", "32 kWh", "2 late jobs, 3 weighted h of delay"),
    ]


def test_the_front_opens_on_its_acceptable_part_with_the_due_date_plan_marked():
    points = [Point(float(x), 1000.0 / x, 400 - x, 0, 0) for x in np.arange(1, 401).tolist()]
    choice = Choice(PLAN, points, 399, Point(500, 4, 7, 0, 0))
    assert list(choice.named_plans) == [399, 249, 0]
    near, whole = (front_figure(choice, Scope(whole)).data for whole in (False, True))
    assert (min(near[0].customdata), near[2].x, near[2].y) == (199, (500,), (4,))
    assert {0, 249, 399} <= set(whole[0].customdata)
    assert len(whole[0].customdata) < 50
    by_late_jobs = front_figure(choice, Scope(by_late_jobs=True)).data
    assert (max(by_late_jobs[0].y), by_late_jobs[2].y) == (200, (7,))


def test_a_distant_yardstick_waits_at_the_edge_and_says_so():
    points = [Point(100, 50, 0, 0, 0), Point(104, 10, 0, 0, 0)]
    far = front_figure(Choice(PLAN, points, 0, Point(900, 20, 0, 0, 0)), Scope()).data[2]
    assert (far.name, far.x) == ("By due date, off the scale", (106,))
    assert "900 kWh" in far.hovertext[0]


def front(*places):
    return Choice(PLAN, [Point(*place, 0, 0, 0) for place in places], 0)


def marks(fronts, *places):
    yardsticks = {name: Point(*place, 0, 0, 0) for name, place in zip("ABC", places, strict=False)}
    figure = overlay_figure(dict(zip("XY", fronts, strict=False)), yardsticks, Scope())
    return {trace.name: (trace.x[0], trace.y[0]) for trace in figure.data[2 * len(fronts) :]}, figure


def test_a_yardstick_is_off_the_scale_only_beyond_both_fronts():
    fronts = front((100, 50), (104, 10)), front((200, 50), (204, 10))
    assert marks(fronts, (300, 20))[0] == {"A": (300, 20)}
    assert marks(fronts, (3000, 20))[0] == {"A, off the scale": (256, 20)}


def test_three_yardsticks_keep_their_sides_and_their_order_on_both_axes():
    drawn, figure = marks([front((100, 50), (104, 10))], (900, 5000), (120, 900), (5, 20))
    assert drawn == {
        "A, off the scale": (130, 74),
        "B, off the scale": (120, 70),
        "C, off the scale": (90, 20),
    }
    assert [note.text for note in figure.layout.annotations] == ["off the scale"] * 3


def test_a_distant_yardstick_lies_beyond_an_edited_plan_too():
    points = [Point(1, 50, 0, 0, 0), Point(1.1, 10, 0, 0, 0)]
    far = front_figure(Choice(PLAN, points, 0, Point(900, 20, 0, 0, 0), off_front=True), Scope()).data[-1]
    assert (PLAN.tec, far.x) == (4, (5.5,))


def test_the_live_curve_shows_gains_near_the_recommended_plan_whatever_the_tail():
    history = [(second, [(100, 1e6), (tec, 0)]) for second, tec in enumerate((190, 175, 150))]
    curve = hypervolume_curve(PLAN.problem, history, Point(200, 3, 1, 0, 0))
    assert [share for _, share in curve] == pytest.approx([20, 50, 100])


@pytest.mark.parametrize(
    ("own", "said"),
    [
        ((16540.6, 0, 0), "no late jobs instead of 10, and 2,660 kWh less energy, saving 638 GBP."),
        ((19210.4, 92.37, 10), "10 late jobs either way, and 12 kWh more energy, costing 2.94 GBP."),
        ((19198.133, 1500, 1), "1 late job instead of 10, 1,410 weighted h more delay, and the same energy."),
    ],
)
def test_the_first_sentence_rounds_as_a_person_would(own, said):
    problem = line([1], [1], energy_price=0.24, currency="GBP")
    points = (at_flat_rates(problem, Point(*figures, 0, 0)) for figures in (own, (19198.133, 92.37, 10)))
    headline = sentences.headline(problem, *points)
    assert headline == f"Against planning by due date: {said}"


def test_halves_round_as_in_excel():
    assert [text.amount(value) for value in (18493.875, 2.675, 1200.0, -0.001)] == ["18,493.88", "2.68", "1,200", "0"]


def test_the_labels_of_points_that_coincide_go_to_different_sides_and_into_the_plot():
    markers = [(0, 9), (5, 5), (9, 0)]
    one, other, corner = placed([Label("Edited", 5, 5), Label("Recommended", 5, 5), Label("Last", 9, 0)], markers)
    assert one["ax"] * other["ax"] < 0 or abs(one["ay"] - other["ay"]) >= 15
    assert corner["ax"] <= 0 > corner["ay"]
