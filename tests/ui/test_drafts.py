import os
import time

import pytest

from dbcea.runs import drafts
from dbcea.runs.workspace import Workspace
from tests.files import forms


@pytest.fixture
def work():
    work = Workspace(name="Week 9")
    plant = forms.xlsx({"Plant": forms.FACTORIES})
    jobs = forms.delimited([*forms.JOBS, ["Größe", *forms.JOBS[1][1:]]]).decode().encode("cp1252")
    work.add_files([("plant.xlsx", plant), ("jobs.csv", jobs), ("broken.xlsx", b"PK\x03\x04")])
    work.answer("Plan start", "2027-03-01 06:00")
    return work


def test_a_draft_comes_back_whole(work):
    drafts.save("id", {"main": work})
    back = drafts.load("id")["main"]
    assert (back.sources, back.answers, back.state) == (work.sources, work.answers, work.state)
    assert back.reading.findings == work.reading.findings
    back.remove("broken.xlsx")
    assert back.reading.problem.jobs[-1].name == "Größe"


def test_a_draft_opens_only_by_its_id_and_for_its_owner(work, home):
    draft = drafts.new_id()
    drafts.save(draft, {"main": work}, "ann@example.com")
    (path,) = (home / "drafts").iterdir()
    assert drafts.load(draft, "ann@example.com")
    for wanted, owner in ((draft, "bob@example.com"), (draft, ""), (path.stem, ""), ("../store.sqlite\0", "")):
        assert drafts.load(wanted, owner) is None


def test_a_damaged_draft_is_no_draft(work, home):
    drafts.save("id", {"main": work})
    (path,) = (home / "drafts").iterdir()
    path.write_bytes(path.read_bytes()[:200])
    assert drafts.load("id") is None


def test_old_and_surplus_drafts_are_cleared(work, home, monkeypatch):
    drafts.save("old", {"main": work})
    (path,) = (home / "drafts").iterdir()
    os.utime(path, (0, time.time() - 15 * 86_400))
    assert drafts.load("old") is None
    drafts.save("new", {"main": work})
    assert not path.exists()
    monkeypatch.setattr(drafts, "MAX_DRAFTS", 2)
    for name in "abc":
        drafts.save(name, {"main": work})
    assert len(list((home / "drafts").iterdir())) == 2
    assert drafts.load("c")
