"""What the floor reports of its work, and what the current plan makes of it."""

import pytest

from dbcea import read_problem
from dbcea.model.calendar import HOUR
from tests.plant.works import DAY_SHIFT, Works


@pytest.mark.parametrize("breakdown_first", [True, False])
@pytest.mark.parametrize("reissued", [False, True])
def test_an_actual_end_holds_though_the_machine_is_recorded_as_down(works, breakdown_first, reissued):
    steps = [lambda: works.down(9, "Paint", 3, 11), lambda: works.progress(9, ("A", "Paint", 2, 8.5))]
    steps[not breakdown_first]()
    if reissued:
        works.reissue()
    steps[breakdown_first]()
    assert not breakdown_first or "is recorded as down from 2037-03-23 09:00 to 2037-03-23 17:00" in works.said
    assert (works.times()["A Paint"], works.times()["B Paint"][1] > 11) == ((2, 8.5), True)


def test_actual_times_outside_the_shifts_hold_too(tmp_path):
    works = Works(tmp_path, Shifts=DAY_SHIFT)
    works.progress(24, ("D", "Cut", 6, 8.5), ("D", "Paint", 23.5, None, "50%"))
    assert "2 operations worked outside the shifts" in works.said
    assert (works.times()["D Cut"], works.times()["D Paint"]) == ((6, 8.5), (23.5, 25))
    assert read_problem(works.output("today.xlsx")).machines == works.now.problem.machines


def test_work_comes_back_when_a_delay_is_made_up_or_withdrawn(works):
    works.progress(1, ("A", "Cut", 0, None, "0%"))
    assert works.times()["B Cut"] == (3, 5)
    works.progress(2, ("A", "Cut", 0, 2))
    assert works.times()["B Cut"] == (2, 4)
    works.withdraw(2)
    assert works.times()["B Cut"] == (3, 5)


def test_other_news_confirms_no_progress(works):
    works.down(3, "Paint", 20, 21)
    works.orders(3, "Job|Status", ["D", "cancelled"])
    works.progress(4, ("A", "Cut", 0, 3), as_planned=False)
    assert (works.times()["A Paint"], works.times()["B Cut"]) == ((4, 6), (4, 6))


def test_a_later_report_on_other_work_moves_no_reported_time_unless_they_overlap_and_then_says_so(works):
    works.progress(9, ("C", "Cut", 4, 6.5))
    works.progress(9, ("A", "Cut", 0, 3))
    assert (works.times()["C Cut"], "overlaps" in works.said) == ((4, 6.5), False)
    works.progress(9, ("B", "Cut", 3, 5))
    assert "C at Cut overlaps other reported work: Mon 23 Mar 10:00 is shown as Mon 23 Mar 11:00" in works.said


def test_work_that_other_reported_work_covers_is_named(works):
    works.progress(5, ("A", "Cut", 0, 2))
    works.progress(5, ("B", "Cut", 0, 2))
    assert "at Cut lies within other reported work" in works.said


def test_a_tick_ends_work_no_earlier_than_it_was_reported_running(works):
    works.progress(8, ("A", "Cut", 0, None, "75%"), as_planned=False)
    works.progress(12, ("A", "Cut", None, None, "x"), as_planned=False)
    assert works.times()["A Cut"] == (0, 8.5)


def test_a_report_that_arrives_late_adds_only_what_later_ones_leave_open(works):
    works.progress(8, ("A", "Cut", 0, 3))
    works.orders(8, "Job|Status", ["D", "Cancelled"])
    works.down(8, "Paint", 20, 21)
    works.progress(6, ("A", "Cut", 0, None, "50%"), ("B", "Cut", 3, 5.5))
    assert "Left out, since there is news on it for a later Now" in works.said
    works.orders(6, "Job|Status", ["D", "open"])
    works.down(6, "Paint", 20, 29)
    times = works.times()
    assert (times["A Cut"], times["B Cut"], works.job("D").cancelled) == ((0, 3), (3, 5.5), True)
    assert works.now.problem.machines[1].calendar.downtime == ((20 * HOUR, 21 * HOUR),)


@pytest.mark.parametrize(("ticked", "paint"), [(False, (9, 11)), (True, None)])
def test_work_that_was_only_assumed_done_is_to_do_again_if_its_step_before_ends_later(works, ticked, paint):
    works.progress(5, *[("A", "Paint", None, None, "x")] * ticked, ("B", "Cut", 2, 4))
    works.progress(9, ("B", "Cut", 0, 2), ("A", "Cut", 2, 9), ("B", "Paint", 2, 4), as_planned=False)
    assert works.times().get("A Paint") == paint
