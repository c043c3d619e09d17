import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import dbcea

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "sample_data"
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own saved runs."""
    monkeypatch.setenv("DBCEA_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def example():
    return dbcea.read_problem(SAMPLES / "paper_example.xlsx")


@pytest.fixture(scope="session")
def plant():
    return dbcea.read_problem(SAMPLES / "plant_jobs.xlsx", SAMPLES / "plant_factories.xlsx")


@pytest.fixture(scope="session")
def plant_result(plant):
    return dbcea.solve(plant, evaluations=100_000, workers=2)
