"""Where compiled kernels are kept. Asking does not load numba."""

from __future__ import annotations

import hashlib
import os
import secrets
import sys
import tempfile
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

_ENGINE = Path(__file__).resolve().parent
_COMPILER_FILES = ("compiler.py", "inner_compiler.py", "struct.py")


@cache
def cache_folder() -> Path:
    """Return a folder for this installation and this way of compiling. Each file in it has its kernel's fingerprint."""
    digest = hashlib.sha256(os.fsencode(f"{_ENGINE}{sys.version}{metadata.version('numba')}"))
    for name in _COMPILER_FILES:
        digest.update((_ENGINE / name).read_bytes())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dbcea", appauthor=False))
    folder /= digest.hexdigest()[:16]
    return folder if _is_writable(folder) else Path(tempfile.mkdtemp(prefix="dbcea-"))


def _is_writable(folder: Path) -> bool:
    """It opens a named file, since on Windows `tempfile` tries new names almost for ever where it has no permission."""
    probe = folder / f"probe-{secrets.token_hex(8)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
