"""Published benchmarks that are special cases of our model: the least delay or cost found, above the best value.

FOLDER holds the cases and a `run.py` of its own, which writes each as a workbook, calls the installed `dbcea solve`
and checks the plan from its operations.
"""

from __future__ import annotations

import argparse
import runpy
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import row

SETS = ("changeovers", "flow-shop", "factories", "one-machine", "prices")


def pyjobshop_delay(case: dict[str, Any], seconds: float) -> float:
    """On CP-SAT, with both cores. A job fixed at time 0 stands for the machine's first state."""
    from pyjobshop import Model

    model = Model()
    machines, tasks = [model.add_machine() for _ in case["machines"]], []
    for due, weight, times in zip(case["due"], case["weight"], case["times"], strict=True):
        job = model.add_job(weight=weight, due_date=due)
        tasks.append([model.add_task(job=job) for _ in times])
        for step, (task, time) in enumerate(zip(tasks[-1], times, strict=True)):
            model.add_mode(task, machines[step], time)
            if step:
                model.add_end_before_start(tasks[-1][step - 1], task)
    if "setups" in case:
        first = model.add_task(latest_start=0)
        model.add_mode(first, machines[0], 0)
        for before, setups in zip([*(route[0] for route in tasks), first], case["setups"], strict=True):
            for (after,), time in zip(tasks, setups, strict=False):
                if after is not before:
                    model.add_setup_time(machines[0], before, after, time)
                if before is first:
                    model.add_setup_time(machines[0], after, first, 1)  # so that nothing goes in front of it
    model.set_objective(weight_total_tardiness=1)
    return float(model.solve(time_limit=seconds, display=False, num_workers=2).objective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--cases", nargs="+", help="by default, the folder's sample of eight")
    parser.add_argument("--seeds", type=int, nargs="+", default=(1, 2, 3))
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--pyjobshop", action="store_true", help="run that instead, once, for ten times as long")
    options = parser.parse_args()
    outside = runpy.run_path(str(options.folder / "run.py"))
    row("set", "mean above the best (%)", "by seed", "by case", "runs that beat CP Optimizer's 900 s")
    for name in options.sets:
        cases, keys = outside["load"](name), options.cases or outside["SAMPLES"][name].split()
        best = np.array([cases[key]["best"] for key in keys])
        if options.pyjobshop:
            found = np.array([[pyjobshop_delay(cases[key], 10 * options.seconds) for key in keys]])
        else:
            found = np.array([[outside["reached"](cases[k], options.seconds, s) for k in keys] for s in options.seeds])
        gaps = 100 * (found - best) / np.maximum(best, 1)
        published = np.array([cases[key].get("cp_900s", {}).get("cpoptimizer", np.nan) for key in keys])
        beaten = f"{(found < published).sum()} of {np.isfinite(published).sum() * len(found)}"
        row(name, gaps.mean(), *(", ".join(f"{gap:.2f}" for gap in gaps.mean(axis=axis)) for axis in (1, 0)), beaten)


if __name__ == "__main__":
    main()
