"""Job lists that are reported for a plant in use."""

import pytest

from dbcea.analysis.differences import changes
from dbcea.model.calendar import HOUR
from dbcea.model.operation_texts import texts_of
from dbcea.report import proposals
from dbcea.runs.plant import facts, recording
from tests.files import forms
from tests.planning.plans import from_nothing
from tests.plant.works import ANN, BOXES, Works, at, replanned
from tests.problems import line, schedule

# T is put together from P and Q, and U from Q alone.
ASSEMBLIES = [
    ["Job", "Product", "Quantity", "Due", "After"],
    *([name, "Box", 1, at(due), after] for name, due, after in (("A", 2, None), ("P", 4, None), ("Q", 5, None))),
    ["T", "Box", 1, at(9), "P, Q"],
    ["U", "Box", 1, at(20), "Q"],
]


def jobs_of(works):
    return "".join(sorted({key.split()[0] for key in works.times()}))


@pytest.mark.parametrize("status", ["Cancelled", "Finished", "On hold", "storniert"])
def test_an_order_that_a_list_closes_is_not_made_whatever_is_issued(works, status):
    works.orders(1, "Job|Status", ["C", status])
    assert (jobs_of(works), {row["Job"] for row in works.lists(1)}) == ("ABD", set("ABD"))
    works.issue(works.first)
    assert (jobs_of(works), "1 closed order (C)" in works.said) == ("ABD", True)


def test_so_is_one_that_a_full_list_closes_beside_its_times(works):
    rows = [[job, at(30), "Cut", 2, status] for job, status in (("C", "Cancelled"), ("N", "Open"))]
    works.orders(1, "Job|Due|Stage|Time|Status", *rows)
    assert jobs_of(works) == "ABDN"


def test_running_work_is_cut_off_if_cancelled_and_finished_if_on_hold(works):
    works.orders(3, "Job|Status", ["A", "cancelled"], ["B", "on hold"])
    assert {key: span for key, span in works.times().items() if key < "C"} == {
        "A Cut": (0, 2),
        "A Paint": (2, 3),
        "B Cut": (2, 4),
    }
    assert (works.today()["late_jobs"], works.job("B").held) == (0, True)


@pytest.mark.parametrize("hour", [20, 200])
@pytest.mark.parametrize("reissued", [False, True])
def test_an_order_that_is_released_goes_on_where_it_stopped_and_disturbs_nothing(works, reissued, hour):
    works.orders(0, "Job|Product|Quantity|Due", ["L", "Box", 150, at(999)])
    works.reissue()
    works.orders(3, "Job|Status", ["B", "on hold"], ["C", "on hold"])
    if reissued:
        works.issue(replanned(works, hour))
    others = {key: span for key, span in works.times().items() if key[0] in "ADL"}
    works.orders(hour, "Job|Status|Priority", ["B", "released"], ["C", "open", 1])
    now, times = works.now.problem.now_tick / HOUR, works.times()
    assert sorted(key for key, (start, _) in times.items() if key[0] in "BC" and start >= now) == [
        "B Paint",
        "C Cut",
        "C Paint",
    ]
    assert others.items() <= times.items()
    assert (works.job("C").weight, works.job("C").details, works.job("B").cancelled) == (2.5, ("C Ltd",), False)


@pytest.mark.parametrize("reissued", [False, True])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Job|Status", ["C", "cancelled"]),
        ("Job|Due|Quantity", ["C", at(50), 7]),
        ("Job|Product|Quantity|Due", ["N", "Box", 1, at(50)]),
    ],
)
def test_news_on_an_order_is_withdrawn(works, header, row, reissued):
    def book():
        plan = works.now.plan
        return {
            (j.name, j.due_tick, j.quantity, int(plan.work[plan.job == n].sum()))
            for n, j in enumerate(plan.problem.jobs)
        }

    before = book()
    works.orders(0, header, row)
    with_it = works.now.plan
    assert book() != before
    if reissued:
        works.reissue()
    works.withdraw(0)
    assert book() == before
    works.issue(with_it)
    assert book() == before


def test_a_row_needs_only_its_job_and_what_has_changed(works):
    works.orders(1, "Job|Due|Quantity|Customer", ["A", at(3)], ["D", None, 5, "Other"], ["B"])
    assert [(job.due_tick / HOUR, job.quantity, job.priority, job.details) for job in map(works.job, "AD")] == [
        (3, 2, 2, ("A Ltd",)),
        (30, 5, 2, ("Other",)),
    ]
    assert (works.times()["D Paint"], works.today()["late_jobs"], len(facts.newest("Works", 9))) == ((11, 16), 1, 2)
    works.issue(works.first)
    assert (works.times()["D Paint"], works.today()["late_jobs"]) == ((11, 16), 1)


def test_a_column_of_the_planners_is_the_same_in_capitals(works):
    works.orders(1, "Job|CUSTOMER", ["D", "Mills"])
    assert (works.now.problem.detail_columns, works.job("D").details) == (("Customer",), ("Mills",))


def test_a_later_release_takes_a_job_out_of_its_place_and_holds_up_no_other(works):
    works.orders(0, "Job|Release", ["B", at(20)])
    assert [works.times()[f"{job} Cut"] for job in "BCD"] == [(20, 22), (4, 6), (6, 8)]


def test_a_list_of_all_open_orders_closes_the_others_and_an_unchanged_row_is_no_news(works):
    works.progress(3, ("A", "Cut", 0, 2.5))
    header, a, b, *_ = BOXES["Jobs"]
    sheets = {"Jobs": [header, a, b, ["N", "Box", 1, at(50), 1, "New"]], "Times": BOXES["Times"]}
    works.report(3, "List holds=all open orders", **sheets)
    assert (jobs_of(works), "2 jobs unfinished, but no longer listed" in works.said) == ("ABN", True)
    assert len(facts.newest("Works", 99)) == 4


def test_a_new_job_may_have_started_and_a_new_product_is_known_from_then_on(works):
    works.report(
        20,
        Jobs=[["Job", "Product", "Quantity", "Due"], ["N", "Lid", 2, at(50)], ["M", "Box", 1, at(50)]],
        Times=[["Product", "Stage", "Operation", "Time"], ["Lid", "Paint", "Dip it", 3]],
        Progress=[["Job", "Stage", "Actual start"], ["N", "Paint", at(19)], *([job, "Paint", None] for job in "AB")],
    )
    assert works.times()["N Paint"] == (19, 25)
    works.issue(works.first)
    works.orders(20, "Job|Product|Quantity|Due", ["O", "Lid", 1, at(99)])
    assert (jobs_of(works), texts_of(works.now.plan).count("Dip it")) == ("ABCDMNO", 2)


def test_a_cancelled_assemblys_unstarted_parts_go_with_it_unless_they_are_wanted(tmp_path):
    works = Works(tmp_path, Jobs=ASSEMBLIES)
    works.orders(0, "Job|Status", ["T", "cancelled"])
    assert (jobs_of(works), "1 unstarted part of closed assemblies will not be made: P" in works.said) == ("AQU", True)
    works.reissue()
    works.withdraw(0, nth=1)
    assert (jobs_of(works), works.job("T").after) == ("APQTU", ("P", "Q"))
    works.orders(0, "Job|Status", ["T", "cancelled"], settings=["Unstarted parts=are still made"])
    assert jobs_of(works) == "APQU"


def test_an_assembly_waits_while_its_part_is_on_hold(tmp_path):
    works = Works(tmp_path, Jobs=ASSEMBLIES)
    works.orders(0, "Job|Status", ["P", "on hold"])
    works.orders(1, "Job|Status", ["T", "open"])
    assert (jobs_of(works), "still on hold, because a part is: T" in works.said) == ("AQU", True)
    works.orders(30, "Job|Status", ["P", "open"])
    assert works.times()["T Cut"][0] >= works.times()["P Paint"][1] >= 32


def test_the_plan_that_is_put_forward_does_not_leave_the_rush_order_late_and_both_say_how_it_fares(works):
    issued = schedule(line([2, 2], [4, 4]), (0, 0, 0, 2), (1, 0, 2, 4))
    problem = line([2, 2, 1], [4, 4, 1])
    last, first = schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 51, 52)), from_nothing(problem)
    assert [proposals.late_foremost(issued, plan) for plan in (last, first)] == ["C (new) 51 h late", ""]
    assert [proposals.new_on_time(issued, plan) for plan in (last, first)] == ["", "C on time"]
    assert (proposals.prefers_search(issued, last, first), proposals.prefers_search(issued, first, last)) == (
        True,
        False,
    )
    assert not proposals.prefers_search(issued, first, first)


@pytest.mark.parametrize("reissued", [False, True])
def test_delivered_pieces_count_once_however_often_they_are_reported(works, reissued):
    works.orders(0, "Job|Quantity", ["D", 10])
    for header, row, left in [
        ("Job|Delivered", ["D", 1], 9),
        ("Job|Delivered", ["D", 3], 7),
        ("Job|Delivered", ["D", 3], 7),
        ("Job|Quantity", ["D", 12], 9),
        ("Job|Delivered", ["D", 4], 8),
    ]:
        works.run("report", works.file("jobs.csv", forms.delimited([header.split("|"), row])))
        if reissued:
            works.run("issue", works.output("today.xlsx"))
        start, end = works.times()["D Cut"]
        assert (works.job("D").quantity, end - start) == (left, left)
    works.orders(0, "Job|Delivered", ["D", 12])
    assert jobs_of(works) == "ABC"


@pytest.mark.parametrize("with_the_hold", [False, True])
@pytest.mark.parametrize("by_withdrawal", [False, True])
def test_an_order_comes_back_with_the_changes_that_it_had_on_hold(works, with_the_hold, by_withdrawal):
    if not with_the_hold:
        works.orders(1, "Job|Status", ["D", "On hold"])
        works.reissue()
    works.orders(1, "Job|Quantity|Due|Status", ["D", 5, at(40), "On hold"])
    assert jobs_of(works) == "ABC"
    if by_withdrawal:
        works.withdraw(1, nth=1)
    else:
        works.orders(1, "Job|Status", ["D", "open"])
    start, end = works.times()["D Cut"]
    assert (works.job("D").due_tick, end - start) == (40 * HOUR, 5)


def test_progress_on_an_order_that_is_closed_blocks_nothing_and_on_one_on_hold_is_named(works):
    works.orders(1, "Job|Status", ["C", "Finished"], ["D", "On hold"])
    works.progress(2, ("C", "Cut", 0, 1), ("D", "Paint", 0, 1))
    assert "Progress on orders on hold is left out: D." in works.said


def test_further_pieces_of_a_started_order_are_not_passed_over_in_silence(works):
    works.orders(1, "Job|Quantity", ["A", 9], ["D", 9])
    assert ("A has started, and its started" in works.said, "D has started" in works.said) == (True, False)


def test_the_changes_call_an_order_on_hold_so(works):
    works.orders(1, "Job|Status", ["A", "On hold"])
    assert [(change.job, change.kinds) for change in changes(works.first, works.now.plan)] == [("A", ("On hold",))]


@pytest.mark.parametrize(
    "reports",
    [
        [(1, "Job|Quantity", ["C", 5]), (5, "Progress", ["C", "Cut", 4])],
        [(1, "Job|Quantity", ["D", 4]), (1, "Job|Release", ["D", at(20)]), (1, "Job|Quantity", ["D", 1])],
        [(1, "Job|Status", ["D", "On hold"]), (15, "Job|Status", ["D", "open"])],
    ],
    ids=["more pieces, then running", "a release between two quantities", "held through its planned time"],
)
def test_issuing_the_first_plan_again_changes_nothing(works, reports):
    for hour, header, row in reports:
        if header == "Progress":
            works.progress(hour, row)
        else:
            works.orders(hour, header, row)
    before = works.times()
    works.issue(works.first)
    assert works.times() == before


def test_a_cancellation_that_someone_else_has_withdrawn_is_refused_though_others_of_its_report_stand(works):
    works.orders(1, "Job|Status", ["C", "cancelled"], ["D", "cancelled"])
    seen = facts.newest("Works", 1)[0][0]
    works.withdraw(2)
    with pytest.raises(ValueError, match="Someone has just corrected or withdrawn"):
        recording.record("Works", seen.at, lambda now: recording.withdrawal_of(now, seen), ANN)
