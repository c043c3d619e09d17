"""What a study runs: methods × instances × seeds, on one budget."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dbcea.algorithms.settings import COMPARISON, DbceaSettings
from dbcea.algorithms.solver import ALGORITHMS, DEFAULT_ALGORITHM, validate_budget

PAPER_ALGORITHMS = ("nsga2", "moead", "ensga2", "d2qce", "dbcea")
TITLES = {
    "compare": "Comparison of algorithms",
    "ablate": "DBCEA without each of its parts",
    "tune": "Parameter tuning",
}
FACTORS = {  # section 5.2
    "population": ("Population (ps)", (80, 100, 120)),
    "crossover_rate": ("Crossover rate (Pc)", (0.8, 0.9, 1.0)),
    "mutation_rate": ("Mutation rate (Pm)", (0.1, 0.2, 0.3)),
}
MAX_SEEDS = 1000
_ABLATION = ("ex1", "ex2", "ex3", "ex4", "dbcea")
_LABELS = {
    "nsga2": "NSGA-II",
    "moead": "MOEA/D",
    "ensga2": "ENSGA-II (adapted)",
    "d2qce": "D2QCE",
    "dbcea": "DBCEA",
    DEFAULT_ALGORITHM: DEFAULT_ALGORITHM,
}


class Method(NamedTuple):
    label: str
    algorithm: str
    settings: DbceaSettings  # ignored by algorithms that take none

    @property
    def is_dbcea(self) -> bool:
        """Whether it is the paper's algorithm, whole or in part, so that its runs depend on the reading."""
        return self.algorithm in _ABLATION


class Trial(NamedTuple):
    """One run. The first two fields index into a design."""

    instance: int
    method: int
    seed: int


@dataclass(frozen=True, kw_only=True)
class Design:
    """With neither budget, each instance gets the paper's: max(20,000, 400 × jobs) evaluations."""

    kind: str
    methods: tuple[Method, ...]
    instances: tuple[str, ...]
    seeds: int = 20
    seconds: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        validate_budget(self.seconds, self.evaluations, 0, None)
        if not 1 <= self.seeds <= MAX_SEEDS:
            raise ValueError(f"The seeds must be from 1 to {MAX_SEEDS:,}.")
        if len(self.methods) < 2 or not self.instances or self.kind not in TITLES:
            raise ValueError("A study needs an instance and at least two algorithms.")

    @property
    def labels(self) -> list[str]:
        return [method.label for method in self.methods]

    @property
    def trials(self) -> list[Trial]:
        """Seed by seed, so that a study that is cut short has whole seeds to show."""
        instances, methods = range(len(self.instances)), range(len(self.methods))
        return [Trial(i, m, seed) for seed in range(1, self.seeds + 1) for i in instances for m in methods]

    @property
    def budget(self) -> str:
        if self.seconds:
            return f"{self.seconds:g} s"
        return f"{self.evaluations:,} evaluations" if self.evaluations else "max(20,000, 400 × jobs) evaluations"


def label_of(algorithm: str) -> str:
    return _LABELS.get(algorithm, algorithm.upper())


def methods_of(kind: str, algorithms: Sequence[str] = PAPER_ALGORITHMS) -> tuple[Method, ...]:
    """`algorithms` are those of a comparison."""
    if kind == "tune":
        return tuple(_l9_trial(number) for number in range(9))
    if kind == "ablate":
        return tuple(Method(label_of(name), name, DbceaSettings()) for name in _ABLATION)
    for name in algorithms:
        if name not in ALGORITHMS:
            raise ValueError(f"There is no algorithm {name!r}. Choose from: {', '.join(ALGORITHMS)}.")
    return tuple(Method(label_of(name), name, COMPARISON) for name in dict.fromkeys(algorithms))


def _l9_trial(number: int) -> Method:
    """A row of the orthogonal array in Table 3."""
    first, second = divmod(number, 3)
    levels = zip(FACTORS.items(), (first, second, (first + second) % 3), strict=True)
    settings = replace(DbceaSettings(), **{name: values[level] for (name, (_, values)), level in levels})  # type: ignore[arg-type]
    return Method(f"Trial {number + 1}", "dbcea", settings)
