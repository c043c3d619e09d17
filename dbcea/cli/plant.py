"""`dbcea issue`, `dbcea report`, `dbcea news` and `dbcea today`: a plant in use."""

from __future__ import annotations

import argparse
import sys
from datetime import datetime
from functools import partial
from pathlib import Path

from dbcea.analysis.choice import Stamp
from dbcea.analysis.outlook import Outlook
from dbcea.cli import inputs, outputs
from dbcea.files.atomic import write_atomically
from dbcea.files.enquiries import read_export
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings, InputError
from dbcea.files.news.reader import read_news
from dbcea.files.reader import open_paths
from dbcea.files.result_json import today_bytes
from dbcea.files.sheet import tidy
from dbcea.progress.news import Withdrawal, origin
from dbcea.progress.outdated import sifted
from dbcea.report import news as words
from dbcea.report import today
from dbcea.report.effects import cautions
from dbcea.report.text import moment
from dbcea.runs.plant import facts, issuing, plants, recording, revisions
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.recording import Signature, local_user

_FORMATS = (".json", ".xlsx", ".csv", ".html")


def add_issue_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_issue)
    parser.add_argument("plan", metavar="PLAN.xlsx", type=Path, help="an exported plan")
    parser.add_argument("--plant", metavar="NAME", required=True, type=tidy, help="a new name begins a new plant")
    parser.add_argument("--note", metavar="TEXT", default="", type=tidy)
    _add_author(parser)


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_report)
    parser.add_argument("files", nargs="+", metavar="FILE", type=Path, help="Progress, Downtime, Shifts, Crews or Jobs")
    parser.add_argument("--plant", metavar="NAME", required=True, type=tidy)
    _add_author(parser)
    inputs.add_answers(parser)


def add_news_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_news)
    parser.add_argument("--plant", metavar="NAME", required=True, type=tidy)
    parser.add_argument("--last", metavar="N", type=int, default=20, help="how many pieces to list (default: 20)")
    parser.add_argument("--withdraw", metavar="NUMBER", type=int, help="first withdraw the piece with this number")
    _add_author(parser)


def add_today_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_today)
    parser.add_argument("--plant", metavar="NAME", required=True, type=tidy)
    parser.add_argument("--out", required=True, type=Path, help="the current plan as .json, .xlsx, .csv or .html")
    parser.add_argument("--lists", action="store_true", help="with .xlsx, only the dispatch lists for the floor")
    inputs.add_answers(parser)


def _add_author(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--by", metavar="NAME", type=tidy, default=local_user(), help="default: the computer's user")


def _clock() -> datetime:
    return datetime.now().replace(microsecond=0)


def _issue(options: argparse.Namespace) -> int:
    if not 0 < len(options.plant) <= plants.NAME_LENGTH:
        raise InputError([f"A plant's name needs 1 to {plants.NAME_LENGTH} letters."])
    plan = read_export(options.plan)
    while True:
        before = revisions.latest(options.plant)
        stamp = Stamp(before.number + 1 if before else 1, _clock(), options.note, options.by)
        try:
            revision, taken_in = issuing.issue(plan, None, options.plant, stamp)
            break
        except revisions.Overtaken:
            continue
        except ValueError as error:
            raise InputError([f"{options.plan}: {error}"]) from error
    print(f"Issued revision {revision.number} for {revision.plant}.")
    if taken_in:
        print(f"Check: the plan did not know of {', '.join(taken_in)}. That is kept, and the plan gives way to it.")
    _say_how_it_stands(inputs.current_of(options.plant), plan.problem.now_tick)
    return 0


def _report(options: argparse.Namespace) -> int:
    seen, answers, findings = inputs.current_of(options.plant), inputs.answers_of(options), Findings()
    sheets = open_paths(options.files, answers, findings)
    now = inputs.now_for(seen, sheets, answers, findings)
    try:
        news = read_news(sheets, answers, findings, seen.plan, now, partial(facts.closed_among, seen.plant)).news
        if findings.blocked:
            raise InputError(findings.messages())
        news, outdated = sifted(news, facts.later_than(seen.plant, origin(seen.problem) + now))
        recorded = recording.record_news(seen, now, news, Signature(options.by, _clock()))
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError([f"Nothing is recorded. {error}"]) from None
    after = inputs.current_of(options.plant)
    for line in cautions(seen.plan, after.plan, news):
        findings.caution(line)
    for line in words.summary(seen.problem, outdated, origin(seen.problem) + now):
        findings.caution(f"Left out, since there is news on it for a later Now: {line}")
    inputs.print_notes(findings)
    lines = words.summary(seen.problem, [fact.news for fact in recorded], origin(seen.problem) + now, most=40)
    nothing = "Nothing is recorded." if outdated else "Nothing in it is new."
    print(f"Recorded for {moment(seen.problem, now)}:" if lines else nothing, *lines, sep="\n  ")
    _say_how_it_stands(after, now)
    return 0


def _news(options: argparse.Namespace) -> int:
    seen = inputs.current_of(options.plant)
    if options.withdraw is not None:
        _withdraw(seen, options.withdraw, Signature(options.by, _clock()))
    for fact, stands in facts.newest(seen.plant, min(max(0, options.last), sys.maxsize))[::-1]:
        text = words.in_words(seen.problem, fact.news, fact.at)
        print(f"{fact.id}. {text} ({words.signed(fact)}){'' if stands else ', since corrected or withdrawn'}")
    _say_how_it_stands(seen := inputs.current_of(options.plant), seen.now_by(_clock()))
    return 0


def _withdraw(seen: Current, number: int, signature: Signature) -> None:
    fact = facts.get(seen.plant, number) if 0 < number <= seen.last_fact else None
    if fact is None or isinstance(fact.news, Withdrawal):
        raise InputError([f"There is no news with the number {number} that can be withdrawn."])
    now = origin(seen.problem) + seen.now_by(signature.clock)
    try:
        recording.record(seen.plant, now, partial(recording.withdrawal_of, fact=fact), signature)
    except ValueError as error:
        raise InputError([f"Nothing is withdrawn. {error}"]) from None


def _say_how_it_stands(current: Current, now: int) -> None:
    print(today.headline(Outlook(current.plan, max(now, current.problem.now_tick), current.issued), with_risk=False))


def _today(options: argparse.Namespace) -> int:
    out: Path = options.out
    outputs.refuse_target(out, (".xlsx",) if options.lists else _FORMATS, [])
    current = inputs.current_of(options.plant)
    now = max(current.problem.now_tick, inputs.now_for(current, [], inputs.answers_of(options), Findings()))
    write_atomically(
        out, dispatch_bytes(current.choice, now) if options.lists else _output(current, now, out.suffix.lower())
    )
    print(f"{current.plant}: {current.stamp}.")
    _say_how_it_stands(current, now)
    print(f"Wrote {out}.")
    return 0


def _output(current: Current, now: int, suffix: str) -> bytes:
    if suffix == ".json":
        return today_bytes(current.plan, current.plant, current.revision.number, now)
    if suffix == ".html":
        from dbcea.report.plan import report_bytes

        return report_bytes(current.plant, current.choice, now)
    return csv_bytes(views.operations(current.plan)) if suffix == ".csv" else workbook_bytes(current.choice, now)
