"""How kernels are compiled."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import numba
from filelock import FileLock, Timeout
from numba.core import event

from dbcea.engine.cache_folder import cache_folder
from dbcea.engine.checked_cache import CheckedCache
from dbcea.engine.inner_compiler import EntryCompiler, register_inner

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime a kernel cannot allocate, and pays nothing for reference counts.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_EFFORT = 2  # LLVM's optimisation level; 3 only compiles longer
_GARBAGE = 50_000  # objects between two collections while compiling; at the usual 700 they take a sixth of the time
_PATIENCE = 120  # seconds to wait for another process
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
    """Make a kernel that Python calls. It is cached on disk and releases the GIL."""
    vars(function)["is_entry"] = True
    dispatcher = numba.njit(nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = CheckedCache(function, cache_folder())
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Make a function that kernels call. Called from Python, it runs uncompiled."""
    register_inner(function, is_inlined=False)
    return function


def inline(function: Function) -> Function:
    """Make a kernel that is small or hot enough to be copied into its callers."""
    vars(function)["is_inlined"] = True
    register_inner(function, is_inlined=True)
    return function


class _Compilation(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self.announce = announce

    def on_start(self, _: object) -> None:
        self.announce()

    def on_end(self, _: object) -> None:
        pass


def is_cached(entries: Sequence[Any]) -> bool:
    """Return whether all these kernels are loaded already, or seem to be in the cache."""
    return bool(numba.config.DISABLE_JIT) or all(each.overloads or each._cache.has_code() for each in entries)


def compile_entries(entries: Sequence[Any], on_compile: Callable[[], object], waits: bool = True) -> None:
    """Load entry kernels from the cache, or call `on_compile` and compile them for their annotated types.

    If another process is compiling them, this one waits for its code, or else leaves them unloaded.
    """
    if numba.config.DISABLE_JIT or all(each.overloads for each in entries):
        return
    announce = cache(on_compile)
    with ExitStack() as stack:
        if not is_cached(entries):
            announce()
            stack.callback(gc.set_threshold, *gc.get_threshold())
            gc.set_threshold(_GARBAGE)
            try:
                stack.enter_context(FileLock(f"{entries[0]._cache.path}.lock", timeout=_PATIENCE if waits else 0))
            except OSError as error:
                if isinstance(error, Timeout) and not waits:
                    return
        stack.enter_context(event.install_listener("numba:compile", _Compilation(announce)))
        stack.enter_context(_configured(LOOP_VECTORIZE=0, OPT=type(numba.config.OPT)(_EFFORT)))  # the loops are short
        for function in entries:
            hints = [hint for argument, hint in get_type_hints(function.py_func).items() if argument != "return"]
            function.compile(tuple(_SCALARS.get(hint) or hint._numba_type_ for hint in hints))
