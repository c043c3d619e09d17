"""Start the dashboard."""

from __future__ import annotations

import ipaddress
import os
import socket
import tomllib
from importlib.util import find_spec
from pathlib import Path

from dbcea.files.findings import InputError
from dbcea.ui.site import SITE

_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")


def is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def serve(port: int, address: str, sign_in: Path | None, open_browser: bool) -> int:
    if sign_in:
        _validate_sign_in(sign_in)
    elif not is_loopback(address):
        raise InputError(
            [f"Listening on {address} lets other computers in, so it needs --sign-in FILE. See docs/team.md."]
        )
    _require_free(address, port)
    flags = [f"--server.port={port}", f"--server.address={address}", "--global.developmentMode=false"]
    flags += [] if open_browser else ["--server.headless=true"]
    flags += [f"--secrets.files={sign_in.resolve()}"] if sign_in else []
    from streamlit.web.cli import main

    main(["run", str(SITE / "app.py"), *flags], standalone_mode=False)
    return 0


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


def _validate_sign_in(path: Path) -> None:
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError([f"{path}: It cannot be read as TOML: {error}"]) from error
    auth, allowed = settings.get("auth"), settings.get("allowed")
    faults = [f"{path}: [auth] lacks {key}." for key in _AUTH_KEYS if not isinstance(auth, dict) or not auth.get(key)]
    if not isinstance(allowed, list) or not allowed or not all(isinstance(address, str) for address in allowed):
        faults.append(f'{path}: Its first line must list who may enter, as in: allowed = ["planner@example.com"]')
    if path.suffix != ".toml":
        faults.append(f"{path}: Its name must end in .toml.")
    if not find_spec("authlib"):
        faults.append('Sign-in needs an extra package. In the project\'s folder, run: pip install ".[team]"')
    if faults:
        raise InputError(faults)
