"""Add to a plant's facts. Whatever others record meanwhile is kept too."""

from __future__ import annotations

import getpass
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from dbcea.progress.closing import with_linked
from dbcea.progress.news import (
    Fact,
    NewOrder,
    News,
    OrderClosed,
    OrderNews,
    Period,
    Progress,
    Withdrawal,
    origin,
    standing,
)
from dbcea.progress.outdated import slot
from dbcea.runs.plant import facts
from dbcea.runs.plant.current import Current, Draft, current
from dbcea.runs.plant.revisions import Overtaken
from dbcea.runs.recovery import backups


class Signature(NamedTuple):
    author: str
    clock: datetime  # the author's own


def local_user() -> str:
    """Return the name of this computer's user, who signs where nobody signs in."""
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return ""


class Entry(NamedTuple):
    """News that is about to be recorded."""

    news: News
    replaces: int = 0


def entries_for(before: Current, now: int, news: Sequence[News]) -> list[Entry]:
    """Return the news without what is recorded already. A period with the start of an earlier one corrects it."""
    starts = [each.start for each in news if isinstance(each, Period)]
    known = {slot(fact.news): fact for fact in standing(facts.periods(before.plant, min(starts)) if starts else ())}
    last = next(iter(facts.newest(before.plant, 1, kinds=[facts.PROGRESS])), None)
    repeated = last[0].news if last and last[1] and last[0].at == origin(before.problem) + now else None
    entries, unchanged = [], [fact.news for own, fact in known.items() if own and fact.news in news]
    for each in (
        each for each in news if each not in unchanged and not (isinstance(each, Progress) and each == repeated)
    ):
        old = known.pop(own, None) if (own := slot(each)) else None
        entries.append(Entry(each, old.id if old and old.news not in unchanged else 0))
    return entries


def withdrawal_of(before: Current, fact: Fact) -> list[Entry]:
    """Return the entries that take a fact back. Jobs that were closed along with an order come back with it."""
    if not isinstance(fact.news, OrderClosed):
        return [Entry(Withdrawal(fact.news), fact.id)]
    own = {
        f.news.order.job.name: (f.id, facts.as_changed(before.plant, f.news, f.id))
        for f in (fact, *facts.of_report(before.plant, fact))
        if isinstance(f.news, OrderClosed)
    }
    names = with_linked([fact.news.order.job.name], {name: news for name, (_, news) in own.items()})
    return [Entry(Withdrawal(own[name][1]), own[name][0]) for name in names]


def draft(before: Current, now: int, entries: Sequence[Entry], signature: Signature) -> Draft:
    """Return the current plan as it would be. Raises ValueError with a plain message if the entries cannot stand."""
    _refuse_outdated(before, entries)
    recorded = signature.clock.replace(microsecond=time.time_ns() // 1000 % 10**6)  # no other report has the same
    at = origin(before.problem) + now
    return Draft(before, [Fact(0, at, news, recorded, signature.author, replaces) for news, replaces in entries])


def _refuse_outdated(before: Current, entries: Sequence[Entry]) -> None:
    names = {job.name for job in before.problem.jobs}
    for news, replaces in entries:
        if isinstance(news, NewOrder) and news.order.job.name in names:
            raise ValueError(f"There is already a job {news.order.job.name}. Give the new one another id.")
        if replaces and not facts.get(before.plant, replaces):
            raise ValueError("Someone has just corrected or withdrawn that news. Look at the list again.")
        if isinstance(news, Withdrawal) and facts.kind_of(news) in facts.STATUSES and isinstance(news.news, OrderNews):
            name = news.news.order.job.name
            if facts.statuses(before.plant, [name])[name].id != replaces:
                raise ValueError(f"There is later news on whether {name} is to be made. Withdraw that first.")


def record(plant: str, now: int, entries: Callable[[Current], Sequence[Entry]], signature: Signature) -> list[Fact]:
    """Add the entries that are given for the plant as it then stands, and return their facts.

    `now` is a moment. Raises ValueError with a plain message, and then records nothing.
    """
    while before := current(plant):
        if not (own := entries(before)):
            return []
        with suppress(Overtaken):
            (drafted := draft(before, now - origin(before.problem), own, signature)).save()
            backups.keep_news()
            return drafted.added
    raise ValueError(f'No plan is issued for the plant "{plant}".')


def record_news(seen: Current, now: int, news: Sequence[News], signature: Signature) -> list[Fact]:
    """Record news for a tick of the plan on which it was read."""
    at = origin(seen.problem) + now
    return record(seen.plant, at, lambda before: entries_for(before, at - origin(before.problem), news), signature)
