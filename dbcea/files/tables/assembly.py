"""From the tables found to a Problem. This is the order in which they are read."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from dbcea.files import limits
from dbcea.files.findings import BUILD_PLANT, Findings
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.facts import with_facts
from dbcea.files.tables.orders.jobs import name_undated, read_jobs
from dbcea.files.tables.orders.open_orders import without_closed
from dbcea.files.tables.orders.quantities import Quantities
from dbcea.files.tables.plant.calendars import with_calendars
from dbcea.files.tables.plant.changeovers import read_changeovers
from dbcea.files.tables.plant.factories import Layout, read_factories
from dbcea.files.tables.plant.from_routings import NamedMachines, named_machines, plant_from_routings
from dbcea.files.tables.plant.locked import read_locked_rows, with_locks
from dbcea.files.tables.plant.shared_machines import with_shared_machines
from dbcea.files.tables.plausibility import implausible
from dbcea.files.tables.prices.tariff import read_prices
from dbcea.files.tables.prices.terms import with_prices
from dbcea.files.tables.recognise import review, selection
from dbcea.files.tables.recognise.rules import withdraw_guesses
from dbcea.files.tables.routings.entries import TableTimes
from dbcea.files.tables.routings.example import worked_example
from dbcea.files.tables.routings.operations import resolve
from dbcea.files.tables.routings.plant_order import PlantOrder
from dbcea.files.tables.routings.routes import read_routes
from dbcea.files.tables.routings.texts import read_texts
from dbcea.files.tables.routings.time_parts import TimeParts, ask_about_stray_times, long_parts
from dbcea.files.tables.routings.times import GivenTimes
from dbcea.files.tables.routings.wide import stage_columns
from dbcea.files.tables.routings.workplaces import alternative_columns
from dbcea.files.tables.rules.after import with_parts
from dbcea.files.tables.rules.delivery import with_destinations
from dbcea.files.tables.rules.machines import with_machine_rules
from dbcea.files.tables.rules.needs import Needs
from dbcea.files.tables.rules.plant_rules import PlantRules, describe_rules
from dbcea.files.tables.settings import Settings, read_settings
from dbcea.files.tables.table import Table, Tariff
from dbcea.model.problem import Problem


@dataclass(frozen=True)
class Reading:
    problem: Problem | None  # None if there are faults or questions
    findings: Findings
    tables: list[Table]
    missing: tuple[str, ...] = ()  # the kinds of table that are needed and not there
    proposal: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each factory's stages, by the routings
    products: tuple[str, ...] = ()  # of the open orders
    machines: NamedMachines = field(default_factory=dict)  # that the routings name, if there is no Factories table
    example: str = ""  # one operation's time, worked out
    implausible: str = ""  # the caution on an absurd load
    planned_parts: dict[str, tuple[str, ...]] = field(default_factory=dict)  # as in the Context
    job_lists: Sequence[Table] = ()  # with their closed orders too


def assemble(context: Context, all_opened: bool) -> Reading:
    """Read the tables. Unless `all_opened`, a table that is missing may be in the file that could not be opened."""
    withdraw_guesses(context.tables, context.answers, context.findings)
    selection.drop_doubles(context)
    review.refuse_half_mapped(context)
    selection.settle_plant(context)
    settings = read_settings(context)
    layout = with_shared_machines(context, read_factories(context))
    listed = selection.settle_orders_and_times(context, layout)
    review.refuse_unrecognised(context)

    locked = Names(table.text(row, "Job") for table in context.tables_of("Locked") for row in table.rows)
    job_tables = [without_closed(context, table, locked) for table in listed]
    products = Names(text for table in job_tables for row in table.rows if (text := table.text(row, "Product")))
    jobs = Names(table.job_name(row) for table in job_tables for row in table.rows)
    routes = read_routes(context, layout, {"Job": jobs, "Product": products})
    if routes.stages and not context.tables_of("Factories") and "Factories" not in context.in_doubt:
        layout = plant_from_routings(context, routes)
    order = PlantOrder(context, layout, routes)
    layout = order.layout

    tariff = read_prices(context, layout.factories, settings) if layout.machines else Tariff()

    quantities = Quantities(context, job_tables)
    time_tables = _time_tables(context, layout, job_tables, quantities)
    missing = _missing(context, job_tables, time_tables)
    if all_opened:
        review.refuse_lacking_tables(context, missing, listed, layout, has_routings=bool(routes.stages))
    review.describe_tables(context)
    reading = Reading(None, context.findings, context.tables, missing, routes.stages, tuple(products.names))
    reading = replace(reading, job_lists=listed)
    if not context.tables_of("Factories"):
        reading = replace(reading, machines=named_machines(context, routes))
    if not _within_limits(context, job_tables):
        return reading
    time_columns = {times.table: times.stage_columns for times in time_tables}
    orders, details = read_jobs(context, job_tables, layout, settings.weights, time_columns)
    orders = with_parts(context, orders, listed)
    name_undated(context, orders)
    if not layout.machines:
        return reading
    rules = PlantRules(context, layout)
    layout, by_stage = with_machine_rules(context, layout, rules.crews)
    orders = with_destinations(context, orders, rules.deliveries)
    times = GivenTimes(context, order, routes, orders, quantities)
    if orders and time_tables:
        times.read(time_tables)
    needs = Needs(times, layout, rules.crews, {t.table: list(t.waits) for t in time_tables if t.parts}, by_stage)
    problem = _problem(context, rules, needs, settings, times, details, is_timed=bool(time_tables))
    problem = problem and with_prices(context, problem, tariff, settings)
    return _reviewed(replace(reading, problem=problem, planned_parts=context.planned_parts), times, time_tables)


def _time_tables(context: Context, layout: Layout, job_tables: list[Table], quantities: Quantities) -> list[TableTimes]:
    """Return the job lists with columns of times, and the Times tables. Name every column that no table uses."""
    found = []
    long = {
        table: long_parts(
            context, table, [c for jobs in job_tables if jobs.shares_rows_with(table) for c in jobs.columns.values()]
        )
        for table in context.tables_of("Times")
        if "Stage" in table.columns
    }
    for table in [*job_tables, *(table for table in context.tables if table.kind not in ("", "Jobs", "Prices"))]:
        parts, stages = long.get(table, TimeParts([], table.columns.get("Per"), set())), {}
        used: Collection[int] = ()
        if table in long:
            is_job_list = any(jobs.shares_rows_with(table) for jobs in job_tables)
            used = table.headers if is_job_list else {*parts.used, *alternative_columns(table)}
        elif table.kind in ("Jobs", "Times"):
            used = stages = stage_columns(context, table, layout, table.kind == "Times" or not long)
            used = {*used, *(c for times, own in long.items() if times.shares_rows_with(table) for c in own.used)}
            if table.kind == "Times":
                used = {*stages, *ask_about_stray_times(context, table, set(table.other_columns()) - set(stages))}
        twins = [other for other in context.tables if other.shares_rows_with(table) and other is not table]
        if "Progress" in {table.kind, *(twin.kind for twin in twins)} and twins:
            used = (
                table.headers if table.kind == "Progress" else {*used, *(c for t in twins for c in t.columns.values())}
            )
        if layout.machines or table.kind != "Jobs":
            review.name_unused_columns(context, table, used)
        if parts.parts or stages:
            found.append(TableTimes(context, table, layout, quantities, parts, stages))
    return found


def _missing(context: Context, job_tables: list[Table], time_tables: list[TableTimes]) -> tuple[str, ...]:
    """Return the kinds of table that are lacking. With no plant, columns headed Factory / Stage may be times."""
    has_plant = bool(context.tables_of("Factories"))
    may_be_wide = not has_plant and any(sum(" / " in h for h in t.headers.values()) > 1 for t in context.tables)
    has = {
        "Jobs": job_tables,
        "Factories": has_plant or context.answers.get(BUILD_PLANT),
        "Times": time_tables or may_be_wide,
    }
    return tuple(kind for kind, tables in has.items() if not tables)


def _within_limits(context: Context, job_tables: list[Table]) -> bool:
    num_jobs = sum(len(table.rows) for table in job_tables)
    if num_jobs > limits.MAX_JOBS:
        message = f"{num_jobs:,} is over the limit of {limits.MAX_JOBS:,} jobs. Plan a shorter period."
        context.findings.fault(job_tables[0].sheet.place(), "size", message)
    return num_jobs <= limits.MAX_JOBS


def _problem(
    context: Context,
    rules: PlantRules,
    needs: Needs,
    settings: Settings,
    times: GivenTimes,
    details: tuple[str, ...],
    is_timed: bool,
) -> Problem | None:
    layout, orders = needs.layout, times.orders
    machines = with_calendars(context, layout)
    changeovers = read_changeovers(context, layout, orders)
    if not orders or not is_timed:
        return None
    routing, products = resolve(times)
    orders, products = needs.applied(orders, products)
    locked = read_locked_rows(context, context.tables_of("Locked"), layout, [order.job.name for order in orders])
    if routing is None:
        return None
    routing, jobs, locks = with_locks(context, locked, orders, machines, routing, settings.now_tick)
    if context.findings.blocked:
        return None
    given = {
        "jobs": jobs,
        "machines": tuple(machines),
        "routing": routing,
        "changeovers": changeovers,
        "plan_start": context.plan_start,
        "deliveries": rules.deliveries,
        "crews": tuple(rules.crews.rows),
        "power_limits": rules.power_limits,
        "energy_price": settings.energy_price,
        "co2_per_kwh": settings.co2_per_kwh,
        "currency": settings.currency,
        "time_unit": context.time_unit,
        "detail_columns": details,
        "products": products,
        "operation_texts": read_texts(times),
        "now_tick": settings.now_tick,
        "delay_cost": settings.delay_cost,
        "safety_margin": settings.safety_margin,
        "time_spread": settings.time_spread,
    }
    return with_facts(context, rules, given, locks, orders)


def _reviewed(reading: Reading, times: GivenTimes, time_tables: list[TableTimes]) -> Reading:
    if reading.problem is None:
        return reading
    example = worked_example(reading.problem, times)
    reading.findings.note(f"For example: {example}.")
    describe_rules(reading.problem, reading.findings)
    caution, mend = implausible(reading.problem, time_tables)
    if caution:
        reading.findings.caution(caution, mend)
    return replace(reading, example=example, implausible=caution)
