"""A quick start for a process of dbcea's own: a worker or a command."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def in_a_hurry() -> Iterator[None]:
    """Load numba without collecting garbage, and without SciPy's linear algebra, which no kernel uses.

    Compiling leaves much garbage, so call `gc.enable` before it.
    """
    linalg = "scipy.linalg.cython_blas"
    modules: dict[str, Any] = sys.modules
    gc.disable()
    modules.setdefault(linalg, None)  # importing it now fails, and numba does without
    try:
        yield
    finally:
        if modules[linalg] is None:
            del modules[linalg]
        gc.freeze()
        gc.enable()
