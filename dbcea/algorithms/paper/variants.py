"""EX1 to EX4 of section 5.3: DBCEA with one part left out."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.search import Task


class _Variant(Dbcea):
    changes: ClassVar[dict[str, Any]]

    def __init__(self, task: Task) -> None:
        super().__init__(replace(task, settings=replace(task.settings, **self.changes)))


class Ex1(_Variant):
    changes: ClassVar = {"initial_rules": ("random",)}


class Ex2(_Variant):
    changes: ClassVar = {"external_archive": False}


class Ex3(_Variant):
    changes: ClassVar = {"local_search": False}


class Ex4(_Variant):
    changes: ClassVar = {"right_shift": False}
