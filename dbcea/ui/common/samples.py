"""The sample plants that a planner can try."""

from __future__ import annotations

from dbcea.runs.workspace import Workspace
from dbcea.ui.common import workspace
from dbcea.ui.site import SAMPLES

PLAIN = "Sample plant"
FILES = {
    PLAIN: ("plant_jobs.xlsx", "plant_factories.xlsx"),
    "Sample plant with day-ahead prices": ("plant_jobs.xlsx", "electricity_factories.xlsx", "electricity_prices.csv"),
    "Sample plant with crews and assemblies": ("trailer_works.xlsx",),
    "Sample machine shop": ("machine_shop.xlsx",),
}


def load(name: str) -> Workspace:
    """Return a new workspace with the sample in it. The planner's own files will replace it."""
    sample = workspace.fresh()
    sample.add_files([(file, (SAMPLES / file).read_bytes()) for file in FILES[name]], borrowed=True)
    sample.name = name
    return sample
