"""Price and CO2 files as they are downloaded."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from dbcea.files import codec
from dbcea.files.tables.vocabulary.rates import rate_unit
from tests.files import forms, price_files
from tests.files.forms import problem_of, refusal, said
from tests.files.price_files import AUTUMN, LOCAL, PLAIN, SPRING, ZONED, clean_rows, slots

PLANT = {"jobs.csv": forms.delimited(forms.JOBS), "plant.csv": forms.delimited(forms.FACTORIES)}
QUARTERS = np.arange(4 * 96) * 900
IN_BERLIN = {"Time zone": "Europe/Berlin"}


def read(start, *files, **answers):
    named = {f"download {number}.csv": data for number, data in enumerate(files, 1)}
    return forms.read_files(PLANT | named, {"Plan start": str(start)} | answers)


def prices(reading, factory=0):
    return problem_of(reading).price_curves[factory].at(QUARTERS)


def expected(series, start, otherwise=np.nan):
    """By the quarter of an hour, worked out with none of the product's code."""
    found = np.full(len(QUARTERS), otherwise)
    for begin, end, price in clean_rows(series):
        first, last = (max(0, (moment - start) // timedelta(minutes=15)) for moment in (begin, end))
        found[first:last] = price
    return pytest.approx(found, nan_ok=True)


@pytest.mark.parametrize("start", [PLAIN, SPRING, AUTUMN], ids=["plain", "spring", "autumn"])
@pytest.mark.parametrize("shape", [*LOCAL, *ZONED])
def test_each_shape_gives_the_same_as_a_clean_table(shape, start):
    for minutes, flat in ((60, {"Energy price": "0.5"}), (15, {})):
        series = slots(start, minutes)
        clean = read(start, forms.delimited([["From", "To", "Price"], *clean_rows(series)]), **flat)
        downloaded = read(start, (LOCAL | ZONED)[shape](series), **flat, **(IN_BERLIN if shape in ZONED else {}))
        assert prices(downloaded) == pytest.approx(prices(clean), nan_ok=True)
        assert problem_of(downloaded).minimise == "cost"
        if flat:
            assert prices(downloaded) == expected(series, start, 0.5)


@pytest.mark.parametrize("start", [PLAIN, SPRING, AUTUMN])
def test_hours_may_be_numbered_from_one(start):
    series = slots(start)
    assert prices(read(start, price_files.numbered_hours(series), **{"Energy price": "1"})) == expected(
        series, start, 1.0
    )


def test_the_skipped_hour_is_no_fault_and_the_repeated_one_has_its_mean():
    spring, autumn = slots(SPRING), slots(AUTUMN)
    reading = read(SPRING + timedelta(days=1), price_files.entsoe_old(spring))
    assert prices(reading)[[4, 8, 12]] * 1000 == pytest.approx([spring[n].per_mwh for n in (25, 25, 26)])
    reading = read(AUTUMN + timedelta(days=1), price_files.entsoe_old(autumn))
    assert prices(reading)[8] * 2000 == pytest.approx(autumn[26].per_mwh + autumn[27].per_mwh)
    assert "shows twice in autumn" in said(reading)


@pytest.mark.parametrize("shape", ZONED)
def test_utc_and_offsets_ask_for_the_time_zone(shape):
    reading = read(PLAIN, ZONED[shape](slots(PLAIN)))
    assert [question.setting for question in reading.findings.questions] == ["Time zone"]
    assert '--set "Time zone=Europe/Berlin"' in refusal(reading)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Helsinki", "Asia/Kolkata", "Europe/Berlin"])
def test_a_plant_in_another_zone_gets_its_own_clock(zone, start):
    series = slots(start - timedelta(days=1), 30, days=4)
    own = [
        slot._replace(begin=slot.begin.astimezone(ZoneInfo(zone)), end=slot.end.astimezone(ZoneInfo(zone)))
        for slot in series
    ]
    for write in (price_files.entsoe_new, price_files.supplier_utc):
        reading = read(start, write(series), **{"Time zone": zone, "Energy price": "0.5"})
        assert prices(reading) == expected(own, start, 0.5)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("berlin", "Europe/Berlin"),
        ("CET", "Europe/Brussels"),
        ("UTC", "UTC"),
        ("UTC+8", "UTC+08:00"),
        ("New York", "America/New_York"),
    ],
)
def test_a_time_zone_is_named_in_several_ways(typed, name):
    files = price_files.supplier_utc(slots(PLAIN))
    assert problem_of(read(PLAIN, files, **{"Time zone": typed, "Energy price": "1"})).time_zone == name
    assert "Name one such as Europe/Berlin" in refusal(read(PLAIN, files, **{"Time zone": "Europe/Berln"}))


@pytest.mark.parametrize("answer", ["Belgien", "belgien [€/MWh] Originalauflösungen", "column E", "Belg"])
def test_of_several_countries_the_planner_chooses_one(answer):
    series = slots(PLAIN)
    data = price_files.smard(series, ["Belgien", "Frankreich"])
    (question,) = read(PLAIN, data).findings.questions
    assert (question.setting, question.choices) == ("Price column", ("Deutschland/Luxemburg", "Belgien", "Frankreich"))
    reading = read(PLAIN, data, **{"Price column": answer})
    assert prices(reading) == expected([slot._replace(per_mwh=slot.per_mwh + 10) for slot in series], PLAIN)
    assert (problem_of(reading).currency, "Frankreich" in said(reading)) == ("EUR", True)
    assert read(PLAIN, data, **{"Price column": "Polen"}).findings.questions == [question]


def test_of_several_areas_and_auctions_in_rows_one_is_taken():
    series = slots(PLAIN)
    data = price_files.entsoe_new(series, sequences=("Sequence 1", "Sequence 2"))
    assert "Sequence 1, the main one" in read(PLAIN, data).findings.cautions[0]
    assert prices(read(PLAIN, data, **{"Price sequence": "2"}))[0] == pytest.approx((series[0].per_mwh + 7) / 1000)
    other = price_files.entsoe_new([slot._replace(per_mwh=5) for slot in series]).replace(b"DE-LU", b"FR")
    data = price_files.entsoe_new(series) + other.partition(b"\n")[2]
    assert read(PLAIN, data).findings.questions[0].choices == ("BZN|DE-LU", "BZN|FR")
    assert set(prices(read(PLAIN, data, **{"Price area": "FR"}))[:288]) == {0.005}


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_a_price_file_and_a_co2_file_are_read_together(start):
    series = slots(start, 15)
    grams = [slot._replace(per_mwh=slot.per_mwh + 30) for slot in slots(start)]
    files = price_files.smard(series), price_files.electricity_maps(grams)
    answers = IN_BERLIN | {"Energy price": "0.5", "CO2 per kWh": "0.4"}
    reading = read(start, *files, **answers, Minimise="CO2")
    assert prices(reading) == expected(series, start, 0.5)
    assert reading.problem.co2_curves[0].at(QUARTERS) == expected(grams, start, 0.4)
    assert reading.problem.minimise == "CO2"
    (mend,) = reading.findings.mends.values()
    life_cycle = problem_of(read(start, *files, **answers, **{mend.setting: mend.value}))
    assert life_cycle.co2_curves[0].at(0) == pytest.approx(grams[0].per_mwh / 1000 + 0.05)
    assert problem_of(read(start, files[1], **IN_BERLIN)).minimise == "energy"


def test_two_files_for_the_same_hours_ask_whose_they_are():
    series = slots(PLAIN)
    files = price_files.entsoe_old(series), price_files.entsoe_old([slot._replace(per_mwh=5) for slot in series])
    assert read(PLAIN, *files).findings.questions[0].choices == ("North", "South", "all factories")
    reading = read(PLAIN, *files, **{"Prices in download 2.csv": "South"})
    assert (prices(reading, 0), prices(reading, 1)[0]) == (expected(series, PLAIN), 0.005)
    overlapping = price_files.entsoe_old(series[:50]), price_files.smard(series[40:])
    assert prices(read(PLAIN, *overlapping)) == expected(series, PLAIN)


@pytest.mark.parametrize("missing", ["-", "", "N/A", "n/e"])
def test_a_missing_value_is_no_price_of_zero(missing):
    series = slots(PLAIN)
    data = price_files.smard(series).replace(b";67,50;", f";{missing};".encode(), 1)
    assert "from Mon 1 Mar 2027 02:00 to Mon 1 Mar 2027 03:00" in refusal(read(PLAIN, data))
    reading = read(PLAIN, data, **{"Energy price": "0.5"})
    assert prices(reading) == expected(series[:2] + series[3:], PLAIN, 0.5)
    assert "cover 95% of the working hours" in reading.findings.cautions[0]


def test_a_download_that_has_been_through_other_hands():
    series = slots(PLAIN)
    header, *lines = price_files.entsoe_old(series).decode().splitlines()
    in_one_column = ['"' + line[1:].replace('",', ",", 1).replace('"', '""') + '"' for line in (header, *lines)]
    for changed in (
        in_one_column,
        [header.replace("(", "（").replace(")", "）"), *lines],
        [header, ",€,,", *lines, "Total,1234,,", "Average,80,,"],
    ):
        assert prices(read(PLAIN, "\r\n".join(changed).encode())) == expected(series, PLAIN)
    assert "has headers, but no prices" in read(PLAIN, header.encode()).findings.cautions[0]


def test_market_prices_beside_a_full_price_suggest_a_surcharge():
    data, answers = price_files.smard(slots(PLAIN)[:24] + slots(PLAIN)[30:]), {"Energy price": "0.3"}
    late = PLAIN + timedelta(hours=20)
    assert "if they lack network charges" in read(late, data, **answers).findings.cautions[0]
    assert "network charges" not in read(late, data, **answers, **{"Price surcharge": "0.2"}).findings.cautions[0]


def test_a_fault_in_a_price_file_names_its_cell():
    data = price_files.smard(slots(PLAIN))
    assert 'download 1.csv, cell C4: "teuer" is not a price' in refusal(
        read(PLAIN, data.replace(b"67,50", b"teuer", 1))
    )
    assert 'cell A3: "01.03.2027 25:00" does not say when' in refusal(
        read(PLAIN, data.replace(b"\n01.03.2027 01", b"\n01.03.2027 25"))
    )
    assert "cell A74: Row 2 gives another value" in refusal(
        read(PLAIN, data + b"01.03.2027 00:00;01.03.2027 01:00;9;-")
    )


def test_the_order_of_day_and_month_follows_from_the_series_or_is_asked():
    def american(days):
        rows = [[f"{slot.begin:%m/%d/%Y %H:%M}", slot.per_mwh] for slot in slots(PLAIN, days=days)]
        return forms.delimited([["Timestamp", "$/MWh"], *rows])

    assert prices(read(PLAIN, american(3), **{"Date order": "day first"})) == expected(slots(PLAIN), PLAIN)
    assert '"03/01/2027" 3 January (day first) or 1 March' in refusal(read(PLAIN, american(1)))


def test_a_download_that_excel_has_saved_is_read_or_refused():
    series = slots(datetime(2027, 3, 11))
    rows = [[begin, (end - datetime(1899, 12, 30)) / timedelta(1), price] for begin, end, price in clean_rows(series)]
    book = forms.xlsx({"Sheet1": [["Spot prices, all in ct/kWh"], [], ["Start", "End", "Price"], *rows]})
    assert prices(read(series[0].begin.date(), book)) * 100 == expected(series, datetime(2027, 3, 11))
    rows = [[b.replace(month=b.day, day=3) if b.day < 13 else f"{b:%d/%m/%Y %H:%M}", price] for b, _, price in rows]
    assert "swapped day and month" in refusal(read(PLAIN, forms.xlsx({"Sheet1": [["Time", "EUR/kWh"], *rows]})))


@pytest.mark.parametrize(
    ("header", "field", "scale", "currency"),
    [
        ("Day-ahead Price [EUR/MWh]", "Price", 0.001, "EUR"),
        ("Day-ahead Price [Currency/MWh]", "Price", 0.001, ""),
        ("Dänemark 1 [?/MWh] Originalauflösungen", "Price", 0.001, ""),
        ("price_eur_mwh", "Price", 0.001, "EUR"),
        ("Price per MWh (£)", "Price", 0.001, "GBP"),
        ("Price per kWh (p)", "Price", 0.01, "GBP"),
        ("p/kWh inc. VAT", "Price", 0.01, "GBP"),
        ("Band C (€/kWh)", "Price", 1, "EUR"),
        ("Arbeitspreis in Cent pro kWh", "Price", 0.01, ""),
        ("Prix (c€/kWh)", "Price", 0.01, "EUR"),
        ("Pris öre/kWh", "Price", 0.01, ""),
        ("电价（元/千瓦时）", "Price", 1, "CNY"),
        ("Carbon intensity gCO₂eq/kWh (direct)", "CO2", 0.001, ""),
        ("Taux de CO2 (g/kWh)", "CO2", 0.001, ""),
        ("CO2 (kg/MWh)", "CO2", 0.001, ""),
        ("tCO2e/MWh", "CO2", 1, ""),
        ("CO2 (g)", "CO2", 0.001, ""),
    ],
)
def test_units(header, field, scale, currency):
    assert rate_unit(header)[:3] == (field, pytest.approx(scale), currency)


def test_quarter_hours_are_stored_in_a_few_bytes_each():
    problem = problem_of(read(PLAIN, price_files.entsoe_new(slots(PLAIN, 15, days=20))))
    blob = codec.encode_problem(problem)
    assert (len(problem.prices), codec.decode_problem(blob).prices) == (1920, problem.prices)
    assert len(blob) < 1920 * 3
