"""The files and settings that commands read."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from dbcea.files.findings import Findings, InputError, Place, some
from dbcea.files.reader import Reading, open_paths, read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.prices.succession import without_superseded
from dbcea.model.problem import Problem
from dbcea.runs import saved
from dbcea.runs.database import Salvaged, StoreError


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", type=Path)
    parser.add_argument("--plant", metavar="NAME", help="add a plant saved in the dashboard")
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
    plant = saved.plant(options.plant) if options.plant else []
    if options.plant and not plant:
        findings.fault(
            Place(),
            "file",
            f'There is no saved plant "{options.plant}". Saved: {some(saved.plant_names()) or "none"}.',
        )
    return read_sheets([*sheets, *without_superseded(plant, sheets if plant else [], answers)], answers, findings)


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
