"""Where compiled kernels are kept. Asking does not load numba."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

_ENGINE = Path(__file__).resolve().parent


@cache
def cache_folder(package: str) -> Path:
    """A folder for each version of the source of the engine and of a package of kernels.

    Numba alone notices a change only in the file of the kernel that Python calls, so it would run
    stale code after an upgrade.
    """
    digest = hashlib.sha256(os.fsencode(f"{_ENGINE}{sys.version}{metadata.version('numba')}"))
    for source in sorted({*_ENGINE.glob("*.py"), *_ENGINE.parents[1].joinpath(*package.split(".")).glob("*.py")}):
        digest.update(source.read_bytes())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dbcea", appauthor=False))
    folder /= digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="dbcea-"))
    return folder
