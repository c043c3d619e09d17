from dataclasses import replace

import pytest
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from dbcea import solve
from dbcea.runs import store
from dbcea.ui.common.frame import PAGES
from tests.conftest import SAMPLES
from tests.permissions import read_only
from tests.ui.browsing import (
    Server,
    bars,
    click,
    click_bar,
    download,
    free_port,
    menu,
    saved_run,
    sees,
    settled,
    upload,
    widest_bar,
)
from tests.waiting import until

HOSTILE = ["=cmd()", "<img src=x>", "![a](b)", "'); DROP TABLE", "../x</script>", "**b** :red[c] $d$"]
PATHS = ["" if name == "Home" else path.removeprefix("pages/").removesuffix(".py") for name, (path, _) in PAGES.items()]


def test_names_stay_text_on_pages_and_in_the_report(server, page, example, tmp_path):
    jobs = tuple(replace(job, name=name, due_tick=0) for job, name in zip(example.jobs, HOSTILE, strict=True))
    machines = tuple(
        replace(m, factory=f"{m.factory}![a](b)<img src=x>", stage=f"<b>{m.stage}") for m in example.machines
    )
    run = saved_run(solve(replace(example, jobs=jobs, machines=machines), evaluations=2000), " ".join(HOSTILE))
    for path in PATHS:
        page.goto(f"{server.url}/{path}?run={run}")
        sees(
            page,
            {"data": "will be late whatever the plan", "compare": "What if"}.get(
                path, "<img src=x> ![a](b) '); DROP TABLE ../x</script> **b**"
            ),
        )
        settled(page)
        expect(page.locator('img:not([src*="/media/"])')).to_have_count(0)  # but for the home page's own picture
    page.goto(f"{server.url}/choose?run={run}")
    settled(page)
    click_bar(page, bar := widest_bar(page))
    sees(page, "from its release to its finish")
    assert f"Job {HOSTILE[bar.job]} is" in page.locator("body").inner_text().replace("\u2060", "")
    page.mouse.move(bar.x + 1, bar.y)
    sees(page, "![a](b)<img src=x> / <b>S")
    page.get_by_role("combobox", name="Find a job").fill("<img")
    expect(page.get_by_role("option", name="<img src=x>", exact=True)).to_be_visible()
    expect(page.locator("img")).to_have_count(0)
    name, report = download(page, "HTML report")
    assert name.startswith("cmd img src x a b DROP TABLE x")
    (tmp_path / "report.html").write_bytes(report)
    page.goto((tmp_path / "report.html").as_uri())
    assert len(bars(page)) == 12
    expect(page.get_by_role("cell", name="<img src=x>", exact=True)).to_be_visible()
    expect(page.locator("img")).to_have_count(0)


def test_a_run_outlives_the_server(page, new_page, tmp_path):
    with Server(tmp_path) as server:
        page.goto(server.url)
        upload(page, SAMPLES / "paper_example.xlsx")
        click(page, "Other effort or settings")
        page.get_by_text("Thorough, 5 min").click()
        click(page, "Optimise")
        sees(page, "plans tried")
    with Server(tmp_path, port=server.port):
        other = new_page()
        other.goto(page.evaluate("location.href"))
        other.get_by_role("button", name="Stop").click()
        sees(other, "Stopped after")
        page.reload()
        sees(page, "Stopped after")


def test_waiting_runs_show_their_place_move_up_and_start(server, new_page, plant_result):
    run, pages = saved_run(plant_result), [new_page() for _ in range(3)]
    for page, status in zip(pages, ("plans tried", "number 1 in the queue", "number 2 in the queue"), strict=True):
        page.goto(f"{server.url}/optimise?run={run}")
        page.get_by_text("Thorough, 5 min").click()
        click(page, "Keep improving")
        sees(page, status)
    running, leaving, last = pages
    leaving.get_by_role("button", name="Stop").click()
    sees(leaving, "Stopped after")
    sees(last, "number 1 in the queue")
    running.get_by_role("button", name="Stop").click()
    sees(last, "plans tried")
    last.get_by_role("button", name="Stop").click()
    sees(last, "Stopped after")


def test_a_read_only_data_folder_still_opens_and_exports_its_runs(page, tmp_path, home, plant_result):
    run = saved_run(plant_result)
    with read_only(home) as prefix, Server(tmp_path, prefix=prefix) as server:
        page.goto(f"{server.url}/choose?run={run}")
        assert download(page, "Export to Excel")[1].startswith(b"PK")
        menu(page, "2 Optimise")
        click(page, "Keep improving")
        sees(page, "Make it writable, or set DBCEA")
    assert [stored.id for stored in store.recent(9)] == [run]


def test_tabs_share_saved_runs_and_nothing_else(server, page, new_page, plant_result):
    run, other = saved_run(plant_result), new_page()
    page.goto(f"{server.url}/data")
    upload(page, SAMPLES / "paper_example.xlsx")
    sees(page, "Your data is ready")
    other.goto(f"{server.url}/data")
    sees(other, "Upload your job list")
    other.goto(f"{server.url}/choose?run={run}")
    sees(other, "Export to Excel")

    menu(page, "Runs")
    click(page, "Rename")
    page.get_by_label("New name").fill("Week 12")
    click(page, "Save the name")
    until(lambda: store.get(run).name == "Week 12")
    click(page, "Delete")
    click(page, "Delete this run for good")
    sees(page, "No runs yet")
    click(other, "Least energy")
    sees(other, "That run does not exist")


@pytest.fixture
def guarded(browser, tmp_path):
    port = free_port()
    with run_server_in_thread() as provider:
        (tmp_path / "team.toml").write_text(
            f'allowed = ["Planner@example.com"]\n[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\n'
            f'cookie_secret = "{"test" * 10}"\nclient_id = "dbcea"\nclient_secret = "test"\n'
            f'server_metadata_url = "http://127.0.0.1:{provider.server_port}/.well-known/openid-configuration"\n',
            encoding="utf-8-sig",
        )
        with Server(tmp_path, "--sign-in", "team.toml", port=port) as running:
            yield running


def sign_in(page, url, email):
    page.goto(url)
    click(page, "Sign in")
    page.get_by_placeholder("sub").fill(email)
    page.get_by_role("button", name="Authorize").first.click()


def test_with_sign_in_every_page_is_guarded_and_only_the_listed_enter(guarded, page, new_page, example):
    run = saved_run(solve(example, evaluations=100), "Secret plan")
    for path in PATHS:
        page.goto(f"{guarded.url}/{path}?run={run}")
        sees(page, "Sign in to plan")
        settled(page)
        expect(page.get_by_role("link", name="Runs")).to_have_count(0)
    sign_in(page, guarded.url, "visitor@example.com")
    sees(page, "may not enter")
    page.goto(f"{guarded.url}/choose?run={run}")
    sees(page, "may not enter")
    expect(page.get_by_text("Secret plan")).to_have_count(0)
    planner = new_page()
    sign_in(planner, guarded.url, "planner@example.com")
    sees(planner, "Secret plan")
