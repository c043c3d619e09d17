"""Structs: bundles of arrays and numbers that kernels receive as one pointer.

Numba copies a named tuple field by field on every call, which dominates both the compile time and
the run time of kernels as small as these. A Struct is a table with one machine word a field. In a
kernel its arrays are bare pointers, indexed `a[row][column]` with no slices, `len` or negative
indices. The same source runs on the numpy arrays with NUMBA_DISABLE_JIT=1, where bounds are checked.
"""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, dataclass_transform, get_args, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], np.int64, 1]
Ints2 = Annotated[NDArray[np.int64], np.int64, 2]
Ints3 = Annotated[NDArray[np.int64], np.int64, 3]
Floats = Annotated[NDArray[np.float64], np.float64, 1]
Floats2 = Annotated[NDArray[np.float64], np.float64, 2]
Ragged2 = Annotated[list[NDArray[np.int64]], np.int64, 2]
Ragged3 = Annotated[list[NDArray[np.int64]], np.int64, 3]

_WORD = ir.IntType(64)


def ints(*shape: int, fill: int = 0) -> NDArray[np.int64]:
    return np.full(shape, fill, np.int64) if fill else np.zeros(shape, np.int64)


def floats(*shape: int) -> NDArray[np.float64]:
    return np.zeros(shape, np.float64)


class _StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, types.Type]) -> None:
        self.fields = fields
        super().__init__(name)


def _numba_type(hint: Any) -> types.Type:
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    if isinstance(hint, type):
        return hint._numba_type_  # type: ignore[attr-defined]
    _, dtype, dimensions = get_args(hint)
    pointer: types.Type = types.int64 if dtype is np.int64 else types.float64
    for _ in range(dimensions):
        pointer = types.CPointer(pointer)
    return pointer


def _number(index: int, kind: type) -> property:
    """A number lives in the table alone, so that Python and kernels see each other's changes."""
    table = "_words" if kind is int else "_reals"
    return property(
        lambda struct: getattr(struct, table).item(index),
        lambda struct, value: getattr(struct, table).__setitem__(index, value),
    )


@dataclass_transform(kw_only_default=True)
class Struct:
    """Subclasses annotate their fields: int, float, an array alias above, or another Struct.

    Numbers may be assigned and may have defaults. Arrays are changed in place, never replaced.
    """

    _numba_type_: ClassVar[types.Type]
    _hints: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, float]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        cls._hints = {name: hint for name, hint in hints.items() if not name.startswith("_")}
        cls._defaults = {name: vars(cls)[name] for name in cls._hints if name in vars(cls)}
        cls._numba_type_ = _StructType(
            f"{cls.__module__}.{cls.__name__}", {name: _numba_type(h) for name, h in cls._hints.items()}
        )
        for index, (name, hint) in enumerate(cls._hints.items()):
            if hint in (int, float):
                setattr(cls, name, _number(index, hint))

    def __init__(self, **given: Any) -> None:
        values = self._defaults | given
        if values.keys() != self._hints.keys():
            raise TypeError(f"{type(self).__name__} differs in {values.keys() ^ self._hints.keys()}")
        # The padding keeps two workers' counters out of one cache line.
        self._words = np.zeros(len(values) + 16, np.int64)
        self._reals = self._words.view(np.float64)
        self._address = self._words.ctypes.data
        self._row_tables: list[NDArray[np.int64]] = []
        for index, (name, hint) in enumerate(self._hints.items()):
            value = values[name]
            setattr(self, name, value)
            if isinstance(value, Struct):
                self._words[index] = value._address
            elif hint not in (int, float):
                self._words[index] = self._pointer(value, *get_args(hint)[1:])

    def _pointer(self, array: Any, dtype: type, dimensions: int) -> int:
        """The address of an array's numbers, or of a table of its rows' addresses."""
        if isinstance(array, np.ndarray):
            if array.dtype != dtype or array.ndim != dimensions or not array.flags.c_contiguous:
                raise TypeError(f"{type(self).__name__} needs a contiguous {dimensions}-D array of {dtype}")
            if dimensions == 1:
                return int(array.ctypes.data)
        if isinstance(array, np.ndarray) and dimensions == 2:
            rows = array.ctypes.data + np.arange(len(array), dtype=np.int64) * array.strides[0]
        else:
            rows = np.array([self._pointer(row, dtype, dimensions - 1) for row in array], np.int64)
        self._row_tables.append(rows)
        return int(rows.ctypes.data)


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, struct: _StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


@infer_getattr
class _StructFields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> types.Type | None:
        return struct.fields.get(name)


@unbox(_StructType)
def _unbox(struct: _StructType, instance: Any, c: Any) -> NativeValue:
    number = c.pyapi.object_getattr_string(instance, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


def _field(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    word = builder.gep(table, [_WORD(list(struct.fields).index(name))])
    return builder.bitcast(word, context.get_value_type(struct.fields[name]).as_pointer())


@lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    value = builder.load(_field(context, builder, struct, table, name))
    if not isinstance(struct.fields[name], types.Number):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, arguments[1], given, struct.fields[name])
    builder.store(value, _field(context, builder, struct, arguments[0], name))
