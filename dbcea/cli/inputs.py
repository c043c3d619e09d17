"""The files and settings that commands read."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from dbcea.files.findings import Findings, InputError, Place, some
from dbcea.files.news.reader import read_now
from dbcea.files.reader import Reading, open_paths, read_sheets
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.prices.succession import without_superseded
from dbcea.model.problem import Problem
from dbcea.runs import saved
from dbcea.runs.database import Salvaged, StoreError
from dbcea.runs.plant import plants, revisions
from dbcea.runs.plant.current import Current, current
from dbcea.runs.plant.issuing import with_plants_hours


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", type=Path)
    parser.add_argument(
        "--plant", metavar="NAME", help="add a plant's data, with the downtime and hours recorded for it"
    )
    add_answers(parser)


def add_answers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar='"SETTING=VALUE"',
        type=_setting,
        help="overrule a setting or answer a question",
    )
    parser.add_argument("--forget", action="store_true", help="ignore the answers remembered by the dashboard")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError('write it as "SETTING=VALUE"')
    return name.strip(), value.strip()


def answers_of(options: argparse.Namespace) -> Answers:
    try:
        return Answers(dict(options.set), {} if options.forget else saved.remembered())
    except Salvaged:
        raise  # the command starts again
    except StoreError as error:
        print(f"Remembered answers are not used. {error}", file=sys.stderr)
        return Answers(dict(options.set))


def read(options: argparse.Namespace) -> Reading:
    if not options.files:
        raise InputError(["Name the files to read, as in: dbcea check jobs.xlsx factories.xlsx"])
    findings, answers = Findings(), answers_of(options)
    sheets = open_paths(options.files, answers, findings)
    plant = plants.data(options.plant) if options.plant else []
    if options.plant and not plant:
        findings.fault(
            Place(),
            "file",
            f'There is no saved plant "{options.plant}". Saved: {some(plants.names()) or "none"}.',
        )
    reading = read_sheets([*sheets, *without_superseded(plant, sheets if plant else [], answers)], answers, findings)
    if reading.problem is None or not options.plant:
        return reading
    return replace(reading, problem=with_plants_hours(reading.problem, options.plant))


def current_of(plant: str) -> Current:
    """Return a plant's current plan, or raise InputError."""
    if (found := current(plant)) is None:
        names = some([revision.plant for revision in revisions.in_force()]) or "none"
        raise InputError([f'No plan is issued for the plant "{plant}". Plants with an issued plan: {names}.'])
    return found


def now_for(plant: Current, sheets: Sequence[Sheet], answers: Answers, findings: Findings) -> int:
    """Return the tick of the setting Now, or else that of this computer's clock. Raises InputError."""
    now = read_now(sheets, answers, findings, plant.problem)
    if findings.blocked:
        raise InputError(findings.messages())
    return plant.now_by(datetime.now().replace(second=0, microsecond=0)) if now is None else now


def problem_of(reading: Reading) -> Problem:
    if reading.problem is None:
        raise InputError(reading.findings.messages())
    return reading.problem


def print_notes(findings: Findings) -> None:
    """What could change the plan comes last, where it stays in view."""
    for note in findings.notes:
        if note not in findings.cautions:
            print(note)
    for caution in findings.cautions:
        print(f"Check: {caution}")
