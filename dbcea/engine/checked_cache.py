"""Numba's files of compiled code, with a checksum at the end of each."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile

from dbcea.engine.fingerprint import fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Locator:
    """Numba's own locators test a folder in a way that can hang on Windows, and date the code by one source file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)


class _Serialiser(CompileResultCacheImpl):
    def __init__(self, function: Any, folder: Path) -> None:
        self._lineno, self._locator = function.__code__.co_firstlineno, _Locator(folder)
        self._filename_base = f"{function.__module__}.{function.__qualname__}"


class CheckedCache(FunctionCache):
    """A file that is damaged counts as missing, and one that cannot be written is done without.

    Catching errors would not do: machine code with a wrong byte loads well, and then crashes or miscalculates.
    """

    def __init__(self, function: Any, folder: Path) -> None:
        self._name, self._py_func, self._cache_path = repr(function), function, str(folder)
        self._impl = _Serialiser(function, folder)
        self.enable()

    @cached_property
    def path(self) -> Path:
        """The path of its files, without their endings. It is known only once all that the kernel calls is defined."""
        return Path(self._cache_path, f"{self._py_func.__name__}-{fingerprint(self._py_func)}")

    @cached_property
    def _cache_file(self) -> _CheckedFiles:
        return _CheckedFiles(self._cache_path, self.path.name, 0)

    def has_code(self) -> bool:
        return Path(self._cache_file._index_path).exists()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):
    """Numba unpickles these files, and pickle stops reading before the checksum."""

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _checksum(path, content.getvalue()))


def _checksum(path: str, content: bytes) -> bytes:
    """The name counts too, so that one kernel's code never runs as another's."""
    return hashlib.sha256(Path(path).name.encode() + content).digest()


def _is_whole(path: str) -> bool:
    try:
        data = Path(path).read_bytes()
    except OSError:
        return False
    return data[-_CHECKSUM_BYTES:] == _checksum(path, data[:-_CHECKSUM_BYTES])
