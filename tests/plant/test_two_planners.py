"""Two planners work on one plant, each from what they last saw. No fact is lost, and all that shows the plan agrees."""

import io
import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import cache

import openpyxl
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from dbcea.analysis.choice import Stamp
from dbcea.analysis.outlook import Outlook
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.planning.current_plan import guide_to_repair
from dbcea.planning.dragging import Move, moved
from dbcea.planning.new_orders import order_of
from dbcea.planning.quote import Enquiry
from dbcea.planning.refusals import Refusal
from dbcea.planning.repair import repair
from dbcea.planning.rescheduling import has_same_past, replan
from dbcea.progress import closing, news
from dbcea.progress.news import Confirmation, name_of, origin
from dbcea.progress.orders import named_order, order_in
from dbcea.progress.reports import Status
from dbcea.report import today
from dbcea.report.gantt.data import chart_data
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts, issuing, recording
from dbcea.runs.plant.current import current, plan_in
from dbcea.runs.plant.recording import Entry, Signature
from dbcea.runs.plant.revisions import Overtaken
from tests.plant.works import MONDAY, at, plan_of
from tests.workbooks import floor_lists, operations, records

PLANNER, NUMBER, HOURS = st.sampled_from("AB"), st.integers(0, 999), st.integers(1, 9)


@cache
def first_plan(with_rules):
    """A gate comes back to the saw. One job is long, so that work is always left."""
    jobs = [
        [f"J{n}", ("Gate", "Post")[n % 2], 1 + n % 3, at(10 + 9 * n), "J1" * (with_rules and n == 4)] for n in range(9)
    ]
    steps = [("Gate", 10, "Saw", 1), ("Gate", 20, "Weld", 2), ("Gate", 30, "Saw", 1), ("Post", 10, "Weld", 1.5)]
    crew = "Hands" if with_rules else None
    return plan_of(
        Jobs=[["Job", "Product", "Quantity", "Due", "After"], *jobs, ["Long", "Mast", 1, at(9999)]],
        Times=[["Product", "Step", "Stage", "Time"], *steps, ("Mast", 10, "Cure", 900)],
        Factories=[["Stage", "Machines", "Crew"], ["Saw", 1], ["Weld", 2, crew], ["Cure", 1]],
        Shifts=[["Days", "From", "To"], ["Mon-Fri", "06:00", "22:00"]],
        **{"Crews": [["Crew", "Size"], ["Hands", 2]]} if with_rules else {},
    )


class TwoPlanners(RuleBasedStateMachine):
    """Beside the store it keeps, as moments, what has been said and not taken back."""

    @initialize(with_rules=st.booleans())
    def issue_the_first_plan(self, with_rules):
        self.folder, self.home = tempfile.TemporaryDirectory(), os.environ.get("DBCEA_HOME", "")
        os.environ["DBCEA_HOME"] = self.folder.name
        issuing.issue(first_plan(with_rules), None, "Works", Stamp(1, MONDAY))
        self.now = self.zero = origin(first_plan(with_rules).problem)
        self.seen, self.held = dict.fromkeys("AB", current("Works")), dict.fromkeys("AB", first_plan(with_rules))
        self.compared = None
        self.said, self.num_facts, self.num_orders = {}, 0, 0  # what stands, by the fact's id

    def teardown(self):
        if hasattr(self, "folder"):
            os.environ["DBCEA_HOME"] = self.home
            self.folder.cleanup()

    def tick(self, plan):
        return self.now - origin(plan.problem)

    def record(self, planner, *entries):
        for fact in recording.record("Works", self.now, lambda _: entries, Signature(planner, MONDAY)):
            self.num_facts += 1
            self.said.pop(fact.replaces, None)
            self.said |= {} if isinstance(fact.news, news.Withdrawal) else {fact.id: fact}

    def standing(self, kind):
        return [fact for fact in self.said.values() if isinstance(fact.news, kind)]

    def some_job(self, planner, number):
        jobs = [job.name for job in self.seen[planner].problem.jobs if job.name != "Long"]
        return jobs[number % len(jobs)] if jobs else None

    @rule(hours=st.sampled_from([1, 2, 3, 5, 8, 30, 150]))
    def time_passes(self, hours):
        self.now += hours * HOUR

    @rule(planner=PLANNER)
    def look(self, planner):
        self.seen[planner] = current("Works")

    @rule(planner=PLANNER, machine=st.integers(0, 2), since=st.integers(-3, 5), hours=HOURS, is_extra=st.booleans())
    def report_hours(self, planner, machine, since, hours, is_extra):
        machines, start = (name_of(self.seen[planner].problem.machines[machine]),), self.now + since * HOUR
        start += 12 * HOUR * is_extra
        kind = news.ExtraHours if is_extra else news.Downtime
        self.record(planner, Entry(kind(machines=machines, start=start, end=start + hours * HOUR)))

    @precondition(lambda self: self.seen["A"].problem.crews)
    @rule(planner=PLANNER, hours=HOURS)
    def report_an_absence(self, planner, hours):
        absence = news.CrewChange(factory="Plant", crew="Hands", absent=1, start=self.now, end=self.now + hours * HOUR)
        self.record(planner, Entry(absence))

    @precondition(lambda self: self.standing(news.Period))
    @rule(planner=PLANNER, number=NUMBER, hours=st.integers(0, 5))
    def correct_or_withdraw_a_period(self, planner, number, hours):
        periods = self.standing(news.Period)
        fact = periods[number % len(periods)]
        new = replace(fact.news, end=fact.news.start + hours * HOUR) if hours else news.Withdrawal(fact.news)
        self.record(planner, Entry(new, fact.id))

    @rule(planner=PLANNER, number=NUMBER, minutes=st.integers(20, 300), rest_as_planned=st.booleans())
    def report_an_operation_done(self, planner, number, minutes, rest_as_planned):
        """It began as the planner's own copy has it, and contradicts no other report."""
        plan, zero = self.seen[planner].plan, origin(self.seen[planner].problem)
        begun = [op for op in plan.operations if 0 < op.start * HOUR < self.tick(plan) - 60 and op.job != "Long"]
        op = begun[number % len(begun)] if begun else None
        if op is None or (op.job, op.step) not in {(o.job, o.step) for o in current("Works").plan.operations}:
            return
        start = zero + round(op.start * HOUR)
        end = min(self.now, start + 60 * minutes)
        said = Confirmation(op.job, op.factory, op.step, op.stage, op.machine, Status.FINISHED, start, end)
        closed = {fact.news.order.job.name for fact in self.standing(news.OrderClosed)}
        if op.job not in closed and not any(contradict(said, other) for other in self.confirmations()):
            self.record(planner, Entry(news.Progress((said,), rest_as_planned)))

    def confirmations(self):
        return [each for fact in self.standing(news.Progress) for each in fact.news.operations]

    @rule(planner=PLANNER, hours=HOURS)
    def take_an_order(self, planner, hours):
        self.num_orders += 1
        problem = self.seen[planner].problem
        job = Job(f"R{self.num_orders}", self.now - origin(problem) + 3 * hours * HOUR, 2.5)
        self.record(planner, Entry(news.NewOrder(named_order(problem, *order_of(problem, job, 0, 1)))))

    @rule(planner=PLANNER, number=NUMBER, hours=HOURS)
    def change_a_due_date(self, planner, number, hours):
        problem = current("Works").problem
        names = [job.name for job in problem.jobs if not job.cancelled]
        if (name := self.some_job(planner, number)) in names:
            old = order_in(problem, [job.name for job in problem.jobs].index(name), with_work=False)
            due = self.now + 5 * hours * HOUR + self.num_facts + 1
            self.record(planner, Entry(news.OrderChange(replace(old, job=replace(old.job, due_tick=due)), old)))

    @rule(planner=PLANNER, number=NUMBER, status=st.sampled_from([news.CANCELLED, news.HELD]))
    def close_an_order(self, planner, number, status):
        plan = current("Works").plan
        if name := self.some_job(planner, number):
            self.record(
                planner,
                *map(
                    Entry, closing.closures(plan, {name: status}, self.tick(plan), facts.closed_among("Works", [name]))
                ),
            )

    @precondition(lambda self: self.standing(news.OrderClosed))
    @rule(planner=PLANNER, number=NUMBER)
    def withdraw_a_closure(self, planner, number):
        closures = self.standing(news.OrderClosed)
        with suppress(ValueError):  # a later one must go first
            self.record(planner, *recording.withdrawal_of(current("Works"), closures[number % len(closures)]))

    @rule(planner=PLANNER, number=NUMBER, hours=HOURS)
    def drag(self, planner, number, hours):
        plan = self.seen[planner].plan
        row = number % len(plan.job)
        with suppress(Refusal):
            found = moved(
                plan, Move(plan.operation.item(row), plan.machine.item(row), plan.start.item(row) + hours * HOUR)
            )
            self.held[planner] = found if has_same_past(plan, found, self.tick(plan)) else plan

    @rule(planner=PLANNER)
    def repair(self, planner):
        seen = self.seen[planner]
        problem = replan(seen.issued, seen.plan, self.tick(seen.plan)).problem
        self.held[planner] = repair(guide_to_repair(seen.issued, seen.plan), problem, effort=20_000)

    @rule(planner=PLANNER, insists=st.booleans())
    def issue(self, planner, insists):
        number = (current("Works") if insists else self.seen[planner]).revision.number + 1
        try:
            issuing.issue(self.held[planner], None, "Works", Stamp(number, MONDAY))
        except Overtaken:
            assert current("Works").revision.number >= number
        except ValueError:  # only a plan from another week is refused
            assert origin(self.held[planner].problem) != origin(current("Works").problem)

    @rule()
    def restart_with_nothing_but_revisions_and_facts(self):
        before = current("Works").plan
        with transaction(write=True) as db:
            db.execute("DELETE FROM runs WHERE id IN (SELECT run FROM current_plans)")
            db.execute("DELETE FROM checkpoints")
        plan_in.cache_clear()
        assert current("Works").plan.operations == before.operations

    @invariant()
    def no_fact_is_lost(self):
        plan = current("Works").plan
        assert len(facts.newest("Works", 999)) == self.num_facts
        done = self.reported_work_is_as_reported(plan)
        self.hours_are_as_reported(plan.problem, done)
        self.orders_are_as_reported(plan)

    def reported_work_is_as_reported(self, plan):
        zero, rows = origin(plan.problem), {(op.job, op.step): op for op in plan.operations}
        for said in self.confirmations():
            if said.end <= zero + (plan.problem.now_tick // (7 * DAY) - 4) * 7 * DAY or said.start < zero:
                assert (said.job, said.step) not in rows or rows[
                    said.job, said.step
                ].end * HOUR <= plan.problem.now_tick
            elif (op := rows.get((said.job, said.step))) or said.job not in self.ever_closed():
                assert (op.machine, *(zero + round(hours * HOUR) for hours in op[4:6])) == (said.machine, *said[6:8])
        return self.confirmations()

    def ever_closed(self):
        found = facts.newest("Works", 999, kinds=facts.STATUSES)
        return {fact.news.order.job.name for fact, _ in found if isinstance(fact.news, news.OrderClosed)}

    def hours_are_as_reported(self, problem, done):
        zero = origin(problem)
        for machine in problem.machines:
            down, extra = (
                [f.news for f in self.standing(kind) if name_of(machine) in f.news.machines]
                for kind in (news.Downtime, news.ExtraHours)
            )
            for moment in range(max(zero, self.now - 2 * DAY), self.now + 2 * DAY, HOUR):
                is_shift = (moment - self.zero) % DAY < 16 * HOUR and (moment - self.zero) // DAY % 7 < 5
                is_down, is_extra = (any(p.start <= moment < p.end for p in periods) for periods in (down, extra))
                if not any(
                    (c.stage, c.machine) == (machine.stage, machine.name) and c.start <= moment < c.end for c in done
                ):
                    assert machine.calendar.between(moment - zero, moment - zero + 1) == (
                        (is_shift or is_extra) and not is_down
                    )
        for moment in range(self.now, self.now + DAY, HOUR) if problem.crews else ():
            absent = sum(fact.news.start <= moment < fact.news.end for fact in self.standing(news.CrewChange))
            assert problem.resources[0].capacity.at([moment - zero]).item() == max(0, 2 - absent)

    def orders_are_as_reported(self, plan):
        zero, jobs = origin(plan.problem), {job.name: (n, job) for n, job in enumerate(plan.problem.jobs)}
        closed = {fact.news.order.job.name: fact for fact in reversed(self.standing(news.OrderClosed))}
        for name, (index, job) in jobs.items():
            assert job.cancelled == (name in closed), name
            if name in closed:
                assert plan.start[plan.job == index].max() < closed[name].at - zero
        for fact in self.standing(news.NewOrder):
            assert fact.news.order.job.name in {*jobs, *closed} or fact.at < zero
        dues = {fact.news.order.job.name: fact.news.order.job.due_tick for fact in self.standing(news.OrderChange)}
        assert all(jobs[name][1].due_tick == due - zero for name, due in dues.items() if name in jobs)

    @invariant()
    def today_the_chart_the_lists_the_export_and_the_quote_agree(self):
        seen = current("Works")
        if self.compared == (seen.revision, seen.last_fact):
            return
        self.compared = seen.revision, seen.last_fact
        plan, now, date = seen.plan, self.tick(seen.plan), seen.problem.date
        rows = sorted(
            (op.job, op.step, op.machine, date(round(op.start * HOUR)), date(round(op.end * HOUR)))
            for op in plan.operations
        )
        late = {job.name for job, delay in zip(seen.problem.jobs, plan.delay, strict=True) if delay}
        export = openpyxl.load_workbook(io.BytesIO(workbook_bytes(seen.choice, now)))
        lists = floor_lists(openpyxl.load_workbook(io.BytesIO(dispatch_bytes(seen.choice, now))))
        exported, listed = (
            sorted((r["Job"], r["Step"], r["Machine"], r["Start"], r["End"]) for r in each)
            for each in (operations(export), lists)
        )
        assert exported == rows
        assert {row for row in rows if row[4] > date(now) and row[3] < date(now + 7 * DAY)} <= set(listed) <= set(rows)
        assert {row["Job"] for row in records(export["Jobs"]) if row["Status"] == "LATE"} == late
        chart = chart_data(seen.choice.schedule, now_tick=now)
        assert (chart["steps"][-1]["start"], sum(map(bool, chart["steps"][-1]["delay"]))) == (
            plan.start.tolist(),
            len(late),
        )
        assert not late or today.headline(Outlook(plan, now, seen.issued), with_risk=False).startswith(f"{len(late)} ")
        enquiry = Enquiry(plan, order_of(seen.problem, Job("Quote", NEVER_DUE), 0, 1), now)
        assert enquiry.before.operations == plan.operations


def contradict(one, other):
    overlap = one.start < other.end and other.start < one.end
    if one.job == other.job:
        return overlap or one.step == other.step or (one.step < other.step) != (one.start < other.start)
    return overlap and (one.stage, one.machine) == (other.stage, other.machine)


TestTwoPlanners = TwoPlanners.TestCase
TestTwoPlanners.settings = settings(
    max_examples=int(os.environ.get("DBCEA_WEEKS", 12)), stateful_step_count=30, phases=[Phase.generate]
)
