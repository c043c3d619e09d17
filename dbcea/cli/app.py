"""`dbcea app`"""

from __future__ import annotations

import argparse
from pathlib import Path


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8501)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--listen", metavar="ADDRESS", default="127.0.0.1", help="beyond loopback, this needs --sign-in"
    )
    parser.add_argument(
        "--sign-in", metavar="FILE", type=Path, help="a TOML file with an OIDC provider and who may enter"
    )
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> int:
    from dbcea.ui.server import serve

    return serve(options.port, options.listen, options.sign_in, open_browser=not options.no_browser)
