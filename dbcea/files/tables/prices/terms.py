"""Give a problem its prices and its objective, and say or refuse what they leave open."""

from __future__ import annotations

from dataclasses import replace
from datetime import time, timedelta
from statistics import fmean

from dbcea.files.findings import UNPRICED, Place, some
from dbcea.files.tables.context import Context
from dbcea.files.tables.prices.coverage import Gap, coverage, has_weekly_rows, likely_end, share_in_words, soonest_end
from dbcea.files.tables.settings import Settings
from dbcea.files.tables.table import Tariff
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem

_FLAT = {"price": "Energy price", "co2": "CO2 per kWh"}
_SERIES = 24  # rows
_NEEDS = {"cost": "price", "CO2": "co2"}


def with_prices(context: Context, problem: Problem, tariff: Tariff, settings: Settings) -> Problem | None:
    """None after a fault."""
    if not (context.tables_of("Prices") or settings.minimise or settings.price_surcharge or settings.time_zone):
        return problem
    sources = {field: _source(context, tariff, field) for field in _FLAT}
    flat = {"price": problem.energy_price, "co2": problem.co2_per_kwh}
    minimise = settings.minimise or ("cost" if sources["price"] else "energy")
    needed = _NEEDS.get(minimise, "")
    if needed and not sources[needed] and flat[needed] is None:
        message = f'To minimise {minimise}, add a Prices table or the setting "{_FLAT[needed]}".'
        context.findings.fault(settings.places.get("Minimise", Place()), "objective", message)
        return None
    if settings.price_surcharge and not sources["price"]:
        given = settings.places.get("Price surcharge", Place())
        context.findings.caution(
            f'{given}: "Price surcharge" is not used, since there is no Prices table to add it to.'
        )
    problem = replace(
        problem,
        prices=tariff.rows,
        currency=tariff.currency,
        time_zone=settings.time_zone,
        price_surcharge=settings.price_surcharge,
        minimise="energy",
    )
    for field, place in sources.items():
        if place:
            _review(context, problem, field, place, flat[field], is_needed=field in ("price", needed))
    if context.findings.blocked:
        return None
    if sources["co2"] and not sources["price"] and not settings.minimise:
        text = 'The plan minimises energy, and its CO2 is only counted. For the least CO2, set "Minimise" to "CO2".'
        context.findings.note(text)
    elif sources["price"] and not settings.minimise:
        context.findings.note('With prices, the plan minimises cost. For the fewest kWh, set "Minimise" to "energy".')
    return replace(problem, minimise=minimise)


def _source(context: Context, tariff: Tariff, field: str) -> Place | None:
    """Where prices or CO2 are given, even if all of them lie before the plan's start."""
    tables = [table for table in context.tables_of("Prices") if _gives(table.tariff, field)]
    if tables:
        return tables[-1].place(None, "From")
    return Place("The current plan") if _gives(tariff, field) else None


def _gives(tariff: Tariff | None, field: str) -> bool:
    return tariff is not None and any(getattr(row, field) is not None for row in tariff.rows)


def _review(context: Context, problem: Problem, field: str, place: Place, flat: float | None, is_needed: bool) -> None:
    findings, setting = context.findings, _FLAT[field]
    what, cover = ("price", "The prices cover") if field == "price" else ("CO2 figure", "The CO2 figures cover")
    covered = coverage(problem, field, likely_end(problem))
    if flat is None and is_needed and covered.gaps and coverage(problem, field, soonest_end(problem)).gaps:
        lacking = _in_words(problem, covered.gaps, covered.until)
        message = (
            f'The plan needs hours that have no {what}: {lacking}. Add them, or set "{setting}" for all other hours.'
        )
        findings.fault(place, f"{UNPRICED} {setting}", message)
        return
    text = f"{cover} {share_in_words(covered)} of the working hours until {_time(problem, covered.until, is_end=True)}."
    lacking = _in_words(problem, covered.gaps, covered.until)
    if not covered.gaps:
        findings.note(text)
    elif flat is None:
        rest = "The plan must keep out of those" if is_needed else "A plan that works then has no figure for CO2"
        findings.caution(f'{text} There is no {what} {lacking}. {rest}, unless you set "{setting}".')
    elif has_weekly_rows(problem, field):
        findings.note(f'{text} The others count at the "{setting}" of {flat:g}.')
    else:
        hint = _surcharge_hint(problem, flat) if field == "price" else ""
        findings.caution(f'{text} The others, {lacking}, count at the "{setting}" of {flat:g}.{hint}')


def _surcharge_hint(problem: Problem, flat: float) -> str:
    """A market's prices beside a full price would draw all work into the hours that the file covers."""
    rows = [row for row in problem.prices if row.price is not None]
    mean = fmean(row.price or 0 for row in rows) if len(rows) >= _SERIES else flat
    if problem.price_surcharge or mean > 0.7 * flat:
        return ""
    return f' Yours average {mean:.2g}: if they lack network charges, set a "Price surcharge".'


def _time(problem: Problem, tick: int, is_end: bool = False) -> str:
    moment = problem.date(tick)
    if moment and is_end and moment.time() == time():
        moment -= timedelta(days=1)
        return f"the end of {moment:%a} {moment.day} {moment:%b %Y}"
    return f"{moment:%a} {moment.day} {moment:%b %Y %H:%M}" if moment else f"hour {tick / HOUR:,.6g}"


def _in_words(problem: Problem, gaps: list[Gap], horizon: int) -> str:
    factories: dict[tuple[int, int], list[str]] = {}
    for gap in gaps:
        factories.setdefault((gap.start, gap.end), []).append(gap.factory)
    texts = []
    for (start, end), names in factories.items():
        where = "" if len(names) == len(problem.factories) else f" in {some(names, 3)}"
        until = " on" if end >= horizon else f" to {_time(problem, end)}"
        texts.append(f"from {_time(problem, start)}{until}{where}")
    return some(texts, 2)
