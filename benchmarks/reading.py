"""Processor time to read workbooks, against another checkout: `python -m benchmarks.reading OTHER [FILE...]`.

Each is read in a fresh process, once cold and then several times more. The two checkouts take turns.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path

from benchmarks.common import row
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.grid import Grid

ROOT = Path(__file__).resolve().parents[1]
_MEASURE = """
import json, sys, time
import dbcea, openpyxl
times = []
while len(times) < 2 or sum(times) < 1:
    begun = time.process_time()
    dbcea.read_problem(sys.argv[1])
    times.append(time.process_time() - begun)
print(json.dumps([times[0], min(times[1:])]))
"""


def generated(num_jobs: int) -> dict[str, list[Grid]]:
    """Each job has its own times at five stages of two factories: in columns, and in a row each."""
    stages = [(factory, f"Stage {number}") for factory in ("North", "South") for number in range(1, 6)]
    jobs = [(f"J{n}", date(2027, 3, 1) + timedelta(n // 10), n % 3 + 1) for n in range(num_jobs)]
    times = [[10 + (n * 7 + s * 13) % 90 for s in range(len(stages))] for n in range(num_jobs)]
    plant = [
        Grid("Factories", ("Factory", "Stage", "Machines"), [(*stage, 2) for stage in stages]),
        Grid("Settings", ("Setting", "Value"), [("Plan start", datetime(2027, 3, 1, 6))]),
    ]
    headers = ("Job", "Due", "Priority")
    columns = [f"{factory} / {stage} (min)" for factory, stage in stages]
    wide = Grid("Jobs", (*headers, *columns), [(*job, *own) for job, own in zip(jobs, times, strict=True)])
    rows = [(jobs[n][0], *stage, times[n][s]) for n in range(num_jobs) for s, stage in enumerate(stages)]
    long = [Grid("Jobs", headers, jobs), Grid("Times", ("Job", "Factory", "Stage", "Time (min)"), rows)]
    return {f"{num_jobs}_jobs_wide.xlsx": [wide, *plant], f"{num_jobs}_jobs_long.xlsx": [*long, *plant]}


def seconds(checkout: Path, file: Path) -> list[float]:
    """The first reading, and the quickest of those after it."""
    command = [sys.executable, "-c", _MEASURE, str(file.resolve())]
    output = subprocess.check_output(command, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout.resolve())})
    return list(json.loads(output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, grids in generated(1000).items():
            Path(folder, name).write_bytes(tables_bytes(grids))
        row("file", "other (s)", "this (s)", "ratio", "ratio, first reading")
        for file in options.files or [ROOT / "sample_data" / "plant_500_jobs.xlsx", *sorted(Path(folder).iterdir())]:
            turns = [[*seconds(options.other, file), *seconds(ROOT, file)] for _ in range(options.turns)]
            other_cold, other, cold, own = map(min, zip(*turns, strict=True))
            row(file.name, f"{other:.3f}", f"{own:.3f}", f"{own / other:.2f}", f"{cold / other_cold:.2f}")


if __name__ == "__main__":
    main()
