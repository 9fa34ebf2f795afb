import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import osmium
import osmnx
import pytest

from geotrans.errors import DownloadError, InputError
from tests.city.maps import grid, load, lonlat, noted
from tests.support import shared

BBOX = tuple(lonlat((-50, -50), (800, 800)).ravel())


class Replay(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path.partition("?")[0])
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.agents.add(self.headers["User-Agent"])
        reply = self.server.replies[self.server.asked[-1]]
        status, body, *headers = reply.pop(0) if isinstance(reply, list) else reply
        if status is None:
            self.server.finished.wait()
            return
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """A loopback server. It stands in for the default addresses too, so that no test here can reach those."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as replay:
        replay.asked, replay.replies, replay.finished = [], {}, threading.Event()
        replay.url = f"http://127.0.0.1:{replay.server_port}"
        for setting in ("overpass_url", "nominatim_url"):
            monkeypatch.setattr(osmnx.settings, setting, replay.url)
        replay.agents, replay.waits = set(), []
        monkeypatch.setattr(time, "sleep", replay.waits.append)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("GEOTRANS_CACHE", str(tmp_path / "cache"))
        threading.Thread(target=replay.serve_forever, args=(0.01,)).start()
        yield replay
        replay.finished.set()
        replay.shutdown()


def recorded(name):
    return 200, shared(f"data/service-replies/{name}.json").read_bytes()


def overpass_reply(path):
    elements = []
    for item in osmium.FileProcessor(str(path)):
        element = {"id": item.id, "tags": dict(item.tags)}
        if item.is_node():
            element |= {"type": "node", "lon": item.lon, "lat": item.lat}
        elif item.is_way():
            element |= {"type": "way", "nodes": [node.ref for node in item.nodes]}
        else:
            kinds = {"n": "node", "w": "way"}
            members = [{"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in item.members]
            element |= {"type": "relation", "members": members}
        elements.append(element)
    return 200, json.dumps({"elements": elements}).encode()


def test_a_download_is_read_as_the_file_is_and_then_comes_from_the_cache(server, tmp_path):
    town = grid(7, tags=lambda start, end: {"motor_vehicle": "no", "bus": "yes"} if start[0] == 375 else {})
    town.restrict("no_straight_on", 1, (125, 0), 3)
    path, resolver = town.write(tmp_path), socket.getaddrinfo
    server.replies["/mirror/interpreter"] = overpass_reply(path)
    for _ in range(2):
        network = load(None, bbox=BBOX, overpass_url=f"{server.url}/mirror/interpreter/").network
        assert network.links.minutes == pytest.approx(load(path).network.links.minutes)
        assert len(network.streets.banned_turns) == 1
    assert len(server.asked) == len(list((tmp_path / "cache" / "downloads").iterdir())) == 1
    assert (osmnx.settings.overpass_url, socket.getaddrinfo) == (server.url, resolver)


def test_parnamirim_by_name(server):
    server.replies["/names/search"] = recorded("nominatim_parnamirim")
    server.replies["/interpreter"] = recorded("overpass_parnamirim_roads")
    problem = load(None, place="Parnamirim, Brazil", nominatim_url=f"{server.url}/names")
    assert problem.name == "Parnamirim"
    assert noted(problem, "was taken as Parnamirim")
    assert len(problem.network.stops) > 200
    assert "OpenStreetMap" in problem.provenance.credits[0]


def test_a_first_hit_that_is_a_point_is_passed_over(server):
    from geotrans.loaders.osm.download import geocode
    from geotrans.model.inputs import Inputs

    server.replies["/search"] = recorded("nominatim_brasilia_point_first")
    assert geocode(Inputs(place="Brasília"), []).area > 0


def test_an_unknown_place(server):
    server.replies["/search"] = 200, b"[]"
    with pytest.raises(InputError, match=r'no place with a boundary called "Nowhere".*--bbox'):
        load(None, place="Nowhere")


def test_a_time_out_remark_is_an_error_and_is_not_cached(server, tmp_path):
    server.replies["/interpreter"] = recorded("overpass_timeout_remark")
    with pytest.raises(DownloadError, match=r"only part of the map.*timed out"):
        load(None, bbox=BBOX)
    assert not list(tmp_path.glob("cache/downloads/*"))


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((429, b"", ("Retry-After", "86400")), "limiting our requests"),
        ((200, b'{"elements": [{"id": 1}]}'), "no map"),
        ((403, b""), "HTTP 403"),
        ((200, b'{"elements": [{"type": "no'), "cut short"),
        ((200, b'{"hello": 1}'), "no map"),
        ((None, b""), "did not answer in time"),
    ],
)
def test_a_failing_server_is_asked_once(server, monkeypatch, reply, words):
    if reply[0] is None:
        monkeypatch.setattr(osmnx.settings, "requests_timeout", 0.5)
    server.replies["/interpreter"] = reply
    with pytest.raises(DownloadError, match=f"{words}.*--overpass-url"):
        load(None, bbox=BBOX)
    assert len(server.asked) <= 1


def test_a_busy_server_is_waited_for_and_told_who_asks(server, tmp_path, caplog):
    whole = overpass_reply(grid(7).write(tmp_path))
    server.replies["/interpreter"] = [(429, b"", ("Retry-After", "7")), (504, b""), whole]
    assert noted(load(None, bbox=BBOX), "Waited 7 s")
    assert server.waits == [7, 60]
    assert "Waiting 60 s" in caplog.text
    assert [agent.partition("/")[0] for agent in server.agents] == ["geotrans"]


@pytest.mark.parametrize(("status", "words"), [(429, "limiting our requests"), (504, "too busy")])
def test_tries_are_bounded_and_the_tiles_fetched_are_kept(server, tmp_path, status, words):
    whole, two_tiles = overpass_reply(grid(7).write(tmp_path)), (*BBOX[:2], BBOX[0] + 0.3, BBOX[3])
    server.replies["/interpreter"] = [whole, *[(status, b"")] * 4, whole]
    with pytest.raises(DownloadError, match=f"{words}.*--overpass-url"):
        load(None, bbox=two_tiles)
    assert (len(server.asked), server.waits) == (5, [30, 60, 120])
    assert len(load(None, bbox=two_tiles).network.stops) > 2
    assert len(server.asked) == 6


def test_nominatim_is_asked_once_a_second_at_most(server):
    server.replies["/search"] = 200, b"[]"
    for place in ("Nowhere", "Erewhon"):
        with pytest.raises(InputError):
            load(None, place=place)
    assert 0 < server.waits[-1] <= 1


def test_a_bad_reply_does_not_stay_in_the_cache(server, tmp_path):
    server.replies["/interpreter"] = 200, b'{"error": "maintenance"}'
    with pytest.raises(DownloadError):
        load(None, bbox=BBOX)
    server.replies["/interpreter"] = overpass_reply(grid(7).write(tmp_path))
    assert len(load(None, bbox=BBOX).network.stops) > 2


def test_offline():
    with socket.socket() as deaf:  # ours, and not listening
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match="cannot be reached"):
            load(None, bbox=BBOX, overpass_url=f"http://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_huge_area_is_refused_before_any_request(server):
    with pytest.raises(InputError, match="past the limit"):
        load(None, bbox=(0, 40, 5, 45))
    assert not server.asked
