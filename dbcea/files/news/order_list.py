"""Read a reported job list. A row of a known order needs only its Job and what has changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from dbcea.files.findings import Findings, Place, quoted, some
from dbcea.files.job_list import CURRENT_PLAN, moved, read_job_list
from dbcea.files.news.pieces import as_pieces, delivered_column, with_known_pieces
from dbcea.files.reader import Reading
from dbcea.files.sheet import Cell, Row, Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells import labels
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.values import rough_number
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders import jobs
from dbcea.files.tables.orders.open_orders import is_closed, status_in
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise import review, selection
from dbcea.files.tables.recognise.headers import fields_of, titled_kind
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.settings import read_settings
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings
from dbcea.model.operation_texts import OperationText
from dbcea.model.problem import Job, Problem, Value
from dbcea.model.product import Product
from dbcea.progress.closing import Closed
from dbcea.progress.news import CANCELLED, FINISHED, HELD, OPEN, NewProduct, Order
from dbcea.progress.orders import named_order, named_product

_STATUSES = {labels.CANCELLED: CANCELLED, labels.CLOSED: FINISHED, labels.HELD: HELD, labels.OPEN: OPEN}
_TERMS = {  # the field of a Job that each column gives
    **{name: name.lower() for name in ("Priority", "Weight", "Family", "Factory", "Product", "After", "Destination")},
    **dict.fromkeys(("Quantity", "Remaining", "Delivered"), "quantity"),
    "Due": "due_tick",
    "Release": "release_tick",
}
_MOOT = (jobs.NEVER_LATE, "with the status", "closed order")  # in notes that are about planning from scratch


@dataclass
class OrderList:
    """What a list says, by job."""

    closed: Closed  # those of its jobs that the plant has as closed
    orders: dict[str, Order] = field(default_factory=dict)  # with modes only where the list bears on the work
    given: dict[str, set[str]] = field(default_factory=dict)  # the fields of the Job that its row fills in
    statuses: dict[str, str] = field(default_factory=dict)  # "" if it gives none
    places: dict[str, Place] = field(default_factory=dict)
    products: list[NewProduct] = field(default_factory=list)
    reading: Reading | None = None  # of the rows that needed times


def as_job_list(tables: Sequence[Table], answers: Answers) -> Answers:
    """Mark the tables as job lists that have a Job and another of its columns, but no Due. Return answers to match."""
    for table in tables:
        fields = fields_of(table, answers).keys()
        is_free = not table.kind and "Table" not in answers.by_layout.get(table.layout, {}) and not table.sheet.hidden
        is_about_jobs = titled_kind(table.sheet) == "Jobs" or not fields & {"Stage", "Machine", "Time"}
        if is_free and "Job" in fields and is_about_jobs and not any(" / " in h for h in table.headers.values()):
            table.kind, answers = "Jobs", answers.with_answer("Table", "Jobs", table.layout)
    return as_pieces(tables, answers)


def read_order_list(
    sheets: Sequence[Sheet],
    answers: Answers,
    findings: Findings,
    planned: Problem,
    closed_among: Callable[[Collection[str]], Closed],
) -> OrderList:
    """Return what the sheets say. Only new orders, and those whose work may have changed, need times."""
    tables = [table for sheet in sheets for table in locate(sheet, answers, Findings())]
    lists = [table for table in tables if table.kind == "Jobs" and not table.sheet.hidden]
    others = [table for table in tables if table not in lists]
    context = Context(findings, answers, lists, planned.plan_start, planned.time_unit)
    has_times = any("Job" in fields_of(t, answers) for t in others) or any(
        _has_times(t, planned, answers) for t in lists
    )
    if has_times or not lists:
        return _read_whole(sheets, context, planned, closed_among)
    found, timed = _read_terms(context, others, planned, closed_among)
    if timed and not findings.blocked:
        own = [_completed(table, rows) for table, rows in timed.items()]
        _take_work(found, _read([*own, *sheets_of(others, tables)], context, planned), planned)
    return found


def sheets_of(chosen: Sequence[Table], tables: Sequence[Table]) -> list[Sheet]:
    """Return the sheets of some tables, without the rows of the others."""
    found = []
    for sheet in {id(table.sheet): table.sheet for table in chosen}.values():
        others = [table for table in tables if table.sheet is sheet and table not in chosen]
        left_out = {number for table in others for number in (table.header_row, *(row.number for row in table.rows))}
        found.append(replace(sheet, rows=[r for r in sheet.rows if r.number not in left_out]) if others else sheet)
    return found


def _read_terms(
    context: Context, others: list[Table], planned: Problem, closed_among: Callable[[Collection[str]], Closed]
) -> tuple[OrderList, dict[Table, list[tuple[Row, Job | None]]]]:
    """Return what the lists say without any times, and the rows that need times, each with its job if it is known."""
    lists, layout = context.tables, Layout(list(planned.machines))
    context.tables = [*lists, *(table for table in others if table.kind == "Settings")]
    selection.settle(context, context.tables, selection.plant_names(layout))
    weights = {job.priority: job.weight for job in reversed(planned.jobs) if job.priority is not None}
    weights |= read_settings(context).weights
    review.describe_tables(context)
    closed = closed_among(_job_names(lists))
    lists = [with_known_pieces(table, planned, closed) for table in lists]
    found = _listed(context, lists, planned, closed)
    known = {job.name: job for job in planned.jobs} | {name: each.order.job for name, each in found.closed.items()}
    live = [replace(table, rows=[row for row in table.rows if not is_closed(context, table, row)]) for table in lists]
    orders, columns = jobs.read_jobs(context, live, layout, weights, {})
    products = ((table, column) for table in others for column in fields_of(table, context.answers).get("Product", ()))
    retimed = Names(as_text(cell) for table, column in products for cell in table.filled(column))
    names, timed = Names(known), defaultdict[Table, list[tuple[Row, Job | None]]](list)
    for job, table, row, *_ in orders:
        name = names.find(job.name) or job.name
        job, old = moved(replace(job, name=name), planned.tick_of(context.plan_start)), known.get(name)
        found.orders[name] = _order(planned, job, columns)
        if (old or found.statuses[name] != HELD) and (
            _needs_times(job, old, found.given[name]) or (old and retimed.find(old.product))
        ):
            timed[table].append((row, old))
    for table in lists:
        review.name_unused_columns(context, table)
    return found, timed


def _has_times(table: Table, planned: Problem, answers: Answers) -> bool:
    stages = Names(stage.name for stage in planned.stages)
    is_wide = any(" / " in header or stages.find(header.split(" (")[0]) for header in table.headers.values())
    return is_wide or {"Time", "Stage"} <= fields_of(table, answers).keys()


def _read_whole(
    sheets: Sequence[Sheet], context: Context, planned: Problem, closed_among: Callable[[Collection[str]], Closed]
) -> OrderList:
    """Return what a list says that comes with times, by which all its open orders are read anew."""
    completed = {id(table.sheet): _completed(table, []) for table in context.tables if "Due" not in table.columns}
    reading = _read([completed.get(id(sheet), sheet) for sheet in sheets], context, planned)
    found = _listed(context, reading.job_lists, planned, closed_among(_job_names(reading.job_lists)))
    _take_work(found, reading, planned)
    return found


def _read(sheets: Sequence[Sheet], context: Context, planned: Problem) -> Reading:
    """Read a job list. What is said of the plan's own tables, of statuses and of blanks does not concern news."""
    findings, tables = context.findings, [t for sheet in sheets for t in locate(sheet, context.answers, Findings())]
    reading = read_job_list(sheets, as_pieces(tables, context.answers), findings, planned)
    for notes in (findings.notes, findings.cautions):
        notes[:] = [note for note in notes if not note.startswith(CURRENT_PLAN) and not any(w in note for w in _MOOT)]
    return reading


def _job_names(lists: Sequence[Table]) -> set[str]:
    return {table.job_name(row) for table in lists for row in table.rows}


def _listed(context: Context, lists: Sequence[Table], planned: Problem, closed: Closed) -> OrderList:
    """Return each row's status and the fields that it fills in."""
    found = OrderList(closed)
    names, strange = Names([*(job.name for job in planned.jobs), *found.closed]), set()
    rows = [(table, row) for table in lists for row in table.rows]
    for table, row in rows:
        name, text = names.find(table.job_name(row)) or table.job_name(row), table.text(row, "Status")
        status = _STATUSES.get(status_in(context, table, row), "")
        strange |= {text} if not status else set()
        status = FINISHED if status != CANCELLED and is_closed(context, table, row) else status
        found.statuses[name] = status if text or status != OPEN else ""
        found.places[name] = table.place(row, "Job")
        found.given[name] = {term for column, term in _TERMS.items() if table.cell(row, column) is not None}
    if strange:
        words = some(list(map(quoted, sorted(strange))))
        context.findings.caution(f'Orders with the status {words} count as open. To close them, set "Closed statuses".')
    return found


def _needs_times(job: Job, old: Job | None, given: set[str]) -> bool:
    if old is None or given & {"after", "destination"}:
        return True
    return any(term in given and getattr(job, term) != getattr(old, term) for term in ("product", "quantity"))


def _completed(table: Table, rows: Sequence[tuple[Row, Job | None]]) -> Sheet:
    """Return a job list's sheet with a column Due. With `rows` it has only those, and known jobs' products."""
    columns, headers = dict(table.columns), dict[int, Cell](table.headers)
    for name in ("Due", *["Product", "Quantity"] * any(job and job.product for _, job in rows)):
        if name not in columns:
            columns[name] = max(column for row in (Row(0, headers), *table.rows) for column in row.cells) + 1
            headers[columns[name]] = name

    def filled(row: Row, job: Job | None) -> Row:
        own = {"Product": job.product, "Quantity": job.quantity or 1} if job and job.product else {}
        return Row(row.number, {columns[name]: value for name, value in own.items()} | row.cells)

    header = Row(table.header_row, headers)
    if rows:
        return replace(table.sheet, rows=[header, *(filled(*pair) for pair in rows)])
    return replace(table.sheet, rows=[header if row.number == header.number else row for row in table.sheet.rows])


def _order(planned: Problem, job: Job, columns: Sequence[str]) -> Order:
    """Return a listed job with its own columns. A Status or the like is among them only if the plan shows it."""
    known, details = {column.casefold(): column for column in planned.detail_columns}, dict[str, Value]()
    for listed, value in zip(columns, job.details, strict=True):
        column = listed if listed in planned.detail_columns else known.get(listed.casefold(), listed)
        if (delivered := rough_number(value) if delivered_column([column]) else None) is not None:
            column = delivered_column([*planned.detail_columns, column])
        is_kept = column in planned.detail_columns or meanings(column).keys().isdisjoint(jobs.ALSO_EXPORTED)
        if value is not None and (is_kept or delivered):
            details[column] = value
    return replace(named_order(planned, job), details=details)


def _take_work(found: OrderList, reading: Reading, planned: Problem) -> None:
    """Add the orders and products of a list that has been read with its times."""
    found.reading = reading
    if (listed := reading.problem) is None:
        return
    names, texts = Names(found.statuses), defaultdict[str, list[OperationText]](list)
    for row in listed.operation_texts:
        texts[row.job].append(row)
    for index, job in enumerate(listed.jobs):
        name, job_name = names.find(job.name) or job.name, job.name
        job = replace(job, name=name, after=(*job.after, *reading.planned_parts.get(job.name, ())))
        modes = named_order(planned, job, listed.routing.of_jobs([index])).modes
        found.orders[name] = replace(
            _order(planned, job, listed.detail_columns), modes=modes, texts=tuple(texts[job_name])
        )
    known = {product.name: product for product in planned.products}
    new = (product for product in listed.products if not _is_alike(product, known.get(product.name)))
    found.products = [named_product(planned, product, listed.operation_texts) for product in new]


def _is_alike(product: Product, other: Product | None) -> bool:
    return other is not None and all(product.for_quantity(n) == other.for_quantity(n) for n in (1, 1000))
