"""A plant in use, as the commands show it."""

import contextlib
import io
import json
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import point_of
from dbcea.cli import main
from dbcea.files.export.workbook import workbook_bytes
from dbcea.model.calendar import HOUR
from dbcea.planning.following import follow
from dbcea.planning.rescheduling import replan
from dbcea.progress.news import origin
from dbcea.runs.plant import facts, recording
from dbcea.runs.plant.current import current
from dbcea.runs.plant.recording import Signature
from tests.files import forms
from tests.workbooks import floor_lists

MONDAY = datetime(2037, 3, 23, 6)
ANN = Signature("Ann", datetime(2037, 3, 23, 9))


def at(hours):
    return MONDAY + timedelta(hours=hours)


# A box takes an hour to cut and an hour to paint. By due date, each job follows the one before it through both.
BOXES = {
    "Jobs": [
        ["Job", "Product", "Quantity", "Due", "Priority", "Customer"],
        *([name, "Box", 2, at(due), 2, f"{name} Ltd"] for name, due in (("A", 4), ("B", 6), ("C", 8), ("D", 30))),
    ],
    "Times": [["Product", "Stage", "Time"], ["Box", "Cut", 1], ["Box", "Paint", 1]],
    "Factories": [["Factory", "Stage", "Machines"], ["Works", "Cut", 1], ["Works", "Paint", 1]],
    "Settings": [["Setting", "Value"], ["Plan start", MONDAY], ["Time unit", "hours"]],
}
DAY_SHIFT = [["Days", "From", "To"], ["Mon-Fri", "06:00", "14:00"]]


def plan_of(**sheets):
    return plan_by_due_date(forms.problem_of(forms.read(**BOXES | sheets)))


class Works:
    def __init__(self, folder, plan=None, **sheets):
        self.folder, self.said = Path(folder), ""
        self.first = plan or plan_of(**sheets)
        self.issue(self.first)

    def run(self, *arguments, code=0):
        stream = io.StringIO()
        with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream):
            found = main([*map(str, arguments), "--plant", "Works"])
        self.said = stream.getvalue()
        assert found == code, self.said

    def file(self, name, data):
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def issue(self, plan, code=0):
        self.run("issue", self.file("plan.xlsx", workbook_bytes(Choice(plan, [point_of(plan)], 0))), code=code)

    def report(self, hour, *settings, code=0, **sheets):
        given = [part for setting in (f"Now={at(hour)}", *settings) for part in ("--set", setting)]
        self.run("report", self.file("news.xlsx", forms.xlsx(sheets)), *given, code=code)

    def down(self, hour, stage, begin, end):
        self.report(hour, Downtime=[["Stage", "From", "To"], [stage, at(begin), at(end)]])

    def progress(self, hour, *rows, as_planned=True):
        rows = [
            [job, stage, *(t if t is None or isinstance(t, str) else at(t) for t in rest)] for job, stage, *rest in rows
        ]
        table = [["Job", "Stage", "Actual start", "Actual end", "Done"], *rows]
        self.report(hour, *["Work with no report=went as planned"] * as_planned, Progress=table)

    def orders(self, hour, header, *rows, settings=(), code=0):
        self.report(hour, *settings, code=code, Jobs=[header.split("|"), *rows])

    def output(self, name, hour=0, *more):
        said = self.said
        self.run("today", "--out", self.folder / name, "--set", f"Now={at(hour)}", *more)
        self.said = said
        return self.folder / name

    def today(self):
        return json.loads(self.output("today.json").read_text())

    def times(self):
        return {f"{op['job']} {op['stage']}": (op["start"], op["end"]) for op in self.today()["operations"]}

    def lists(self, hour):
        return floor_lists(openpyxl.load_workbook(self.output("lists.xlsx", hour, "--lists")))

    @property
    def now(self):
        return current("Works")

    def job(self, name):
        return next(job for job in self.now.problem.jobs if job.name == name)

    def withdraw(self, hour, nth=0):
        """The last fact, or the nth before it."""
        fact = facts.newest("Works", 1, nth)[0][0]
        moment = origin(self.first.problem) + hour * HOUR
        recording.record("Works", moment, lambda seen: recording.withdrawal_of(seen, fact), ANN)

    def reissue(self):
        self.issue(self.now.plan)


def record(works, hour, kind, begin, end, **more):
    zero = origin(works.first.problem)
    news = kind(start=zero + begin * HOUR, end=zero + end * HOUR, **more)
    return recording.record_news(works.now, hour * HOUR, [news], ANN)


def replanned(works, hour):
    now = works.now
    return follow(now.plan, replan(now.issued, now.plan, hour * HOUR).problem).plan
