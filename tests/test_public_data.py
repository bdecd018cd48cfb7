"""The real download code, against a server on loopback."""

import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from typer.testing import CliRunner

import mtg_entropy as me
from mtg_entropy import public_data
from mtg_entropy.cli import app
from mtg_entropy.public_data import DataSet, data_sets
from tests.conftest import words_of
from tests.manual import fill_cache

CONTENT = b"length\n" + b"12\n" * 5000


class Files(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It has the one file of the only data set, `elm`."""
    with HTTPServer(("127.0.0.1", 0), Files) as server:
        server.asked, server.status, server.body = [], 200, CONTENT
        server.address = f"http://127.0.0.1:{server.server_port}/"
        files = {"elm.csv": ["data/1.csv", hashlib.sha256(CONTENT).hexdigest()]}
        elm = DataSet("A simulated elm", "This test", "MIT", "info elm.csv", server.address, files)
        monkeypatch.setattr(public_data, "data_sets", lambda: {"elm": elm})
        monkeypatch.setenv("MTG_ENTROPY_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_and_again_if_it_was_damaged(server, tmp_path):
    assert me.fetch_example("elm") == me.fetch_example("elm") == [tmp_path / "cache/elm/elm.csv"]
    assert server.asked == ["/data/1.csv"]
    (tmp_path / "cache/elm/elm.csv").write_bytes(CONTENT[:-3])
    assert me.fetch_example("elm")[0].read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, CONTENT.replace(b"12", b"13"), "hash differs"),
        (200, CONTENT[:999], "could not be fetched"),
        (404, CONTENT, "could not be fetched"),
    ],
    ids=["altered", "cut", "gone"],
)
def test_a_bad_transfer_leaves_nothing_in_the_cache(server, tmp_path, status, body, cause):
    server.status, server.body = status, body
    with pytest.raises(me.InputError, match=cause):
        me.fetch_example("elm")
    assert not list((tmp_path / "cache" / "elm").iterdir())


def test_without_a_network_the_error_gives_an_address_and_a_folder_that_work(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(me.InputError) as caught:
        me.fetch_example("elm")
    folder = tmp_path / "cache" / "elm"
    assert f"{server.address}data/1.csv" in str(caught.value)
    assert f"put it in {folder} as elm.csv" in str(caught.value)
    (folder / "elm.csv").write_bytes(CONTENT)
    assert me.fetch_example("elm") == [folder / "elm.csv"]


def test_the_command_copies_the_files_gives_their_credit_and_replaces_nothing(server, tmp_path):
    assert "A simulated elm" in CliRunner().invoke(app, ["example"]).output
    assert not server.asked
    output = CliRunner().invoke(app, ["example", "elm"]).output
    assert "Credit: This test.\nLicence: MIT." in output
    assert (tmp_path / "elm.csv").read_bytes() == CONTENT
    (tmp_path / "elm.csv").write_text("mine")
    assert isinstance(CliRunner().invoke(app, ["example", "elm"]).exception, me.InputError)
    assert (tmp_path / "elm.csv").read_text() == "mine"


def test_a_misspelt_name_gets_the_right_one(server):
    with pytest.raises(me.InputError, match="elm"):
        me.fetch_example("elms")


@pytest.mark.parametrize("name", data_sets())
def test_each_set_is_pinned_to_a_commit_and_to_the_published_files(name, shared, tmp_path):
    found = data_sets()[name]
    assert re.fullmatch(r"https://\S+/[0-9a-f]{40}/", found.address)
    fill_cache(tmp_path, [name], shared)
    patterns = [x for x in words_of(found.command) if "." in x]
    assert patterns
    assert all(list((tmp_path / name).glob(x)) for x in patterns)
