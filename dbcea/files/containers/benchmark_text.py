"""The public benchmark's text format, turned into a Jobs and a Factories sheet."""

from __future__ import annotations

import re

from dbcea.files import limits
from dbcea.files.findings import Unreadable
from dbcea.files.sheet import Builder, Cell, too_large


def is_benchmark(text: str) -> bool:
    return bool(re.match(r"\s*\d+\s+\d+\s+\d+\s", text[:200]))


def read_benchmark(text: str, builder: Builder) -> None:
    words = text.split(maxsplit=limits.MAX_CELLS)
    if len(words) > limits.MAX_CELLS:
        raise too_large(limits.MAX_CELLS, "numbers")
    if wrong := re.search(r"(?<!\S)(?!-?\d{1,12}(?!\S))\S+", text):
        line = text.count("\n", 0, wrong.start()) + 1
        raise Unreadable(f'Line {line} has "{wrong[0][:20]}", but the benchmark format holds only whole numbers.')
    jobs, stages, factories, *numbers = map(int, words)
    expected = stages + factories * (1 + stages * jobs) + 2 * jobs
    if len(numbers) != expected or not (jobs and stages and factories):
        sizes = f"{jobs} jobs, {stages} stages and {factories} factories"
        raise Unreadable(
            f"Its first line announces {sizes}, which take {expected:,} more numbers, not {len(numbers):,}."
        )

    routes = [(factory, stage) for factory in range(factories) for stage in range(stages)]
    builder.begin("Factories")
    _put_column(builder, 0, "Factory", [f"F{factory + 1}" for factory, _ in routes])
    _put_column(builder, 1, "Stage", [f"S{stage + 1}" for _, stage in routes])
    _put_column(builder, 2, "Machines", [numbers[stage] for _, stage in routes])
    builder.begin("Jobs")
    _put_column(builder, 0, "Job", [f"J{job + 1}" for job in range(jobs)])
    _put_column(builder, 1, "Due (h)", [*numbers[-jobs:]])
    _put_column(builder, 2, "Priority", [*numbers[-2 * jobs : -jobs]])
    for column, (factory, stage) in enumerate(routes, 3):
        first = stages + factory * (1 + stages * jobs) + 1 + stage * jobs
        _put_column(builder, column, f"F{factory + 1} / S{stage + 1} (h)", [*numbers[first : first + jobs]])


def _put_column(builder: Builder, column: int, header: str, values: list[Cell]) -> None:
    for row, value in enumerate([header, *values], 1):
        builder.put(row, column, value)
