"""The server keeps its checks in a folder whose configuration would turn them off. Requests go to loopback only."""

import http.client
import json
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

ELSEWHERE = "https://elsewhere.invalid"
STRAY = f"""
[server]
enableXsrfProtection = false
xsrfCookieSameSite = "none"
enableCORS = false
corsAllowedOrigins = ["{ELSEWHERE}"]
allowedHosts = ["*"]
[browser]
serverAddress = "elsewhere.invalid"
[client]
allowedOrigins = ["{ELSEWHERE}"]
"""
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stray")
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit" / "config.toml").write_text(STRAY)
    with socket.create_server(("127.0.0.1", 0)) as free:
        number = free.getsockname()[1]
    command = [sys.executable, Path(__file__).with_name("watched_server.py"), "app", "--no-browser", f"--port={number}"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("The app is at" in line for line in process.stdout)
            yield number
        finally:
            process.kill()
        assert "LEAK" not in process.stdout.read()


def ask(port, method, path, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request(method, f"/_stcore/{path}", headers=headers)
        response = connection.getresponse()
        return response.status, response.headers, response.read()


def test_only_the_apps_own_page_may_connect(port):
    assert ask(port, "GET", "stream", **UPGRADE, Origin=f"http://127.0.0.1:{port}")[0] == 101
    assert ask(port, "GET", "stream", **UPGRADE, Origin=ELSEWHERE)[0] == 403
    assert ask(port, "GET", "stream", **UPGRADE, Origin=ELSEWHERE, Host="elsewhere.invalid")[0] == 403


def test_an_upload_needs_the_token(port):
    status, _, body = ask(port, "PUT", "upload_file/session/file")
    assert status == 403
    assert b"XSRF" in body


def test_no_other_site_may_read_answers_or_steer_the_app(port):
    _, headers, _ = ask(port, "GET", "health", Origin=ELSEWHERE)
    assert headers["Access-Control-Allow-Origin"] not in ("*", ELSEWHERE)
    assert "samesite=lax" in headers["Set-Cookie"].lower()
    assert json.loads(ask(port, "GET", "host-config")[2])["allowedOrigins"] == []
