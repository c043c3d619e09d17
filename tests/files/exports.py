"""Two orders in one plant, and a way to state tables briefly, for the tests of what ERPs export."""

from datetime import date, datetime

from dbcea.files.reader import read_sheets
from dbcea.files.sheet import Row, Sheet
from dbcea.files.tables.answers import Answers
from tests.files.forms import problem_of

START = datetime(2027, 5, 3, 6)  # the Monday of week 18
WED, THU = date(2027, 5, 5), date(2027, 5, 6)
ORDERS = [["N1", WED, "Axle", 20], ["N2", THU, "Hub", 50]]
STEPS = [
    ("Axle", "Turn", 40, 6),
    ("Axle", "Mill", 25, 3),
    ("Axle", "Wash", 5, 0.5),
    ("Hub", "Turn", 30, 4),
    ("Hub", "Wash", 5, 1.5),
]
RUN_ONLY = [{"Turn": 120, "Mill": 60, "Wash": 10}, {"Turn": 200, "Wash": 75}]
WITH_SETUP = [{"Turn": 160, "Mill": 85, "Wash": 15}, {"Turn": 230, "Wash": 80}]


def table(headers, *rows):
    return [headers.split("|"), *rows]


def routing(headers, cells):
    """`cells` makes the rest of a row from its setup and run, in minutes."""
    return table(headers, *([product, stage, *cells(setup, run)] for product, stage, setup, run in STEPS))


def orders(headers, *more):
    """The two orders, each with more cells."""
    return table(headers, *([*order, *cells] for order, cells in zip(ORDERS, more or ([], []), strict=True)))


USUAL = {
    "Jobs": orders("Job|Due|Product|Quantity"),
    "Times": routing("Product|Stage|Time (min)", lambda setup, run: [run]),
    "Factories": table("Factory|Stage|Machines", *(["Works", stage, 1] for stage in ("Turn", "Mill", "Wash"))),
    "Settings": table("Setting|Value", ["Plan start", START]),
}


def sheets(**changed):
    """As a container gives them: every number is a float."""
    found = []
    for name, rows in (USUAL | changed).items():
        cells = [
            {c: float(x) if type(x) is int else x for c, x in enumerate(row) if x is not None} for row in rows or ()
        ]
        if rows:
            found.append(Sheet("erp.xlsx", name, [Row(number, row) for number, row in enumerate(cells, 1) if row]))
    return found


def read(answers=None, **changed):
    return read_sheets(sheets(**changed), answers if isinstance(answers, Answers) else Answers(answers or {}))


def minutes(reading):
    """For each job, its minutes at each stage that it passes."""
    problem = problem_of(reading)
    return [
        {m.stage: tick / 60 for m, tick in zip(problem.machines, row, strict=True) if tick > 0} for row in problem.ticks
    ]


def routes(reading):
    """For each job, its route in each factory: for each step, the minutes on each stage and machine."""
    problem = problem_of(reading)
    routing, found = problem.routing, [{} for _ in problem.jobs]
    for mode, index in enumerate(routing.machine):
        machine = problem.machines[index]
        route = found[problem.job_of(mode)].setdefault(machine.factory, {})
        name = problem.stage_name_of(mode) + ("" if machine.name == "M1" else f"/{machine.name}")
        route.setdefault(problem.step_of(mode), {})[name] = routing.ticks[mode] / 60
    return [{factory: list(route.items()) for factory, route in own.items()} for own in found]


def names(reading):
    return [job.name for job in problem_of(reading).jobs]


def dues(reading):
    problem = problem_of(reading)
    return [problem.date(job.due_tick) for job in problem.jobs]


def cautions(reading):
    return "\n".join(reading.findings.cautions)


def only_message(reading):
    (message,) = reading.findings.messages()
    return message
