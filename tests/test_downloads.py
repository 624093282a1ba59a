"""Downloads, against a server that each test starts on this computer."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from codlib import DataUnavailable, InputError, datasets
from codlib.datasets import download
from codlib.datasets.download import Source, fetch

CONTENT = b"year,age0\n" + b"2000,1\n" * 1000
HASH = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.path == "/absent":
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"/good": CONTENT, "/wrong": CONTENT[::-1]}.get(self.path, CONTENT[:99]))
        if self.path == "/stalled":
            self.server.finished.wait(30)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.finished = 0, threading.Event()
        server.source = lambda path: Source(
            "cod/hauls.csv", HASH, f"http://127.0.0.1:{server.server_port}/{path}", ("kodiak",)
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CODLIB_DATA", raising=False)
    monkeypatch.setenv("CODLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("CODLIB_DATA", str(tmp_path / "mirror"))
    (tmp_path / "mirror/cod").mkdir(parents=True)
    return tmp_path / "mirror"


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_good_download_is_silent_and_made_once(server, cache, capfd):
    assert fetch(server.source("good")) == fetch(server.source("good")) == cache / "cod/hauls.csv"
    assert [path.read_bytes() for path in files(cache)] == [CONTENT]
    assert server.requests == 1
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("path", "reason"),
    [("wrong", "SHA-256"), ("cut", "cut off"), ("absent", "404"), ("stalled", "stopped answering")],
)
def test_a_failure_names_file_reason_and_remedy(server, cache, monkeypatch, path, reason):
    if path == "stalled":
        monkeypatch.setattr(download, "TIMEOUT", 0.3)
    with pytest.raises(DataUnavailable, match=f"cod/hauls.csv .*{reason}.*CODLIB_DATA"):
        fetch(server.source(path))
    assert files(cache) == []


def test_no_connection(server, cache, monkeypatch):
    server.shutdown()
    server.server_close()
    monkeypatch.setattr(download, "registry", lambda: [server.source("good")])
    with pytest.raises(DataUnavailable, match="cod/hauls.csv .*no connection"):
        datasets.require("kodiak")
    assert files(cache) == []
    assert datasets.load("simulated").origin == "simulated"


def test_a_damaged_cache_is_replaced_or_else_removed(server, cache):
    fetch(server.source("good")).write_bytes(b"damaged")
    assert (path := fetch(server.source("good"))).read_bytes() == CONTENT
    path.write_bytes(b"damaged")
    with pytest.raises(DataUnavailable):
        fetch(server.source("cut"))
    assert files(cache) == []


def test_a_cache_that_cannot_be_made(server, cache):
    cache.write_text("a file in the folder's place")
    with pytest.raises(DataUnavailable, match="CODLIB_CACHE"):
        fetch(server.source("good"))


def test_the_mirror_comes_first_and_is_checked(server, cache, mirror):
    (path := mirror / "cod/hauls.csv").write_bytes(CONTENT)
    assert fetch(server.source("good")) == path
    path.write_bytes(b"edited")
    with pytest.raises(DataUnavailable, match="registered SHA-256"):
        fetch(server.source("good"))
    assert (server.requests, cache.exists(), path.read_bytes()) == (0, False, b"edited")


def test_what_the_mirror_lacks_goes_to_the_cache(server, cache, mirror):
    assert [fetch(server.source("good"))] == files(cache)
    assert files(mirror) == []


def test_every_registered_file_is_pinned_and_belongs_to_a_data_set():
    sources = download.registry()
    for source in sources:
        assert len(bytes.fromhex(source.sha256)) == 32
        assert len(bytes.fromhex(source.url.split("/")[5])) == 20  # a commit, not a branch
    named = {name for source in sources for name in source.data_sets}
    assert named == {*datasets.NAMES, "flodevigen"} - {"simulated"}


@pytest.mark.parametrize("function", [datasets.load, datasets.require])
def test_an_unknown_name_lists_the_known(function):
    with pytest.raises(InputError, match="no data set 'haddock'.*kodiak"):
        function("haddock")
