"""A step for named tuples that programs unpack into a fixed number of values."""

from __future__ import annotations

from typing import Any, Self

from dbcea.model.routing import Step


class WithStep(tuple[Any, ...]):
    """Put this before a named tuple among a class's bases. The step is an attribute, and not one of the values."""

    _fields: tuple[str, ...]
    step: Step | None = None

    def _asdict(self) -> dict[str, Any]:
        return {**dict(zip(self._fields, self, strict=True)), "step": self.step}

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"
