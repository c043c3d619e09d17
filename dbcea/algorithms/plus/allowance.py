"""A worker's part of the budget."""

from __future__ import annotations

from collections.abc import Iterator

from dbcea.algorithms.search import Task


class Allowance:
    """With a count as the budget, each round shares out what is left, so that all workers end together."""

    def __init__(self, task: Task, number: int) -> None:
        self.budget, self.number, self.workers = task.budget, number, task.workers
        self.evaluations = 0  # this worker's
        self.quota: int | None = None  # up to which of them it may go
        self._round_start = (0, 0.0)  # its evaluations and the budget's spent part, when the round began
        self._most_at_once = max(16, (task.budget.evaluations or 10**9) // task.workers // 400)

    def begin_round(self, spent: int) -> None:
        if total := self.budget.evaluations:
            self._round_start = (self.evaluations, spent / total)
            self.quota = self.evaluations + (total - spent + self.workers - 1 - self.number) // self.workers

    @property
    def fraction(self) -> float:
        """How much of the budget is spent."""
        if self.quota is None:
            return self.budget.fraction(0)
        made, spent = self._round_start
        if self.evaluations >= self.quota:
            return 1.0
        return spent + (1 - spent) * (self.evaluations - made) / (self.quota - made)

    def take(self, wanted: int) -> int:
        """Count up to so many evaluations as made, and return how many."""
        granted = min(wanted, self._most_at_once, self.quota - self.evaluations if self.quota else wanted)
        self.evaluations += granted
        return granted


class Pace:
    """How many moves one kind of anneal makes in a share of the budget."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance, self.moves, self.spent = allowance, 0, 0.0

    def slices(self, length: float) -> Iterator[float]:
        """Before each slice of an anneal, how much of its length is done."""
        began, before, done = self.allowance.fraction, self.allowance.evaluations, 0.0
        while done < 1:
            yield done
            done = (self.allowance.fraction - began) / length
        self.moves += self.allowance.evaluations - before
        self.spent += done * length

    def moves_in(self, length: float) -> float:
        """0 until an anneal has been timed."""
        return length * self.moves / self.spent if self.spent else 0.0
