"""Values that kernels use in place of None and of infinity."""

NONE = -1  # no job, machine, operation or table
NEVER = 1 << 60  # later than any tick
INFEASIBLE = 1e30  # the least TEC and TWD of a solution that misses a lock
LAST_TICK = 1 << 40  # later than any plan ends; a search for room gives up there
