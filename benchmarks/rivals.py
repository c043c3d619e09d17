"""dbcea-plus, dbcea, pymoo's NSGA-II and OR-Tools CP-SAT side by side, at equal wall time."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import SOME_PUBLIC, mixed_set, parser, row, scorer
from benchmarks.peers import History, cp_sat, nsga2
from dbcea import Problem, solve


def ours(algorithm: str, problem: Problem, seconds: float, seed: int) -> History:
    history: History = []
    result = solve(
        problem,
        algorithm=algorithm,
        seconds=seconds,
        seed=seed,
        on_progress=lambda p: history.append((p.seconds, p.front)),
    )
    return [*history, (seconds, result.front)]


METHODS = {
    "dbcea-plus": partial(ours, "dbcea-plus"),
    "dbcea": partial(ours, "dbcea"),
    "NSGA-II": nsga2,
    "CP-SAT": cp_sat,
}


def main() -> None:
    options_parser = parser(__doc__)
    options_parser.add_argument("--seconds", type=float, default=5)
    options_parser.add_argument("--seeds", type=int, default=3)
    options_parser.add_argument("--plot", type=Path, default=Path("quality_against_time.png"))
    options = options_parser.parse_args()
    moments = np.geomspace(0.1, options.seconds, 30)
    curves: dict[tuple[bool, str], list[list[float]]] = {}
    ends: dict[str, list[np.ndarray]] = {method: [] for method in METHODS}
    row("plant", *METHODS)
    for name, problem in mixed_set(options.folder, 4).items():
        runs = {
            m: [run(problem, options.seconds, seed + 1) for seed in range(options.seeds)] for m, run in METHODS.items()
        }
        share = scorer(options.folder, name, (history[-1][1] for histories in runs.values() for history in histories))
        row(name, *(mean(share(history[-1][1]) for history in histories) for histories in runs.values()))
        lowest = {m: np.array([np.min(history[-1][1], axis=0) for history in runs[m]]) for m in runs}
        for method, histories in runs.items():
            ends[method].extend(lowest[method] / np.min(list(lowest.values()), axis=(0, 1)).clip(1e-9))
            for history in histories:
                fronts = [
                    next((front for at, front in reversed(history) if at <= moment * 1.02), []) for moment in moments
                ]
                curves.setdefault((name in SOME_PUBLIC, method), []).append(list(map(share, fronts)))
    for axis, objective in enumerate(("TEC", "TWD")):
        row(f"lowest {objective} over the best of all runs: median", *(np.median(e, 0)[axis] for e in ends.values()))
    plot(moments, curves, options.plot)


def plot(moments: np.ndarray, curves: dict[tuple[bool, str], list[list[float]]], path: Path) -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    looks = zip(METHODS, ("#0072B2", "#D55E00", "#009E73", "#222222"), ("-", "--", "-.", ":"), strict=True)
    panels = figure.subplots(1, 2, sharey=True)
    for method, colour, dash in looks:
        for panel, is_public in zip(panels, (True, False), strict=True):
            panel.semilogx(moments, np.mean(curves[is_public, method], axis=0), dash, color=colour, label=method)
            panel.set(title="Public instances" if is_public else "Generated plants", xlabel="Search time (s)")
    panels[0].set_ylabel("Share of the best hypervolume")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main()
