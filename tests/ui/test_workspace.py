from datetime import datetime

from dbcea.ui.common.workspace import Workspace
from tests.files import forms


def last_week():
    work = Workspace()
    work.add_files([("old.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Plant": forms.FACTORIES}))], borrowed=True)
    work.answer("Plan start", "2027-02-22")
    return work


def test_a_new_job_list_replaces_the_old_jobs_even_before_it_is_understood():
    work = last_week()
    work.add_files([("new.csv", forms.delimited([["Auftrag", "Termin", *forms.WIDE], ["Z", 1, 1, 1, 1, 1]]))])
    assert work.reading.problem is None
    work.set_layout_answers(work.reading.tables[-1].layout, {"Job column": "Auftrag", "Due column": "Termin"})
    assert [job.name for job in work.reading.problem.jobs] == ["Z"]


def test_last_weeks_start_does_not_overrule_a_new_workbook():
    work = last_week()
    work.add_files([("new.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Settings": forms.START}))])
    assert work.reading.problem.plan_start == datetime(2027, 3, 1, 6)
