"""The `dbcea` command. Each module here adds one subcommand."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from dbcea.algorithms.solver import NoScheduleError
from dbcea.cli import app, backup, check, plant, quote, solve, study
from dbcea.files.atomic import WriteError
from dbcea.files.findings import InputError
from dbcea.runs.database import Salvaged, StoreError

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        return _run(options)
    except (InputError, WriteError, StoreError, NoScheduleError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130


def _run(options: argparse.Namespace) -> int:
    """Run the command, and once more if it met damage to the store."""
    try:
        return int(options.command(options))
    except Salvaged as salvaged:
        print(salvaged, file=sys.stderr)
    return int(options.command(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("dbcea", description="Plan several factories for low energy and low delay.")
    commands = parser.add_subparsers(
        required=True, metavar="{app,check,solve,quote,issue,report,news,today,study,backup,restore}"
    )
    app.add_options(commands.add_parser("app", help="open the dashboard"))
    check.add_options(commands.add_parser("check", help="say how the input is read, and list every fault in it"))
    solve.add_options(commands.add_parser("solve", help="search for the trade-offs between energy and delay"))
    quote.add_options(commands.add_parser("quote", help="find the earliest delivery of new orders that harms no other"))
    plant.add_issue_options(commands.add_parser("issue", help="make an exported plan the one that a plant works to"))
    plant.add_report_options(commands.add_parser("report", help="record a plant's progress, downtime, hours or orders"))
    plant.add_news_options(commands.add_parser("news", help="list what is recorded for a plant, or withdraw some"))
    plant.add_today_options(commands.add_parser("today", help="write a plant's current plan, or its dispatch lists"))
    study.add_commands(commands.add_parser("study", help="rerun the paper's study, on its instances or your own"))
    backup.add_backup_options(commands.add_parser("backup", help="write all that is saved to one file"))
    backup.add_restore_options(commands.add_parser("restore", help="replace all that is saved with a backup"))
    return parser
