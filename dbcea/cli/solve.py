"""`dbcea solve`"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

from dbcea.algorithms.solver import ALGORITHMS, DEFAULT_ALGORITHM, solve
from dbcea.analysis.choice import Choice
from dbcea.analysis.measure import listed
from dbcea.analysis.result import PICKS, Result
from dbcea.analysis.safety_margin import with_margin
from dbcea.cli import inputs, outputs
from dbcea.files.atomic import write_atomically
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import InputError, counted
from dbcea.files.result_json import json_bytes, read_result
from dbcea.model.search_facts import Proof
from dbcea.report import sentences

_FORMATS = (".json", ".xlsx", ".csv", ".html")


def add_options(parser: argparse.ArgumentParser) -> None:
    inputs.add_options(parser)
    parser.set_defaults(command=_run)
    parser.add_argument(
        "--out", required=True, type=Path, help="the whole front as .json, or the pick as .xlsx, .csv or .html"
    )
    parser.add_argument(
        "--pick",
        default="recommended",
        type=_pick,
        help="recommended (default), balanced, energy, delay or an index from 0",
    )
    parser.add_argument("--algorithm", default=DEFAULT_ALGORITHM, type=str.lower, choices=ALGORITHMS)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, help="the search's wall time, compiling excluded")
    budget.add_argument("--evaluations", type=int, help="a budget that gives the same front every time")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, help="default: one a core")
    parser.add_argument("--start-from", metavar="RESULT.json", type=Path, help="go on from a result for the same input")


def _pick(text: str) -> str | int:
    if not text.isdecimal() and text not in PICKS:
        raise argparse.ArgumentTypeError(f"choose {', '.join(PICKS)} or an index from 0")
    return int(text) if text.isdecimal() else text


def _run(options: argparse.Namespace) -> int:
    out: Path = options.out
    outputs.refuse_target(out, _FORMATS, options.files)
    reading = inputs.read(options)
    problem = inputs.problem_of(reading)
    inputs.print_notes(reading.findings)
    try:
        result = solve(
            problem,
            algorithm=options.algorithm,
            seconds=options.seconds,
            evaluations=options.evaluations,
            seed=options.seed,
            workers=options.workers,
            start_from=options.start_from and read_result(options.start_from, problem),
            on_compile=outputs.announce_compiling,
        )
        choice = result.choice(options.pick)
    except ValueError as error:
        raise InputError([str(error)]) from error
    write_atomically(out, _output(result, choice, out.suffix.lower()))
    print(
        f"{counted(len(result.solutions), 'trade-off')} from "
        f"{result.evaluations:,} evaluations in {result.search_seconds:.1f} s."
    )
    if result.problem.minimise != problem.minimise:
        print(f"The algorithm {options.algorithm} minimises kWh, not {problem.minimise}.")
    print(f"At index {choice.index}: {', '.join(_figures(choice))}.")
    if choice.by_due_date:
        print(sentences.headline(choice.problem, choice.point, choice.by_due_date))
    if result.proof:
        print(*_proven(result, result.proof), sep="\n")
    print(f"Wrote {out}.")
    return 0


def _figures(choice: Choice) -> Iterator[str]:
    point = choice.point
    for measure in listed(choice.problem):
        if measure.knows(point):
            yield f"{measure.term} {measure.of(point):,.2f} {measure.unit}".strip()
    if choice.problem.prices:
        yield f"peak {choice.schedule.peak_kw:,.2f} kW"
    yield f"weighted delay (TWD){with_margin(choice.problem)} {point.twd:,.2f} h"
    yield counted(point.late_jobs, "late job")


def _proven(result: Result, proof: Proof) -> Iterator[str]:
    for index, ((tec, twd), gap) in enumerate(zip(result.front, proof.gaps, strict=True)):
        verdict = f"not proven, with a gap of {100 * gap:.3g}%" if gap else "proven optimal"
        yield f"  {index}: {tec:,.2f} kWh, {twd:,.2f} weighted h: {verdict}"
    yield (
        "The front is complete." if proof.complete else "The front may lack trade-offs. A larger budget may find them."
    )


def _output(result: Result, choice: Choice, suffix: str) -> bytes:
    if suffix == ".json":
        return json_bytes(result)
    if suffix == ".html":
        from dbcea.report.plan import report_bytes

        return report_bytes("Production plan", choice)
    return csv_bytes(views.operations(choice.schedule)) if suffix == ".csv" else workbook_bytes(choice)
