"""The section of the Runs page that downloads and restores backups."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from dbcea.runs.database import again_if_salvaged, store_path
from dbcea.runs.recovery import backups, copies
from dbcea.runs.recovery.copies import Copy
from dbcea.ui.common import clock, notices

_UPLOAD = "A file from this computer"
_RESTORES = "restores"  # their count is in the widgets' keys, so each restore empties the section


def render() -> None:
    turn = st.session_state.get(_RESTORES, 0)
    with st.expander("Backups", key=f"backups {turn}"):
        with st.container(horizontal=True, vertical_alignment="center"):
            name = f"dbcea backup {clock.now():%Y-%m-%d %H%M}.sqlite"
            st.download_button("Download a backup", _backup, name, "application/vnd.sqlite3", on_click="ignore")
            st.caption("It holds all issued plans, progress, plants and runs. Keep it on another disk.")
        kept = {_described(copy): copy for copy in copies.kept(store_path())}
        chosen = st.selectbox(
            "Restore from", [*kept, _UPLOAD], None, key=f"restore {turn}", placeholder="Choose a backup", width=480
        )
        if chosen in kept:
            if _confirmed(f"{turn} {chosen}"):
                _finish(backups.restore(kept[chosen].path, f"the backup of {chosen}"))
        elif chosen and (file := st.file_uploader("Backup file", width=480)) and _confirmed(file.file_id):
            with TemporaryDirectory() as folder:
                (path := Path(folder, "upload")).write_bytes(file.getvalue())
                _finish(backups.restore(path, file.name))


@again_if_salvaged
def _backup() -> bytes:
    with TemporaryDirectory() as folder:
        backups.back_up(path := Path(folder, "backup"))
        return path.read_bytes()


def _described(copy: Copy) -> str:
    return f"{clock.local(copy.made):%Y-%m-%d %H:%M} ({copy.occasion or 'copy'}, no. {copy.number})"


def _confirmed(key: str) -> bool:
    st.warning("This replaces all that is saved now, for everyone. A copy of it is kept first.", width=640)
    return st.button("Replace everything with this backup", key=f"confirm {key}", type="primary")


def _finish(message: str) -> None:
    st.session_state[_RESTORES] = st.session_state.get(_RESTORES, 0) + 1
    notices.add(message)
    st.toast("The backup is restored.")  # the top of the page may be out of view
    st.query_params.clear()
    st.rerun()
