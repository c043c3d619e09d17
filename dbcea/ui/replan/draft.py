"""What is typed on the Re-plan page but not yet recorded. It is part of the tab's draft, so it outlasts a refresh."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from dbcea.runs.workspace import Workspace
from dbcea.ui.common import workspace

Value = TypeVar("Value")

FORM = "form: "  # begins the name of all that is typed into the open form
KIND, CORRECTS, TYPED = f"{FORM}kind", f"{FORM}corrects", f"{FORM}exceptions"


class Draft:
    """The page's values for one plant, by name. Defaults are not kept, so a mere visit leaves nothing behind."""

    def __init__(self, plant: str) -> None:
        self.plant = plant
        self.work = workspace.own(f"news {plant}")

    @property
    def files(self) -> Workspace:
        return workspace.own(f"news files {self.plant}")

    def get(self, name: str, default: Any = None) -> Any:
        return json.loads(self.work.choices[name]) if name in self.work.choices else default

    def put(self, name: str, value: object, default: object = None) -> None:
        if value == default:
            self.work.choices.pop(name, None)
        else:
            self.work.choices[name] = json.dumps(value)

    def open_form(self, kind: str | None, **values: object) -> None:
        """Empty the form, and open one of this kind with these values."""
        self.work.choices = {name: text for name, text in self.work.choices.items() if not name.startswith(FORM)}
        for name in list(self.files.sources):
            self.files.remove(name)
        self.put(KIND, kind)
        for name, value in values.items():
            self.put(FORM + name, value)

    def field(self, name: str, default: Value, widget: Callable[[Value, str], Value]) -> Value:
        """Show a widget, made from a first value and a key, and return its value, which the draft keeps."""
        slot, wanted = f"news {self.plant} {name}", self.get(name, default)
        first, generation, last = st.session_state.get(slot, (wanted, 0, wanted))
        if wanted != last or f"{slot} {generation}" not in st.session_state:
            first, generation = wanted, generation + (wanted != last)
        value = widget(first, f"{slot} {generation}")
        self.put(name, value, default)
        st.session_state[slot] = first, generation, value
        return value

    def choice(self, name: str, label: str, options: Sequence[str], default: str | None) -> str | None:
        """Show a list to choose from in the form."""

        def box(first: str | None, key: str) -> str | None:
            chosen = first if first in options else default
            return st.selectbox(label, options, None if chosen is None else options.index(chosen), key=key)

        return self.field(FORM + name, default, box)
