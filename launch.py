"""Set up an environment beside this file, then open the dashboard or run the tests.

python launch.py [options of dbcea app]
python launch.py test [options of pytest]
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

# To get this far, the file keeps to the syntax of Python 3.6.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"dbcea needs Python 3.11 or newer, from python.org. This is {platform.python_version()}.")

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
WHEELS = ["--prefer-binary", "--only-binary=llvmlite,numba,numpy,pandas,pillow,pyarrow"]  # these need compilers
ADVICE = {  # by what pip says; the first that fits
    "long path|too long|WinError 206": "This folder's path is too long. Move it to a short one, such as C:\\dbcea.",
    "No space left|Errno 28": "The disk is full. Installing needs about 1 GB.",
    "Permission denied|Read-only|WinError 5": "This folder must be writable. Move it to one of your own.",
    "Retrying|Could not fetch|timed out": "The packages cannot be fetched. Check the network connection and proxy.",
    "No matching distribution|ResolutionImpossible|building wheel|metadata-generation-failed": (
        f"A package has no ready-made build for Python {platform.python_version()} on this processor "
        f"({platform.machine()}, {sys.maxsize.bit_length() + 1}-bit). Install a 64-bit Python from python.org that "
        "is not the very newest (on Windows for ARM, the x64 one), delete the folder .venv, and start again with it."
    ),
}


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), cwd=ROOT, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def can_import(module: str) -> bool:
    """The environment stops working when the Python that made it is removed or replaced."""
    try:
        run(PYTHON, "-I", "-c", f"import {module}")
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def install(extras: str) -> None:
    """Again only after the dependencies, the folder or the environment's Python have changed."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    usable = can_import("pip, tomllib")
    if usable and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing dbcea. This takes a few minutes, once.", flush=True)
    if not usable:
        for stale in ENVIRONMENT.glob("installed*"):
            stale.unlink()
        run(sys.executable, "-m", "venv", ENVIRONMENT, *([] if can_import("tomllib") else ["--clear"]))
    run(PYTHON, "-m", "pip", "install", "--quiet", *WHEELS, "--editable", f".{extras}")
    # pip writes this folder's path in UTF-8, and Python reads it in the local code page. A relative one is ASCII.
    for link in ENVIRONMENT.glob("**/site-packages/*dbcea.pth"):
        link.write_text(os.path.relpath(ROOT, link.resolve().parent))
    stamp.write_text(wanted)


def explained(output: str) -> str:
    advice = (text for signs, text in ADVICE.items() if re.search(signs, output, re.IGNORECASE))
    return "\n".join([*output.splitlines()[-8:], "", f"Installing failed. {next(advice, 'The cause is above.')}"])


def main(arguments: list[str]) -> int:
    if bytes(ROOT).decode(errors="ignore").encode() == bytes(ROOT):  # the local code page may lack its letters
        os.environ["PYTHONUTF8"] = "1"
    testing = arguments[:1] == ["test"]
    command = (
        ["pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]] if testing else ["dbcea", "app", *arguments]
    )
    try:
        install("[test]" if testing else "")
        return subprocess.call([str(PYTHON), "-m", *command], cwd=ROOT if testing else None)
    except subprocess.CalledProcessError as error:
        sys.exit(explained(error.output.decode(errors="replace")))
    except OSError as error:
        sys.exit(explained(str(error)))
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
