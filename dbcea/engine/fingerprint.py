"""A digest of everything that is compiled into a kernel, by which its cached machine code is known.

Numba alone notices a change only in the file of the kernel that Python calls, so it would run stale code after an
upgrade that changed a kernel, a struct or a constant elsewhere.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, get_type_hints

from dbcea.engine.struct import Struct


def fingerprint(function: FunctionType) -> str:
    return hashlib.sha256(repr(list(_contents(function, set()))).encode()).hexdigest()[:16]


def _contents(value: Any, seen: set[object]) -> Iterator[object]:
    value = getattr(value, "py_func", value)
    is_struct = isinstance(value, type) and issubclass(value, Struct)
    if isinstance(value, int | float | tuple):
        yield value
    elif (is_struct or isinstance(value, FunctionType)) and value not in seen:
        seen.add(value)
        yield from _struct_contents(value, seen) if is_struct else _function_contents(value, seen)


def _struct_contents(struct: type[Struct], seen: set[object]) -> Iterator[object]:
    for name, hint in struct._hints.items():
        yield name, str(struct._numba_type_.fields[name])
        yield from _contents(hint, seen)


def _function_contents(function: FunctionType, seen: set[object]) -> Iterator[object]:
    code = function.__code__
    constants = [constant for constant in code.co_consts if not isinstance(constant, str)]
    yield code.co_code, constants, code.co_names, function.__defaults__, getattr(function, "is_inlined", False)
    for hint in get_type_hints(function).values() if hasattr(function, "is_entry") else ():
        yield from _contents(hint, seen)
    named = [function.__globals__.get(name) for name in code.co_names]
    for module in [value for value in named if isinstance(value, ModuleType)]:
        named += [vars(module).get(name) for name in code.co_names]
    for value in named:
        yield from _contents(value, seen)
