"""500 jobs × 5 stages × 3 factories: 30 seconds against 10 minutes, and the memory that it takes."""

from __future__ import annotations

import psutil

from benchmarks import plants
from benchmarks.common import share_of
from dbcea import Progress, solve


def main() -> None:
    problem, memory = plants.overloaded(500, 5, 3, seed=2), []

    def measure(_: Progress) -> None:
        memory.append(psutil.Process().memory_info().rss)

    short = solve(problem, seconds=30, on_progress=measure)
    memory.append(psutil.Process().memory_info().rss)
    long = solve(problem, seconds=600, seed=2)
    print(
        f"30 s reach {share_of(long.front)(short.front):.3f} of "
        f"the hypervolume of 10 minutes, in {max(memory) >> 20} MB."
    )
    print(f"Lowest TWD: {short.front[-1][1]:,.0f} against {long.front[-1][1]:,.0f}.")


if __name__ == "__main__":
    main()
