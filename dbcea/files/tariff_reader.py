"""Read another tariff for a problem that is planned already."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dbcea.files.exported import input_sheets
from dbcea.files.findings import Findings, Mend, Place, some
from dbcea.files.reader import Reading
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.overlaps import disjoint
from dbcea.files.tables.prices.tariff import read_prices
from dbcea.files.tables.prices.terms import with_prices
from dbcea.files.tables.recognise import review, selection
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.settings import Settings, read_settings
from dbcea.model.problem import Problem


def read_tariff(sheets: Sequence[Sheet], answers: Answers, findings: Findings, planned: Problem) -> Reading:
    """The sheets' prices replace the plan's, and so do their CO2 figures and their settings for electricity."""
    tables = [
        table for sheet, is_old in input_sheets(sheets, findings) for table in locate(sheet, answers, findings, is_old)
    ]
    context = Context(findings, answers, [table for table in tables if table.kind in ("Prices", "Settings")])
    context.time_unit = planned.time_unit
    review.refuse_half_mapped(context)
    selection.settle(context, context.tables)
    if not any(table.rows for table in context.tables_of("Prices")) and not findings.blocked:
        message = "There is no table of prices. It needs the columns From, To and Price."
        findings.fault(Place(some(list(dict.fromkeys(sheet.file for sheet in sheets)))), "no prices", message)
    settings = _beside_the_plans(read_settings(context), planned, context.settings_given)
    context.plan_start = planned.plan_start
    context.settings_given.discard("Plan start")
    tariff = read_prices(context, Names(planned.factories), settings)
    if asked := [question for question in findings.questions if question.setting == "Plan start"]:
        findings.questions.remove(asked[0])
        message = (
            "This tariff needs a start with a date, and the plan has none. Give its times as hours after the start."
        )
        findings.fault(asked[0].place, "plan start", message)
    if findings.blocked:
        return Reading(None, findings, tables)
    own = [row for table in context.tables if table.tariff for row in table.tariff.rows]
    has_prices, has_co2 = (any(row[index] is not None for row in own) for index in (-2, -1))
    kept = [
        row._replace(price=None if has_prices else row.price, co2=None if has_co2 else row.co2)
        for row in planned.prices
    ]
    if has_prices and planned.minimise == "energy" and not planned.prices:
        settings.minimise = settings.minimise or "cost"
    if has_prices and settings.price_surcharge and "Price surcharge" not in context.settings_given:
        text = f"The plan's surcharge of {settings.price_surcharge:g} per kWh is added to these prices too."
        findings.caution(text, Mend("They include it", "Price surcharge", "0"))
    settings.minimise = settings.minimise or planned.minimise
    problem = replace(planned, energy_price=settings.energy_price, co2_per_kwh=settings.co2_per_kwh)
    priced = with_prices(context, problem, tariff._replace(rows=disjoint([*kept, *tariff.rows])), settings)
    return Reading(priced, findings, tables)


def _beside_the_plans(settings: Settings, planned: Problem, given: set[str]) -> Settings:
    return replace(
        settings,
        energy_price=settings.energy_price if "Energy price" in given else planned.energy_price,
        co2_per_kwh=settings.co2_per_kwh if "CO2 per kWh" in given else planned.co2_per_kwh,
        price_surcharge=settings.price_surcharge if "Price surcharge" in given else planned.price_surcharge,
        currency=planned.currency or settings.currency,
        time_zone=settings.time_zone or planned.time_zone,
    )
