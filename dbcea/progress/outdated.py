"""A report that arrives late, or a second time, must not overrule what has been recorded for a later Now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dbcea.progress.news import (
    Confirmation,
    CrewChange,
    Downtime,
    ExtraHours,
    News,
    OrderChange,
    OrderNews,
    Progress,
)
from dbcea.progress.orders import changed_details, changed_terms
from dbcea.progress.reports import Status


class Sifted(NamedTuple):
    kept: list[News]
    outdated: list[News]


def sifted(news: Sequence[News], later: Sequence[News]) -> Sifted:
    """Return a report's news apart from that on which `later` news has spoken."""
    subjects, found = {subject for each in later for subject in _subjects(each)}, Sifted([], [])
    said = [confirmation for each in later if isinstance(each, Progress) for confirmation in each.operations]
    steps, jobs = {(each.job, each.step) for each in said}, {each.job for each in said}

    def is_outdated(each: Confirmation) -> bool:
        return (each.job, each.step) in steps if each.status == Status.FINISHED else each.job in jobs

    for each in news:
        if isinstance(each, Progress) and (old := tuple(filter(is_outdated, each.operations))):
            found.outdated.append(replace(each, operations=old))
            if rest := tuple(own for own in each.operations if not is_outdated(own)):
                found.kept.append(replace(each, operations=rest))
        else:
            (found.outdated if subjects & _subjects(each) else found.kept).append(each)
    return found


def _subjects(news: News) -> set[object]:
    """Return what a piece of news on hours or an order settles."""
    if isinstance(news, OrderChange):
        return {(news.order.job.name, term) for term in (*changed_terms(news), *changed_details(news))}
    if isinstance(news, OrderNews):
        return {news.order.job.name}
    return {slot(news)} - {None}


def slot(news: News) -> object:
    """Return what two reports of one period have in common. Absences have nothing, since two people may be away."""
    if isinstance(news, Downtime | ExtraHours):
        return type(news), frozenset(news.machines), news.start
    return (news.factory, news.crew, news.start) if isinstance(news, CrewChange) and news.size is not None else None
