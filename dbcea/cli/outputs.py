"""What the commands that search share: a look at the target, and a word on compiling."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from dbcea.files.atomic import WriteError
from dbcea.files.findings import InputError


def refuse_target(out: Path, suffixes: Sequence[str], inputs: Sequence[Path]) -> None:
    """Raise an error if the result could not be written. Call it before the search, so that no time is lost."""
    if out.suffix.lower() not in suffixes:
        raise InputError([f"{out}: The name after --out must end in {', '.join(suffixes)}."])
    if out.resolve() in [path.resolve() for path in inputs]:
        raise InputError([f"{out}: This is an input file. Give --out another name."])
    if not out.parent.is_dir() or not os.access(out.parent, os.W_OK):
        raise WriteError(f"Cannot write {out}: its folder does not exist or is read-only.")


def announce_compiling() -> None:
    print("Compiling the engine. This happens once, and takes up to 30 s.", file=sys.stderr)
