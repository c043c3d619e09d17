"""Evaluations a second on some workbooks, over those of another checkout. The two take turns."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

from benchmarks.common import row

_MEASURE = """
import sys, dbcea
result = dbcea.solve(dbcea.read_problem(sys.argv[1]), evaluations=1_000_000, workers=1)
print(result.evaluations / result.search_seconds)
"""


def rate(checkout: Path, file: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    return float(
        subprocess.check_output([sys.executable, "-c", _MEASURE, file.resolve()], cwd=checkout, env=environment)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    row("file", "median ratio", "least", "most")
    for file in options.files:
        ratios = [rate(Path(__file__).parents[1], file) / rate(options.other, file) for _ in range(options.turns)]
        row(file.name, median(ratios), min(ratios), max(ratios))
