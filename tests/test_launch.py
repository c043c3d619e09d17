"""The launcher, in a folder of its own. Its environment is real; pip is a stand-in that needs no network."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

import launch
from tests.conftest import ROOT

# `venv` without the slow ensurepip, and a pip that links the folder as the real one does.
VENV = """import importlib, pathlib, shutil, sys
del sys.path[0]
importlib.import_module("venv").main([*sys.argv[1:], "--without-pip"])
shutil.copy("stand_in_pip.py", next(pathlib.Path(".venv").glob("**/site-packages")) / "pip.py")
"""
PIP = """import os, pathlib
if __name__ == "__main__":
    pathlib.Path(__file__).with_name("_editable_impl_dbcea.pth").write_bytes(os.getcwdb())
"""


def test_it_starts_in_a_folder_beyond_the_code_page_and_after_its_python_was_removed(tmp_path):
    folder = tmp_path / "Größe 计划"
    (folder / "dbcea").mkdir(parents=True)
    shutil.copy(ROOT / "launch.py", folder)
    files = {"pyproject.toml": "", "venv.py": VENV, "stand_in_pip.py": PIP, "dbcea/__main__.py": "print('Started')"}
    for name, text in files.items():
        (folder / name).write_text(text)
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": ""}

    def first_words():
        command = [sys.executable, "-P", folder / "launch.py"]
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | legacy, text=True)
        return [line.split()[0] for line in output.splitlines()]

    assert first_words() == ["Installing", "Started"]
    assert first_words() == ["Started"]
    for program in (folder / launch.PYTHON.relative_to(launch.ROOT)).parent.glob("python*"):
        program.unlink()
        if sys.platform != "win32":
            program.symlink_to(tmp_path / "removed")
    assert first_words() == ["Installing", "Started"]


@pytest.mark.parametrize(
    ("output", "advice"),
    [
        ("ERROR: No matching distribution found for numba>=0.61", "no ready-made build for Python 3."),
        ("WARNING: Retrying (Retry(total=0))\nERROR: No matching distribution found for hatchling", "network"),
        ("HINT: This system does not have Windows Long Path support enabled.", "path is too long"),
        ("[Errno 13] Permission denied: '.venv'", "must be writable"),
        ("ensurepip is not available", "The cause is above"),
    ],
)
def test_a_failed_installation_is_explained(output, advice):
    assert launch.explained(output).startswith(output)
    assert advice in launch.explained(output).splitlines()[-1]


def test_an_old_python_gets_as_far_as_the_message(monkeypatch):
    code = compile(ast.parse((ROOT / "launch.py").read_text(), feature_version=(3, 6)), "launch.py", "exec")
    monkeypatch.setattr(sys, "version_info", (3, 6, 15))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        exec(code, {})
