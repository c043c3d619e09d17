"""The paper's parameters, and a switch for each part of its algorithm."""

from __future__ import annotations

from dataclasses import dataclass

INITIAL_RULES = ("rank", "load balance", "random", "neh")
# Which reading of the paper "dbcea" follows. Raise it when its fronts change: studies keep readings apart.
PAPER_READING = 2


@dataclass(frozen=True, kw_only=True)
class DbceaSettings:
    """Settings of the algorithm "dbcea". The defaults are the paper's.

    Its rivals read only the population, the two rates and the right shift.
    """

    population: int = 100
    crossover_rate: float = 0.9
    mutation_rate: float = 0.1
    initial_rules: tuple[str, ...] = INITIAL_RULES
    neighbourhoods: bool = True  # off: mates come from the whole population
    external_archive: bool = True  # off: the result is the last population's front, with the elite
    elite_archive: bool = True  # off: local search works on the whole population
    local_search: bool = True
    ucb: bool = True  # off: local searches are drawn at random
    right_shift: bool = True

    def __post_init__(self) -> None:
        if not 4 <= self.population <= 1000:
            raise ValueError("The population must be from 4 to 1,000.")
        if not (0 <= self.crossover_rate <= 1 and 0 <= self.mutation_rate <= 1):
            raise ValueError("The crossover and mutation rates must be from 0 to 1.")
        if not self.initial_rules or not set(self.initial_rules) <= set(INITIAL_RULES):
            raise ValueError(f"The initial rules must be some of: {', '.join(INITIAL_RULES)}.")


COMPARISON = DbceaSettings(crossover_rate=1.0)  # what section 5.4 gives every algorithm
