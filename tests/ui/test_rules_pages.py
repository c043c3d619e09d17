import numpy as np
import pytest

from dbcea.runs import store
from tests.ui.browsing import click, export, gantt, menu, query, sees, settled
from tests.waiting import until


def test_the_sample_with_crews_from_the_home_page_to_an_export_and_one_more_person(server, page, tmp_path):
    page.goto(server.url)
    menu(page, "Data")
    click(page, "Samples")
    page.get_by_text("Sample plant with crews and assemblies").click()
    settled(page)
    page.locator(".st-key-plan button").click()
    page.wait_for_url("**/choose*", timeout=240_000)  # the search under rules may have to be compiled first
    run_id = query(page, "run")
    problem = store.problem(run_id)
    page.goto(f"{server.url}/choose?run={run_id}&point=0")  # the plan with the most delay

    strips = gantt(page).evaluate("({ chart }) => chart.scene.step.strips")
    assert {strip["name"] for strip in strips} >= {crew.name for crew in problem.crews}
    assert all(0 < max(s["values"]) and np.all(np.array(s["values"]) <= s["limits"]) for s in strips if s["limits"])
    assert gantt(page).evaluate("({ chart }) => chart.scene.bands.some(({ kind }) => kind === 'strip')")

    header, worst, *_ = export(page, tmp_path)[0]["Late jobs"].values
    assert sum(worst[3 : header.index("Longest wait")]) == pytest.approx(worst[header.index("Release to arrival (h)")])
    page.get_by_role("combobox", name="Find a job").fill(worst[0])
    page.keyboard.press("Enter")
    sees(page, f"Job {worst[0]} is")
    sees(page, "the earliest it could")

    menu(page, "Study")
    sees(page, "cannot honour such rules")
    menu(page, "Compare")
    click(page, "Try one more person")
    until(lambda: query(page, "run") != run_id)
    grown = store.problem(query(page, "run")).crews
    assert len({new[:2] for old, new in zip(problem.crews, grown, strict=True) if new.size == old.size + 1}) == 1
