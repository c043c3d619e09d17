"""The sets of kernels that dbcea-plus needs, and how a new installation compiles them on two cores at once.

`python -m dbcea.algorithms.kernel_sets NAME...` compiles those of some sets that no other process has begun.
"""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_SETS = {  # the module, and its name for the set's entries
    "core": ("dbcea.engine.core.entries", "ENTRIES"),
    "orders": ("dbcea.algorithms.plus.flow_shop.search", "ORDER_ENTRIES"),
    "permutations": ("dbcea.algorithms.plus.flow_shop.search", "PERMUTATION_ENTRIES"),
    "timelines": ("dbcea.algorithms.plus.timelines.kernels.anneal", "ENTRIES"),
    "lists": ("dbcea.algorithms.plus.lists.kernels.anneal", "ENTRIES"),
}
FLOW_SHOP = ("permutations", "orders")
GENERAL = ("timelines", "lists")


def load(names: Sequence[str], on_compile: Callable[[], object] = lambda: None) -> None:
    """Load the core and some more sets from the cache, or call `on_compile` and compile them with a second process."""
    from dbcea.engine.compiler import compile_entries, is_cached

    names, announce = ["core", *names], cache(on_compile)
    missing = [name for name in names if not is_cached(_entries(name))]
    if len(missing) > 1 and (os.cpu_count() or 1) > 1:
        _start_helper(missing[:0:-1])
    _compile_unclaimed(missing, announce)
    for name in names:
        compile_entries(_entries(name), announce)


def _compile_unclaimed(names: Sequence[str], on_compile: Callable[[], object]) -> None:
    from dbcea.engine.compiler import compile_entries, is_cached

    for name in names:
        if not is_cached(_entries(name)):
            compile_entries(_entries(name), on_compile, waits=False)


def _entries(name: str) -> Sequence[Any]:
    module, attribute = _SETS[name]
    entries: Sequence[Any] = getattr(import_module(module), attribute)
    return entries


def _start_helper(names: Sequence[str]) -> None:
    """If it cannot be started or fails, this process compiles all by itself."""
    paths = os.pathsep.join(filter(None, (str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH"))))
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *names],
            env=os.environ | {"PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        threading.Thread(target=helper.wait, daemon=True).start()


if __name__ == "__main__":
    _compile_unclaimed(sys.argv[1:], lambda: None)
