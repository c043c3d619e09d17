"""Start the dashboard."""

from __future__ import annotations

import ipaddress
import os
import socket
from importlib.util import find_spec
from pathlib import Path

from dbcea.files.findings import InputError
from dbcea.ui.site import SITE
from dbcea.ui.team import FILE_VARIABLE, read_team

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")  # as in .streamlit/config.toml


def is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def serve(port: int, address: str, sign_in: Path | None, open_browser: bool) -> int:
    if not sign_in and not is_loopback(address):
        raise InputError(
            [f"Listening on {address} lets other computers in, so it needs --sign-in FILE. See docs/team.md."]
        )
    hosts = [*_LOOPBACK_NAMES]
    if address not in ("0.0.0.0", "::"):
        hosts.append(address)
    if sign_in:
        hosts.append(_turn_on_sign_in(sign_in))
    _require_free(address, port)
    flags = [f"--server.port={port}", f"--server.address={address}", "--global.developmentMode=false"]
    flags += [f"--server.allowedHosts={host}" for host in hosts]
    if not open_browser:
        flags.append("--server.headless=true")
    from streamlit.web.cli import main

    main(["run", str(SITE / "app.py"), *flags], standalone_mode=False)
    return 0


def _turn_on_sign_in(path: Path) -> str:
    """Return the server's public name. Streamlit gets the settings and not the file, which it reads only as UTF-8."""
    team = read_team(path)
    if not find_spec("authlib"):
        raise InputError(['Sign-in needs an extra package. In the project\'s folder, run: pip install ".[team]"'])
    import streamlit

    os.environ[FILE_VARIABLE] = str(path.absolute())
    streamlit.secrets.merge_programmatic_secrets({"auth": dict(team.auth)})
    return team.host


def _require_free(address: str, port: int) -> None:
    if not 1 <= port <= 65535:
        raise InputError(["The port must be from 1 to 65535."])
    try:
        with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
            if os.name != "nt":  # there, this option would let two programs share a port
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((address, port))
    except OSError as error:
        advice = (
            f"If the dashboard is already running, open http://{address}:{port}. "
            "Otherwise choose another port with --port."
        )
        raise InputError(
            [f"Port {port} on {address} is in use or cannot be used ({error.strerror}). {advice}"]
        ) from error
