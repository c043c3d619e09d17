import json
from datetime import datetime
from pathlib import Path

import pytest

from dbcea.cli import main
from tests.files import forms

FACTORIES = [["Factory", "Stage", "Machines"], ["P", "Cut", 1]]
JOBS = [["Job", "Due", "P / Cut"], ["A", 5, 5], ["B", 12, 3]]
BY_PRODUCT = {
    "Jobs": [["Job", "Due", "Product", "Quantity"], ["A", 5, "Bolt", 5], ["B", 12, "Bolt", 3]],
    "Times": [["Product", "Stage", "Time (h)"], ["Bolt", "Cut", 1]],
    "Settings": [["Setting", "Value"], ["Plan start", datetime(2027, 3, 1, 6)]],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(**sheets):
    Path("in.xlsx").write_bytes(forms.xlsx({"Jobs": JOBS, "Factories": FACTORIES} | sheets))
    assert main(["solve", "in.xlsx", "--evaluations", "500", "--workers", "1", "--out", "plan.xlsx"]) == 0


def finishes(orders, *options):
    name = "orders.csv" if isinstance(orders, str) else "orders.xlsx"
    Path(name).write_bytes(orders.encode() if isinstance(orders, str) else forms.xlsx(orders))
    assert main(["quote", "plan.xlsx", name, "--out", "quote.json", *options]) == 0
    return [entry["finish"] for entry in json.loads(Path("quote.json").read_text())["jobs"]]


def test_quote_writes_the_documented_result(capsys):
    export()
    finishes("Job,P / Cut\nC,4\n", "--seconds", "1")
    assert Path("quote.json").read_text() == '{"jobs": [{"job": "C", "factory": "P", "finish": 9.0}]}\n'
    said = capsys.readouterr().out
    assert "C can be finished hour 9 in P." in said
    assert "never be late" not in said


def test_orders_are_quoted_alone_or_together(capsys):
    export()
    assert finishes("Job,P / Cut\nC,4\nD,5\n") == [9, 13]
    assert "--together" in capsys.readouterr().out
    assert finishes("Job,P / Cut\nC,4\nD,5\n", "--together") == [9, 17]


def test_times_may_come_in_a_table_of_their_own():
    export()
    times = [["Job", "Factory", "Stage", "Time"], ["C", "P", "Cut", 4]]
    assert finishes({"Times": times, "Jobs": [["Job", "Priority"], ["C", 1]]}) == [9]
    assert finishes({"Sheet1": times}) == [9]


def test_products_take_the_plans_times_and_a_due_date_is_judged(capsys):
    export(**BY_PRODUCT)
    assert finishes("Order;Article;Qty\nC;Bolt;4\n") == [9]
    assert finishes("Job,Product,Quantity,Due\nC,Bolt,5,2027-03-01 16:00\n") == [13]
    assert "Mon 1 Mar 2027 19:00 in P. That misses its due date, Mon 1 Mar 2027 16:00." in capsys.readouterr().out
    assert finishes("Job,Product,Quantity\nC,Bolt,4\n", "--set", "Now=2027-03-01 12:00") == [12]


@pytest.mark.parametrize(
    ("orders", "arguments", "message"),
    [
        ("Job,P / Cut\nC,4\n", "in.xlsx orders.csv", "in.xlsx: This is no exported plan"),
        ("Job,P / Cut\nC,4\n", "plan.xlsx gone.csv", "gone.csv: It cannot be opened"),
        ("Job,P / Cut\nC,4\n", "plan.xlsx orders.csv --seconds 0", "more than 0"),
        ("Job,P / Cut\nC,4\n", "plan.xlsx orders.csv --out quote.txt", "must end in .json"),
        ("Job,P / Cut\nA,4\n", "plan.xlsx orders.csv", 'The plan already has "A"'),
        ("Job,P / Cut\nC,soon\n", "plan.xlsx orders.csv", "B2"),
        ("Job,Product\nC,Bolt\n", "plan.xlsx orders.csv", "orders.csv"),
        ("Product,Quantity\nBolt,4\n", "plan.xlsx orders.csv", "needs a column Job"),
        ("Job,P / Cut\n", "plan.xlsx orders.csv", "orders.csv"),
    ],
)
def test_bad_input_is_refused(capsys, orders, arguments, message):
    export()
    Path("orders.csv").write_text(orders)
    assert main(["quote", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
