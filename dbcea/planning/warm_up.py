"""Load the kernels that quotes and repairs need."""

from __future__ import annotations

from collections.abc import Callable

from dbcea.engine.compiler import compile_entries
from dbcea.engine.core.entries import load_core
from dbcea.planning.local_search.annealing import anneal
from dbcea.planning.sweeping import sweep_in


def load_planning(on_compile: Callable[[], object] = lambda: None) -> None:
    """Load them, with the core, from the cache, or call `on_compile` and compile them."""
    load_core(on_compile)
    compile_entries((sweep_in, anneal), on_compile)
