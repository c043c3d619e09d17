"""A study on disk: `study.json`, its problems, and a file for each finished run. Each is written whole."""

from __future__ import annotations

import json
import time
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from dbcea.algorithms.settings import PAPER_READING, DbceaSettings
from dbcea.algorithms.solver import algorithm_for
from dbcea.files.atomic import make_folder, write_atomically
from dbcea.files.codec import decode_problem, encode_problem
from dbcea.files.findings import InputError
from dbcea.files.presence import is_present
from dbcea.model.problem import Lock, Problem
from dbcea.study.design import Design, Method, Trial
from dbcea.study.trial import FIRST_READING, FIRST_VERSION, MARKS, Outcome, program_version

FORMAT = 2  # the first differs only in how its problems are encoded
_SILENCE = 10.0  # seconds without a heartbeat, after which a study no longer counts as running
_DAMAGE = (OSError, ValueError, KeyError, TypeError, RecursionError)


class StudyError(InputError):
    def __init__(self, message: str) -> None:
        super().__init__([message])


class Study:
    def __init__(self, path: Path) -> None:
        """Open a stored study."""
        self.path, file = path, path / "study.json"
        try:
            facts = json.loads(file.read_bytes())
            if facts["format"] not in range(1, FORMAT + 1):
                raise StudyError(
                    f"{file}: It has format {facts['format']}, from a newer dbcea. Update dbcea to open it."
                )
            self.design, self.created = _design(facts["design"]), float(facts["created"])
            self.version, self.reading = _made_by(facts)  # when it was begun; each run has its own
        except StudyError:
            raise
        except FileNotFoundError as error:
            raise StudyError(f"{path}: There is no study here.") from error
        except _DAMAGE as error:
            raise StudyError(f"{file}: It is damaged, or cannot be opened.") from error

    @classmethod
    def begin(cls, path: Path, design: Design, problems: Mapping[str, Problem]) -> Study:
        """A new study, or the same one as is stored there already. That may be given more seeds."""
        _refuse_misfits(design, problems)
        blobs = [encode_problem(problems[name]) for name in design.instances]
        begun = {"created": time.time(), "version": program_version(), "reading": PAPER_READING}
        if (path / "study.json").exists():
            stored = cls(path)
            if replace(stored.design, seeds=design.seeds) != design or not stored._has(problems):
                raise StudyError(f"{path}: It holds a study of other input, algorithms or budget. Use another folder.")
            design = replace(design, seeds=max(design.seeds, stored.design.seeds))
            begun = {"created": stored.created, "version": stored.version, "reading": stored.reading}
        elif any((path / "runs").glob("*.json")):
            raise StudyError(f"{path}: It holds runs, but no study.json to say what they are. Use another folder.")
        for folder in (path, path / "problems", path / "runs"):
            make_folder(folder)
        for index, blob in enumerate(blobs):
            write_atomically(path / "problems" / f"{index}.bin", blob)
        methods = [[method.label, method.algorithm, asdict(method.settings)] for method in design.methods]
        facts = {"format": FORMAT, **begun, "design": vars(design) | {"methods": methods}}
        write_atomically(path / "study.json", json.dumps(facts, indent=1).encode())
        return cls(path)

    def _has(self, problems: Mapping[str, Problem]) -> bool:
        return all(
            _essence(decode_problem(self.problem_bytes(index))) == _essence(problems[name])
            for index, name in enumerate(self.design.instances)
        )

    def problem_bytes(self, instance: int) -> bytes:
        file = self.path / "problems" / f"{instance}.bin"
        try:
            blob = file.read_bytes()
            zlib.decompress(blob)
        except (OSError, zlib.error) as error:
            raise StudyError(f"{file}: It is missing or damaged.") from error
        return blob

    def _file(self, trial: Trial) -> Path:
        return self.path / "runs" / f"{trial.instance}-{trial.method}-{trial.seed}.json"

    def save(self, trial: Trial, outcome: Outcome) -> None:
        write_atomically(self._file(trial), json.dumps(outcome._asdict(), separators=(",", ":")).encode())

    def outcome(self, trial: Trial) -> Outcome | None:
        """None if the run is not finished, or its file is damaged. It is then run again."""
        with suppress(*_DAMAGE):
            facts = json.loads(self._file(trial).read_bytes())
            front, *history = ([(float(x), float(y)) for x, y in f] for f in (facts["front"], *facts["history"]))
            if len(history) == MARKS - 1:
                work = int(facts["evaluations"]), float(facts["seconds"]), float(facts["cpu_seconds"])
                return Outcome(front, history, *work, *_made_by(facts))
        return None

    def set_aside(self, trial: Trial, folder_name: str) -> None:
        """Move a run into a folder within `runs`, so that it counts as unfinished. No run there is overwritten."""
        file = self._file(trial)
        make_folder(folder := file.parent / folder_name)
        names = chain([file.name], (f"{file.stem} ({number}).json" for number in count(2)))
        file.rename(next(folder / name for name in names if not (folder / name).exists()))

    @property
    def num_finished(self) -> int:
        return sum(1 for _ in (self.path / "runs").glob("*.json"))

    @property
    def last_change(self) -> int:
        """When a run was last added or taken away, in nanoseconds."""
        with suppress(OSError):
            return (self.path / "runs").stat().st_mtime_ns
        return 0

    # A running study and the pages that watch it speak through small files.

    @property
    def starter_lock(self) -> Path:
        """Held by the dashboard for as long as the process that it started lives."""
        return self.path / "starter.lock"

    @property
    def runner_lock(self) -> Path:
        """Held by the process that runs the study."""
        return self.path / "runner.lock"

    def beat(self) -> None:
        write_atomically(self.path / "running", b"")

    def reset(self) -> None:
        """Before a start."""
        self.end()
        self.beat()

    def end(self, error: str = "") -> None:
        with suppress(OSError):
            for name in ("error.txt", "stop", "running"):
                (self.path / name).unlink(missing_ok=True)
            if error:
                (self.path / "error.txt").write_text(error, encoding="utf-8")

    def stop(self) -> None:
        write_atomically(self.path / "stop", b"")

    @property
    def stopping(self) -> bool:
        return (self.path / "stop").exists()

    @property
    def running(self) -> bool:
        """The heartbeat is old after the computer has slept, but the locks hold."""
        if is_present(self.runner_lock) or is_present(self.starter_lock):
            return True
        with suppress(OSError):
            return time.time() - (self.path / "running").stat().st_mtime < _SILENCE
        return False

    @property
    def error(self) -> str:
        with suppress(OSError):
            return (self.path / "error.txt").read_text(encoding="utf-8", errors="replace")
        return ""


def _essence(problem: Problem) -> bytes:
    """Return what identifies a problem in every format. The first did not keep the names of a flow shop's steps."""
    if flow_shop := problem.as_flow_shop():
        locks = tuple(Lock(*lock) for lock in problem.locks)
        problem = replace(problem, ticks=flow_shop.ticks, locks=locks, products=())  # type: ignore[call-arg]
    return zlib.decompress(encode_problem(problem))


def _refuse_misfits(design: Design, problems: Mapping[str, Problem]) -> None:
    for name, problem in problems.items():
        try:
            for method in design.methods:
                algorithm_for(problem, method.algorithm)
        except ValueError as error:
            raise StudyError(f"{name}: {error}") from error


def _made_by(facts: dict[str, Any]) -> tuple[str, int]:
    """The program's version, and its reading of the paper."""
    return str(facts.get("version", FIRST_VERSION)), int(facts.get("reading", FIRST_READING))


def _design(facts: dict[str, Any]) -> Design:
    methods = tuple(
        Method(str(label), str(name), DbceaSettings(**values | {"initial_rules": tuple(values["initial_rules"])}))
        for label, name, values in facts["methods"]
    )
    plain = {name: facts[name] for name in ("kind", "seeds", "seconds", "evaluations")}
    return Design(methods=methods, instances=tuple(map(str, facts["instances"])), **plain)
