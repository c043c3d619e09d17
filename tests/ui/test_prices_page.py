from dbcea import read_problem
from tests.files import forms, price_files
from tests.files.price_files import PLAIN, slots
from tests.ui.browsing import click, download, sees, select, upload


def test_downloads_are_asked_about_until_the_data_is_ready(server, new_page, tmp_path):
    page, series = new_page("Europe/Berlin"), slots(PLAIN)
    page.goto(f"{server.url}/data")
    click(page, "Samples")
    page.get_by_role("menuitem", name="day-ahead").click()
    sees(page, "Your prices cover all of the working hours")

    upload(
        page,
        ("plan.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Factories": forms.FACTORIES, "Settings": forms.START})),
        ("smard.csv", price_files.smard(series[:10], [f"Land {number}" for number in range(1, 15)])),
        ("co2.csv", price_files.electricity_maps([slot._replace(per_mwh=300) for slot in series])),
    )
    select(page, "Price column", "Land 14")
    click(page, "Use this one")
    click(page, "Use this time zone")
    sees(page, "no price: from Mon 1 Mar 2027 10:00 on")
    page.get_by_label("Price of the other hours").fill("1.125")
    click(page, "Use it for those hours")
    sees(page, "0.129 to 1.125 EUR per kWh; 0.3 kg of CO2 per kWh")
    page.get_by_text("Least CO2").click()
    assert read_problem(_saved(page, tmp_path)).minimise == "CO2"


def _saved(page, folder):
    (folder / "tables.xlsx").write_bytes(download(page, "Download the tables")[1])
    return folder / "tables.xlsx"
