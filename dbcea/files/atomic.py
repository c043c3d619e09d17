"""Files are written whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
from contextlib import suppress
from pathlib import Path


class WriteError(OSError):
    """The message names the file, the cause and what to do."""


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {cause(error)}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make the folder {path}: {cause(error)}") from error


def cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space and try again."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return (
            "it is open in another program, such as Excel, or its folder is read-only. Close it or use another place."
        )
    if error.errno == errno.EEXIST:
        return "a file has that name."
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return "its folder does not exist."
    return f"{(error.strerror or str(error)).lower()}."
