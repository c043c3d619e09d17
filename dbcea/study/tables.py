"""A study's findings as tables and sentences. The same serve the page, Excel, CSV and the HTML report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.settings import PAPER_READING
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.findings import counted
from dbcea.study.design import FACTORS
from dbcea.study.indicators import Floats, Scores
from dbcea.study.statistics import ALPHA, ENOUGH_INSTANCES, blocks, friedman, pairwise


class StudyTable(NamedTuple):
    grid: Grid
    caption: str
    best: frozenset[tuple[int, int]] = frozenset()  # rows and columns, to be marked


def tables(scores: Scores) -> list[StudyTable]:
    """The summary comes first, and the list of all runs last."""
    tuning = [_trials(scores), _effects(scores)] if scores.design.kind == "tune" else []
    by_instance = [*_by_instance(scores, "HV", scores.hv), *_by_instance(scores, "IGD", scores.igd)]
    return [*tuning, _ranks(scores), *by_instance, _wilcoxon(scores), _runs(scores)]


def method(scores: Scores) -> str:
    design = scores.design
    unfinished = f" (of {design.seeds}; the rest are not finished)" if len(scores.seeds) < design.seeds else ""
    return (
        f"{counted(len(design.instances), 'instance')}, {counted(len(scores.seeds), 'seed')}{unfinished}, "
        f"and {design.budget} on one core for each run.{_other_readings(scores)}"
    )


def _other_readings(scores: Scores) -> str:
    """A sentence to append, unless every run of DBCEA follows this program's reading of the paper."""
    readings = {
        run.reading
        for by_method in scores.outcomes
        for method, runs in zip(scores.design.methods, by_method, strict=True)
        for run in runs
        if method.is_dbcea
    }
    if len(readings) > 1:
        return " DBCEA's figures mix runs from different readings of the paper: see the table Runs."
    if readings - {PAPER_READING}:
        return (
            f" DBCEA's runs follow reading {min(readings)} of the paper; this program follows reading {PAPER_READING}."
        )
    return ""


def verdict(scores: Scores) -> str:
    """HV gives nothing for a plan at the edge of its scale, which can mislead on small fronts. So IGD must agree."""
    labels, means, distances = scores.design.labels, scores.hv.mean(axis=(0, 2)), scores.igd.mean(axis=(0, 2))
    leaders, nearest = _lowest(-means.round(4)), _lowest(distances.round(4))
    names = " and ".join(labels[index] for index in leaders)
    if not set(leaders) <= set(nearest):
        return (
            f"The two measures differ: the best quality (hypervolume, HV) is that of {names}, and the least distance "
            f"to the best plans (IGD) that of {' and '.join(labels[index] for index in nearest)}. Compare their plans."
        )
    if len(leaders) == len(labels):
        return "All reach the same quality here (hypervolume, HV)."
    if len(leaders) > 1:
        return f"{names} share the best quality (hypervolume, HV): {means.max():.4f}."
    best, second = np.argsort(-means, kind="stable")[:2].tolist()
    return (
        f"{names} finds the best plans: its quality (hypervolume, HV) is {means[best]:.4f}, "
        f"against {means[second]:.4f} for the next, {labels[second]}. {_lead(scores, best)}"
    )


def _lead(scores: Scores, best: int) -> str:
    costs = blocks(-scores.hv)
    unsure = [p.one + p.other - best for p in pairwise(costs) if best in (p.one, p.other) and p.better != best]
    if not unsure:
        return "Its lead over every other is too steady to be chance."
    if (costs[:, [best]] < costs[:, unsure]).all():
        needed = "instances" if len(scores.hv) >= ENOUGH_INSTANCES else "seeds"
        return f"It was ahead every time, but it takes more {needed} to rule out chance."
    return f"Its lead over {', '.join(scores.design.labels[index] for index in unsure)} could be chance."


def main_effects(scores: Scores) -> dict[str, dict[float, float]]:
    """The mean HV at each level of each parameter."""
    means, effects = scores.hv.mean(axis=(0, 2)), {}
    for name, (title, levels) in FACTORS.items():
        used = np.array([getattr(method.settings, name) for method in scores.design.methods])
        effects[title] = {float(level): float(means[used == level].mean()) for level in levels}
    return effects


def _lowest(costs: Floats) -> list[int]:
    return [int(index) for index in np.flatnonzero(costs <= costs.min() + 1e-12)]


def _blocks_are(scores: Scores) -> str:
    return "the instances' means" if len(scores.hv) >= ENOUGH_INSTANCES else "each instance's seeds"


def _ranks(scores: Scores) -> StudyTable:
    columns: dict[str, Sequence[Entry]] = {"Algorithm": scores.design.labels}
    best = set()
    for name, values, sign in (("HV", scores.hv, -1), ("IGD", scores.igd, 1)):
        (ranks, p_value), means = friedman(blocks(sign * values)), values.mean(axis=(0, 2))
        best |= {(row, len(columns)) for row in _lowest(sign * means)} | {(r, len(columns) + 1) for r in _lowest(ranks)}
        columns |= {f"{name} mean": means.tolist(), f"{name} rank": ranks.tolist()}
        columns[f"{name} p-value"] = [p_value, *[None] * (len(ranks) - 1)]
    work = np.array([[[(run.evaluations, run.cpu_seconds) for run in runs] for runs in i] for i in scores.outcomes])
    evaluations, seconds = work.mean(axis=(0, 2)).T.tolist()
    columns |= {"Evaluations a run": [round(count) for count in evaluations], "Processor time a run (s)": seconds}
    caption = (
        "Higher HV is better, and lower IGD (the distance to the best plans of all runs). Rank 1 is best. "
        "A plan with the most energy or delay of all runs adds nothing to HV. "
        f"Ranks are Friedman's, over {_blocks_are(scores)}; a p-value tests whether any of the algorithms differ."
    )
    return StudyTable(Grid("Ranks", list(columns), list(zip(*columns.values(), strict=True))), caption, frozenset(best))


def _by_instance(scores: Scores, name: str, values: Floats) -> Iterator[StudyTable]:
    labels, instances, means = scores.design.labels, scores.design.instances, values.mean(axis=2)
    best = [_lowest(-row if name == "HV" else row) for row in means]
    rows = [
        (instance, *row, ", ".join(labels[column] for column in columns))
        for instance, row, columns in zip(instances, means.tolist(), best, strict=True)
    ]
    marks = frozenset((row, column + 1) for row, columns in enumerate(best) for column in columns)
    yield StudyTable(
        Grid(f"{name} mean", ("Instance", *labels, "Best"), rows), f"The mean {name} over the seeds.", marks
    )
    if len(scores.seeds) > 1:
        rows = [(instance, *row) for instance, row in zip(instances, values.std(axis=2, ddof=1).tolist(), strict=True)]
        caption = f"The sample standard deviation of {name} over the seeds."
        yield StudyTable(Grid(f"{name} deviation", ("Instance", *labels), rows), caption)


def _wilcoxon(scores: Scores) -> StudyTable:
    labels = scores.design.labels
    rows = [
        (name, labels[p.one], labels[p.other], *p[2:6], "undecided" if p.better is None else labels[p.better])
        for name, costs in (("HV", -scores.hv), ("IGD", scores.igd))
        for p in pairwise(blocks(costs))
    ]
    headers = ("Indicator", "First", "Second", "First wins", "Second wins", "p-value", "Holm's p-value", "Better")
    caption = f"Two-sided signed-rank tests over {_blocks_are(scores)}, decided at {ALPHA} after Holm's correction."
    return StudyTable(Grid("Wilcoxon", headers, rows), caption)


def _trials(scores: Scores) -> StudyTable:
    means = scores.hv.mean(axis=(0, 2))
    rows = [
        (method.label, *(getattr(method.settings, name) for name in FACTORS), mean)
        for method, mean in zip(scores.design.methods, means.tolist(), strict=True)
    ]
    headers = ("Trial", *(title for title, _ in FACTORS.values()), "HV mean")
    best = frozenset((row, len(headers) - 1) for row in _lowest(-means))
    return StudyTable(Grid("Trials", headers, rows), "The nine trials of the orthogonal array L9.", best)


def _effects(scores: Scores) -> StudyTable:
    effects = main_effects(scores)
    rows = [(title, f"{level:g}", mean) for title, means in effects.items() for level, mean in means.items()]
    best = frozenset((row, 2) for row, (title, _, mean) in enumerate(rows) if mean == max(effects[title].values()))
    caption = "The mean HV of the three trials at each level."
    return StudyTable(Grid("Main effects", ("Parameter", "Level", "HV mean"), rows), caption, best)


def _runs(scores: Scores) -> StudyTable:
    rows: list[Sequence[Entry]] = []
    for instance, method, seed in np.ndindex(scores.hv.shape):
        run, at = scores.outcomes[instance][method][seed], (instance, method, seed)
        names = (scores.design.instances[instance], scores.design.labels[method], scores.seeds[seed])
        ends = (run.front[0][0], run.front[-1][1]) if run.front else (None, None)
        indicators = (float(scores.hv[at]), float(scores.igd[at]))
        reading = run.reading if scores.design.methods[method].is_dbcea else None
        rows.append((*names, *indicators, len(run.front), *ends, run.evaluations, run.seconds, run.version, reading))
    headers = ("Instance", "Algorithm", "Seed", "HV", "IGD", "Plans")
    more = ("Lowest TEC (kWh)", "Lowest TWD (weighted h)", "Evaluations", "Search time (s)", "Version", "Reading")
    return StudyTable(
        Grid("Runs", (*headers, *more), rows),
        "Every run, with the version of the program and, for DBCEA, its reading of the paper.",
    )
