"""A new installation compiles its kernels while the planner is still loading data: `python -m dbcea.runs.warm_up`."""

from __future__ import annotations

import hashlib
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from dbcea.algorithms import kernel_sets
from dbcea.engine.cache_folder import cache_folder
from dbcea.runs.database import StoreError
from dbcea.runs.process import start_apart

_PACKAGE = Path(__file__).resolve().parents[1]


def _stamp() -> Path:
    """Return the file that says, without loading numba, that this version of the source has been compiled."""
    sources = sorted(
        path for name in ("model", "engine", "algorithms", "planning") for path in (_PACKAGE / name).rglob("*.py")
    )
    return cache_folder() / f"complete-{hashlib.sha256(b''.join(map(Path.read_bytes, sources))).hexdigest()[:16]}"


@cache
def start() -> None:
    """Do it once for each server. A failure only means that the first run compiles."""
    with suppress(OSError, StoreError):
        if _stamp().exists():
            threading.Thread(target=kernel_sets.load, args=([],), daemon=True).start()  # the pages use the core
        else:
            start_apart(__name__)


if __name__ == "__main__":
    from dbcea.engine.compiler import compile_entries
    from dbcea.engine.core.gaps import first_gap
    from dbcea.engine.core.unhindered import finish_unhindered
    from dbcea.planning.warm_up import load_planning

    kernel_sets.load(kernel_sets.FLOW_SHOP)
    kernel_sets.load(kernel_sets.GENERAL)
    load_planning()
    compile_entries((first_gap, finish_unhindered), lambda: None)
    _stamp().touch()
