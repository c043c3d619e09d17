"""The guard before every page."""

from __future__ import annotations

import streamlit as st

from dbcea.ui.common.markdown import plain
from dbcea.ui.server import is_loopback


def admitted() -> bool:
    """Whether the visitor may go on. If not, this draws what they should see instead."""
    if not (st.secrets.load_if_toml_exists() and "auth" in st.secrets):
        if is_loopback(st.get_option("server.address")):
            return True
        st.error("This server can be reached from other computers, and has no sign-in. Start it with `dbcea app`.")
        return False
    if not st.user.get("is_logged_in"):
        st.subheader("dbcea", anchor=False)
        st.write("Sign in to plan, and to see the saved runs.")
        st.button("Sign in", type="primary", on_click=st.login)
        return False
    email = str(st.user.get("email") or "")
    verified = str(st.user.get("email_verified", True)).lower() == "true"
    if verified and email and email.lower() in [address.lower() for address in st.secrets.get("allowed", [])]:
        return True
    st.error(
        plain(f"{email or 'This account'} may not enter. Ask whoever runs this server to add your verified address.")
    )
    st.button("Sign out", on_click=st.logout)
    return False
