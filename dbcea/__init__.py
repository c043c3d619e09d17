"""Plan several factories for low energy (TEC) and low weighted delay (TWD)."""

from dbcea.algorithms.settings import DbceaSettings
from dbcea.algorithms.solver import NoScheduleError, Progress, solve
from dbcea.files.export.workbook import write_excel
from dbcea.files.findings import InputError
from dbcea.files.reader import read_problem
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.result import Result
from dbcea.model.schedule import Operation, Schedule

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
