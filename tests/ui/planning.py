"""A planner's daily actions in the browser."""

import io
from datetime import datetime, timedelta

import openpyxl

from dbcea.runs.plant import revisions
from dbcea.runs.plant.current import current
from tests.ui.browsing import click, download, sees, settled
from tests.ui.cells import cell

TODAY = datetime.now().replace(hour=6, minute=0, second=0, microsecond=0)
MONDAY = TODAY + timedelta(days=14 - TODAY.weekday())  # ahead of the clock, so that Now is what is typed


def at(hours):
    return MONDAY + timedelta(hours=hours)


def plant():
    return current(revisions.in_force()[0].plant)


def issue(page, number, note="", name=""):
    click(page, "Issue this plan")
    if name:
        page.get_by_role("textbox", name="Plant").fill(name)
    page.get_by_label("Note").fill(note)
    click(page, f"Issue as revision {number}")
    sees(page, "Another time")
    assert (plant().revision.number, plant().revision.stamp.note) == (number, note)
    return plant().plan


def set_time(page, nth, moment):
    settled(page)
    page.get_by_test_id("stDateTimeInput").nth(nth).get_by_role("spinbutton", name="year").click()
    page.keyboard.type(f"{moment:%Y%m%d%H%M}")
    page.get_by_text("What has happened?").click()
    settled(page)


def set_now(page, moment):
    set_time(page, 0, moment)


def choose(page, name):
    """One of a row of choices, such as a kind of news."""
    settled(page)
    page.get_by_role("radio", name=name, exact=True).click()


def type_over(page, row, column, text):
    settled(page)
    cell(page, "Progress", row, column).click()
    page.keyboard.type(f"{text}\n")


def record(page, button="Record"):
    click(page, button)
    sees(page, "Recorded. Every page")


def correct(page, text):
    settled(page)
    page.locator('[class*="st-key-fact-"]').filter(has_text=text).first.get_by_role("button").click()


def repair(page):
    click(page, "Re-plan")
    click(page, "Take the repair")


def dispatch_lists(page):
    return openpyxl.load_workbook(io.BytesIO(download(page, "Dispatch lists")[1]))


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return "lists.xlsx", stream.getvalue()
