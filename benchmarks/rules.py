"""The least delay on plants with further rules, against a CP-SAT model that starts from the plan by due date.

python -m benchmarks.rules small|large
"""

from __future__ import annotations

import argparse

import dbcea
from benchmarks.ruled_plants import ruled_plant
from benchmarks.rules_cp_sat import least_delay
from dbcea.algorithms.solver import available_cores


def small(seconds: float, first_seed: int) -> None:
    proven = equal = 0
    for seed in range(first_seed, first_seed + 50):
        problem = ruled_plant(seed, 4 + seed % 3)
        result = dbcea.solve(problem, seconds=seconds)
        answer, own = least_delay(problem, 120, 8, result.by_due_date), result.pick("delay").twd
        proven, equal = proven + answer.is_optimal, equal + (answer.is_optimal and own == answer.twd)
        if own != answer.twd or not answer.is_optimal:
            print(f"seed {seed}: {own} against {answer}")
    print(f"CP-SAT proves {proven} of 50 optima. In {seconds:g} s, dbcea-plus equals {equal} of them.")


def large(seconds: float, first_seed: int) -> None:
    print(f"| jobs | factories | machines | by due date | CP-SAT, 60 s | dbcea-plus, {seconds:g} s |")
    print("| --- | --- | --- | --- | --- | --- |")
    for seed, jobs in enumerate((60, 60, 100, 100, 200, 200), first_seed):
        problem = ruled_plant(seed, jobs)
        result = dbcea.solve(problem, seconds=seconds)
        answer = least_delay(problem, 60, available_cores(), result.by_due_date)
        delays = (result.by_due_date.twd, answer.twd, result.pick("delay").twd)
        figures = " | ".join("none" if twd is None else f"{twd:,.1f}" for twd in delays)
        print(f"| {jobs} | {len(problem.factories)} | {len(problem.machines)} | {figures} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=("small", "large"))
    parser.add_argument("--seconds", type=float, default=5, help="for dbcea-plus")
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    (small if arguments.size == "small" else large)(arguments.seconds, arguments.first_seed)
