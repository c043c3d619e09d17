"""An order list and a routing as each ERP heads them, and in each language. All mean the same."""

from datetime import datetime

import pytest

from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from tests.files.exports import STEPS, THU, WED, WITH_SETUP, dues, minutes, read, sheets, table

NUMBERS = (10, 20, 30, 10, 20)


def steps(headers, cells):
    """`cells` has the product, the step, the work centre, and the setup and run in minutes."""
    return table(
        headers, *(cells(p, n, stage, setup, run) for (p, stage, setup, run), n in zip(STEPS, NUMBERS, strict=True))
    )


def listed(headers, cells, statuses):
    """`cells` has the id, the product, the due date, the pieces ordered and made, and the status."""
    rows = [("N1", "Axle", WED, 30, 10), ("N2", "Hub", THU, 50, 0), ("N3", "Hub", WED, 70, 0)]
    return table(headers, *(cells(*row, status) for row, status in zip(rows, statuses.split("|"), strict=True)))


def translated(order_headers, statuses, routing_headers):
    return listed(order_headers, lambda *cells: cells, statuses), steps(routing_headers, lambda *cells: cells)


def once(number, *cells):
    return cells if number == 10 else [None] * len(cells)


EXPORTS = {
    "SAP": (
        listed(
            "Order|Material Number|Material description|Order Type|Plant|Order quantity (GMEIN)|"
            "Delivered quantity (GMEIN)|Unit of measure (=GMEIN)|Basic start date|Basic finish date|System Status",
            lambda job, p, due, n, made, status: [
                job,
                p,
                f"{p}, steel",
                "PP01",
                "1010",
                n,
                made,
                "PC",
                "03.05.2027",
                f"{due:%d.%m.%Y}",
                status,
            ],
            "REL PRT PCNF PDLV|CRTD MACM|TECO PRC",
        ),
        steps(
            "Material|Plant|Group|Group Counter|Operation/Activity|Work center|Control key|Operation short text|"
            "Base Quantity|Un|Setup|Unit|Machine|Unit|Labor|Unit",
            lambda p, n, stage, s, r: [
                p,
                "1010",
                50000012,
                1,
                f"{n:04}",
                stage,
                "PP01",
                f"{stage} it",
                100,
                "PC",
                s,
                "MIN",
                r * 100 / 60,
                "H",
                0,
                "MIN",
            ],
        ),
    ),
    "SAP in German": (
        listed(
            "Auftrag|Materialnummer|Materialkurztext|Auftragsmenge (GMEIN)|Gelieferte Menge (GMEIN)|Eckstarttermin|"
            "Eckendtermin|Systemstatus",
            lambda job, p, due, n, made, status: [job, p, "Teil", n, made, "03.05.2027", f"{due:%d.%m.%Y}", status],
            "FREI TRÜC TGLI|EROF|TABG",
        ),
        steps(
            "Material|Vorgang|ArbPlatz|Kurztext Vorgang|Basismenge|Rüstzeit|Einh.|Maschinenzeit|Einh.",
            lambda p, n, stage, s, r: [p, f"{n:04}", stage, "Arbeit", 10, s / 60, "STD", r * 10, "MIN"],
        ),
    ),
    "Business Central": (
        listed(
            "Status|Prod. Order No.|Line No.|Item No.|Description|Routing No.|Quantity|Finished Quantity|"
            "Remaining Quantity|Starting Date-Time|Ending Date-Time|Due Date|Location Code|Unit Cost",
            lambda job, p, due, n, made, status: [
                status,
                job,
                10000,
                f"I-{p}",
                "Part",
                p,
                n,
                made,
                n - made,
                datetime(2027, 5, 3, 8),
                datetime(2027, 5, 4, 9),
                due,
                "MAIN",
                12.5,
            ],
            "Released|Firm Planned|Finished",
        ),
        steps(
            "Routing No.|Operation No.|Type|No.|Description|Setup Time|Setup Time Unit of Meas. Code|Run Time|"
            "Run Time Unit of Meas. Code|Wait Time|Wait Time Unit of Meas. Code|Move Time|Lot Size|"
            "Concurrent Capacities|Send-Ahead Quantity",
            lambda p, n, stage, s, r: [
                p,
                str(n),
                "Work Center",
                stage,
                "Work",
                s / 60,
                "HOURS",
                r,
                "MINUTES",
                0,
                "DAYS",
                0,
                0,
                1,
                0,
            ],
        ),
    ),
    "Odoo": (
        listed(
            "Priority|Reference|Start|Deadline|Product|Source|Component Status|Quantity To Produce|Quantity Produced|"
            "Product Unit of TimeMeasure|Expected Duration|State",
            lambda job, p, due, n, made, status: [
                "Normal",
                job,
                datetime(2027, 5, 3, 8),
                due,
                p,
                "S00021",
                "Available",
                n,
                made,
                "Units",
                90,
                status,
            ],
            "In Progress|Confirmed|Cancelled",
        ),
        steps(
            "Product|Reference|Quantity|Operations/Operation|Operations/Work Center|"
            "Operations/Work Center/Setup Time|Operations/Manual Duration",
            lambda p, n, stage, s, r: [*once(n, p, f"BOM {p}", 1), f"{stage} it", stage, s, r],
        ),
    ),
    "ERPNext": (
        listed(
            "ID|Status|Item To Manufacture|Item Name|BOM No|Sales Order|Qty To Manufacture|Manufactured Qty|"
            "Planned Start Date|Planned End Date|Expected Delivery Date",
            lambda job, p, due, n, made, status: [
                job,
                status,
                p,
                "A part",
                f"BOM-{p}-001",
                "SO-1",
                n,
                made,
                "2027-05-03 08:00:00",
                "2027-05-04 10:00:00",
                due,
            ],
            "In Process|Not Started|Completed",
        ),
        table(
            "ID|Item|Quantity|Operation (Operations)|Workstation (Operations)|Operation Time (Operations)|"
            "Fixed Time (Operations)|Batch Size (Operations)|Hour Rate (Operations)",
            *(
                row
                for (p, stage, s, r), n in zip(STEPS, NUMBERS, strict=True)
                for row in (
                    [*once(n, f"BOM-{p}-001", p, 1), "Set up", stage, s, 1, 1, 60],
                    [None, None, None, f"{stage} it", stage, r * 2, 0, 2, 60],
                )
            ),
        ),
    ),
    "NetSuite": (
        listed(
            "Internal ID|Date|Document Number|Item|Quantity|Built|Units|Start Date|End Date|Location|Status",
            lambda job, p, due, n, made, status: [
                9000 + n,
                "4/28/2027",
                job,
                p,
                n,
                made,
                "Ea",
                "5/3/2027",
                f"{due:%m/%d/%Y}",
                "Main",
                status,
            ],
            "In Process|Released|Closed",
        ),
        steps(
            "Name|Item|Operation Sequence|Operation Name|Manufacturing Work Center|Machine Resources|Labor Resources|"
            "Setup Time (Min)|Run Rate (Min/Unit)",
            lambda p, n, stage, s, r: [f"{p} routing", p, n, f"{stage} it", stage, 1, 1, s, r],
        ),
    ),
    "German": translated(
        "FA-Nr.|Artikelnummer|Liefertermin|Menge|Gutmenge|Status",
        "in Arbeit|offen|erledigt",
        "Artikel-Nr.|AG|Arbeitsplatz|Rüsten (Min.)|Zeit je Stück (Min.)",
    ),
    "French": translated(
        "N° OF|Code article|Date d'échéance|Qté à produire|Qté produite|État",
        "En cours|Lancé|Soldé",
        "Article|N° opération|Poste de charge|Temps de préparation (min)|Temps unitaire (min)",
    ),
    "Spanish": translated(
        "Nº de orden|Código de artículo|Fecha de entrega|Cantidad|Cantidad fabricada|Estado",
        "En proceso|Liberada|Cerrada",
        "Artículo|Secuencia|Centro de trabajo|Preparación (min)|Minutos por pieza",
    ),
    "Italian": translated(
        "Ordine di produzione|Codice articolo|Data consegna|Q.tà|Q.tà prodotta|Stato",
        "In corso|Rilasciato|Chiuso",
        "Articolo|Fase|Centro di lavoro|Tempo attrezzaggio (min)|Tempo ciclo (min/pz)",
    ),
    "Chinese": translated(
        "生产订单号|物料编码|交货日期|订单数量|已完成数量|状态",
        "生产中|已下达|已关闭",
        "物料编码|工序号|工作中心|准备时间(分钟)|加工时间(分钟/件)",
    ),
}
ANSWERS = Answers({"Plant": "from the routings", "Date order": "day first"})
each_export = pytest.mark.parametrize("name", EXPORTS)


def export(name):
    jobs, times = EXPORTS[name]
    answers = ANSWERS.with_answer("Date order", "month first") if name == "NetSuite" else ANSWERS
    return read(answers, Jobs=None, Times=None, Factories=None, Sheet1=jobs, Sheet2=times), answers


@each_export
def test_an_export_reads_as_it_is(name):
    reading, _ = export(name)
    assert minutes(reading) == WITH_SETUP
    assert dues(reading) == [datetime(2027, 5, 6), datetime(2027, 5, 7)]
    assert [job.name for job in reading.problem.jobs] == ["N1", "N2"]
    assert [stage.name for stage in reading.problem.stages] == ["Turn", "Mill", "Wash"]


@each_export
def test_it_means_the_same_when_downloaded_saved_as_a_plant_or_exported(name):
    reading, answers = export(name)
    grids = cleaned(reading.tables, answers)
    assert minutes(read_sheets([grid.as_sheet("tables") for grid in grids], Answers())) == WITH_SETUP
    next_week = sheets(Jobs=EXPORTS[name][0], Times=None, Factories=None)
    assert (
        minutes(read_sheets([*next_week, *(grid.as_sheet("plant") for grid in plant_only(grids))], Answers()))
        == WITH_SETUP
    )
    again = read_sheets([grid.as_sheet("plan") for grid in input_grids(reading.problem)], Answers())
    assert (minutes(again), again.problem.jobs) == (WITH_SETUP, reading.problem.jobs)
    assert again.problem.detail_columns == reading.problem.detail_columns
