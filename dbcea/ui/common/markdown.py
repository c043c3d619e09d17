"""Users' text made safe for Streamlit's Markdown."""

from __future__ import annotations

import re


def plain(text: object) -> str:
    """Text that Markdown shows as it is. A word joiner keeps Streamlit from making links, arrows and icons of it."""
    joined = re.sub(
        r"(?<=[<-])(?=[->])|(?<=[<>~])(?==)|(?<=:)(?=[\w/+-])(?!\d\d)|(?<=www)(?=\.)|(?=@)", "\u2060", str(text)
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)
