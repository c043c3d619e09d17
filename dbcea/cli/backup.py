"""`dbcea backup` and `dbcea restore`"""

from __future__ import annotations

import argparse
from pathlib import Path

from dbcea.runs.recovery import backups


def add_backup_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the file to write, such as backup.sqlite")
    parser.set_defaults(command=_back_up)


def add_restore_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a backup, or a store of any earlier release")
    parser.set_defaults(command=_restore)


def _back_up(options: argparse.Namespace) -> int:
    backups.back_up(options.file)
    print(f"Wrote {options.file}.")
    return 0


def _restore(options: argparse.Namespace) -> int:
    print(backups.restore(options.file))
    return 0
