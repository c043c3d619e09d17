"""Settings given beside the files: on the command line, or in answer to questions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from dbcea.files.tables.vocabulary import key

NO_COLUMN = "none"
NO_TABLE = "ignore"


@dataclass(frozen=True)
class Answers:
    """`general` overrules the Settings table, which overrules `by_layout`."""

    general: Mapping[str, str] = field(default_factory=dict)
    by_layout: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def get(self, setting: str, layout: str = "") -> str:
        for answers in (self.general, self.by_layout.get(layout, {})):
            for name, value in answers.items():
                if key(name) == key(setting):
                    return value
        return ""

    def with_answer(self, setting: str, value: str, layout: str = "") -> Answers:
        if not layout:
            return Answers({**self.general, setting: value}, self.by_layout)
        return Answers(self.general, {**self.by_layout, layout: {**self.by_layout.get(layout, {}), setting: value}})
