"""The public instances, from a server of our own on the loopback address."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import geotrans
from geotrans import DownloadError
from geotrans.benchmarking import download
from tests.support import shared


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves its `files` by name, and lists the paths `asked` for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.asked.append(self.path)
            content = running.files.get(Path(self.path).name)
            self.send_response(200 if content else 404)
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files, running.asked, running.url = {}, [], f"http://127.0.0.1:{running.server_port}"
        monkeypatch.setattr(download, "COLLECTION", f"{running.url}/default")
        monkeypatch.setenv("GEOTRANS_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        running.shutdown()


def serve(server, name):
    server.files |= {file.name: file.read_bytes() for file in shared(f"data/benchmarks/{name}").glob("*.txt")}


@pytest.mark.parametrize("name", download.public_instances())
def test_each_instance_matches_its_checksums_whatever_the_line_ends(server, name):
    serve(server, name)
    server.files = {file: b"\r\n".join(content.splitlines()) for file, content in server.files.items()}
    assert geotrans.load(download.fetch_instance(name, None, [])).name == name


def test_bench_downloads_once_and_mends_a_damaged_cache(server, tmp_path):
    serve(server, "mumford0")
    options = {"mirror": f"{server.url}/copy/", "seeds": 1, "iterations": 100, "kernels": False}
    (row,) = geotrans.bench("Mumford0", **options).rows
    assert (row.instance, row.routes, len(server.asked)) == ("mumford0", "12", 3)
    assert row.gap_to_best_known > 0
    (tmp_path / "benchmarks" / "mumford0" / "mumford0_links.txt").write_text("from,to")
    geotrans.bench("mumford0", **options)
    assert server.asked[3:] == ["/copy/Mumford/Mumford0/mumford0_links.txt"]


@pytest.mark.parametrize(("content", "message"), [(None, "Not Found"), (b"<html>Log in", "checksum differs")])
def test_a_wrong_answer_is_refused_and_not_cached(server, tmp_path, content, message):
    server.files["mumford1_nodes.txt"] = content
    with pytest.raises(DownloadError, match=message):
        geotrans.bench("mumford1")
    assert not list(tmp_path.iterdir())
