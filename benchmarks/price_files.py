"""Seconds to read a year of quarter hours beside the sample plant: `python -m benchmarks.price_files`.

Each shape is read in a fresh process, after the imports. The least of three turns is shown.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from benchmarks.common import row
from dbcea import read_problem
from dbcea.files import codec
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.grid import Grid
from tests.files import price_files

SAMPLES = Path(__file__).resolve().parents[1] / "sample_data"
PLANT = (SAMPLES / "plant_jobs.xlsx", SAMPLES / "plant_factories.xlsx")
ANSWERS = {"Time zone": "Europe/Berlin", "Price column": "Deutschland/Luxemburg"}
_MEASURE = f"""
import sys, time
import openpyxl
from dbcea import read_problem
begun = time.perf_counter()
read_problem(*sys.argv[1:], settings={ANSWERS})
print(time.perf_counter() - begun)
"""


def files() -> Iterator[tuple[str, bytes]]:
    year = price_files.slots(datetime(2027, 1, 1), 15, days=365)
    yield "ENTSO-E.csv", price_files.entsoe_new(year)
    yield "ENTSO-E in UTC, two auctions.csv", price_files.entsoe_new(year, zone="UTC", sequences=("1", "2"))
    yield "SMARD, 17 countries.csv", price_files.smard(year, [f"Land {number}" for number in range(15)])
    yield "Electricity Maps.csv", price_files.electricity_maps([s._replace(per_mwh=s.per_mwh + 30) for s in year])
    yield "supplier in UTC.csv", price_files.supplier_utc(year)
    yield "clean table.xlsx", tables_bytes([Grid("Prices", ("From", "To", "Price"), price_files.clean_rows(year))])


def main() -> None:
    row("file", "MB", "read (s)", "stored (kB)")
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files():
            path = Path(folder, name)
            path.write_bytes(data)
            command = [sys.executable, "-c", _MEASURE, *map(str, PLANT), str(path)]
            seconds = min(float(subprocess.check_output(command)) for _ in range(3))
            stored = len(codec.encode_problem(read_problem(*PLANT, path, settings=ANSWERS)))
            row(name, f"{len(data) / 1e6:.1f}", f"{seconds:.2f}", f"{stored / 1e3:.0f}")


if __name__ == "__main__":
    main()
