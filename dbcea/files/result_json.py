"""result.json, which is a whole front with every operation, and today.json."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from dbcea.analysis.figures import point_of
from dbcea.analysis.result import Result
from dbcea.files.findings import InputError
from dbcea.model.calendar import HOUR
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

FORMAT = 1


def json_bytes(result: Result) -> bytes:
    start = result.problem.plan_start
    facts: dict[str, object] = {
        "format": FORMAT,
        "algorithm": result.algorithm,
        "seed": result.seed,
        "workers": result.workers,
        "evaluations": result.evaluations,
        "search_seconds": round(result.search_seconds, 4),
        "plan_start": start and start.isoformat(),
        "minimise": result.problem.minimise,
        "recommended": result.index("recommended"),
        "by_due_date": _figures(result.by_due_date) if result.by_due_date else None,
    }
    if result.problem.safety_margin:
        facts["safety_margin"] = result.problem.safety_margin / HOUR
    proofs: list[dict[str, object]] = [{}] * len(result.solutions)
    if result.proof:
        facts["complete"] = result.proof.complete
        proofs = [{"proven": gap == 0, "gap": gap} for gap in result.proof.gaps]
    solutions = (
        json.dumps({**_figures(s), **_electricity(s), **proof, "operations": [row._asdict() for row in s.operations]})
        for s, proof in zip(map(check, result.solutions), proofs, strict=True)
    )
    return (json.dumps(facts)[:-1] + ', "solutions": [\n' + ",\n".join(solutions) + "\n]}\n").encode()


def today_bytes(plan: Schedule, plant: str, revision: int, now_tick: int) -> bytes:
    """Return a plant's current plan, with its figures and operations as a solution of result.json has them."""
    start = plan.problem.plan_start
    facts: dict[str, object] = {
        "format": FORMAT,
        "plant": plant,
        "revision": revision,
        "plan_start": start and start.isoformat(),
    }
    operations = [row._asdict() for row in check(plan).operations]
    facts |= {"now": now_tick / HOUR, **_figures(plan), **_electricity(plan), "operations": operations}
    return json.dumps(facts).encode() + b"\n"


def _figures(schedule: Schedule) -> dict[str, float]:
    return {"tec": schedule.tec, "twd": schedule.twd, "late_jobs": point_of(schedule).late_jobs}


def _electricity(schedule: Schedule) -> dict[str, float]:
    figures = {"cost": schedule.cost, "co2": schedule.co2, "peak_kw": schedule.peak_kw}
    return {name: value for name, value in figures.items() if value is not None}


def read_result(path: Path, problem: Problem) -> Result:
    """Return the result in a file. Raises InputError unless every schedule in the file is valid for this problem."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise InputError(
                [f"{path}: It has format {stored['format']}, from a newer dbcea. Update dbcea to open it."]
            )
        solutions = tuple(check(_schedule(problem, solution["operations"])) for solution in stored["solutions"])
        facts = (
            str(stored["algorithm"]),
            int(stored["seed"]),
            int(stored["evaluations"]),
            float(stored["search_seconds"]),
        )
        if solutions:
            return Result(solutions, *facts, workers=int(stored.get("workers", 1)))
        message = "It holds no schedule."
    except InputError:
        raise
    except OSError as error:
        message = f"It cannot be opened: {(error.strerror or str(error)).lower()}."
    except ScheduleError as error:
        message = f"It is not a result for this input. {error.faults[0]}"
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        message = "It is damaged, or is not a result of dbcea solve."
    raise InputError([f"{path}: {message}"])


def _schedule(problem: Problem, operations: list[dict[str, str]]) -> Schedule:
    jobs, machines = problem.job_numbers, problem.machine_numbers
    rows = [
        (
            jobs.get(op["job"], -1),
            machines.get((op["factory"], op["stage"], op["machine"]), -1),
            *(max(0, round(float(op[time]) * HOUR)) for time in ("start", "end")),
        )
        for op in operations
    ]
    return Schedule(problem, *np.array(rows, np.int64).reshape(-1, 4).T)
