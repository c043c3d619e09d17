import json
import shutil

from dbcea.study.design import Design, methods_of
from dbcea.study.folder import Study
from dbcea.study.trial import run_trial
from tests.conftest import ROOT


def run_here(study, trials=None):
    for trial in trials or study.design.trials:
        study.save(trial, run_trial(study.design, trial, study.problem_bytes(trial.instance)))
    return study


def small_study(path, problem, kind="ablate", name="Plant", seeds=2):
    design = Design(kind=kind, methods=methods_of(kind), instances=(name,), seeds=seeds, evaluations=400)
    return Study.begin(path, design, {name: problem})


def old_study(path, seeds):
    """The first release's study of dbcea-plus and DBCEA, with one seed finished."""
    shutil.copytree(ROOT / "tests/formats/1/study", path)
    facts = json.loads((path / "study.json").read_text())
    facts["design"]["seeds"] = seeds
    (path / "study.json").write_text(json.dumps(facts))
    return Study(path)
