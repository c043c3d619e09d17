"""`dbcea check`"""

from __future__ import annotations

import argparse

from dbcea.analysis.load import loads
from dbcea.analysis.lower_bounds import arrival_alone
from dbcea.analysis.measure import ENERGY, minimised
from dbcea.cli import inputs
from dbcea.files.findings import counted, some
from dbcea.report.overload import overload


def add_options(parser: argparse.ArgumentParser) -> None:
    inputs.add_options(parser)
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> int:
    reading = inputs.read(options)
    inputs.print_notes(reading.findings)
    problem = inputs.problem_of(reading)
    hopeless = [job.name for job, late in zip(problem.jobs, arrival_alone(problem) > problem.due, strict=True) if late]
    if hopeless:
        print(f"{counted(len(hopeless), 'job')} will be late whatever the plan: {some(hopeless)}.")
    if too_much := overload(problem, loads(problem)):
        print(f"Not every job can be on time. {too_much}")
    sizes = f"{counted(len(problem.jobs), 'job')}, {counted(len(problem.factories), 'factory', 'factories')}"
    floors, measure = f"The energy floor is {problem.energy_floor:,.2f} kWh", minimised(problem)
    if measure != ENERGY and problem.floor is not None:
        floors += f", and the {measure.name} floor {problem.floor:,.2f} {measure.unit}".rstrip()
    print(f"No faults: {sizes}, {counted(len(problem.machines), 'machine')}. {floors}.")
    return 0
