"""The file behind `dbcea app --sign-in`: an OpenID Connect provider, and who may enter."""

from __future__ import annotations

import codecs
import sys
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from dbcea.files.findings import InputError

FILE_VARIABLE = "DBCEA_SIGN_IN"  # by which the server tells its pages of the file
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")


@dataclass(frozen=True)
class Team:
    allowed: frozenset[str]  # e-mail addresses, in lower case
    auth: Mapping[str, Any]  # for Streamlit
    host: str  # the name under which browsers reach the server


def read_team(path: Path) -> Team:
    try:
        settings = tomllib.loads(_decoded(path.read_bytes()))
    except (OSError, ValueError) as error:
        advice = ""
        if isinstance(error, FileNotFoundError) and Path(f"{path}.txt").is_file():
            advice = f". There is a {path.name}.txt, as Notepad names it"
        raise InputError([f"{path}: It cannot be read as TOML: {error}{advice}."]) from error
    auth = settings.get("auth")
    if not isinstance(auth, dict):
        auth = {}
    faults = [f"[auth] lacks {key}." for key in _AUTH_KEYS if not auth.get(key)]
    faults += [f"{key} must be text, in quotes." for key in _AUTH_KEYS if not isinstance(auth.get(key) or "", str)]
    host = _host(str(auth.get("redirect_uri")))
    if auth.get("redirect_uri") and not host:
        faults.append("redirect_uri must be a full address, such as https://planning.example.com/oauth2callback.")
    allowed = allowed_by(settings)
    if not allowed:
        faults.append('Its first line must list who may enter, as in: allowed = ["planner@example.com"]')
    if faults:
        raise InputError([f"{path}: {fault}" for fault in faults])
    return Team(allowed, auth, host)


def allowed_by(settings: Mapping[str, Any]) -> frozenset[str]:
    """Nobody, unless `allowed` is a list of texts."""
    allowed = settings.get("allowed")
    if not isinstance(allowed, list) or not all(isinstance(address, str) for address in allowed):
        return frozenset()
    return frozenset(address.strip().lower() for address in allowed)


def _decoded(data: bytes) -> str:
    """In any of the encodings that Notepad offers."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("mbcs" if sys.platform == "win32" else "cp1252", "replace")


def _host(address: str) -> str:
    """As a browser writes it in the Host header."""
    try:
        return (urlsplit(address).hostname or "").encode("idna").decode()
    except ValueError:
        return ""
