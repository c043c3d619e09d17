import codecs
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest

from dbcea import InputError
from dbcea.ui.team import read_team
from tests.conftest import ROOT
from tests.ui.browsing import Server, free_port, listens, sees
from tests.waiting import until

TEAM = """allowed = ["Zoë@example.com"]
[auth]
redirect_uri = "https://Planning.example.com:8443/oauth2callback"
cookie_secret = "a long random text, long enough for any check"
client_id = "dbcea"
client_secret = "test"
server_metadata_url = "http://127.0.0.1:1/"
"""
LOOPBACK = ["localhost:8501", "127.0.0.1", "[::1]:8501"]


def accepted(port, *hosts):
    """The names under which the server on this port opens a page's WebSocket."""
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket"}
    upgrade |= {"Sec-WebSocket-Key": "A" * 22 + "==", "Sec-WebSocket-Version": "13"}

    def status(host):
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("GET", "/_stcore/stream", headers=upgrade | {"Host": host, "Origin": f"http://{host}"})
            return connection.getresponse().status

    return [host for host in hosts if status(host) == 101]


@contextmanager
def streamlit_run(folder):
    port = free_port()
    command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", f"--server.port={port}"]
    with subprocess.Popen([*command, "--server.headless=true"], cwd=folder) as process:
        try:
            until(lambda: listens(port))
            yield port
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_the_team_file_reads_however_notepad_saved_it(tmp_path, mark, encoding):
    (tmp_path / "team.toml").write_bytes(mark + TEAM.replace("\n", "\r\n").encode(encoding))
    team = read_team(tmp_path / "team.toml")
    assert (team.allowed, team.host, team.auth["client_id"]) == ({"zoë@example.com"}, "planning.example.com", "dbcea")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("team.toml.txt", TEAM, "There is a team.toml.txt"),
        ("team.toml", TEAM[:50], "cannot be read as TOML"),
        ("team.toml", TEAM.replace("https://", ""), "redirect_uri must be a full address"),
        ("team.toml", TEAM.replace('"dbcea"', "1234"), "client_id must be text"),
        ("team.toml", TEAM.replace('["Zoë@example.com"]', '"a@example.com"'), "must list who may enter"),
    ],
    ids=range(5),
)
def test_a_fault_in_the_team_file_is_named(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_team(tmp_path / "team.toml")


def test_a_team_server_answers_to_its_own_names_and_locks_when_its_file_fails(page, tmp_path):
    file = tmp_path / "team.toml"
    file.write_text(TEAM, encoding="utf-16")
    with Server(tmp_path, "--sign-in", "team.toml") as server:
        own = [*LOOPBACK, "planning.example.com:8443"]
        assert accepted(server.port, *own, "other.example.com", "localhost.example.com") == own
        for change, shown in (
            (lambda: file.write_text(""), "Nobody can enter"),
            (file.unlink, "Nobody can enter"),
            (lambda: file.write_text(TEAM, encoding="utf-8"), "Sign in to plan"),
        ):
            change()
            page.goto(f"{server.url}/runs")
            sees(page, shown)


def test_streamlit_run_answers_to_loopback_alone_and_locks_when_its_secrets_fail(page, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (secrets := tmp_path / ".streamlit" / "secrets.toml").write_text(TEAM, encoding="utf-8-sig")
    with streamlit_run(tmp_path) as port:
        assert accepted(port, *LOOPBACK, "other.example.com") == LOOPBACK
        for _ in range(2):
            page.goto(f"http://127.0.0.1:{port}/runs")
            sees(page, "Nobody can enter")
            secrets.unlink(missing_ok=True)
