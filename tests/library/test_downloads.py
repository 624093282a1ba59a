"""Downloads, against a server that each test starts on this computer."""

import hashlib
import os
import shutil
import ssl
import subprocess
import threading
import time
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from codlib import DataUnavailable, InputError, datasets
from codlib.cli import main
from codlib.datasets import download
from codlib.datasets.download import Source, fetch

CONTENT = b"year,age0\n" + b"2000,1\n" * 1000
HASH = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.server.refusals:
            status, retry_after = self.server.refusals.pop(0)
            if status:  # otherwise hang up without a word
                self.send_response(status)
                if retry_after:
                    self.send_header("Retry-After", retry_after)
                self.end_headers()
            return
        if self.path == "/absent":
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"/good": CONTENT, "/wrong": CONTENT[::-1]}.get(self.path, CONTENT[:99]))
        if self.path == "/stalled":
            self.server.finished.wait(30)

    def do_CONNECT(self):
        self.send_error(407)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.finished = 0, threading.Event()
        server.refusals = []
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


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between attempts, recorded and not slept."""
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append, time=time.time))
    return waits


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
        monkeypatch.setattr(download, "TIMEOUT", 0.2)
    with pytest.raises(DataUnavailable, match=f"cod/hauls.csv .*{reason}.*CODLIB_DATA"):
        fetch(server.source(path))
    assert files(cache) == []


def test_no_connection(server, cache, monkeypatch, waits):
    server.shutdown()
    server.server_close()
    monkeypatch.setattr(download, "registry", lambda: [server.source("good")])
    with pytest.raises(DataUnavailable, match="cod/hauls.csv .*no connection"):
        datasets.require("kodiak")
    assert files(cache) == waits == []
    assert datasets.load("simulated").origin == "simulated"


@pytest.mark.parametrize("status", [408, 429, 500, 502, 503, 504, None])
def test_a_passing_fault_is_retried_with_longer_and_longer_waits(server, waits, status):
    server.refusals += [(status, None)] * 3
    assert fetch(server.source("good")).read_bytes() == CONTENT
    assert waits == [1, 2, 4]


@pytest.mark.parametrize(("path", "requests"), [("absent", 1), ("wrong", 1), ("cut", 4)])
def test_only_what_may_pass_is_retried_and_not_for_ever(server, path, requests):
    with pytest.raises(DataUnavailable):
        fetch(server.source(path))
    assert server.requests == requests


def test_retry_after_is_honoured_in_seconds_or_as_a_date(server, waits):
    soon = formatdate(time.time() + 60, usegmt=True)
    server.refusals += [(429, "7"), (503, soon), (429, "whenever")]
    assert fetch(server.source("good")).read_bytes() == CONTENT
    assert waits == [7, pytest.approx(55, abs=5), 4]


def test_a_very_long_wait_is_reported_and_not_sat_out(server, waits):
    server.refusals += [(429, "3600")]
    with pytest.raises(DataUnavailable, match="429 Too Many Requests.* 3600 seconds"):
        fetch(server.source("good"))
    assert (server.requests, waits) == (1, [])


def secure(source):
    return replace(source, url=source.url.replace("http:", "https:"))


@pytest.mark.skipif(not shutil.which("openssl"), reason="makes its certificate with openssl")
def test_a_certificate_error_is_named_and_its_remedy_works(server, tmp_path, monkeypatch, waits):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=cod -addext"
    command = [*command.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    source = secure(server.source("good"))

    with pytest.raises(DataUnavailable, match="certificate could not be verified.*CA_BUNDLE"):
        fetch(source)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "mistyped.pem"))
    with pytest.raises(DataUnavailable, match="certificate file .* does not exist"):
        fetch(source)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert (fetch(source).read_bytes(), waits) == (CONTENT, [])


@pytest.mark.parametrize("fault", ["refuses the tunnel", "wants a password", "is down"])
def test_a_proxy_error_is_named_without_its_password(server, monkeypatch, fault):
    source = server.source("good")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("http_proxy", "https_proxy"):
        monkeypatch.setenv(name, f"http://me:secret@127.0.0.1:{server.server_port}")
    server.refusals += [(407, None)]
    if fault == "is down":
        server.shutdown()
        server.server_close()
    with pytest.raises(DataUnavailable, match="the proxy .*HTTPS_PROXY") as caught:
        fetch(source if fault == "wants a password" else secure(source))
    assert "secret" not in str(caught.value)


@pytest.fixture
def registered(server, monkeypatch):
    names = ["cod/hauls.csv", "cod/deep/ages.csv", "kola.csv"]
    sources = [replace(server.source("good"), file=name) for name in names]
    monkeypatch.setattr(download, "registry", lambda: sources)
    return sources


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_download_makes_a_mirror_that_others_can_read(server, registered, tmp_path, monkeypatch):
    assert fetch(registered[0]).stat().st_mode & 0o444 == 0o444
    folder = tmp_path / "class/data"
    umask = os.umask(0o077)
    try:
        assert main(["download", str(folder)]) == 0
    finally:
        os.umask(umask)
    assert server.requests == 3  # the first came from the cache
    for path in [folder.parent, *folder.parent.rglob("*")]:
        assert path.stat().st_mode & 0o777 == (0o755 if path.is_dir() else 0o644), path

    (folder / "kola.csv").chmod(0o600)
    assert main(["download", str(folder)]) == 0
    assert (folder / "kola.csv").stat().st_mode & 0o777 == 0o644
    monkeypatch.setenv("CODLIB_DATA", str(folder))
    assert sorted(map(fetch, registered)) == sorted(files(folder))
    assert server.requests == 3


def test_download_mends_the_mirror_in_use_and_keeps_an_edited_file(registered, mirror, capsys):
    (mirror / "kola.csv").write_bytes(b"edited")
    assert main(["download", str(mirror)]) == 0
    assert (mirror / "kola.csv").read_bytes() == CONTENT
    assert (mirror / "kola.csv.replaced").read_bytes() == b"edited"
    assert "kola.csv.replaced" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("refusals", "missing"),
    [([(404, None)], 1), ([(500, None)] * 4, 1), ([(429, None)] * 4, 3)],
    ids=["404", "one bad file", "asked to stop"],
)
def test_download_says_what_is_missing_and_resumes(
    server, registered, tmp_path, capsys, refusals, missing
):
    server.refusals += refusals
    assert main(["download", str(tmp_path / "data")]) == 2
    error = capsys.readouterr().err
    assert f"{missing} of 3 files are missing" in error and "cod/hauls.csv: the server" in error
    assert main(["download", str(tmp_path / "data")]) == 0
    assert server.requests == len(refusals) + 3
    assert [path.read_bytes() for path in files(tmp_path / "data")] == [CONTENT] * 3


def test_download_gives_up_on_a_server_after_several_failures_in_a_row(
    server, registered, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("codlib.cli.mirror.FAILURES_IN_A_ROW", 2)
    server.refusals += [(503, None)] * 8
    assert main(["download", str(tmp_path / "data")]) == 2
    assert "3 of 3 files are missing" in capsys.readouterr().err and server.requests == 8


def test_download_refuses_a_file_for_a_folder(registered, tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["download", str(tmp_path / "notes")]) == 2
    assert "is a file" in capsys.readouterr().err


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
    assert named == {*datasets.NAMES, "flodevigen", "cod-assessments", "barents-food"} - {
        "simulated"
    }


@pytest.mark.parametrize("function", [datasets.load, datasets.require])
def test_an_unknown_name_lists_the_known(function):
    with pytest.raises(InputError, match="no data set 'haddock'.*kodiak"):
        function("haddock")
