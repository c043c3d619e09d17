"""Plan several factories for low energy (TEC) and low weighted delay (TWD)."""

from importlib import import_module
from typing import TYPE_CHECKING

from dbcea.algorithms.settings import DbceaSettings
from dbcea.algorithms.solver import NoScheduleError, Progress, solve
from dbcea.analysis.result import Result
from dbcea.files.findings import InputError
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Operation, Schedule

if TYPE_CHECKING:
    from dbcea.files.export.workbook import write_excel
    from dbcea.files.reader import read_problem

# Imported on first use, so that a search's worker starts without them.
_FILE_FUNCTIONS = {"read_problem": "dbcea.files.reader", "write_excel": "dbcea.files.export.workbook"}

__all__ = [
    "DbceaSettings",
    "InputError",
    "NoScheduleError",
    "Operation",
    "Problem",
    "Progress",
    "Result",
    "Schedule",
    "ScheduleError",
    "check",
    "read_problem",
    "solve",
    "write_excel",
]


def __getattr__(name: str) -> object:
    if name not in _FILE_FUNCTIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_FILE_FUNCTIONS[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
