"""Our D2QCE against the fronts of its authors' program, at their parameters and their count of evaluations."""

from __future__ import annotations

import json
from statistics import mean, median

from benchmarks.common import parser, public, row, scorer
from dbcea import solve


def main() -> None:
    options_parser = parser(__doc__)
    options_parser.add_argument("--seeds", type=int, default=3)
    options = options_parser.parse_args()
    row("instance", "their share", "our share", "our lowest TEC over theirs", "our lowest TWD over theirs")
    rows = []
    for path in sorted((options.folder / "fronts").glob("*J*.json")):
        theirs = [tuple(point) for point in json.loads(path.read_text())["d2qce"]]
        problem, share = public(options.folder, path.stem), scorer(options.folder, path.stem, ())
        ours = [solve(problem, algorithm="d2qce", seed=seed + 1).front for seed in range(options.seeds)]
        ends = [mean(min(p[axis] for p in front) for front in ours) / min(p[axis] for p in theirs) for axis in (0, 1)]
        rows.append((share(theirs), mean(map(share, ours)), *ends))
        row(path.stem, *rows[-1])
    for label, statistic in (("mean", mean), ("median", median), ("least", min), ("most", max)):
        row(label, *map(statistic, zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
