"""Write the sample workbooks beside this script: `python sample_data/make_samples.py`. The plant is invented."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from dbcea.files.export.book import Book, tables_bytes
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.tables.schema import COLUMNS, KINDS, USUAL_SETTINGS, Holds
from dbcea.model.problem import DEFAULT_WEIGHTS

START = datetime(2027, 3, 22, 6)
STAGES = ("Cutting", "Bending", "Welding", "Painting")
MINUTES = {  # a piece, by stage
    "Control cabinet": (5, 6, 12, 6),
    "Server rack": (6, 5, 9, 5),
    "Tool trolley": (3, 4, 7, 3.5),
    "Locker": (3, 4, 4, 3),
    "Workbench": (4, 3, 10, 4),
    "Shelf unit": (2, 2.5, 0, 2),
    "Cable tray": (1.5, 2, 0, 0),
    "Machine guard": (4, 3, 6, 3),
}
MACHINES = (  # factory, stage, name, processing kW, idle kW, time against the usual
    ("Leeds", "Cutting", "Fibre laser", 24, 5, 0.8),
    ("Leeds", "Bending", "Press 1", 11, 3, 1.0),
    ("Leeds", "Welding", "Robot", 16, 4, 0.9),
    ("Leeds", "Welding", "Booth 1", 12, 2, 1.5),
    ("Leeds", "Painting", "Powder line", 48, 22, 0.9),
    ("Derby", "Cutting", "CO2 laser", 28, 10, 0.9),
    ("Derby", "Bending", "Press 1", 15, 5, 1.2),
    ("Derby", "Bending", "Press 2", 15, 5, 1.2),
    ("Derby", "Welding", "Booth 1", 13, 2, 1.3),
    ("Derby", "Welding", "Booth 2", 13, 2, 1.3),
    ("Derby", "Painting", "Powder line", 50, 26, 0.95),
    ("Swindon", "Cutting", "Punch", 20, 6, 1.1),
    ("Swindon", "Bending", "Press 1", 13, 4, 1.1),
    ("Swindon", "Welding", "Booth 1", 14, 2, 1.0),
    ("Swindon", "Painting", "Spray booth", 40, 18, 1.2),
)
RESTARTS = {"Cutting": (4, 15), "Bending": (0.5, 5), "Welding": (0.5, 5), "Painting": (30, 45)}  # kWh and minutes
FACTORIES = ("Leeds", "Derby", "Swindon")
CHANGEOVERS = (("*", "*", 20), ("*", "White", 45), ("Black", "White", 60), ("White", "*", 10))
TRADES = ("Rail depot", "Hospital", "Data centre", "School trust", "Brewery", "Airport", "Wholesaler", "Shipyard")


def paper_example() -> list[Grid]:
    """Return Table 2 of Xu, Huang, Tao, Zhang and Zheng (2026), doi:10.20944/preprints202603.1709.v1."""
    times = ((5, 4, 6, 7), (9, 7, 6, 6), (8, 9, 7, 4), (6, 5, 8, 7), (9, 8, 7, 6), (10, 9, 6, 5))
    terms = ((17, 2), (16, 1), (18, 3), (15, 2), (18, 1), (16, 3))
    columns = [f"F{f} / S{s} / M{m}" for f in (1, 2) for s in (1, 2) for m in (1, 2)]
    jobs = [(f"J{n}", *term, *own, *own) for n, (term, own) in enumerate(zip(terms, times, strict=True), 1)]
    stages = [(f"F{f}", f"S{s}", 2, 4, 2) for f in (1, 2) for s in (1, 2)]
    return [
        Grid("Jobs", ("Job", "Due", "Priority", *columns), jobs),
        Grid("Factories", ("Factory", "Stage", "Machines", "Processing kW", "Idle kW"), stages),
    ]


def tooling(product: str, factory: str) -> float:
    """Each product has one factory that is tooled for it, and is quicker there."""
    return 0.8 if FACTORIES[list(MINUTES).index(product) % 3] == factory else 1.05


def plant() -> list[Grid]:
    times = [
        (product, factory, stage, name, round(minutes[STAGES.index(stage)] * pace * tooling(product, factory), 1))
        for product, minutes in MINUTES.items()
        for factory, stage, name, _, _, pace in MACHINES
        if (product, factory) != ("Server rack", "Swindon")
    ]
    hours = [(timedelta(hours=6), timedelta(hours=14)), (timedelta(hours=14), timedelta(hours=22))]
    downtime: list[tuple[Entry, ...]] = [
        (f, None, None, date(2027, 3, 26), date(2027, 3, 29), "Easter") for f in FACTORIES
    ]
    downtime.append(("Leeds", "Welding", "Robot", datetime(2027, 3, 24, 10), datetime(2027, 3, 24, 16), "Maintenance"))
    settings: list[tuple[str, Entry]] = [
        ("Plan start", START),
        ("Time unit", "minutes"),
        ("Energy price", 0.24),
        ("Currency", "GBP"),
        ("CO2 per kWh", 0.2),
    ]
    return [
        Grid(
            "Factories",
            ("Factory", "Stage", "Machine", "Processing kW", "Idle kW"),
            [machine[:5] for machine in MACHINES],
        ),
        Grid("Times", ("Product", "Factory", "Stage", "Machine", "Time (min)"), times),
        Grid(
            "Shifts", ("Factory", "Days", "From", "To"), [(f, "Mon-Fri", *shift) for f in FACTORIES for shift in hours]
        ),
        Grid("Downtime", ("Factory", "Stage", "Machine", "From", "To", "Reason"), downtime),
        Grid(
            "Changeovers", ("Stage", "From family", "To family", "Time (min)"), [("Painting", *c) for c in CHANGEOVERS]
        ),
        Grid("Settings", ("Setting", "Value"), settings),
    ]


def priced_plant() -> list[Grid]:
    """Return the same plant on a day-ahead tariff, with machines that can be switched off."""
    changed = {grid.name: grid for grid in plant()}
    factories, settings = changed["Factories"], changed["Settings"]
    changed["Factories"] = factories._replace(
        headers=(*factories.headers, "Restart kWh", "Restart time (min)"),
        rows=[(*row, *RESTARTS[str(row[1])]) for row in factories.rows],
    )
    changed["Settings"] = settings._replace(
        rows=[*settings.rows, ("Price surcharge", 0.11), ("Time zone", "Europe/London")]
    )
    return list(changed.values())


def day_ahead_prices() -> bytes:
    """Return three weeks of invented hours as ENTSO-E lays them out. The clock changes on the first Sunday."""
    generator, lines = np.random.default_rng(17), ['"MTU (UTC)","Day-ahead Price [GBP/MWh]","Currency","BZN|Sample"']
    for day in range(21):
        level, sun = generator.uniform(85, 125), generator.uniform(40, 135)
        for hour in range(24):
            begin = START.replace(hour=hour) + timedelta(days=day)
            morning, noon, evening, night = np.exp(
                -(((hour - np.array([7.5, 12.5, 18, 2.5])) / (1.6, 2.8, 1.9, 3)) ** 2)
            )
            price = level + 55 * morning - sun * noon + 130 * evening - 30 * night + generator.normal(0, 5)
            price -= 30 * (begin.weekday() > 4)
            period = " - ".join(f"{moment:%d.%m.%Y %H:%M}" for moment in (begin, begin + timedelta(hours=1)))
            lines.append(f'"{period}","{price:.2f}","GBP",""')
    return "".join(f"{line}\n" for line in lines).encode()


def job_list(count: int, working_days: int) -> Grid:
    generator = np.random.default_rng(count)
    days = [START.date() + timedelta(days=n) for n in range(2 * working_days + 7)]
    days = [day for day in days if day.weekday() < 5 and not date(2027, 3, 26) <= day <= date(2027, 3, 29)][
        :working_days
    ]
    rows = []
    for number in range(count):
        product = list(MINUTES)[generator.integers(len(MINUTES))]
        quantity = 5 * max(1, round(generator.uniform(450, 1250) / sum(MINUTES[product]) / 5))
        due = int(generator.integers(1, working_days))
        release = days[due - 3] if due > 3 and generator.random() < 0.25 else None
        colour = str(generator.choice(["Grey", "White", "Blue", "Black"], p=[0.4, 0.25, 0.2, 0.15]))
        tied = "Derby" if number % 25 == 7 else None
        priority = int(generator.choice([1, 2, 3], p=[0.2, 0.4, 0.4]))
        rows.append(
            (
                f"W{1001 + number}",
                product,
                quantity,
                days[due],
                priority,
                colour,
                release,
                tied,
                str(generator.choice(TRADES)),
            )
        )
    return Grid(
        "Jobs", ("Job", "Product", "Quantity", "Due", "Priority", "Family", "Release", "Factory", "Customer"), rows
    )


TRAILER_STAGES = ("Cutting", "Welding", "Painting", "Assembly")
TRAILER_MINUTES = {  # a piece, by stage
    "Chassis": (14, 48, 14, 0),
    "Box body": (16, 30, 18, 0),
    "Flat bed": (10, 18, 12, 0),
    "Box trailer": (0, 0, 0, 42),
    "Flatbed trailer": (0, 0, 0, 34),
}
TRAILER_TEXTS = {  # by stage
    "Chassis": ("Cut rails and cross members", "Weld frame and drawbar", "Prime and paint black", ""),
    "Box body": ("Cut panels and posts", "Weld box, hang doors", "Prime and paint white", ""),
    "Flat bed": ("Cut deck and side rails", "Weld deck and lashing rings", "Paint grey, non-slip deck", ""),
    "Box trailer": ("", "", "", "Mount box, fit axle and lights"),
    "Flatbed trailer": ("", "", "", "Mount bed, fit axle and lights"),
}


def trailer_orders(count: int) -> Grid:
    """Each order is a chassis and a body, and the trailers that are assembled from them."""
    generator, rows = np.random.default_rng(19), list[tuple[Entry, ...]]()
    days = [date(2027, 4, day) for day in range(6, 10)]
    for number in range(count):
        order, quantity = f"T{201 + number}", int(generator.integers(4, 10))
        body, trailer = (("Box body", "Box trailer"), ("Flat bed", "Flatbed trailer"))[generator.integers(2)]
        parts = {f"{order}-C": "Chassis", f"{order}-B": body}
        rows += [(part, product, quantity, None, None, None, None) for part, product in parts.items()]
        terms = days[number * len(days) // count], int(generator.choice([1, 2, 3], p=[0.2, 0.4, 0.4]))
        rows.append((order, trailer, quantity, *terms, ", ".join(parts), str(generator.choice(["North", "South"]))))
    return Grid("Jobs", ("Job", "Product", "Quantity", "Due", "Priority", "After", "Destination"), rows)


def trailer_works() -> list[Grid]:
    """Return two works with more booths than welders and paint that must dry, each nearer to some customers."""
    sites = {"York": (0.9, (22, 12, 44, 4), (5, 2, 16, 1)), "Exeter": (1.1, (16, 9, 30, 3), (4, 2, 10, 1))}
    machines, crews = (1, 3, 1, 2), (None, "Welders", None, "Fitters")
    stages = [
        (site, stage, machines[n], busy[n], idle[n], *((6, "no") if stage == "Painting" else (None, None)), crews[n])
        for site, (_, busy, idle) in sites.items()
        for n, stage in enumerate(TRAILER_STAGES)
    ]
    times = [
        (product, site, stage, text, round(minutes * pace), 2 if product == "Box trailer" else None)
        for product, route in TRAILER_MINUTES.items()
        for site, (pace, _, _) in sites.items()
        for stage, text, minutes in zip(TRAILER_STAGES, TRAILER_TEXTS[product], route, strict=True)
        if minutes
    ]
    early, noon, late = (timedelta(hours=hour) for hour in (6, 14, 22))
    people = [
        ("York", "Welders", 2, "Mon-Fri", early, noon),
        ("York", "Welders", 1, "Mon-Fri", noon, late),
        ("York", "Fitters", 2, None, None, None),
        ("Exeter", "Welders", 2, None, None, None),
        ("Exeter", "Fitters", 2, None, None, None),
    ]
    shifts = [("York", "Mon-Fri", early, late), ("Exeter", "Mon-Fri", timedelta(hours=7), timedelta(hours=16))]
    roads = [("York", "North", 3), ("York", "South", 20), ("Exeter", "North", 24), ("Exeter", "South", 4)]
    settings: list[tuple[str, Entry]] = [
        ("Plan start", datetime(2027, 4, 5, 6)),
        ("Energy price", 0.24),
        ("Currency", "GBP"),
    ]
    headers = ("Factory", "Stage", "Machines", "Processing kW", "Idle kW", "Wait after (h)", "Pause", "Crew")
    return [
        trailer_orders(18),
        Grid("Factories", headers, stages),
        Grid("Times", ("Product", "Factory", "Stage", "Operation", "Time (min)", "People"), times),
        Grid("Shifts", ("Factory", "Days", "From", "To"), shifts),
        Grid("Crews", KINDS["Crews"].usual, people),
        Grid("Delivery", ("Factory", "Destination", "Time (h)"), roads),
        Grid("Settings", ("Setting", "Value"), settings),
    ]


SHOP_MACHINES = (  # stage, name, processing kW, idle kW
    ("Sawing", "Band saw", 4, 1),
    ("Turning", "Lathe 1", 18, 5),
    ("Turning", "Lathe 2", 22, 7),
    ("Milling", "Mill 1", 20, 5),
    ("Milling", "Mill 2", 27, 8),
    ("Mill-turn", "Mill-turn centre", 34, 11),
    ("Drilling", "Radial drill", 6, 1.5),
    ("Hardening", "Induction hardener", 45, 14),
    ("Grinding", "Grinder", 15, 4),
    ("Inspection", "Measuring room", 2, 1),
)
SHOP_ROUTES = {  # by product and material; a step's alternatives are each a stage, a setup and minutes a piece
    (
        "Drive shaft",
        "Steel",
    ): "Sawing 10 0.8; Turning 40 5, Mill-turn 50 4.5; Hardening 20 1.5; Grinding 30 2.5; Inspection 5 0.6",
    (
        "Gear blank",
        "Steel",
    ): "Sawing 10 0.6; Turning 30 3; Milling 45 5; Hardening 20 1.2; Turning 25 1.5; Inspection 5 0.5",
    ("Pump housing", "Cast iron"): "Milling 60 8; Drilling 20 3; Turning 35 4, Mill-turn 45 3.5; Inspection 10 1.2",
    (
        "Flange",
        "Stainless",
    ): "Sawing 10 0.7; Turning 30 3.5, Mill-turn 35 3; Drilling 15 2, Milling 25 1.5; Inspection 5 0.3",
    (
        "Valve block",
        "Aluminium",
    ): "Sawing 10 0.5; Milling 50 6, Mill-turn 60 6.5; Inspection 10 0.8; Drilling 20 2.5; Milling 30 2",
    (
        "Spindle",
        "Steel",
    ): "Turning 45 6; Hardening 20 2; Grinding 35 3; Milling 30 2, Mill-turn 35 2; Grinding 20 1.5; Inspection 10 1",
    ("Bracket", "Aluminium"): "Sawing 10 0.4; Drilling 15 1.5; Milling 30 3",
}
SHOP_TEXTS = {  # by product and step
    "Drive shaft": "Saw bar to length; Turn journals; Harden journals; Grind bearing seats; Check run-out",
    "Gear blank": "Saw slugs; Rough turn and bore; Mill keyway and pockets; Harden rim; Hard turn bore; Check bore",
    "Pump housing": "Mill joint faces; Drill and tap bolt holes; Bore seal seat; Check bore and faces",
    "Flange": "Saw discs; Face, turn and bore; Drill bolt circle; Check sealing face",
    "Valve block": "Saw blocks; Mill six sides; Check squareness; Drill cross ports; Mill valve seats",
    "Spindle": "Turn between centres; Harden nose; Rough grind; Mill drive slots; Finish grind taper; Check taper",
    "Bracket": "Saw profile to length; Drill fixing holes; Mill slot and deburr",
}


def shop_orders(count: int) -> Grid:
    generator, rows = np.random.default_rng(23), list[tuple[Entry, ...]]()
    days = [date(2027, 5, day) for day in (11, 12, 13, 14, 17)]
    for number in range(count):
        product, material = list(SHOP_ROUTES)[generator.integers(len(SHOP_ROUTES))]
        quantity, due = 5 * int(generator.integers(3, 13)), days[generator.integers(len(days))]
        rows.append(
            (f"M{501 + number}", product, quantity, due, int(generator.choice([1, 2, 3], p=[0.2, 0.4, 0.4])), material)
        )
    return Grid("Jobs", ("Job", "Product", "Quantity", "Due", "Priority", "Family"), rows)


def machine_shop() -> list[Grid]:
    """Return a shop whose parts each take their own way, come back to machines, and have a choice of some."""
    times = [
        (product, 10 * number, stage, SHOP_TEXTS[product].split("; ")[number - 1], int(setup), float(minutes))
        for (product, _), route in SHOP_ROUTES.items()
        for number, step in enumerate(route.split(";"), 1)
        for stage, setup, minutes in map(str.split, step.split(","))
    ]
    early, noon, late = (timedelta(hours=hour) for hour in (6, 14, 22))
    shifts: list[tuple[Entry, ...]] = [(None, "Mon-Fri", early, late), ("Sawing", "Mon-Fri", early, noon)]
    changeovers: list[tuple[Entry, ...]] = [
        ("Turning", None, "*", "*", 15),
        ("Milling", None, "*", "*", 20),
        ("Milling", None, "Cast iron", "*", 40),
        ("Milling", "Mill 2", "*", "*", 10),
    ]
    settings: list[tuple[str, Entry]] = [
        ("Plan start", datetime(2027, 5, 10, 6)),
        ("Energy price", 0.24),
        ("Currency", "GBP"),
    ]
    return [
        shop_orders(60),
        Grid(
            "Factories",
            ("Factory", "Stage", "Machine", "Processing kW", "Idle kW"),
            [("Bolton", *m) for m in SHOP_MACHINES],
        ),
        Grid("Times", ("Product", "Step", "Stage", "Operation", "Setup (min)", "Time (min)"), times),
        Grid("Shifts", ("Factory", "Stage", "Days", "From", "To"), [("Bolton", *shift) for shift in shifts]),
        Grid("Changeovers", ("Stage", "Machine", "From family", "To family", "Time (min)"), changeovers),
        Grid("Settings", ("Setting", "Value"), settings),
    ]


NOTES = (
    (
        "Jobs",
        "One row a job. Due is a date, or a time after the plan's start; with none, the job is never late. "
        "Priority 1 is the most urgent. Fill in Factory only to make a job there.",
    ),
    (
        "Factories",
        "One row a stage, with its number of machines. Work with no Step passes the stages in this order. "
        "For machines that differ, use one row each and a name under Machine. "
        "Add the columns Restart kWh and Restart time to have machines switched off in long gaps.",
    ),
    (
        "Times",
        "Time is for one piece, Setup for each job. A product skips a stage that has 0, or no row in any factory. "
        "If only other factories have the row, it cannot be made in this one. Number the rows under Step to give a "
        "product its own order or a second visit; rows with the same Step are alternatives.",
    ),
    (
        "Settings",
        "Fill in Plan start to use dates or shifts, or you are asked for it. Bare numbers count in the Time unit.",
    ),
    (
        "Shifts",
        "Optional. A factory with no rows works day and night. Rows for a stage or machine replace the factory's.",
    ),
    ("Downtime", "Optional. Holidays and maintenance. A To date with no time of day includes that day."),
    (
        "Changeovers",
        "Optional. The time between two families of jobs on a stage's machines, or on one Machine. "
        "* is any other family.",
    ),
    (
        "Locked",
        "Optional. Operations that must keep their machine and start. "
        "Add a column Step for a job that visits the stage twice.",
    ),
    (
        "Prices",
        "Optional. Electricity per kWh, and its CO2 in kg. With Days and times of day a row repeats weekly; with dates "
        "it holds once. Or leave this empty and upload a price file as you downloaded it.",
    ),
    (
        "Crews",
        "Optional. People, tools or moulds that machines share; with Days, From and To, their size by shift or date. "
        "Then add the columns Crew and People to Factories, or for one product to Times.",
    ),
    (
        "Delivery",
        "Optional. The time from a job's finish to its customer. A row with no Destination is for all others. "
        "Add the column Destination to Jobs.",
    ),
    ("Power limits", "Optional. The most that a factory's machines may draw together."),
    (
        "More columns",
        "In Factories or Times, Wait after (h) is time for cooling or drying. In Factories, Pause = no keeps an "
        "operation within one shift. In Jobs, After lists the jobs that must be finished first.",
    ),
    ("All sheets", "Replace the example rows with your own. Further columns of Jobs are kept and exported."),
)


def template() -> bytes:
    """Its examples have no dates, so that it needs no plan start that a new user could overlook."""
    sites, stages = ("North", "South"), ("Cutting", "Painting")
    defaults: dict[str, Entry] = {"Time unit": "hours"}
    defaults |= {f"Priority {level} weight": weight for level, weight in DEFAULT_WEIGHTS.items()}
    examples: dict[str, list[dict[str, Entry]]] = {
        "Jobs": [
            {"Job": "A-100", "Due": "1 day", "Priority": 1, "Product": "Cabinet", "Quantity": 20, "Family": "White"},
            {"Job": "A-101", "Due": "2 days", "Priority": 3, "Product": "Shelf", "Quantity": 60, "Family": "Grey"},
        ],
        "Factories": [
            {"Factory": site, "Stage": stage, "Machines": 2, "Processing kW": 4, "Idle kW": 1}
            for site in sites
            for stage in stages
        ],
        "Times": [
            {"Product": product, "Factory": site, "Stage": stage, "Time": minutes, "Setup": 15}
            for product, minutes in (("Cabinet", 12), ("Shelf", 4))
            for site in sites
            for stage in stages
        ],
        "Settings": [{"Setting": name, "Value": defaults.get(name)} for name in USUAL_SETTINGS],
    }
    grids = [
        Grid(
            kind,
            [
                f"{field} ({'h' if kind == 'Delivery' else 'min'})" if COLUMNS[field] == Holds.TIME else field
                for field in KINDS[kind].usual
            ],
            [[row.get(field) for field in KINDS[kind].usual] for row in examples.get(kind, [])],
        )
        for kind, _ in NOTES
        if kind in KINDS
    ]
    lists = {"Priority": [1, 2, 3], "Days": ["Mon-Fri", "Mon-Sat", "Mon-Sun", "Sat", "Sun"]}
    lists |= {"Factory": "=Factories!$A$2:$A$200", "Stage": "=Factories!$B$2:$B$200"}
    book = Book()
    book.table(Grid("Read me", ("Sheet", "How to fill it in"), NOTES), rounded=False).set_column(1, 1, 130)
    for grid in grids:
        sheet = book.table(grid, rounded=False)
        sheet.write_comment(0, 0, dict(NOTES)[grid.name], {"x_scale": 2.5})
        for column, header in enumerate(grid.headers):
            if header in lists and grid.name != "Factories":
                sheet.data_validation(
                    1, column, 2000, column, {"validate": "list", "source": lists[header], "show_error": False}
                )
        if grid.name == "Settings":
            sheet.data_validation("B3", {"validate": "list", "source": ["seconds", "minutes", "hours", "days"]})
            row = 1 + USUAL_SETTINGS.index("Minimise")
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": ["energy", "cost", "CO2"]})
    return book.close()


if __name__ == "__main__":
    files = {
        "paper_example.xlsx": tables_bytes(paper_example()),
        "plant_jobs.xlsx": tables_bytes([job_list(60, 6)]),
        "plant_factories.xlsx": tables_bytes(plant()),
        "plant_500_jobs.xlsx": tables_bytes([job_list(500, 48), *plant()]),
        "electricity_factories.xlsx": tables_bytes(priced_plant()),
        "electricity_prices.csv": day_ahead_prices(),
        "trailer_works.xlsx": tables_bytes(trailer_works()),
        "machine_shop.xlsx": tables_bytes(machine_shop()),
        "template.xlsx": template(),
    }
    for name, data in files.items():
        (Path(__file__).parent / name).write_bytes(data)
