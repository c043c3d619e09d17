"""A plant's news in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dbcea.files.findings import counted, some
from dbcea.files.sheet import as_text
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.progress.news import (
    Confirmation,
    CrewChange,
    Downtime,
    ExtraHours,
    Fact,
    MachineName,
    NewOrder,
    News,
    OrderChange,
    OrderClosed,
    OrderReopened,
    Period,
    Progress,
    Withdrawal,
    name_of,
    origin,
)
from dbcea.progress.orders import changed_details, changed_terms
from dbcea.progress.reports import Status
from dbcea.report.text import amount, day_and_time, short_deadline, short_moment

_NAMED = 2  # operations or machines


def in_words(problem: Problem, news: News, at: int) -> str:
    """Return one line on a piece of news. `at` is the moment of its report."""
    if isinstance(news, Withdrawal):
        return f"Withdrawn: {in_words(problem, news.news, at)}"
    if isinstance(news, Period):
        weeks, reason = f", for {news.weeks} weeks" * (news.weeks > 1), f" ({news.reason})" * bool(news.reason)
        return f"{_about_hours(problem, news)} {_span(problem, news.start, news.end)}{weeks}{reason}"
    if isinstance(news, Progress):
        return _progress(problem, news, at)
    if isinstance(news, NewOrder):
        job = news.order.job
        what = f": {as_text(job.quantity)} × {job.product}" if job.product and job.quantity else ""
        return f"New order {job.name}{what}, {_due(problem, job.due_tick)}"
    if isinstance(news, OrderChange):
        return f"{news.order.job.name}: {', '.join(_changes(problem, news))}"
    if isinstance(news, OrderClosed | OrderReopened):
        return f"{news.order.job.name} is {news.status if isinstance(news, OrderClosed) else 'open again'}"
    return f"Times of the product {news.name}"


def signed(fact: Fact) -> str:
    """Return who recorded a fact, and when."""
    return ", ".join(filter(None, (fact.author, day_and_time(fact.recorded))))


def summary(problem: Problem, news: Sequence[News], at: int, most: int = 6) -> list[str]:
    """Return a line for each piece of news or, where there are many on orders, for each kind of those."""
    kinds = [_order_kind(each) for each in news]
    many = {kind for kind, count in Counter(kinds).items() if kind and count > most // 2 and len(news) > most}
    lines = [in_words(problem, each, at) for each, kind in zip(news, kinds, strict=True) if kind not in many]
    for kind in (kind for kind in dict.fromkeys(kinds) if kind in many):
        own = (each for each, other in zip(news, kinds, strict=True) if other == kind)
        names = [each.order.job.name for each in own if isinstance(each, NewOrder | OrderChange | OrderClosed)]
        lines.append(f"{counted(len(names), 'order')} {kind}: {some(names, 3)}")
    return lines


def _order_kind(news: News) -> str:
    return (
        news.status if isinstance(news, OrderClosed) else {NewOrder: "new", OrderChange: "changed"}.get(type(news), "")
    )


def _time(problem: Problem, moment: int) -> str:
    return short_moment(problem, moment - origin(problem))


def _span(problem: Problem, start: int, end: int) -> str:
    one, other = _time(problem, start), _time(problem, end)
    return f"{one} to {other[-5:] if problem.plan_start and one[:-5] == other[:-5] else other}"


def _due(problem: Problem, moment: int) -> str:
    return "with no due date" if moment == NEVER_DUE else f"due {short_deadline(problem, moment - origin(problem))}"


def _about_hours(problem: Problem, news: Period) -> str:
    if isinstance(news, CrewChange):
        crew = f"{news.factory} / {news.crew}" if len(problem.factories) > 1 else news.crew
        return f"{crew}: {news.absent} absent" if news.size is None else f"{crew}: {news.size} in all"
    assert isinstance(news, Downtime | ExtraHours), "there is no other period"
    return f"{machines_in_words(problem, news.machines)} {'down' if isinstance(news, Downtime) else 'works extra'}"


def machines_in_words(problem: Problem, machines: Sequence[MachineName]) -> str:
    """Return the name of a whole plant, factory or stage if these are just its machines, and otherwise theirs."""
    own, known = set(machines), [name_of(machine) for machine in problem.machines]
    if len(own) > 1 and own == set(known):
        return "The whole plant"
    first = 0 if len(problem.factories) > 1 else 1
    for size in (1, 2) if len(own) > 1 else ():
        if own == {name for name in known if name[:size] == machines[0][:size]}:
            return " / ".join(machines[0][first:size])
    return some([" / ".join(name[first:]) for name in machines], _NAMED)


def _progress(problem: Problem, news: Progress, at: int) -> str:
    said = [_confirmation(problem, each) for each in news.operations[:_NAMED]]
    what = "; ".join(said) if len(news.operations) <= _NAMED else counted(len(news.operations), "operation")
    rest = "as planned" if news.rest_as_planned else "not started"
    return f"Progress to {_time(problem, at)}: {f'{what}; the rest' if what else 'all'} {rest}"


def _confirmation(problem: Problem, said: Confirmation) -> str:
    if said.status == Status.FINISHED:
        state = "done" if said.end is None else f"done {_time(problem, said.end)}"
    elif said.status == Status.RUNNING:
        state = "running" if said.left is None else f"{max(0, 1 - said.left):.0%} done"
    else:
        state = "not started"
    return f"{said.job} at {said.stage} {state}"


def _changes(problem: Problem, change: OrderChange) -> list[str]:
    terms, words = changed_terms(change), []
    if "due_tick" in terms:
        words.append(_due(problem, terms["due_tick"]))
    if "release_tick" in terms:
        words.append(f"not before {_time(problem, terms['release_tick'])}" if terms["release_tick"] else "released")
    for term in (
        term for term in ("priority", "product", "quantity", "family", "factory", "destination") if term in terms
    ):
        words.append(f"{term} {as_text(terms[term]) or 'none'}")
    words += [f"weight {amount(terms['weight'])}"] if "weight" in terms and "priority" not in terms else []
    words += [f"after {some(terms['after']) or 'no other job'}"] if "after" in terms else []
    words += [f"{column} {as_text(value)}" for column, value in changed_details(change).items()]
    return words + ["other times or steps"] * bool(change.order.modes and not terms.keys() & {"product", "quantity"})
