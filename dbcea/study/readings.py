"""Runs of DBCEA from different readings of the paper are runs of different algorithms. A study keeps them apart."""

from __future__ import annotations

from dbcea.algorithms.settings import PAPER_READING
from dbcea.files.findings import counted
from dbcea.study.design import Trial
from dbcea.study.folder import Study
from dbcea.study.trial import Outcome

REDO, KEEP = "redo", "keep"  # what may be done with the runs of another reading


def _dbcea_runs(study: Study) -> dict[Trial, Outcome | None]:
    design = study.design
    return {trial: study.outcome(trial) for trial in design.trials if design.methods[trial.method].is_dbcea}


def old_runs(study: Study) -> dict[Trial, Outcome]:
    """The stored runs of DBCEA and its ablations that follow another reading than this program's."""
    return {trial: run for trial, run in _dbcea_runs(study).items() if run and run.reading != PAPER_READING}


def notice(study: Study) -> str:
    """Empty if there are no such runs."""
    if not (runs := old_runs(study)):
        return ""
    return (
        f"This study holds {counted(len(runs), 'run')} of DBCEA from another version of the program, "
        "which read the paper differently and so found other plans."
    )


def would_mix(study: Study) -> bool:
    """Whether finishing the study would put new runs of DBCEA beside old ones."""
    return bool(old_runs(study)) and None in _dbcea_runs(study).values()


def set_old_runs_aside(study: Study) -> None:
    for trial, run in old_runs(study).items():
        study.set_aside(trial, f"reading {run.reading}")
