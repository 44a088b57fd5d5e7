"""Whom the server answers, and what it leaves behind. Every request goes to the test's server."""

import os
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from natmort.app.server import _listener
from natmort.data.files.limits import MAX_BYTES

UPLOAD = f"/upload?desk={'d' * 20}&id={'u' * 20}&name=a.csv"
SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def status(server, headers, path="/", method="GET"):
    headers = {name: value.format(port=server.port) for name, value in headers.items()}
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example:{port}"},
        {"Host": "other.example:{port}", "Origin": "http://other.example:{port}"},
        {"Host": "127.0.0.1.example:{port}"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_or_host_name_is_refused(server, headers):
    assert status(server, headers) == 403
    assert status(server, headers | SOCKET, "/websocket/") == 403
    assert status(server, headers, UPLOAD, "PUT") == 403


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_page_is_answered(server, name):
    headers = {"Host": name + ":{port}", "Origin": f"http://{name}:{{port}}"}
    assert status(server, headers) == 200
    assert status(server, headers | SOCKET, "/websocket/") == 101


def test_an_upload_over_the_limit_is_refused_before_it_is_read(server):
    assert status(server, {"Content-Length": str(MAX_BYTES + 1)}, UPLOAD, "PUT") == 413
    assert status(server, {"Transfer-Encoding": "chunked"}, UPLOAD, "PUT") == 411
    assert status(server, {}, UPLOAD, "PUT") == 204
    assert status(server, {}, "/upload?name=a.csv", "PUT") == 400


def test_it_listens_on_loopback_alone():
    with _listener(None) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_is_one_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = cli("app", "--no-browser", "--port", taken.getsockname()[1])
    assert code == 2
    assert "is in use" in error


def test_uploads_are_removed_when_it_stops(serving, visit):
    with serving() as server:
        page = visit(server)
        table = {"name": "growth.csv", "mimeType": "text/csv", "buffer": b"age,length\n1,60\n"}
        with page.expect_response("**/upload?*"):
            page.set_input_files("#life_growth_file", table)
        stored = (path for path in server.scratch.glob("*/*/*") if path.is_file())
        assert table["buffer"] in [path.read_bytes() for path in stored]
        # Ctrl+C reaches every process of the terminal.
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(60) == 0
        assert list(server.scratch.iterdir()) == []
        expect(page.get_by_text("natmort has stopped")).to_be_visible()
