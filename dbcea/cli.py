"""The `dbcea` command."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from dbcea import cli_study
from dbcea.algorithms.solver import ALGORITHMS, DEFAULT_ALGORITHM, NoScheduleError, solve
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings, InputError, Place, counted, some
from dbcea.files.reader import Reading, open_paths, read_sheets
from dbcea.files.result_json import json_bytes, read_result
from dbcea.files.tables.answers import Answers
from dbcea.files.whole import WriteError, write_whole
from dbcea.model.figures import point_of
from dbcea.model.lateness import finish_alone
from dbcea.model.problem import Problem
from dbcea.model.result import Proof, Result
from dbcea.runs import library
from dbcea.runs.database import StoreError

BAD_INPUT = 2
_FORMATS = (".json", ".xlsx", ".csv", ".html")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        return int(options.command(options))
    except (InputError, WriteError, StoreError, NoScheduleError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("dbcea", description="Plan several factories for low energy and low delay.")
    commands = parser.add_subparsers(required=True, metavar="{app,check,solve,study}")
    app = commands.add_parser("app", help="open the dashboard")
    app.add_argument("--port", type=int, default=8501)
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    app.add_argument("--listen", metavar="ADDRESS", default="127.0.0.1", help="beyond loopback, this needs --sign-in")
    app.add_argument("--sign-in", metavar="FILE", type=Path, help="a TOML file with an OIDC provider and who may enter")
    app.set_defaults(command=_app)

    check = commands.add_parser("check", help="say how the input is read, and list every fault in it")
    check.set_defaults(command=_check)
    run = commands.add_parser("solve", help="search for the trade-offs between energy and delay")
    run.set_defaults(command=_solve)
    for command in (check, run):
        command.add_argument("files", nargs="*", metavar="FILE", type=Path)
        command.add_argument(
            "--set",
            action="append",
            default=[],
            metavar='"SETTING=VALUE"',
            type=_setting,
            help="overrule a setting or answer a question",
        )
        command.add_argument("--plant", metavar="NAME", help="add a plant saved in the dashboard")
        command.add_argument("--forget", action="store_true", help="ignore the answers remembered by the dashboard")
    run.add_argument(
        "--out", required=True, type=Path, help="the whole front as .json, or the pick as .xlsx, .csv or .html"
    )
    run.add_argument(
        "--pick", default="balanced", type=_pick, help="balanced (default), energy, delay or an index from 0"
    )
    run.add_argument("--algorithm", default=DEFAULT_ALGORITHM, type=str.lower, choices=ALGORITHMS)
    budget = run.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, help="the search's wall time, compiling excluded")
    budget.add_argument("--evaluations", type=int, help="a budget that gives the same front every time")
    run.add_argument("--seed", type=int, default=1)
    run.add_argument("--workers", type=int, help="default: one a core")
    run.add_argument("--start-from", metavar="RESULT.json", type=Path, help="go on from a result for the same input")
    cli_study.add_commands(commands.add_parser("study", help="rerun the paper's study, on its instances or your own"))
    return parser


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError('write it as "SETTING=VALUE"')
    return name.strip(), value.strip()


def _pick(text: str) -> str | int:
    if not text.isdecimal() and text not in ("balanced", "energy", "delay"):
        raise argparse.ArgumentTypeError("choose balanced, energy, delay or an index from 0")
    return int(text) if text.isdecimal() else text


def _app(options: argparse.Namespace) -> int:
    from dbcea.ui.server import serve

    return serve(options.port, options.listen, options.sign_in, open_browser=not options.no_browser)


def _read(options: argparse.Namespace) -> Reading:
    if not options.files:
        raise InputError(["Name the files to read, as in: dbcea check jobs.xlsx factories.xlsx"])
    findings = Findings()
    try:
        answers = Answers(dict(options.set), {} if options.forget else library.remembered())
    except StoreError as error:
        answers = Answers(dict(options.set))
        print(f"Remembered answers are not used. {error}", file=sys.stderr)
    sheets = open_paths(options.files, answers, findings)
    plant = library.plant(options.plant) if options.plant else []
    if options.plant and not plant:
        findings.fault(
            Place(),
            "file",
            f'There is no saved plant "{options.plant}". Saved: {some(library.plant_names()) or "none"}.',
        )
    return read_sheets([*sheets, *plant], answers, findings)


def _problem(reading: Reading) -> Problem:
    if reading.problem is None:
        raise InputError(reading.findings.messages())
    return reading.problem


def _check(options: argparse.Namespace) -> int:
    reading = _read(options)
    for note in reading.findings.notes:
        print(note)
    problem = _problem(reading)
    hopeless = [job.name for job, late in zip(problem.jobs, finish_alone(problem) > problem.due, strict=True) if late]
    if hopeless:
        print(f"{counted(len(hopeless), 'job')} will be late whatever the plan: {some(hopeless)}.")
    sizes = f"{counted(len(problem.jobs), 'job')}, {counted(len(problem.factories), 'factory', 'factories')}"
    print(
        f"No faults: {sizes}, {counted(len(problem.machines), 'machine')}. "
        f"The energy floor is {problem.energy_floor:,.2f} kWh."
    )
    return 0


def _solve(options: argparse.Namespace) -> int:
    out: Path = options.out
    _refuse_target(out, options.files)
    reading = _read(options)
    problem = _problem(reading)
    for note in reading.findings.notes:
        print(note)
    try:
        result = solve(
            problem,
            algorithm=options.algorithm,
            seconds=options.seconds,
            evaluations=options.evaluations,
            seed=options.seed,
            workers=options.workers,
            start_from=options.start_from and read_result(options.start_from, problem),
            on_compile=lambda: print("Compiling the engine. This happens once, and takes up to 30 s.", file=sys.stderr),
        )
        index = result.index(options.pick)
    except ValueError as error:
        raise InputError([str(error)]) from error
    write_whole(out, _output(result, index, out.suffix.lower()))
    pick = point_of(result.solutions[index])
    print(
        f"{counted(len(result.solutions), 'trade-off')} from "
        f"{result.evaluations:,} evaluations in {result.search_seconds:.1f} s."
    )
    print(
        f"At index {index}: energy (TEC) {pick.tec:,.2f} kWh, "
        f"weighted delay (TWD) {pick.twd:,.2f} h, {counted(pick.late_jobs, 'late job')}."
    )
    if result.proof:
        print(*_proven(result, result.proof), sep="\n")
    print(f"Wrote {out}.")
    return 0


def _proven(result: Result, proof: Proof) -> Iterator[str]:
    for index, ((tec, twd), gap) in enumerate(zip(result.front, proof.gaps, strict=True)):
        verdict = f"not proven, with a gap of {100 * gap:.3g}%" if gap else "proven optimal"
        yield f"  {index}: {tec:,.2f} kWh, {twd:,.2f} weighted h: {verdict}"
    yield (
        "The front is complete." if proof.complete else "The front may lack trade-offs. A larger budget may find them."
    )


def _refuse_target(out: Path, inputs: Sequence[Path]) -> None:
    """Before the search, so that no time is spent on a result that cannot be written."""
    if out.suffix.lower() not in _FORMATS:
        raise InputError([f"{out}: The name after --out must end in {', '.join(_FORMATS)}."])
    if out.resolve() in [path.resolve() for path in inputs]:
        raise InputError([f"{out}: This is an input file. Give --out another name."])
    if not out.parent.is_dir() or not os.access(out.parent, os.W_OK):
        raise WriteError(f"Cannot write {out}: its folder does not exist or is read-only.")


def _output(result: Result, index: int, suffix: str) -> bytes:
    if suffix == ".json":
        return json_bytes(result)
    schedule, points = result.solutions[index], [point_of(solution) for solution in result.solutions]
    if suffix == ".html":
        from dbcea.ui.report import report_bytes

        return report_bytes("Production plan", schedule, points, index)
    return csv_bytes(views.operations(schedule)) if suffix == ".csv" else workbook_bytes(schedule, points, index)
