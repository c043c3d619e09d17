"""A year in a plant with 5,000 open operations, and then how long its pages and commands take.

Each day reports the operations that have ended, a breakdown, the finished orders, and as many new ones.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks import plants
from benchmarks.common import row, timed
from benchmarks.dashboard import new_page
from dbcea import Problem
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.choice import Stamp
from dbcea.model.calendar import DAY, HOUR, WEEK
from dbcea.planning.current_plan import guide_to_repair
from dbcea.planning.repair import repair
from dbcea.planning.rescheduling import replan
from dbcea.planning.warm_up import load_planning
from dbcea.progress.closing import closures
from dbcea.progress.confirming import started_work
from dbcea.progress.news import FINISHED, Downtime, Fact, NewOrder, News, Progress, name_of, origin
from dbcea.progress.orders import named_order
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts, issuing, recording
from dbcea.runs.plant.current import Current, current
from dbcea.runs.plant.recording import Signature
from tests.ui.browsing import Server, gantt, menu, settled
from tests.ui.conftest import QUIET

_PLANT, _OPEN_OPERATIONS, _TRIALS = "Works", 5000, 5
_WATCH_CHART = """() => {
    const canvas = () => document.querySelector('.st-key-gantt .stBidiComponent [data-testid]')?.shadowRoot
        ?.querySelector('canvas');
    const watch = began => new Promise(done => {
        const look = () => canvas()?.chart?.scene
            ? requestAnimationFrame(() => done((performance.now() - began) / 1000)) : requestAnimationFrame(look);
        look();
    });
    window.painted = watch(0);
    document.addEventListener('mouseup', () => { window.painted = watch(performance.now()); }, {capture: true});
}"""


class Year:
    """The plant's life, which ends today."""

    def __init__(self, weeks: int) -> None:
        today = datetime.now().replace(hour=0, minute=0, second=0, microsecond=0)
        self.began, self.random = today - timedelta(weeks=weeks), np.random.default_rng(1)
        self.first: Problem = replace(plants.realistic(1110, 5, 3), plan_start=self.began)
        self.num_orders = 0
        issuing.issue(plan_by_due_date(self.first), None, _PLANT, Stamp(1, self.began, "", ""))

    @property
    def seen(self) -> Current:
        if (seen := current(_PLANT)) is None:
            raise RuntimeError("No plan is issued.")
        return seen

    def _tick(self, seen: Current, day: int) -> int:
        return origin(self.first) + day * DAY - origin(seen.problem)

    def _record(self, day: int, news_at: Callable[[Current, int], list[News]]) -> list[Fact]:
        seen, signature = self.seen, Signature("Planner", self.began + timedelta(days=day))
        now = self._tick(seen, day)
        return recording.record_news(seen, now, news_at(seen, now), signature)

    def break_down(self, day: int) -> list[Fact]:
        return self._record(day, lambda seen, now: [self._breakdown(seen, now)])

    def report(self, day: int) -> list[Fact]:
        return self._record(day, lambda s, now: [*self._orders(s, now), self._progress(s, now), *_finished(s, now)])

    def _breakdown(self, seen: Current, now: int) -> News:
        machine, start = self.first.machines[self.random.integers(len(self.first.machines))], origin(seen.problem) + now
        return Downtime(machines=(name_of(machine),), start=start, end=start + int(self.random.integers(1, 9)) * HOUR)

    def _progress(self, seen: Current, now: int) -> News:
        """Each operation that has ended since the last report did so up to half an hour early."""
        since, started = origin(seen.problem) + seen.problem.now_tick, started_work(seen.plan, now, now)
        ended = [(each, each.start, each.end) for each in started if each.start and each.end and each.end > since]
        early = self.random.integers(HOUR // 2, size=len(ended)).tolist()
        return Progress(tuple(c._replace(end=max(s + 60, e - by)) for (c, s, e), by in zip(ended, early, strict=True)))

    def _orders(self, seen: Current, now: int) -> list[News]:
        """Return copies of the first plan's jobs that fill the order book again."""
        first, lacking, orders = self.first, _OPEN_OPERATIONS - int((seen.plan.end > now).sum()), list[News]()
        while lacking > 0:
            index, self.num_orders = int(self.random.integers(len(first.jobs))), self.num_orders + 1
            due = now + int(first.due.max() * self.random.uniform(0.9, 1.2))
            job = replace(first.jobs[index], name=f"N{self.num_orders}", due_tick=due, release_tick=now)
            order = named_order(seen.problem, job, first.routing.of_jobs([index]))
            orders.append(NewOrder(order))
            lacking -= len({mode.step for mode in order.modes})
        return orders

    def issue_a_repair(self, day: int) -> None:
        seen = self.seen
        problem = replan(seen.issued, seen.plan, self._tick(seen, day)).problem
        plan = repair(guide_to_repair(seen.issued, seen.plan), problem) or seen.plan
        stamp = Stamp(seen.revision.number + 1, self.began + timedelta(days=day), "", "")
        issuing.issue(plan, seen.run, _PLANT, stamp)

    def withdraw(self, day: int, fact: Fact) -> None:
        now, signature = origin(self.first) + day * DAY, Signature("Planner", self.began + timedelta(days=day))
        recording.record(_PLANT, now, lambda seen: recording.withdrawal_of(seen, fact), signature)


def _finished(seen: Current, now: int) -> list[News]:
    plan, before = seen.plan, seen.problem.now_tick
    names = [job.name for job, end in zip(plan.problem.jobs, plan.finish, strict=True) if before - DAY < end <= before]
    return list(closures(plan, dict.fromkeys(names, FINISHED), now, facts.closed_among(_PLANT, names)))


def live(weeks: int, weeks_between_issues: int) -> None:
    """Live the year, and time the last week's reports. The last issue lies a whole interval back."""
    year, last_day, seconds = Year(weeks), weeks * WEEK // DAY, list[tuple[float, float]]()
    breakdowns = []
    for day in range(1, last_day + 1):
        reporting, (breaking, recorded) = timed(year.report, day)[0], timed(year.break_down, day)
        seconds.append((reporting, breaking))
        breakdowns += recorded
        if day < last_day and (last_day - day) % (7 * weeks_between_issues) == 0:
            year.issue_a_repair(day)
    with transaction() as db:
        (num_facts,) = db.execute("SELECT count(*) FROM facts").fetchone()
    seen = year.seen
    num_open = int((seen.plan.end > seen.problem.now_tick).sum())
    row("facts, revisions, open operations", num_facts, seen.revision.number, num_open)
    row("recording a day's progress and orders (s)", median(each[0] for each in seconds[-7:]))
    row("recording a breakdown (s)", median(each[1] for each in seconds[-7:]))
    row("withdrawing a breakdown of six days ago (s)", timed(year.withdraw, last_day, breakdowns[-7])[0])


def _from_the_menu(page: Page, beforehand: Callable[[], object]) -> float:
    menu(page, "Quote")
    page.get_by_text("When can we deliver?").wait_for()
    settled(page)
    beforehand()
    menu(page, "Today")
    return float(page.evaluate("window.painted"))


def _in_a_new_tab(page: Page, url: str) -> float:
    tab = page.context.new_page()
    tab.goto(url)
    seconds = float(tab.evaluate("window.painted"))
    settled(tab)
    tab.close()
    return seconds


def _record_a_breakdown() -> None:
    """A plan that the server has not seen is in none of its caches."""
    if seen := current(_PLANT):
        now, machine = seen.problem.now_tick, seen.problem.machines[seen.last_fact % len(seen.problem.machines)]
        start = origin(seen.problem) + now + HOUR
        news = Downtime(machines=(name_of(machine),), start=start, end=start + HOUR)
        recording.record_news(seen, now, [news], Signature("Planner", datetime.now()))


def open_today(folder: Path) -> None:
    with sync_playwright() as playwright, Server(folder) as server:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = new_page(browser, "about:blank")
        page.context.add_init_script(f"({_WATCH_CHART})()")
        page.goto(server.url)
        gantt(page)
        row("Today, the first visit after the server starts (s)", float(page.evaluate("window.painted")))
        for name, trial in {
            "from the menu": lambda: _from_the_menu(page, lambda: None),
            "from the menu, just after news": lambda: _from_the_menu(page, _record_a_breakdown),
            "in a new tab": lambda: _in_a_new_tab(page, server.url),
        }.items():
            seconds = [trial() for _ in range(_TRIALS)]
            row(f"Today {name}: median and longest (s)", median(seconds), max(seconds))
    command = [sys.executable, "-m", "dbcea", "today", "--plant", _PLANT, "--out", str(folder / "today.json")]
    row("dbcea today (s)", timed(lambda: subprocess.run(command, check=True, capture_output=True))[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--issue-every", type=int, default=1, help="weeks")
    parser.add_argument("--home", type=Path, help="keeps the store, or holds it from an earlier run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DBCEA_HOME"] = str(home := options.home or scratch)
        load_planning()
        if current(_PLANT) is None:
            live(options.weeks, options.issue_every)
        row("the store (MB)", sum(file.stat().st_size for file in Path(home).glob("*.sqlite")) >> 20)
        open_today(Path(home))


if __name__ == "__main__":
    main()
