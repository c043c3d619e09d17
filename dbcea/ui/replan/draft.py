"""What has been typed on the Re-plan page about one plan. It is part of the tab's draft, so it outlasts a refresh."""

from __future__ import annotations

import base64
import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from dbcea.files import codec
from dbcea.files.stored_orders import order_facts, stored_order
from dbcea.model.orders import WorkOrder
from dbcea.model.schedule import Schedule
from dbcea.planning.rescheduling import Breakdown
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import workspace
from dbcea.ui.common.current import Pick

Value = TypeVar("Value")

TYPED, NEW_BREAKDOWN = "exceptions", "new breakdown: "
BASE = "reported before"  # the plan on which this draft's own report was made
_RECORDED = f"{BASE}: what was recorded"
_FROM_THE_FLOOR = (TYPED, NEW_BREAKDOWN, "breakdowns")


class Draft:
    """The page's values by name. Defaults are not kept, so a mere visit leaves nothing behind."""

    def __init__(self, pick: Pick) -> None:
        self.pick = pick
        self.work = workspace.own(f"re-plan {pick.run.id}")

    @property
    def job_list(self) -> Workspace:
        return workspace.own(f"job list {self.pick.run.id}")

    @property
    def progress(self) -> Workspace:
        return workspace.own(f"progress {self.pick.run.id}")

    @property
    def is_empty(self) -> bool:
        return not (self.work.choices or self.job_list.sources or self.progress.sources)

    def get(self, name: str, default: Any = None) -> Any:
        return json.loads(self.work.choices[name]) if name in self.work.choices else default

    def put(self, name: str, value: object, default: object = None) -> None:
        if value == default:
            self.work.choices.pop(name, None)
        else:
            self.work.choices[name] = json.dumps(value)

    def has(self, prefix: str) -> bool:
        return any(name.startswith(prefix) for name in self.work.choices)

    def drop(self, prefix: str) -> None:
        self.work.choices = {name: text for name, text in self.work.choices.items() if not name.startswith(prefix)}

    def clear(self) -> None:
        self.drop("")
        _empty(self.job_list)
        _empty(self.progress)

    def mark_recorded(self, base: Schedule | None, now_tick: int) -> None:
        self.put_plan(BASE, base)
        self.put(_RECORDED, [now_tick, self._report])

    @property
    def recorded_for(self) -> int | None:
        """The Now for which the progress and breakdowns were recorded, unless they have been changed since."""
        now_tick, report = self.get(_RECORDED, (None, None))
        return int(now_tick) if report == self._report else None

    def move_on(self) -> None:
        """Drop what was recorded for the old Now: 40% done then is not 40% done a day later."""
        if self.recorded_for is not None:
            for prefix in (*_FROM_THE_FLOOR, BASE):
                self.drop(prefix)
            _empty(self.progress)
        if not any(self._report):
            self.put("now", None)

    @property
    def _report(self) -> list[object]:
        typed = {name: text for name, text in self.work.choices.items() if name.startswith(_FROM_THE_FLOOR)}
        return [typed, list(self.progress.sources)]

    def field(self, name: str, default: Value, widget: Callable[[Value, str], Value]) -> Value:
        """Show a widget, made from a first value and a key, and return its value, which the draft keeps."""
        slot, wanted = f"re-plan {self.pick.run.id} {name}", self.get(name, default)
        first, generation, last = st.session_state.get(slot, (wanted, 0, wanted))
        if wanted != last or f"{slot} {generation}" not in st.session_state:
            first, generation = wanted, generation + (wanted != last)
        value = widget(first, f"{slot} {generation}")
        self.put(name, value, default)
        st.session_state[slot] = first, generation, value
        return value

    def plan(self, name: str) -> Schedule | None:
        if not (blobs := self.get(name)):
            return None
        problem, plan = map(base64.b64decode, blobs)
        return codec.decode_schedule(plan, codec.decode_problem(problem))

    def put_plan(self, name: str, plan: Schedule | None) -> None:
        blobs = (codec.encode_problem(plan.problem), codec.encode_schedule(plan)) if plan else ()
        self.put(name, [base64.b64encode(blob).decode() for blob in blobs])

    @property
    def orders(self) -> list[WorkOrder]:
        return [stored_order(stored, self.pick.problem) for stored in self.get("orders", [])]

    @orders.setter
    def orders(self, orders: Sequence[WorkOrder]) -> None:
        self.put("orders", [order_facts(order) for order in orders], [])

    @property
    def breakdowns(self) -> list[Breakdown]:
        return [Breakdown(*breakdown) for breakdown in self.get("breakdowns", [])]

    @breakdowns.setter
    def breakdowns(self, breakdowns: Sequence[Breakdown]) -> None:
        self.put("breakdowns", list(breakdowns), [])

    @property
    def promised(self) -> Schedule | None:
        """The plan with which the last order was quoted."""
        return self.plan("promised")

    def accept(self, order: WorkOrder, now_tick: int | None = None, plan: Schedule | None = None) -> None:
        """Take a quoted order, in place of any of the same id. `plan` is one that keeps the promise."""
        self.orders = [*(other for other in self.orders if other.job.name != order.job.name), order]
        if now_tick is not None:
            self.put("now", int(now_tick))
        self.put_plan("promised", plan)
        workspace.keep()


def _empty(work: Workspace) -> None:
    for name in list(work.sources):
        work.remove(name)
