"""Starting a process that is tied neither to this one nor to its console, and gives way to the pages."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from dbcea.files.presence import present
from dbcea.runs.database import data_folder

_NICENESS = 4  # any more, and a search on a busy computer gets next to no time


def start_apart(module: str, *arguments: str, lock_file: Path | None = None) -> None:
    """`lock_file` is kept locked for as long as both processes exist."""
    package_parent = str(Path(__file__).resolve().parents[2])
    paths = os.pathsep.join(filter(None, (package_parent, os.environ.get("PYTHONPATH"))))
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        apart = {"creationflags": flags | subprocess.BELOW_NORMAL_PRIORITY_CLASS}
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=os.environ | {"PYTHONPATH": paths, "DBCEA_HOME": str(data_folder())},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **apart,
    )
    threading.Thread(target=_wait, args=(process, lock_file), daemon=True).start()
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
            Path(f"/proc/{process.pid}/autogroup").write_text(str(_NICENESS))  # Linux may share cores by session


def _wait(process: subprocess.Popen[bytes], lock_file: Path | None) -> None:
    with present(lock_file) if lock_file else nullcontext():
        process.wait()
