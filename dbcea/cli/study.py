"""The `dbcea study` commands."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dbcea.algorithms.optional_packages import require_study_extra
from dbcea.algorithms.solver import validate_budget
from dbcea.algorithms.stopwatch import Stopwatch
from dbcea.files.atomic import make_folder, write_atomically
from dbcea.files.codec import encode_problem
from dbcea.files.findings import InputError, counted
from dbcea.model.problem import Problem
from dbcea.runs import studies
from dbcea.study import readings
from dbcea.study.design import PAPER_ALGORITHMS, TITLES, Design, methods_of
from dbcea.study.folder import Study
from dbcea.study.instances import generated, generated_texts, read_instances

_HELP = {
    "compare": "DBCEA against its rivals, as in section 5.4",
    "ablate": "DBCEA without each of its parts, as in section 5.3",
    "tune": "the Taguchi L9 of section 5.2",
    "all": "the three above, each in a folder of its own",
}
_OLD_RUNS_HELP = (
    "for stored runs of DBCEA from another reading of the paper: run them again, or keep them among the new"
)


def add_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, dest="kind")
    runners = []
    for kind, text in _HELP.items():
        runners.append(command := commands.add_parser(kind, help=text, description=text))
        command.set_defaults(command=_start, algorithms=PAPER_ALGORITHMS)
        instances = "instances or workbooks, or folders of them; default: generated ones of the paper's 20 sizes"
        command.add_argument("paths", nargs="*", metavar="PATH", type=Path, help=instances)
        command.add_argument(
            "--out", metavar="FOLDER", type=Path, help="for runs and reports; default: the data folder"
        )
        command.add_argument("--seeds", type=int, default=20, help="runs of each method on each instance (default: 20)")
        budget = command.add_mutually_exclusive_group()
        budget.add_argument("--seconds", type=float, help="equal time for each run")
        budget.add_argument("--evaluations", type=int, help="for each run; default: max(20,000, 400 × jobs)")
        if kind in ("compare", "all"):
            names = f"default: {','.join(PAPER_ALGORITHMS)}"
            command.add_argument("--algorithms", metavar="A,B", type=_names, default=PAPER_ALGORITHMS, help=names)
    runners.append(resume := commands.add_parser("resume", help="finish a stored study, and write its reports"))
    resume.add_argument("folder", type=Path)
    resume.set_defaults(command=_resume)
    for command in runners:
        command.add_argument("--old-runs", choices=(readings.REDO, readings.KEEP), help=_OLD_RUNS_HELP)
        where = command.add_mutually_exclusive_group()
        where.add_argument("--workers", type=int, help="local processes; default: one a core")
        where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, whose workers have dbcea[study]")
    generate = commands.add_parser("generate", help="write instances of the paper's 20 sizes")
    generate.add_argument("folder", type=Path)
    generate.add_argument("--seed", type=int, default=1)
    generate.set_defaults(command=_generate)


def _names(text: str) -> list[str]:
    return text.lower().replace(",", " ").split()


def _generate(options: argparse.Namespace) -> int:
    if options.seed < 0:
        raise InputError(["The seed must be 0 or more."])
    files = {options.folder / f"{name}.txt": text.encode() for name, text in generated_texts(options.seed).items()}
    for file, data in files.items():
        if file.is_dir() or (file.exists() and file.read_bytes() != data):
            raise InputError([f"{file}: It exists already, with other contents. Use another folder."])
    make_folder(options.folder)
    for file, data in files.items():
        write_atomically(file, data)
    print(f"Wrote {len(files)} instances to {options.folder}.")
    return 0


def _start(options: argparse.Namespace) -> int:
    _refuse_options(options)
    problems = read_instances(options.paths) if options.paths else generated()
    kinds = ("tune", "ablate", "compare") if options.kind == "all" else (options.kind,)
    begun = [_begin(kind, problems, options) for kind in kinds]
    for study in begun:
        _refuse_to_mix(study, options)
    for study in begun:
        _finish(study, options)
    return 0


def _resume(options: argparse.Namespace) -> int:
    _refuse_options(options)
    study = Study(options.folder)
    _refuse_to_mix(study, options)
    _finish(study, options)
    return 0


def _refuse_options(options: argparse.Namespace) -> None:
    try:
        require_study_extra()
        validate_budget(None, None, 0, options.workers)
    except ValueError as error:
        raise InputError([str(error)]) from error


def _refuse_to_mix(study: Study, options: argparse.Namespace) -> None:
    if options.old_runs is None and readings.would_mix(study):
        choices = "Add --old-runs redo to run those again, or --old-runs keep to average them with the new ones."
        raise InputError([f"{study.path}: {readings.notice(study)} {choices}"])


def _begin(kind: str, problems: Mapping[str, Problem], options: argparse.Namespace) -> Study:
    """With no folder given, the same command finds the same one again."""
    try:
        design = Design(
            kind=kind,
            methods=methods_of(kind, options.algorithms),
            instances=tuple(problems),
            **{name: getattr(options, name) for name in ("seeds", "seconds", "evaluations")},
        )
    except ValueError as error:
        raise InputError([str(error)]) from error
    if options.out:
        return Study.begin(options.out / kind if options.kind == "all" else options.out, design, problems)
    facts = ascii(replace(design, seeds=1)).encode() + b"".join(map(encode_problem, problems.values()))
    return Study.begin(studies.place(studies.id_of(facts)), design, problems)


def _finish(study: Study, options: argparse.Namespace) -> None:
    from dbcea.study.cluster import run_study

    studies.link(study)
    print(f"{TITLES[study.design.kind]}, in {study.path}", flush=True)
    if options.old_runs == readings.REDO:
        readings.set_old_runs_aside(study)
    elif notice := readings.notice(study):
        print(f"{notice} To replace them, add --old-runs redo.", flush=True)
    if study.num_finished:
        print(f"Stored already: {counted(study.num_finished, 'run')}.", flush=True)
    try:
        run_study(study, options.workers, options.scheduler, _Progress())
    except KeyboardInterrupt:
        print("\nThe finished runs are kept. Give the same command again to go on.", file=sys.stderr)
        raise
    _write_reports(study)


def _write_reports(study: Study) -> None:
    from dbcea.report.study import report_bytes
    from dbcea.study import export, tables
    from dbcea.study.indicators import score

    if scores := score(study):
        files = {"report.html": report_bytes(scores), "study.xlsx": export.workbook_bytes(scores)}
        for name, data in (files | export.csv_files(scores)).items():
            write_atomically(study.path / name, data)
        summary = tables.tables(scores)[0].grid
        lines = [summary.headers, *(list(map(export.shown, summary.headers, row)) for row in summary.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        print(tables.method(scores), *("  ".join(map(str.rjust, line, widths)) for line in lines), sep="\n")
        print(tables.verdict(scores))
        print(f"Wrote study.xlsx, report.html and CSV files to {study.path}.")


class _Progress:
    """One line that is rewritten on a terminal; elsewhere a new one now and then."""

    def __init__(self) -> None:
        self.stopwatch, self.shown, self.first = Stopwatch(), -math.inf, -1

    def __call__(self, finished: int, total: int, workers: int) -> None:
        now, terminal = self.stopwatch.read(), sys.stderr.isatty()
        self.first = finished if self.first < 0 else self.first
        if finished < total and now - self.shown < (0.5 if terminal else 10):
            return
        self.shown, line = now, f"{finished:,} of {total:,} runs"
        if finished < total:
            line += f" on {counted(workers, 'worker')}" if workers else ", waiting for a worker"
        if self.first < finished < total:
            line += f", about {math.ceil(now / (finished - self.first) * (total - finished) / 60)} min left"
        end = "\r" if terminal and finished < total else "\n"
        print(line.ljust(70) if terminal else line, end=end, file=sys.stderr, flush=True)
