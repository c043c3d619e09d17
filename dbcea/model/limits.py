"""The ranges that a problem's times must keep to, and how a fault in its data is raised."""

from dbcea.model.calendar import DAY

MAX_TICKS = 100 * 366 * DAY  # of any one time or date; keeps sums over a schedule far inside int64
MAX_PLAN_YEARS = 5_000  # for all the work, done one operation after another; keeps every date before the year 9999


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
