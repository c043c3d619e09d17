from playwright.sync_api import expect

from dbcea.runs import store
from dbcea.runs.recovery import backups
from tests.runs.damaging import add_run, damage, fill, root_page
from tests.ui.browsing import click, download, sees, select, settled, upload

REPAIRED = "The saved data was damaged, and has been repaired. Kept: 2 issued plans"


def test_a_page_survives_damage_and_backups_are_downloaded_and_restored(example, server, page):
    run = fill(example)
    backups.keep_a_copy()
    damage(root_page("runs"))
    page.goto(f"{server.url}/runs")
    sees(page, REPAIRED)
    sees(page, "with the least delay")
    page.reload()
    sees(page, "with the least delay")
    expect(page.get_by_text(REPAIRED)).to_have_count(0)

    add_run(example, "Made later")
    page.get_by_text("Backups", exact=True).click()
    _, data = download(page, "Download a backup")
    select(page, "Restore from", "no. 1")
    click(page, "Replace everything")
    sees(page, "What was saved until now is kept as")
    assert store.recent(9) == [run]
    click(page, "Dismiss")

    settled(page)
    page.get_by_text("Backups", exact=True).click()
    select(page, "Restore from", "A file from this computer")
    upload(page, ("*jobs*.csv", b"Job,Due"))
    click(page, "Replace everything")
    sees(page, "*jobs*.csv: It is not a backup of dbcea.")
    upload(page, ("mine.sqlite", data))
    sees(page, "mine.sqlite")
    click(page, "Replace everything")
    sees(page, "Restored mine.sqlite.")
    sees(page, "Made later")
