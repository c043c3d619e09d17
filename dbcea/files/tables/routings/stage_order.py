"""One order of stages that suits many routes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

Reason = TypeVar("Reason")


class StageOrder(Generic[Reason]):
    """Which stage must come before which, and why."""

    def __init__(self, stages: Iterable[str]) -> None:
        self._after: dict[str, dict[str, Reason]] = {}
        self.know(stages)

    def know(self, stages: Iterable[str]) -> None:
        for stage in stages:
            self._after.setdefault(stage, {})

    def add(self, route: Sequence[str], reasons: Sequence[Reason]) -> list[Reason]:
        """`reasons` go with each two stages in a row. A route that does not fit changes nothing.

        Its first reason that does not fit is then returned, followed by those that stand against it.
        """
        added: list[tuple[str, str]] = []
        for (before, after), reason in zip(pairwise(route), reasons, strict=False):
            if after in self._after[before]:
                continue
            if (against := self._path(after, before)) is not None:
                for earlier, later in added:
                    del self._after[earlier][later]
                return [reason, *against]
            self._after[before][after] = reason
            added.append((before, after))
        return []

    def _path(self, start: str, goal: str) -> list[Reason] | None:
        paths: dict[str, list[Reason]] = {start: []}
        queue = [start]
        for stage in queue:
            for later, reason in self._after[stage].items():
                if later not in paths:
                    paths[later] = [*paths[stage], reason]
                    queue.append(later)
        return paths.get(goal)

    def stages(self) -> tuple[str, ...]:
        """Where the routes leave a choice, the stage that was known first comes first."""
        waiting = dict.fromkeys(self._after, 0)
        for later in (stage for stages in self._after.values() for stage in stages):
            waiting[later] += 1
        ordered = []
        while waiting:
            ordered.append(next(stage for stage, count in waiting.items() if not count))
            del waiting[ordered[-1]]
            for later in self._after[ordered[-1]]:
                waiting[later] -= 1
        return tuple(ordered)
