"""What to say when the optional libraries are not installed."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

_LIBRARIES = ("dask", "distributed", "highspy", "moocore", "pymoo", "scipy", "threadpoolctl")


class MissingExtraError(ValueError):
    def __init__(self, subject: str) -> None:
        super().__init__(
            f"{subject} needs the extra dbcea[study], which is not installed. "
            f'In the project\'s folder, run: "{sys.executable}" -m pip install ".[study]"'
        )


@contextmanager
def needs_study_extra(subject: str) -> Iterator[None]:
    """Put this around an import."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] in _LIBRARIES:
            raise MissingExtraError(subject) from error
        raise


def require_study_extra() -> None:
    if not all(map(find_spec, _LIBRARIES)):
        raise MissingExtraError("A study")
