"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, cast, get_type_hints

import numba
from numba.core import event
from numba.extending import register_jitable

from dbcea.engine.cache_folder import cache_folder
from dbcea.engine.checked_cache import CheckedCache
from dbcea.engine.inner_compiler import InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and pays nothing for reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


@contextmanager
def _configured(**settings: object) -> Iterator[None]:
    """Change numba's settings without affecting other users of it."""
    before = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(before)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk and releases the GIL."""
    vars(function)["is_entry"] = True
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = CheckedCache(function, cache_folder())
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A function that kernels call. Called from Python, it runs uncompiled."""
    return cast(Function, register_jitable(pipeline_class=InnerCompiler, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A kernel that is small or hot enough to be copied into its callers."""
    vars(function)["is_inlined"] = True
    return cast(Function, register_jitable(pipeline_class=InnerCompiler, forceinline=True, **_OPTIONS)(function))


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self.announce, self.announced = announce, False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            self.announce()

    def on_end(self, _: object) -> None:
        pass


def compile_entries(entries: Sequence[Any], on_compile: Callable[[], object], effort: int = 2) -> None:
    """Load entry kernels from the cache, or call `on_compile` and compile them for their annotated types.

    `effort` is LLVM's optimisation level.
    """
    if numba.config.DISABLE_JIT or all(function.overloads for function in entries):
        return
    with (
        event.install_listener("numba:compile", _FirstCompilation(on_compile)),
        _configured(LOOP_VECTORIZE=0, OPT=type(numba.config.OPT)(effort)),  # the loops are too short to vectorise
    ):
        for function in entries:
            hints = [hint for argument, hint in get_type_hints(function.py_func).items() if argument != "return"]
            function.compile(tuple(_SCALARS.get(hint) or hint._numba_type_ for hint in hints))
