"""For `speed`: compile the engine, then time each algorithm named on standard input.

With --bare, calendars and changeovers are compiled out.
"""

from __future__ import annotations

import sys

from benchmarks.common import timed
from dbcea import read_problem, solve
from dbcea.engine import clock
from dbcea.engine.compiler import inline
from dbcea.engine.flow_shop import plant


@inline
def _same_time(clocks: object, number: int, time: int) -> int:
    return time


@inline
def _no_changeover(plant: object, table: int, before: int, after: int) -> int:
    return 0


if __name__ == "__main__":
    from benchmarks.speed import ALGORITHMS, rate

    if "--bare" in sys.argv:
        clock.worked = clock.begins = clock.ends = _same_time
        plant.changeover = _no_changeover
    problem = read_problem(sys.argv[1])
    for name in ALGORITHMS:
        print(timed(lambda name=name: solve(problem, algorithm=name, evaluations=1))[0], flush=True)
    for line in sys.stdin:
        print(rate(problem, line.strip()), flush=True)
