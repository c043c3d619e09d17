from dbcea import read_problem
from tests.files import forms
from tests.ui.browsing import (
    click,
    download,
    menu,
    retype,
    sees,
    select,
    upload,
)


def test_a_strange_file_is_mapped_corrected_and_remembered(server, page, new_page, tmp_path):
    header = ["Auftrag", "Termin", *forms.JOBS[0][2:]]
    week = forms.delimited([header, ["A", "04/05/2027", 1, -1, 2, 3, 4]], ";")
    page.goto(f"{server.url}/data")
    upload(page, ("week.csv", week), ("plant.csv", forms.delimited(forms.FACTORIES)))
    select(page, "Job", "Auftrag")
    select(page, "Due", "Termin")
    click(page, "Use these columns")
    click(page, "day first")
    click(page, "Use this start")
    sees(page, 'cell D2: "-1" is a negative time')
    assert download(page, "Download the list of faults")[0] == "faults.xlsx"

    retype(page, "-1", "90 min")
    sees(page, "Your data is ready")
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
    sees(later, "There is no Factories table")
    click(later, "Saved plants")
    click(later, "Use this plant")
    click(later, "Use this start")
    sees(later, "Thu 6 May 2027")


def test_an_unknown_column_points_to_the_pages_own_control(server, page):
    page.goto(f"{server.url}/data")
    jobs = [["Job", "Termin", *forms.JOBS[0][2:]], *forms.JOBS[1:]]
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
