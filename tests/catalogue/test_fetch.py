import hashlib
import threading
from collections import Counter
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from support import free_port

from dmvo import DmvoError
from dmvo.catalogue import transfer
from dmvo.catalogue.catalog import GENERATED, PAPER, catalog, groups, select
from dmvo.catalogue.fetch import Unreachable, fetch

BODY = b"1 1 1\n1 1 1 5\n"
ENTRY = replace(catalog()["mk01"], sha256=hashlib.sha256(BODY).hexdigest())


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    asked = []
    monkeypatch.setattr(transfer, "time", SimpleNamespace(sleep=asked.append))
    return asked


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    done, visits = threading.Event(), Counter()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/silent":
                done.wait(30)
                return
            visits[self.path] += 1
            if self.path == "/closed" and visits[self.path] == 1:
                return
            if self.path.startswith("/busy/"):
                status, times, wait = self.path.split("/")[2:]
                if visits[self.path] <= int(times):
                    self.send_response(int(status))
                    self.send_header("Retry-After", wait)
                    self.end_headers()
                    return
            body = {"/wrong": BODY[::-1], "/inside": b"abc" + BODY + b"xyz"}.get(self.path, BODY)
            self.send_response(404 if self.path == "/missing" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:5] if self.path == "/cut" else body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{http.server_port}"
        done.set()
        http.shutdown()


def test_a_download_replaces_a_damaged_file_and_then_serves_as_a_mirror(server, tmp_path):
    (tmp_path / "mk01.fjs").write_text("damaged")
    assert fetch(replace(ENTRY, url=f"{server}/good"), tmp_path, None).read_bytes() == BODY
    gone = replace(ENTRY, url=f"{server}/missing")
    assert fetch(gone, tmp_path, None).read_bytes() == BODY
    assert fetch(gone, tmp_path / "copy", mirror=tmp_path).read_bytes() == BODY


def test_a_slice_of_a_larger_file(server, tmp_path):
    entry = replace(ENTRY, url=f"{server}/inside", byte_slice=f"3:{3 + len(BODY)}")
    assert fetch(entry, tmp_path, None).read_bytes() == BODY


@pytest.mark.parametrize(
    ("path", "message"),
    [("missing", "status 404"), ("cut", "cut off"), ("wrong", "SHA-256"), ("silent", "no answer")],
)
@pytest.mark.filterwarnings("ignore:.*trying again")
def test_a_failed_download_leaves_nothing(server, tmp_path, path, message):
    with pytest.raises(DmvoError, match=message):
        fetch(
            replace(ENTRY, url=f"{server}/{path}"), tmp_path, None, 0.3 if path == "silent" else 30
        )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("path", "expected"),
    [("busy/429/2/3", [3, 3]), ("busy/503/4/soon", [0, 1, 2, 4]), ("closed", [0])],
)
def test_a_busy_server_is_tried_again(server, tmp_path, pauses, path, expected):
    assert fetch(replace(ENTRY, url=f"{server}/{path}"), tmp_path, None, 1).read_bytes() == BODY
    assert pauses == expected


@pytest.mark.parametrize(
    ("path", "message", "count"),
    [
        ("503/9/0", "503, in 6 attempts", 5),
        ("429/1/3600", "wait for 3600 s", 0),
        ("403/1/0", "403", 0),
    ],
)
@pytest.mark.filterwarnings("ignore:.*trying again")
def test_patience_has_an_end(server, tmp_path, pauses, path, message, count):
    with pytest.raises(Unreachable, match=message):
        fetch(replace(ENTRY, url=f"{server}/busy/{path}"), tmp_path, None)
    assert len(pauses) == count


@pytest.mark.parametrize(("name", "cause"), [("gone.pem", "No such file"), ("a.pem", "no PEM")])
def test_a_bad_bundle_is_not_being_offline(server, write, tmp_path, monkeypatch, name, cause):
    write("a.pem", "hello")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / name))
    with pytest.raises(DmvoError, match=f"REQUESTS_CA_BUNDLE=.*{name}.*{cause}") as error:
        fetch(replace(ENTRY, url=f"{server}/good"), tmp_path, None)
    assert not isinstance(error.value, Unreachable)


def test_a_closed_port_says_at_once_how_to_use_a_mirror(tmp_path, pauses):
    with pytest.raises(DmvoError, match=r"no connection.*DMVO_MIRROR"):
        fetch(replace(ENTRY, url=f"http://127.0.0.1:{free_port()}/"), tmp_path, None)
    assert pauses == []


def test_a_mirror_is_checked_too(write, tmp_path):
    write("mk01.fjs", "other")
    with pytest.raises(DmvoError, match=r"mk01\.fjs: its SHA-256"):
        fetch(ENTRY, tmp_path / "out", mirror=tmp_path)


def test_the_catalogue():
    assert [len(select([name])) for name in ("all", "open", "hurink", "paper")] == [
        403,
        59,
        264,
        15,
    ]
    assert [entry.name for entry in select(["Kacem", "kacem01"])] == list(PAPER[:5])
    assert GENERATED.keys().isdisjoint([*catalog(), *groups()])
