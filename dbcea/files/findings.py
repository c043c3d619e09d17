"""What reading finds: faults, questions that only the user can settle, and notes on how it read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MISSING = "missing table"  # the kind of such a fault
UNPRICED = "unpriced hours"  # with the setting that would fill them in, the kind of such a fault
BUILD_PLANT = "Plant"  # the setting that has the plant built from the routings

_LISTED_SINGLY = 4  # faults of one kind in one sheet; more become one message
_FIRST_CELLS = 8


class Place(NamedTuple):
    file: str = ""
    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        cell = self.cell if " " in self.cell else self.cell and f"cell {self.cell}"
        return ", ".join(filter(None, (self.file, self.sheet and f"sheet {self.sheet}", cell)))


class Fault(NamedTuple):
    place: Place
    kind: str
    message: str  # what is wrong, and what to do

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if any(self.place) else self.message


class Question(NamedTuple):
    """Its answer is the value of a setting. With a `layout`, it holds for sheets with the same headers."""

    place: Place
    text: str
    setting: str
    choices: tuple[str, ...]  # none: any value like the example, or else a date and time
    layout: str = ""
    example: str = ""

    def __str__(self) -> str:
        if self.example:
            how = f'Give the setting "{self.setting}", for example with --set "{self.setting}={self.example}".'
            return f"{self.place}: {self.text} {how}"
        values = " or ".join(f'"{choice}"' for choice in self.choices) or 'a date and time, such as "2027-03-01 06:00"'
        example = self.choices[0] if self.choices else "2027-03-01 06:00"
        how = f'Give the setting "{self.setting}" as {values}, for example with --set "{self.setting}={example}".'
        return f"{self.place}: {self.text} {how}"


class Mend(NamedTuple):
    """The setting that puts right what a caution suspects. Its `layout` is as in a Question."""

    label: str
    setting: str
    value: str
    layout: str = ""


class InputError(ValueError):
    """The input cannot be read as it stands. Each of `messages` names a file, sheet and cell."""

    def __init__(self, messages: Sequence[str]) -> None:
        super().__init__("\n".join(messages))
        self.messages = list(messages)


class Unreadable(Exception):
    """A whole file cannot be read; the message says why and what to do."""


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # those of the notes that could change the plan
    mends: dict[str, Mend] = field(default_factory=dict)  # by caution
    _causes: dict[Fault, str] = field(default_factory=dict)

    @property
    def blocked(self) -> bool:
        return bool(self.faults or self.questions)

    @property
    def num_open(self) -> int:
        return len(self.faults) + len(self.questions)

    def fault(self, place: Place, kind: str, message: str, cause: str = "") -> None:
        """Faults with the same `cause` make one message, in whichever sheets they are."""
        self.faults.append(Fault(place, kind, message))
        if cause:
            self._causes[self.faults[-1]] = cause

    def ask(self, question: Question) -> None:
        if all((q.setting, q.layout) != (question.setting, question.layout) for q in self.questions):
            self.questions.append(question)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def caution(self, text: str, mend: Mend | None = None) -> None:
        """A note on a guess or on something left out, which the planner should check."""
        self.note(text)
        if text not in self.cautions:
            self.cautions.append(text)
        if mend:
            self.mends[text] = mend

    def fault_messages(self) -> list[str]:
        groups: dict[tuple[str, str, str], list[Fault]] = {}
        for fault in _one_for_each_cause(self.faults, self._causes):
            groups.setdefault((fault.place.file, fault.place.sheet, fault.kind), []).append(fault)
        return [message for group in groups.values() for message in _summarised(group)]

    def messages(self) -> list[str]:
        return [*self.fault_messages(), *map(str, self.questions)]


def _one_for_each_cause(faults: list[Fault], causes: dict[Fault, str]) -> list[Fault]:
    groups: dict[object, list[Fault]] = {}
    for fault in dict.fromkeys(faults):
        groups.setdefault(causes.get(fault, fault), []).append(fault)
    merged = []
    for first, *others in groups.values():
        places = [fault.place.cell if fault.place[:2] == first.place[:2] else f"({fault.place})" for fault in others]
        merged.append(first._replace(message=f"{first.message} The same in {some(places)}.") if others else first)
    return merged


def _summarised(group: list[Fault]) -> list[str]:
    if len(group) <= _LISTED_SINGLY:
        return [str(fault) for fault in group]
    cells = some([fault.place.cell for fault in group], _FIRST_CELLS)
    return [f"{group[0]} There are {len(group):,} faults of this kind: {cells}."]


def some(names: Sequence[object], count: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - count:,} more" if len(names) > count else ""
    return ", ".join(map(str, names[:count])) + more


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}…"'
