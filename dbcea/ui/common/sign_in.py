"""The guard before every page."""

from __future__ import annotations

import logging
import os
import threading
from pathlib import Path

import streamlit as st
from streamlit import config

from dbcea.files.findings import InputError
from dbcea.runs.plant.recording import Signature, local_user
from dbcea.ui.common import clock
from dbcea.ui.common.markdown import plain
from dbcea.ui.server import is_loopback
from dbcea.ui.team import FILE_VARIABLE, allowed_by, read_team

_asked_for = threading.Event()  # once sign-in was asked for, only a restart turns it off


def admitted() -> bool:
    """Whether the visitor may go on. If not, this draws what they should see instead."""
    try:
        allowed = _who_may_enter()
    except (InputError, OSError, ValueError) as error:
        logging.getLogger("dbcea").error("Nobody can enter until the sign-in file is mended. %s", error)
        st.error("Nobody can enter, because the sign-in file cannot be loaded. The details are in the server's window.")
        return False
    if allowed is not None:
        return _signed_in(allowed)
    if is_loopback(st.get_option("server.address")):
        return True
    st.error("This server can be reached from other computers, and has no sign-in. Start it with `dbcea app`.")
    return False


def visitor() -> str:
    """Their address, or nothing where nobody signs in."""
    return str(st.user.get("email") or "").lower() if st.user.get("is_logged_in") else ""


def signature() -> Signature:
    """Return who is at the page, and the time on their clock. Where nobody signs in, that is the computer's user."""
    return Signature(visitor() or local_user(), clock.now())


def _who_may_enter() -> frozenset[str] | None:
    """None if no sign-in was asked for. The file is read each time, so that a change of the list holds at once."""
    if path := os.environ.get(FILE_VARIABLE):
        return read_team(Path(path)).allowed
    if _secrets_ask_for_sign_in():
        _asked_for.set()
    if not _asked_for.is_set():
        return None
    secrets = st.secrets.to_dict()
    if not secrets.get("auth"):
        raise InputError(["secrets.toml: It lacks [auth]."])
    return allowed_by(secrets)


def _secrets_ask_for_sign_in() -> bool:
    """Streamlit's own secrets. It takes a file that it cannot load for none, though sign-in may stand in it."""
    if st.secrets.load_if_toml_exists():
        return "auth" in st.secrets or "allowed" in st.secrets
    named = config.is_manually_set("secrets.files")
    return named or any(Path(file).exists() for file in st.get_option("secrets.files"))


def _signed_in(allowed: frozenset[str]) -> bool:
    if not st.user.get("is_logged_in"):
        st.subheader("dbcea", anchor=False)
        st.write("Sign in to plan, and to see the saved runs.")
        st.button("Sign in", type="primary", on_click=st.login)
        return False
    email = str(st.user.get("email") or "")
    verified = str(st.user.get("email_verified", True)).lower() == "true"
    if verified and email and email.lower() in allowed:
        return True
    st.error(
        plain(f"{email or 'This account'} may not enter. Ask whoever runs this server to add your verified address.")
    )
    st.button("Sign out", on_click=st.logout)
    return False
