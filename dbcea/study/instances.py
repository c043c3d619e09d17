"""The instances of a study: the user's files, or generated ones of the paper's 20 sizes."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from dbcea.files.containers.detect import open_sheets
from dbcea.files.findings import Findings, InputError
from dbcea.files.reader import read_problem, read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.problem import Problem

_SUFFIXES = (".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_SIZES = tuple(product((20, 40, 60, 80, 100), (3, 5), (2, 3)))  # jobs, stages, factories


def generated_texts(seed: int = 1) -> dict[str, str]:
    """In the benchmark's text format, by name. Their ranges of machines, times and due dates are the public ones'."""
    return {f"{jobs}J{stages}S{factories}F": _text(jobs, stages, factories, seed) for jobs, stages, factories in _SIZES}


def _text(num_jobs: int, num_stages: int, num_factories: int, seed: int) -> str:
    generator = np.random.default_rng([seed, num_jobs, num_stages, num_factories])
    hours = generator.integers(10, 90, (num_factories, num_stages, num_jobs))
    rows = [[num_jobs, num_stages, num_factories], generator.integers(2, 4, num_stages).tolist()]
    for factory, times in enumerate(hours.tolist(), 1):
        rows += [[factory], *times]
    due = round(hours.mean() * num_stages) + generator.choice((-20, -10, 10, 20), num_jobs)
    rows += [generator.integers(1, 4, num_jobs).tolist(), due.tolist()]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def generated() -> dict[str, Problem]:
    problems = {}
    for name, text in generated_texts().items():
        problem = read_sheets(open_sheets(f"{name}.txt", text.encode(), Findings(), ""), Answers()).problem
        assert problem is not None
        problems[f"{name} (generated)"] = problem
    return problems


def read_instances(paths: Sequence[Path]) -> dict[str, Problem]:
    """Each file, and each instance or workbook in a folder, is one problem. Raises InputError with every fault."""
    files = dict.fromkeys(file for path in paths for file in (_files_in(path) if path.is_dir() else [path]))
    problems, faults = {}, []
    for file in sorted(files, key=_natural):
        name = file.stem if sum(other.stem == file.stem for other in files) == 1 else str(file)
        try:
            problems[os.fsencode(name).decode(errors="backslashreplace")] = read_problem(file)
        except InputError as error:
            faults += [fault if file.name in fault else f"{file.name}: {fault}" for fault in str(error).splitlines()]
    if faults:
        raise InputError(faults)
    return problems


def _files_in(folder: Path) -> list[Path]:
    """Excel's lock files and hidden files are passed over."""
    files = [file for file in folder.glob("[!.~]*") if file.suffix.lower() in _SUFFIXES and file.is_file()]
    if not files:
        raise InputError([f"{folder}: It holds no instance or workbook ({', '.join(_SUFFIXES)})."])
    return files


def _natural(file: Path) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(12), str(file).casefold())
