"""The planner's own clock, which may be in another time zone than the server's."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import streamlit as st


def now() -> datetime:
    """To the minute."""
    return local(datetime.now()).replace(second=0, microsecond=0)


def local(on_server: datetime) -> datetime:
    return on_server.astimezone(_zone()).replace(tzinfo=None)


def _zone() -> tzinfo | None:
    """None, the server's own, if the browser has named none."""
    try:
        return ZoneInfo(st.context.timezone or "")
    except (KeyError, ValueError, OSError):
        behind = st.context.timezone_offset
        return None if behind is None else timezone(timedelta(minutes=-behind))
