"""Time that stands still while the computer sleeps."""

from __future__ import annotations

import threading
import time
import weakref
from collections.abc import Callable

_TICK = 0.05  # seconds
_LONGEST_PAUSE = 1.0


class Stopwatch:
    """Wall time since its creation, less the stretches in which the process did not run at all.

    No clock of Python's leaves out sleep on every system. So a thread looks at the clock many times
    a second, and a long gap between two looks was sleep. A call that holds the GIL keeps that
    thread waiting too, which is why a gap still counts for the processor time that was used in it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._seconds = 0.0
        self._wall, self._processor = time.perf_counter(), time.process_time()
        threading.Thread(target=_keep_reading, args=(weakref.WeakMethod(self.read),), daemon=True).start()

    def read(self) -> float:
        """In seconds."""
        with self._lock:
            wall, processor = time.perf_counter(), time.process_time()
            gap = max(0.0, wall - self._wall)
            self._seconds += gap if gap <= _LONGEST_PAUSE else min(gap, processor - self._processor)
            self._wall, self._processor = wall, processor
            return self._seconds


def _keep_reading(reference: weakref.WeakMethod[Callable[[], float]]) -> None:
    """Until nobody else holds the stopwatch."""
    while read := reference():
        read()
        del read
        time.sleep(_TICK)
