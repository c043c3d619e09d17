"""Set up an environment beside this file, then open the dashboard or run the tests.

python launch.py [options of dbcea app]
python launch.py test [options of pytest]
"""

import hashlib
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install(extras: str) -> None:
    """Again only after the dependencies or the folder have changed."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing dbcea. This takes a few minutes, once.", flush=True)
    try:
        if not PYTHON.with_name(f"pip{PYTHON.suffix}").exists():
            venv.create(ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
        subprocess.run(
            [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT, check=True
        )
        stamp.write_text(wanted)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Installing failed: {error}\nIt needs a network connection, and this folder must be writable.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("dbcea needs Python 3.11 or newer, from python.org.")
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    command = ["pytest", "--numprocesses=2", *arguments[1:]] if testing else ["dbcea", "app", *arguments]
    try:
        return subprocess.call([str(PYTHON), "-m", *command], cwd=ROOT if testing else None)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
