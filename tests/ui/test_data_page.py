from playwright.sync_api import expect

from dbcea import read_problem
from dbcea.runs import drafts
from tests.files import forms
from tests.permissions import read_only
from tests.ui.browsing import Server, click, download, menu, query, sees, select, upload
from tests.ui.cells import cell, paste, type_rows
from tests.waiting import until


def test_a_strange_file_is_mapped_corrected_and_remembered(server, page, new_page, tmp_path):
    header = ["Zettel", "Wann", *forms.JOBS[0][2:]]
    week = forms.delimited([header, ["A", "04/05/2027", 1, -1, 2, 3, 4]], ";")
    page.goto(f"{server.url}/data")
    upload(page, ("week.csv", week), ("plant.csv", forms.delimited(forms.FACTORIES)))
    select(page, "Job", "Zettel")
    select(page, "Due", "Wann")
    click(page, "Use these columns")
    click(page, "day first")
    sees(page, 'cell D2: "-1" is a negative time')
    assert download(page, "Download the list of faults")[0] == "faults.xlsx"

    expect(cell(page, "Jobs", 2, 3)).to_have_attribute("aria-invalid", "true")
    cell(page, "Jobs", 2, 3).click()
    page.keyboard.type("90 min\n")
    sees(page, "Make the plan")
    (tmp_path / "tables.xlsx").write_bytes(download(page, "Download the tables")[1])
    assert read_problem(tmp_path / "tables.xlsx").ticks[0, 0] == 5400
    click(page, "Saved plants")
    page.get_by_role("textbox", name="Save the loaded plant as").fill("Ours")
    click(page, "Save the plant")
    sees(page, "Saved, without the jobs")

    later = new_page()
    later.goto(f"{server.url}/data")
    sees(later, "Upload your job list")
    click(later, "Paste rows")
    later.get_by_role("textbox").fill(forms.delimited([header, ["B", "06/05/2027", 1, 1, 2, 3, 4]], "\t").decode())
    click(later, "Read these rows")
    sees(later, "Your tables")
    click(later, "Saved plants")
    click(later, "Use the saved plant")
    sees(later, "Thu 6 May 2027")


def test_an_unknown_column_points_to_the_pages_own_control(server, page):
    page.goto(f"{server.url}/data")
    jobs = [["Job", "Wann", *forms.JOBS[0][2:]], *forms.JOBS[1:]]
    upload(page, ("week.csv", forms.delimited(jobs)), ("plant.csv", forms.delimited(forms.FACTORIES)))
    sees(page, "Rename its header, or choose it under")


def test_the_template_downloads_and_its_example_is_ready(server, page):
    page.goto(server.url)
    name, data = download(page, "Download the template")
    menu(page, "Data")
    sees(page, "Upload your job list")
    upload(page, (name, data))
    click(page, "Other effort or settings")
    sees(page, "Name of the run")


def test_a_crew_is_typed_in(server, page, tmp_path):
    page.goto(f"{server.url}/data")
    upload(page, ("plan.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Factories": forms.FACTORIES})))
    sees(page, "Your tables")
    click(page, "Type in a table")
    page.get_by_role("menuitem", name="Crews").click()
    cell(page, "Crews", 2, 0).click()
    type_rows(page, [("North", "Painters", 1)])
    sees(page, "so they limit nothing")
    page.get_by_role("radio", name="Factories").click()
    cell(page, "Factories", 3, 3).click()
    page.keyboard.type("Painters\n")
    expect(page.get_by_text("so they limit nothing")).to_have_count(0)
    (tmp_path / "tables.xlsx").write_bytes(download(page, "Download the tables")[1])
    assert [len(m.holds) for m in read_problem(tmp_path / "tables.xlsx").machines] == [0, 1, 1, 0, 0]


def kept_jobs(page):
    """The jobs of the draft that the address names: each one's due hour, and its hours on the first machine."""
    draft = drafts.load(query(page, "draft"))
    problem = draft["workspace"].reading.problem if draft else None
    return problem and {
        job.name: (job.due_tick / 3600, problem.ticks[j, 0] / 3600) for j, job in enumerate(problem.jobs)
    }


def test_typing_and_pasting_lose_no_key_through_a_refresh_and_a_lost_connection(page, tmp_path):
    jobs = [["Job", "Due", "Saw"], *([f"J{n}", 900, 1] for n in range(20))]
    book = forms.xlsx({"Jobs": jobs, "Plant": [["Factory", "Stage", "Machines"], ["P", "Saw", 1]]})
    wanted = {f"J{n}": (900, 10 + n) for n in range(20)}
    with Server(tmp_path) as server:
        page.goto(f"{server.url}/data")
        upload(page, ("week.xlsx", book))
        cell(page, "Jobs", 2, 2).click()
        page.keyboard.type("wrong\n")
        sees(page, "is not a time")  # the page above the grid has changed, and changes back
        page.keyboard.press("ArrowUp")
        for n in range(20):
            page.keyboard.type(f"{10 + n}\n")
            page.wait_for_timeout(400 if n % 5 == 4 else 0)  # so that keys fall into the page's reruns
        page.keyboard.press("Home")
        paste(page, [["Job", "Due", "Saw"], ["<b>rc</b>", 800, "1,5"], ["007", 700, "30 min"], ["Gone", 1, 1]])
        page.keyboard.press("Control+ArrowDown")
        type_rows(page, [["K", 600, 2], ["L", 500, 3]])
        page.keyboard.press("Control+z")
        page.keyboard.type("4\n")
        wanted |= {"<b>rc</b>": (800, 1.5), "007": (700, 0.5), "K": (600, 2), "L": (500, 4)}
        until(lambda: kept_jobs(page) == wanted)
        expect(cell(page, "Jobs", 22, 0)).to_have_text("<b>rc</b>")

        first = query(page, "draft")
        page.reload()
        expect(cell(page, "Jobs", 3, 2)).to_have_text("11")
        cell(page, "Jobs", 2, 1).click()
    page.keyboard.type("41\n42\n")
    with Server(tmp_path, port=server.port):
        until(lambda: kept_jobs(page) == wanted | {"J0": (41, 10), "J1": (42, 11)})
    assert drafts.load(first)["workspace"].reading.problem.jobs[0].due_tick == 900 * 3600


def test_a_read_only_data_folder_keeps_no_draft_and_says_so(page, tmp_path, home):
    home.mkdir()
    with read_only(home) as prefix, Server(tmp_path, prefix=prefix) as server:
        page.goto(f"{server.url}/data?draft=unknown")
        sees(page, "Drafts are kept for 14 days")
        upload(page, ("week.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Plant": forms.FACTORIES})))
        sees(page, "A refresh would lose this input: the data folder is read-only")
        sees(page, "Make the plan")
