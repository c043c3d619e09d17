"""Orders that were quoted and accepted. Until the next issue, each keeps the plan on which its date was given."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from dbcea.model.problem import Job
from dbcea.model.schedule import Schedule
from dbcea.planning.quote import Quote
from dbcea.progress.news import NewOrder, origin, standing
from dbcea.progress.orders import named_order
from dbcea.runs import store
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts
from dbcea.runs.plant.current import Current, plan_in
from dbcea.runs.plant.issuing import up_to_date
from dbcea.runs.plant.recording import Entry, Signature, record


def accept(seen: Current, quote: Quote, job: Job, signature: Signature) -> None:
    """Record a quoted order with these terms. Raises ValueError if its id is taken, or the plant has news since."""
    problem = quote.plan.problem
    if any(other.name == job.name for index, other in enumerate(problem.jobs) if index != quote.job):
        raise ValueError("Give the order an id that no other job has.")
    with transaction(write=True) as db:
        name, holder = f"{seen.plant} · with order {job.name}", replace(seen.run, id=seen.revision.run)
        run_id = store.insert_single(db, name, quote.as_promised(job), holder, seen.issued)

    def entries(latest: Current) -> list[Entry]:
        if (latest.revision, latest.last_fact) != (seen.revision, seen.last_fact):
            raise ValueError("The plan has changed since this quote, so the order is not accepted. Ask again.")
        return [Entry(NewOrder(named_order(problem, job, problem.routing.of_jobs([quote.job])), run_id))]

    try:
        record(seen.plant, origin(problem) + problem.now_tick, entries, signature)
    except ValueError:
        store.delete(run_id)
        raise


def promised(now: Current) -> Schedule | None:
    """Return the plan, up to date, that keeps the dates of the orders that were quoted and accepted since the issue."""
    with transaction() as db:
        accepted = facts.statuses_since(db, now.plant, now.issued_with)
    runs = [fact.news.promise for fact in standing(accepted) if isinstance(fact.news, NewOrder) and fact.news.promise]
    with suppress(store.Gone, ValueError):  # the orders are then in the current plan's gaps
        return up_to_date(plan_in(runs[-1]), now).plan if runs else None
    return None
