"""What the benchmark scripts share."""

from __future__ import annotations

import argparse
import json
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks import plants
from dbcea import Problem, read_problem
from dbcea.model.front import Point, hypervolume, non_dominated

Value = TypeVar("Value")
SOME_PUBLIC = ("20J3S2F", "40J5S3F", "60J5S2F", "100J3S2F", "100J5S3F", "realworld")


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument(
        "folder", type=Path, help="holds instances/NAME.txt, and fronts/NAME.json with best_known and corner"
    )
    return result


def public(folder: Path, name: str) -> Problem:
    return read_problem(folder / "instances" / f"{name}.txt")


def mixed_set(folder: Path, num_generated: int) -> dict[str, Problem]:
    generated = list(plants.realistic_set().items())[:num_generated]
    return {name: public(folder, name) for name in SOME_PUBLIC} | dict(generated)


def share_of(best: Sequence[Point]) -> Callable[[Sequence[Point]], float]:
    """A front's hypervolume over that of the best points, up to their worst values plus a tenth of their range."""
    front = [best[index] for index in non_dominated(best)]
    corner = tuple(np.max(front, axis=0) + np.maximum(np.ptp(front, axis=0) / 10, 1e-6))
    return lambda points: hypervolume(points, corner) / hypervolume(front, corner)


def scorer(folder: Path, name: str, found: Iterable[Sequence[Point]]) -> Callable[[Sequence[Point]], float]:
    """Against the best known front or, for a generated plant, the best of all that was found."""
    path = folder / "fronts" / f"{name}.json"
    best = (
        json.loads(path.read_text())["best_known"] if path.exists() else [point for front in found for point in front]
    )
    return share_of([tuple(point) for point in best])


def timed(function: Callable[..., Value], *arguments: object) -> tuple[float, Value]:
    began = time.perf_counter()
    value = function(*arguments)
    return time.perf_counter() - began, value


def row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)
