"""How often dbcea-plus finds the front that the exact model proves, on problems of 4 to 6 jobs."""

from __future__ import annotations

import argparse
from statistics import mean

from benchmarks import plants
from benchmarks.common import row, share_of
from dbcea import solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=20, help="of each size")
    parser.add_argument("--evaluations", type=int, default=1_000_000)
    options = parser.parse_args()
    row("jobs", "fronts proven", "found whole", "their points", "found", "mean share", "milp's mean time (s)")
    for num_jobs in (4, 5, 6):
        pairs, seconds = [], []
        for seed in range(options.problems):
            problem = plants.tiny(num_jobs, seed)
            exact = solve(problem, algorithm="milp", seconds=180)
            seconds.append(exact.search_seconds)
            if exact.proof.complete:
                pairs.append((exact.front, solve(problem, evaluations=options.evaluations, workers=2).front))
        row(
            num_jobs,
            f"{len(pairs)} of {options.problems}",
            sum(set(exact) <= set(found) for exact, found in pairs),
            sum(len(exact) for exact, _ in pairs),
            sum(len(set(exact) & set(found)) for exact, found in pairs),
            mean(share_of(exact)(found) for exact, found in pairs),
            mean(seconds),
        )


if __name__ == "__main__":
    main()
