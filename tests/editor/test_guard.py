"""The server lets in only its own page, and refuses a bad request without harm."""

import json
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from geotrans.editor.guard import MOST_BYTES
from geotrans.editor.serving import serving
from geotrans.errors import InputError

READS = ("/", "/city", "/editor.js", "/exported/map.html")
ACTIONS = ("/state", "/preview", "/edit", "/undo", "/add_scenario", "/delete_scenario", "/advise", "/export")


def request(address, path, body=None, query=None, **headers):
    parts = urlsplit(address)
    with closing(HTTPConnection(parts.netloc)) as connection:
        target = f"{path}?{parts.query if query is None else query}"
        connection.request("GET" if body is None else "POST", target, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


def deletion(client):
    edit = {"kind": "delete", "line": 0}
    return json.dumps({"scenario": client.scenario, "revision": 0, "view": {}, "edit": edit})


def revision(client):
    return client.post("state")["state"]["scenario"]["revision"]


def test_nothing_is_read_or_changed_without_the_token(client):
    token = urlsplit(client.address).query
    for query in ("", "token=", token[:-1], token + "a", "token=%C3%A9"):
        answers = [request(client.address, path, query=query) for path in READS]
        answers += [request(client.address, path, deletion(client), query) for path in ACTIONS]
        assert {status for status, *_ in answers} == {403}
    assert revision(client) == 0
    assert request(client.address, "/edit", deletion(client))[0] == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "town.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://town.example"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused_even_with_the_token(client, headers):
    assert request(client.address, "/city", **headers)[0] == 403
    assert request(client.address, "/edit", deletion(client), **headers)[0] == 403
    assert revision(client) == 0


def test_no_file_is_served_by_its_path(address):
    paths = (
        "/town.gpkg",
        "/../town.gpkg",
        "/exported/../edits.sqlite",
        "/exported/%2e%2e/x",
        "/assets/bar.js",
    )
    assert {request(address, path)[0] for path in paths} == {404}


def test_the_page_may_load_only_its_own_scripts(address):
    policy = request(address, "/")[2]["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "script-src 'self';" in policy


def test_a_large_request_or_one_of_no_stated_length_is_refused(client):
    assert request(client.address, "/edit", deletion(client) + " " * MOST_BYTES)[0] == 413
    assert request(client.address, "/edit", b"0\r\n\r\n", **{"Transfer-Encoding": "chunked"})[0] == 411
    assert revision(client) == 0


@pytest.mark.parametrize(
    "edit",
    [
        None,
        {"kind": "paint"},
        {"kind": "delete", "line": -1},
        {"kind": "delete", "line": True},
        {"kind": "drop_stop", "line": 0, "stop": 10**9},
        {"kind": "service", "line": 0, "headway": float("nan")},
        {"kind": "service", "line": 0, "day": "someday", "period": "late", "headway": 5},
        {"kind": "recolour", "line": 0, "colour": "red; background: url(x)"},
        {"kind": "rename", "line": 0, "name": " \x00\ud800"},
        {"kind": "draw", "points": [{"x": 2e7, "y": 2e7, "slack": 1}] * 2},
        {"kind": "draw", "points": [1, 2]},
    ],
    ids=ascii,
)
def test_a_bad_edit_gets_a_reason_and_changes_nothing(client, edit):
    body = json.dumps({"scenario": client.scenario, "revision": 0, "view": {}, "edit": edit})
    status, text, _ = request(client.address, "/edit", body)
    assert status in (400, 422) and json.loads(text)["refused"].endswith(".")
    assert revision(client) == 0


def test_a_body_that_is_no_json_object_is_refused(address):
    assert {request(address, "/edit", body)[0] for body in (b"", b"\xff", b"[]", b"[" * 50_000)} == {400}


def test_it_listens_on_loopback_with_a_new_token_each_time(address, folder, monkeypatch):
    bound, create_server = [], socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda place: bound.append(place) or create_server(place))
    with serving(folder) as other:
        assert bound == [("127.0.0.1", 0)]
        assert urlsplit(other).query != urlsplit(address).query and len(urlsplit(other).query) > 32
    with pytest.raises(InputError, match="Give another --port"), serving(folder, urlsplit(address).port):
        pass
