"""A streaming walk over XML that refuses entity declarations."""

from __future__ import annotations

from typing import IO
from xml.parsers import expat

from dbcea.files.findings import Unreadable

Attributes = dict[str, str]


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


class Walker:
    """Subclasses get each element's local name. `text` collects character data until they clear it."""

    def __init__(self) -> None:
        self.text: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""

    def walk(self, stream: IO[bytes]) -> None:
        parser, names, start, end = expat.ParserCreate(), _LocalNames(), self.start, self.end
        parser.buffer_text = True
        parser.StartElementHandler = lambda name, attributes: start(names[name], attributes)
        parser.EndElementHandler = lambda name: end(names[name])
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = _refuse_entity
        while chunk := stream.read(1 << 20):
            parser.Parse(chunk)
        parser.Parse(b"", True)


def _refuse_entity(*_: object) -> None:
    raise Unreadable("It declares XML entities, and the limit for those is none. Save it again from Excel.")


def local(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


class _Collector(Walker):
    def __init__(self, tags: tuple[str, ...]) -> None:
        super().__init__()
        self.tags = tags
        self.found: list[tuple[str, Attributes]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()
        if tag in self.tags:
            self.found.append((tag, local(attributes)))


def elements(stream: IO[bytes], *tags: str) -> list[tuple[str, Attributes]]:
    """The named elements of a document, in order."""
    collector = _Collector(tags)
    collector.walk(stream)
    return collector.found
