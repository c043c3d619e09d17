"""Late jobs to expect when times vary: by due date, in the recommended plan, and with the suggested safety margin."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.common import row, timed
from dbcea import Problem, read_problem, solve
from dbcea.analysis.replay import replay
from dbcea.analysis.safety_margin import suggested_margin, under_margin
from dbcea.model.calendar import HOUR

_JUDGE = 2  # the seed of the replays that are reported: another than that behind the suggestion


def measure(name: str, problem: Problem, seconds: float, seed: int) -> None:
    result = solve(problem, seconds=seconds, seed=seed)
    plan, by_due_date = result.pick("recommended"), result.by_due_date
    assert by_due_date is not None
    took, own = timed(replay, plan)
    margin = suggested_margin(own, replay(by_due_date)) or 0
    start = under_margin(plan, margin)
    so_far = replace(result, solutions=(start,))
    safe = solve(start.problem, seconds=seconds, seed=seed + 1, start_from=so_far).pick("recommended")
    expected = (f"{replay(each, seed=_JUDGE).late_jobs:.1f}" for each in (by_due_date, plan, safe))
    kept = (by_due_date.tec - safe.tec) / (by_due_date.tec - plan.tec)
    row(name, seed, f"{margin / HOUR:g} h", *expected, f"{kept:.0%}", f"{took:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+", type=Path, help="a workbook each")
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    row("plant", "seed", "margin", "by due date", "recommended", "with the margin", "saving kept", "replay")
    for path in options.plants:
        for seed in range(1, options.seeds + 1):
            measure(path.stem, read_problem(path), options.seconds, seed)
