"""How news is stored. Each kind goes by its class's name and each field by its own, so neither may be renamed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dbcea.files import codec
from dbcea.model.operation_texts import OperationText
from dbcea.model.problem import Crew
from dbcea.progress import news
from dbcea.progress.hours import OwnHours
from dbcea.progress.news import Confirmation, NamedMode, News
from dbcea.progress.reports import Status

_KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(news.Downtime, news.ExtraHours, news.CrewChange, news.Progress, news.Order, news.NewOrder, news.OrderChange),
        *(news.OrderClosed, news.OrderReopened, news.NewProduct, news.Withdrawal),
    )
}


def encode_news(item: News) -> bytes:
    return codec.pack(_written(item))


def decode_news(blob: bytes) -> News:
    item: News = _read(codec.unpack(blob)[0])
    return item


def _written(item: object) -> list[object]:
    fields = {name: _WRITERS[name](value) if name in _WRITERS else value for name, value in vars(item).items()}
    return [type(item).__name__, fields]


def _read(stored: list[Any]) -> Any:
    kind, fields = stored
    plain = {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
    return _KINDS[kind](**plain | {name: _READERS[name](fields[name]) for name in fields.keys() & _READERS.keys()})


_NESTED = ("order", "before", "closed", "news")
_WRITERS: dict[str, Callable[[Any], object]] = dict.fromkeys(_NESTED, _written) | {
    "job": codec.job_facts,
    "details": lambda details: list(details.items()),
    "operations": lambda rows: [(*row[:5], row.status.name, *row[6:]) for row in rows],
}
_READERS: dict[str, Callable[[Any], object]] = dict.fromkeys(_NESTED, _read) | {
    "job": codec.job_of,
    "details": dict,
    "operations": lambda rows: tuple(Confirmation._make((*row[:5], Status[row[5]], *row[6:])) for row in rows),
    "machines": lambda names: tuple(map(tuple, names)),
    "modes": lambda rows: tuple(NamedMode(tuple(machine), *rest) for machine, *rest in rows),
    "texts": lambda rows: tuple(map(OperationText._make, rows)),
    "needs": codec.needs_of,
}


def encode_hours(hours: OwnHours) -> bytes:
    by_machine = ([pair for pair in spans.items() if pair[1]] for spans in (hours.downtime, hours.extra))
    return codec.pack([*by_machine, hours.crews])


def decode_hours(blob: bytes) -> OwnHours:
    *by_machine, crews = codec.unpack(blob)[0]
    downtime, extra = ({tuple(name): tuple(map(tuple, spans)) for name, spans in each} for each in by_machine)
    return OwnHours(downtime, extra, tuple(Crew(*row)._replace(days=()) for row in crews))
