from datetime import datetime

from dbcea.files.findings import Findings
from dbcea.model.problem import NEVER_DUE, Job, Machine, Problem
from dbcea.runs.workspace import Source, Workspace
from dbcea.ui.data import overview
from tests.files import forms


def last_week():
    work = Workspace()
    work.add_files([("old.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Plant": forms.FACTORIES}))], borrowed=True)
    work.answer("Plan start", "2027-02-22")
    return work


def test_a_new_job_list_replaces_the_old_jobs_even_before_it_is_understood():
    work = last_week()
    work.add_files([("new.csv", forms.delimited([["Zettel", "Wann", *forms.WIDE], ["Z", 1, 1, 1, 1, 1]]))])
    assert work.reading.problem is None
    work.set_layout_answers(work.reading.tables[-1].layout, {"Job column": "Zettel", "Due column": "Wann"})
    assert [job.name for job in work.reading.problem.jobs] == ["Z"]


def test_last_weeks_start_does_not_overrule_a_new_workbook():
    work = last_week()
    work.add_files([("new.xlsx", forms.xlsx({"Jobs": forms.JOBS, "Settings": forms.START}))])
    assert work.reading.problem.plan_start == datetime(2027, 3, 1, 6)


def test_a_caution_from_opening_a_file_stays_a_caution():
    work, opened = last_week(), Findings()
    opened.caution("The encoding was guessed.")
    work.add({"notes.csv": Source([], opened)})
    assert "The encoding was guessed." in work.reading.findings.cautions


def test_the_summary_counts_jobs_without_a_due_date_apart():
    jobs = (Job("A", 7200), Job("B", NEVER_DUE))
    problem = Problem(jobs, (Machine("P", "Saw", "M1"),), [[60], [60]])
    assert overview.summary(problem) == "2 jobs on 1 machine. Due hour 2; 1 job without a due date."
    assert overview.summary(Problem(jobs[1:], problem.machines, [[60]])).endswith("No job has a due date.")
